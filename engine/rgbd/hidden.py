"""Dual pixels for one picture. Nothing shows what is behind an outline, so the far surface is
carried on underneath it."""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import filled, window
from engine.model.tone import Tone
from engine.rgbd.sides import Sides
from focalfmt import Dual, Matte, Picture, tiles

HIDDEN_REACH = 3  # grid pixels under the near side; the renderer carries it on from there
MATTE_REACH = 2  # grid pixels to each side of an outline, as the format asks
LEAST_COVER = 16  # of 255: dividing by less would turn noise into the near surface's colour
QUALITY = 88  # of the JPEG, for what is only ever seen in part


def cover_of(matte: np.ndarray, sides: Sides) -> np.ndarray:
    """The near surface's uint8 share of each grid pixel in the zone."""
    cover = cv2.resize(matte, sides.zone.shape[::-1], interpolation=cv2.INTER_AREA)
    return cover * (sides.zone & (cover >= LEAST_COVER))


def dual_pixels(
    radiance: np.ndarray,
    matte: np.ndarray,
    sides: Sides,
    far: np.ndarray,
    tone: Tone,
    lossless: bool,
) -> Dual | None:
    """`far` is the far surface's depth as it is to be stored."""
    cover = cover_of(matte, sides)
    # Between two outlines the cover also jumps, where one surface goes from far side to near.
    opening = sides.zone & (cover < 240) & _grown(abs(sides.offset) < 1, HIDDEN_REACH)
    dual = (cover > 0) & _grown(opening, HIDDEN_REACH)
    chosen = tiles.occupied(dual)
    if not len(chosen):
        return None
    behind = _behind(radiance, cover / np.float32(255), sides.zone)
    # Unused pixels of a tile continue the used ones smoothly, which is what compresses best.
    codes = filled(tone.encode(behind), dual.astype(np.float32)) + 0.5
    pixels = codes.transpose(1, 2, 0).astype(np.min_scalar_type(tone.white))
    atlas = tiles.to_atlas(tiles.split(pixels)[chosen])
    fine = None
    if matte.shape != cover.shape:
        outline = sides.zone & _grown(opening, MATTE_REACH) & _grown(dual, MATTE_REACH)
        size, how = matte.shape[::-1], cv2.INTER_NEAREST_EXACT
        known = cv2.resize(outline.view(np.uint8), size, interpolation=how).view(bool)
        fine = Matte.from_plane(matte, known)
    return Dual(
        chosen,
        tiles.split(cover * dual)[chosen],
        tiles.split(far * dual)[chosen],
        Picture.lossless(atlas) if lossless else Picture.jpeg(atlas, QUALITY),
        matte=fine,
    )


def _behind(radiance: np.ndarray, cover: np.ndarray, zone: np.ndarray) -> np.ndarray:
    """Both surfaces continue from where they are seen alone. What a mixed pixel has besides goes
    to each by its share, so that a wisp of hair does not take on the background's texture."""
    alone = zone & ~_grown(cover > 0, 1), zone & (cover > 0.95)
    back, front = (filled(radiance, mask.astype(np.float32)) for mask in alone)
    besides = radiance - back - cover * (front - back)
    return (back + besides * (1 - cover) / (cover**2 + (1 - cover) ** 2)).clip(0, 1)


def _grown(mask: np.ndarray, reach: int) -> np.ndarray:
    return cv2.dilate(mask.view(np.uint8), window(reach)) > 0
