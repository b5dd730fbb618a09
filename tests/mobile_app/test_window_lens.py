"""The controls under "More" and the depth brush, in the real window."""

import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import ExifTags, Image

import engine
import focalfmt
from tests.mobile_app.driver import PHONE, PHONE_ON_ITS_SIDE
from tests.mobile_app.likeness import difference


def slide(app, name, share):
    _, _, width, height = app.box(name)
    app.tap(name, *((share, 0.5) if width > height else (0.5, 1 - share)))


def shared(app):
    app.tap("Share")
    app.tap("Refocusable file")
    app.tap("Copy here")
    app.see("Copied to")
    app.finished()
    return app.home / "garden-2.fstk"


def with_phone_lens(scene):
    """f/2 at a crop factor of 6, which blurs little."""
    exif, tag = Image.Exif(), ExifTags.Base
    exif[tag.ExifOffset] = {tag.FNumber: 2.0, tag.FocalLength: 4.0, tag.FocalLengthIn35mmFilm: 24}
    kernels = replace(scene.kernels, radius=scene.kernels.radius / 8)
    return replace(scene, exif=exif.tobytes(), kernels=kernels)


@pytest.mark.parametrize("size", [PHONE, PHONE_ON_ITS_SIDE])
def test_the_lens_is_set_by_hand_and_travels_with_the_file(start, garden, garden_file, size):
    garden = with_phone_lens(garden)
    focalfmt.write(garden, garden_file)
    refocuser, places = engine.Refocuser(garden), [(0.2, 0.9), (0.6, 0.55)]
    auto = refocuser.auto_aperture
    with start(garden_file, size=size) as app:
        app.see(f"f/{12 / auto:.2g}")
        slide(app, "Aperture", math.sqrt(1 / (2 * auto)) + 0.01)
        app.see("As shot")
        slide(app, "Aperture", 1)
        plain = app.picture()

        app.tap("More")
        assert "Rotation" not in app.until(lambda state: "Tilt" in state["controls"])["controls"]
        app.tap("5")
        slide(app, "Rotation", 0.75)
        slide(app, "Highlights", 2 / 3)
        app.tap("Tilt")
        for place in places:
            app.tap("Picture", *place)
        app.tap("Done")
        app.see("Tilted")
        seen = app.picture()

        file = shared(app)
        view = focalfmt.read(file).view
        focus, tilt = refocuser.plane_through([(x * 240, y * 180) for x, y in places])
        assert view.aperture == pytest.approx(2 * auto, rel=0.01)
        assert view.iris == pytest.approx((5, math.radians(90 + 18)), abs=0.02)
        assert view.highlights == pytest.approx(4, abs=0.2)
        assert (*view.focus[0], *view.tilt) == pytest.approx((focus, focus, *tilt), abs=0.3)
        assert difference(seen, refocuser.render_view(view)) < 1 < difference(seen, plain)

        app.ask(drop=[str(file)])
        app.box("Delete")
        assert difference(app.picture(), seen) < 0.1


def test_the_brush_mends_a_mistake_and_leaves_the_file_alone(start, garden, garden_file):
    rows, columns = np.indices(garden.depth.shape)
    mistake = np.hypot(columns - 170, rows - 20) < 5
    focalfmt.write(replace(garden, depth=np.where(mistake, 0, garden.depth)), garden_file)
    before = garden_file.read_bytes()
    with start(garden_file) as app:
        app.tap("More")
        app.tap("Fix depth")
        app.see("Tap a spot that has the right depth")
        wrong = app.picture()
        app.tap("Picture", 0.8, 0.11)
        app.see("Now paint")
        app.drag(app.point("Picture", 0.68, 0.11), app.point("Picture", 0.74, 0.11))
        mended = app.picture()
        assert mended[33, 276].mean() < wrong[33, 276].mean() - 60

        app.drag(app.point("Picture", 0.1, 0.9), app.point("Picture", 0.9, 0.9))
        assert difference(app.picture(), mended) > 1
        app.tap("Undo")
        app.tap("Swap")
        assert difference(app.picture(), mended) > 20
        app.key("z")
        assert difference(app.picture(), mended) == 0
        app.tap("Preview")
        preview = app.picture()
        app.tap("Back")
        app.finished()
        assert difference(app.picture(), preview) < 0.5

        depth = focalfmt.read(shared(app)).visible_depth()
        assert np.abs(depth - garden.depth)[mistake].max() < 0.5
        assert np.array_equal(depth[45:], garden.depth[45:])

        app.key("b")
        app.reach("Brush")
        app.tap("Reset")
        app.see("Back to the original?")
        app.tap("Reset")
        assert difference(app.picture(), wrong) == 0
        app.ask(pinch=[(170, 422), (220, 422), (145, 422), (245, 422)])
        assert len(app.picture()) > 1.9 * len(wrong) and "Undo" not in app.ask()["controls"]
    assert garden_file.read_bytes() == before
