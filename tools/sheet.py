"""Lays captioned pictures out on one dark sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from engine.outputs.save import eight_bits

TILE_SIDE = 640  # pixels: three tiles fill a screen
LEAST_COLUMN = 360  # pixels: room for a caption under a narrow picture
MARGIN, GAP, HEADER, CAPTION, CORNER = 48, 20, 104, 72, 10  # pixels
PAPER, INK, FAINT = "#101012", "#f0f0f4", "#9a9aa4"
SMOOTHING = 4  # corners are drawn this many times larger, since Pillow does not antialias shapes


@dataclass(frozen=True)
class Tile:
    pixels: np.ndarray  # RGB, uint8 or uint16
    caption: str
    detail: str = ""


def draw_sheet(title: str, subtitle: str, rows: Sequence[Sequence[Tile]]) -> np.ndarray:
    """uint8 RGB. Every tile is scaled to the shape of the first."""
    height, width, _ = rows[0][0].pixels.shape
    scale = TILE_SIDE / max(width, height)
    size = max(1, round(width * scale)), max(1, round(height * scale))
    across, down = max(size[0], LEAST_COLUMN) + GAP, size[1] + CAPTION
    extent = (
        2 * MARGIN + max(map(len, rows)) * across - GAP,
        2 * MARGIN + HEADER + len(rows) * down - GAP,
    )
    sheet = Image.new("RGB", extent, PAPER)
    pen = ImageDraw.Draw(sheet)

    def write(text: str, x: int, y: int, points: int, colour: str) -> None:
        pen.text((x, y), text, colour, ImageFont.load_default(points))

    write(title, MARGIN, MARGIN - 8, 42, INK)
    write(subtitle, MARGIN, MARGIN + 48, 21, FAINT)
    outline = _rounded(size)
    for row, tiles in enumerate(rows):
        for column, tile in enumerate(tiles):
            x, y = MARGIN + column * across, MARGIN + HEADER + row * down
            image = Image.fromarray(eight_bits(tile.pixels))
            sheet.paste(image.resize(size, Image.Resampling.LANCZOS), (x, y), outline)
            write(tile.caption, x, y + size[1] + 8, 21, INK)
            write(tile.detail, x, y + size[1] + 34, 17, FAINT)
    return np.asarray(sheet)


def false_colour(fractions: np.ndarray) -> np.ndarray:
    """Values from 0 to 1 as RGB that runs from near black, through red, to pale yellow."""
    stops = np.array([[12, 10, 38], [88, 24, 112], [190, 56, 82], [248, 146, 48], [252, 244, 178]])
    places = np.linspace(0, 1, len(stops))
    channels = [np.interp(fractions, places, levels) for levels in stops.T]
    return np.rint(np.dstack(channels)).astype(np.uint8)


def _rounded(size: tuple[int, int]) -> Image.Image:
    mask = Image.new("L", (size[0] * SMOOTHING, size[1] * SMOOTHING))
    box = 0, 0, mask.width - 1, mask.height - 1
    ImageDraw.Draw(mask).rounded_rectangle(box, CORNER * SMOOTHING, fill=255)
    return mask.reduce(SMOOTHING)
