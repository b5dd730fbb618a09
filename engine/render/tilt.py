"""A tilted plane of focus. Depth is sheared until that plane faces the camera."""

from __future__ import annotations

import numpy as np

from engine.errors import InputError
from engine.render.table import Table
from focalfmt import Tilt, limits

_IN_LINE = 0.02  # points count as a line where their triangle is this much wider than high
_MISSED = 0.25  # slices by which a plane may miss a point that it was to go through


def sheared(depth: np.ndarray, tilt: Tilt | None, table: Table) -> np.ndarray:
    """Planes of depth, in pixels of blur, as seen from the tilted plane."""
    if tilt is None:
        return depth
    y, x = ((np.arange(n, dtype=np.float32) + 0.5) / n for n in depth.shape[-2:])
    plane = tilt.across * (x - tilt.x) + tilt.down * (y[:, None] - tilt.y)
    return depth - plane * np.float32(table.step)


def plane_through(
    points: np.ndarray, slices: np.ndarray, size: tuple[int, int], table: Table
) -> tuple[float, Tilt]:
    """The least tilted plane through pixels (x, y) of a picture of `size`, at these depths."""
    centre, depths = points.mean(0), table.depth(slices).astype(float)
    offsets, rises = points - centre, (depths - depths.mean()) / table.step
    if not offsets.any():
        raise InputError("the points of a plane of focus must differ")
    slope = np.linalg.lstsq(offsets, rises, rcond=_IN_LINE)[0]
    if abs(offsets @ slope - rises).max() > _MISSED:
        raise InputError("no plane of focus goes through these points: they lie in a line")
    across, down = (slope * size).clip(-limits.MAX_TILT, limits.MAX_TILT).tolist()
    x, y = ((centre + 0.5) / size).clip(0, 1).tolist()
    focus = table.slices(depths.mean(keepdims=True)).clip(slices.min(), slices.max())
    return float(focus[0]), Tilt(x, y, across, down)
