"""The depth brush, whose strokes snap to the picture's edges.

The stroke's centre line and the ground just beyond its rim compete for the pixels in between. A
pixel goes to the side that reaches it across fewer and weaker edges, so paint stops at an outline,
but flows over marks that lie wholly under the brush. With no edges, the stroke keeps its own shape.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.edit.depth import with_visible_depth
from engine.errors import InputError
from engine.render.unpack import scaled_codes
from focalfmt import Scene

Point = tuple[float, float]  # x and y, from the top left corner

_RIM = 1.4  # radii from the centre line: no paint goes farther, even to meet an edge
_NOISE = 2.0  # codes: a smaller step between neighbours is no edge
_TEXTURE = 2.0  # times the median step under the brush: nor is one smaller than this
_EDGE = 10.0  # codes above that: a step that holds the paint back by one radius
_DETOUR = 0.2  # radii lost for each radius travelled, so that paint does not go far round an edge
_ROUNDS = 3  # of sweeps in the four directions; each lets a path take two more turns


@dataclass(frozen=True, eq=False)
class Patch:
    """A part of the grid: a mask, and where its top left pixel lies."""

    top: int
    left: int
    mask: np.ndarray  # bool (rows, columns)

    @property
    def window(self) -> tuple[slice, slice]:
        rows, columns = self.mask.shape
        return slice(self.top, self.top + rows), slice(self.left, self.left + columns)


def paint_depth(scene: Scene, path: Sequence[Point], radius: float, depth: float) -> Scene:
    """Paint a depth, in slices, along a path of pixels (x, y). The radius is in pixels too."""
    if not 0 <= depth <= scene.slices - 1:
        raise InputError(f"depth {depth:g} is out of range: the slices are 0 to {scene.slices - 1}")
    patch, visible = Brush(scene).stroke(path, radius), scene.visible_depth().copy()
    visible[patch.window][patch.mask] = depth
    return with_visible_depth(scene, visible)


class Brush:
    """Finds what strokes cover. It keeps the decoded picture, so reuse it."""

    def __init__(self, scene: Scene) -> None:
        rows, columns = scene.depth.shape
        codes = scaled_codes(scene, (rows, columns)) * (
            255 / np.iinfo(scene.picture.data.dtype).max
        )
        self._colours = np.rint(codes).astype(np.uint8).transpose(1, 2, 0)
        self._scale = columns / scene.width, rows / scene.height

    def stroke(self, path: Sequence[Point], radius: float) -> Patch:
        """The path and the radius are in the picture's pixels."""
        points = np.array(path, float)
        if points.shape[1:] != (2,) or not points.size or not np.isfinite(points).all():
            raise InputError("a stroke's path must be one or more pixels (x, y)")
        if not 0 < radius < math.inf:
            raise InputError(f"a stroke's radius must be more than 0, not {radius}")
        return _snapped(
            self._colours, (points + 0.5) * self._scale, max(radius * self._scale[0], 1)
        )


def _snapped(colours: np.ndarray, points: np.ndarray, radius: float) -> Patch:
    """All on the grid. `colours` is (rows, columns, 3), in 8-bit codes."""
    reach, size = _RIM * radius + 2, colours.shape[1::-1]
    left, top = (points.min(0) - reach).clip(0, size).astype(int)
    right, bottom = np.ceil(points.max(0) + reach).clip(0, size).astype(int)
    part = colours[top:bottom, left:right].astype(np.float32)
    away = _distances(points - (left, top), part.shape[:2], reach)
    centre, beyond = away <= 0.75, away >= _RIM * radius  # every point is this near to some pixel
    if not centre.any():
        return Patch(int(top), int(left), centre)
    costs = [_step_costs(part, axis) + _DETOUR / radius for axis in (0, 1)]
    mask = ~beyond
    if beyond.any():
        inward, outward = _cheapest(beyond, costs), _cheapest(centre, costs)
        lead = inward - outward + _DETOUR * (2 * away / radius - _RIM)  # that is due to edges alone
        mask &= centre | (away / radius < 1 + lead)
    return Patch(int(top), int(left), mask)


def _distances(points: np.ndarray, shape: tuple[int, ...], reach: float) -> np.ndarray:
    """From each pixel's centre to the line through `points`, and `reach` at most."""
    away = np.full(shape, reach, np.float32)
    for start, end in pairwise([points[0], *points]):
        left, top = (np.minimum(start, end) - reach).clip(0).astype(int)
        right, bottom = np.ceil(np.maximum(start, end) + reach).clip(0).astype(int)
        near = away[top:bottom, left:right]
        y, x = np.ogrid[: near.shape[0], : near.shape[1]]
        x, y, (dx, dy) = x + left + 0.5 - start[0], y + top + 0.5 - start[1], end - start
        along = ((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-9)).clip(0, 1)
        np.minimum(near, np.hypot(x - along * dx, y - along * dy), out=near)
    return away


def _step_costs(colours: np.ndarray, axis: int) -> np.ndarray:
    """Of the step to each pixel from the one before it. Squared, so one outline beats a texture."""
    steps = np.abs(np.diff(colours, axis=axis, prepend=colours.take([0], axis))).max(axis=2)
    texture = max(_NOISE, _TEXTURE * float(np.median(steps)))
    return (np.maximum(steps - texture, 0) / _EDGE) ** 2


def _cheapest(starts: np.ndarray, costs: Sequence[np.ndarray]) -> np.ndarray:
    """The least sum of step costs over any path from `starts`: a geodesic distance."""
    totals = [np.cumsum(cost, axis, float) for axis, cost in enumerate(costs)]
    least = np.where(starts, 0, np.inf)
    for _ in range(_ROUNDS):
        for axis, total in enumerate(totals):
            least = np.minimum.accumulate(least - total, axis) + total
            least = np.flip(np.minimum.accumulate(np.flip(least + total, axis), axis), axis) - total
    return least
