"""Joins the near and the far picture along outlines, pixel by pixel."""

from __future__ import annotations

import math

import cv2
import numpy as np

from engine.imaging.planes import smoothed, window
from engine.imaging.points import Points
from engine.model.outlines import Mixture, Outlines, unveiled
from engine.model.tone import Tone
from engine.pack.fuse import enlarged
from engine.runtime import parallel
from focalfmt import Matte
from focalfmt.tiles import TILE, tile_counts

_STRIP = 4 * TILE  # rows of the picture at a time
_LEAST_COVER = 0.06  # nearer than this to 0 or 1, cover is mostly noise
_NOISIER = 3  # variance of the picture's pixels over that of the close-up's


def joined_area(outlines: Outlines) -> np.ndarray:
    """On the grid. It has a margin, since slices are cross-faded where the depth changes."""
    return cv2.dilate(outlines.affected.view(np.uint8), window(2)) > 0


def join(far: np.ndarray, near: np.ndarray, outlines: Outlines, tone: Tone) -> Matte | None:
    """Make `far` the all-in-focus picture, in place, and give the near surface's matte.

    `far` and `near` are sharp at the outlines' two depths.
    """
    mixture, (height, width), grid = outlines.mixture, far.shape[:2], outlines.edge.shape
    wanted = joined_area(outlines)
    tables = [
        cv2.merge([*mixture.front, mixture.front_variance * _NOISIER]),
        cv2.merge([*mixture.behind, mixture.behind_variance * _NOISIER]),
        cv2.merge([*outlines.veiled, outlines.clear]),
        cv2.merge([outlines.clarity, outlines.edge.astype(np.float32)]),
        cv2.merge([outlines.matte, smoothed(outlines.matte, 0.7)]),
    ]
    solid = (outlines.matte > 0.5) * np.float32(255)
    rows, columns = (
        ((np.arange(own) + 0.5) * (side / own)).astype(int)
        for own, side in zip((height, width), grid, strict=True)
    )

    def mend(top: int) -> Matte | None:
        strip = slice(top, min(top + _STRIP, height))
        chosen = np.flatnonzero(wanted[rows[strip]].take(columns, axis=1))
        if not len(chosen):
            return None
        points = Points(chosen // width + top, chosen % width, far.shape)
        front, behind, veiled, (clarity, edge), (coarse, around) = map(points.read, tables)
        pixels = far[strip].reshape(-1, 3)
        sharp, veil = (
            tone.decode(own.take(chosen, axis=0).T) for own in (near[strip].reshape(-1, 3), pixels)
        )
        own = Mixture(front[:3], behind[:3], front[3], behind[3])
        cover = coarse + edge * (own.judged(sharp, around)[0] - coarse)
        cover = ((cover - _LEAST_COVER) / (1 - 2 * _LEAST_COVER)).clip(0, 1)
        light = unveiled(sharp, veil, cover, own, (veiled[:3], veiled[3], clarity))
        pixels[chosen] = tone.encode(light[:, None])[:, 0].T + 0.5
        plane = enlarged(solid, (width, height), strip).astype(np.uint8)
        plane.ravel()[chosen] = cover * 255 + 0.5
        part = Matte.from_plane(plane, outlines.edge[rows[strip]].take(columns, axis=1))
        return Matte(part.tiles + np.uint32(math.prod(tile_counts((top, width)))), part.cover)

    parts = [part for part in parallel(mend, range(0, height, _STRIP)) if part and len(part.tiles)]
    if not parts:
        return None
    return Matte(np.concatenate([p.tiles for p in parts]), np.concatenate([p.cover for p in parts]))
