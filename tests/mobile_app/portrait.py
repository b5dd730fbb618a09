"""Photographs the running app for the README: python -m tests.mobile_app.portrait OUT.jpg"""

import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw

from tests.mobile_app.driver import PHONE, Driver, virtual_display

DENSITY = 2  # drawn at twice the size and scaled down, for smooth edges
SIZE = PHONE[0] * DENSITY, PHONE[1] * DENSITY
GAP, BEZEL, CORNER = 56, 14, 44  # pixels, before scaling
WIDTH = 1600
ON_FLOWER, ON_LIGHTS = (0.36, 0.44), (0.72, 0.2)


def screens(app):
    app.tap("Try the simulated camera")
    app.see("Simulated camera")
    app.until(lambda _: app.screenshot(app.box("Preview")).mean() > 40, "live picture")
    yield app.screenshot()
    app.tap("Shutter")
    app.finished()
    app.tap("Picture", *ON_LIGHTS)
    app.picture()
    app.ask(reticle=0.5)
    yield app.screenshot()
    app.tap("Picture", *ON_FLOWER)
    app.tap("Aperture", 0.85)
    app.tap("More")
    app.tap("5")
    app.picture()
    app.ask(reticle=0.5)
    yield app.screenshot()
    app.tap("Fix depth")
    app.reach("Brush")
    app.tap("Picture", *ON_FLOWER)
    app.picture()
    yield app.screenshot()


def side_by_side(shots):
    (width, height), step = SIZE, SIZE[0] + GAP
    sheet = Image.new("RGB", (len(shots) * step + GAP, height + 2 * GAP), (24, 24, 27))
    mask = Image.new("L", SIZE)
    ImageDraw.Draw(mask).rounded_rectangle((0, 0, width - 1, height - 1), CORNER, 255)
    for index, shot in enumerate(shots):
        left = GAP + index * step
        body = left - BEZEL, GAP - BEZEL, left + width + BEZEL, GAP + height + BEZEL
        ImageDraw.Draw(sheet).rounded_rectangle(body, CORNER + BEZEL, "black", (74, 74, 80), 3)
        sheet.paste(Image.fromarray(shot), (left, GAP), mask)
    return sheet.resize((WIDTH, WIDTH * sheet.height // sheet.width), Image.Resampling.LANCZOS)


def main(output):
    with (
        tempfile.TemporaryDirectory() as home,
        virtual_display() as display,
        Driver(display, Path(home), size=SIZE, camera="640x480", density=DENSITY) as app,
    ):
        sheet = side_by_side(list(screens(app)))
    Path(output).parent.mkdir(parents=True, exist_ok=True)
    sheet.save(output, quality=86, subsampling=0, optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
