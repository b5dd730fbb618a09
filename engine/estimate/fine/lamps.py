"""The depth and the true light of clipped lamps, from how their discs grow as they blur.

A lamp is taken to be evenly bright, and to have the shape that is clipped in its sharpest slice,
less a rim. Wherever a blurred slice is not clipped, it then tells how bright that shape is.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from engine.estimate.fine.closeup import ZOOM, CloseUp
from engine.estimate.fine.sides import least_gap, nearest_keys
from engine.imaging.discs import disc
from engine.imaging.planes import resized, window
from engine.runtime import parallel

Box = tuple[slice, slice]  # rows and columns of the grid
Cut = Callable[[int, list[Box]], list[np.ndarray]]  # a key slice's RGB there, at a whole zoom

_CLIPPED = 246  # codes: JPEG and resampling leave a clipped area this uneven
_PALE = 205  # codes
_WIDEST = 40  # grid pixels: anything wider is a window or the sky, and stays white
_MOST_PIXELS = 60_000  # of the grid, in the boxes of all lamps: the largest lamps come first
_RIMS = np.linspace(0, 2.4, 7, dtype=np.float32)  # pixels by which the clipped shape is too large
_OPTICS = 0.6  # pixels: sigma of the blur that a sharp slice still has
_RADII = 0.6, 5.0  # grid pixels of blur in the slices that are compared
_WITNESSES = 3  # slices
_MOST_RADIANCE = 200.0  # times white
_OUTLIER = 0.04  # squared relative error from which a pixel counts less


@dataclass(frozen=True)
class Lamp:
    box: Box  # with room for its blur
    mask: np.ndarray  # in that box: clipped in some slice
    depth: float
    keys: list[int]  # the sharpest slice, then those that are compared with it


def find_lamps(close: CloseUp, depth: np.ndarray, positions: np.ndarray) -> list[Lamp]:
    """Each lies on the near or the far surface around it: the one in whose slice it is smaller."""

    def clipped_in(key: int) -> np.ndarray:
        dim = cv2.inRange(close.pixels[key], (0, 0, 0), (_CLIPPED - 1,) * 3)  # type: ignore[call-overload]
        return 255 - cv2.resize(dim, depth.shape[::-1], interpolation=cv2.INTER_AREA)

    clipped = np.stack(parallel(clipped_in, range(len(positions)))) * close.valid
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(clipped.any(0).view(np.uint8))
    lamps, room = [], _MOST_PIXELS
    reach = int(min(positions[-1], _RADII[1])) + 3
    for number in 1 + np.argsort(-boxes[1:, cv2.CC_STAT_AREA], kind="stable"):
        left, top, width, height, _ = boxes[number]
        if max(width, height) > _WIDEST:
            continue
        box = (
            slice(max(0, top - reach), min(depth.shape[0], top + height + reach)),
            slice(max(0, left - reach), min(depth.shape[1], left + width + reach)),
        )
        mask = labels[box] == number
        if (room := room - mask.size) < 0:
            break
        areas = clipped[:, box[0], box[1]][:, mask].sum(1)
        own = float(np.median(depth[box][mask]))
        around = depth[max(0, top - 12) : top + height + 12, max(0, left - 12) : left + width + 12]
        for other in np.quantile(around, [0.05, 0.95]):
            first, second = areas[nearest_keys(np.array([own, other]), positions)]
            if abs(other - own) > 2 * least_gap(positions) and 0 < second < 0.7 * first:
                own = float(other)
        radii = abs(positions - own)
        shown = [key for key in np.argsort(radii) if close.valid[key][box].all()]
        blurred = [key for key in shown[:0:-1] if _RADII[0] <= radii[key] <= _RADII[1]]
        if blurred and areas[shown[0]] and _stands_out(close.pixels[shown[0]], box, mask):
            lamps.append(Lamp(box, mask, own, [shown[0], *blurred[:_WITNESSES]]))
    return lamps


def _stands_out(pixels: np.ndarray, box: Box, mask: np.ndarray) -> bool:
    """A camera's sharpening clips the rim of anything pale, and that is no lamp."""
    rows, columns = (slice(ZOOM * side.start, ZOOM * side.stop, ZOOM) for side in box)
    ring = (cv2.dilate(mask.view(np.uint8), window(2)) > 0) & ~mask
    return bool(ring.any() and np.quantile(pixels[rows, columns][ring].max(1), 0.8) < _PALE)


def with_lamps(depth: np.ndarray, lamps: list[Lamp], positions: np.ndarray) -> np.ndarray:
    """A lamp's disc hides nothing that is nearer, so all of it has the lamp's depth."""
    depth = depth.copy()
    for lamp in lamps:
        apart = abs(depth[lamp.box] - lamp.depth) > least_gap(positions)
        depth[lamp.box][lamp.mask & apart] = lamp.depth
    return depth


def excess_light(
    lamps: list[Lamp], cut: Cut, shape: tuple[int, int], positions: np.ndarray, response: np.ndarray
) -> np.ndarray:
    """(3, rows, columns) on the grid: the radiance that the sharp slices lose by clipping."""
    patches = {}
    for key in sorted({key for lamp in lamps for key in lamp.keys}):
        numbers = [number for number, lamp in enumerate(lamps) if key in lamp.keys]
        for number, patch in zip(numbers, cut(key, [lamps[n].box for n in numbers]), strict=True):
            patches[number, key] = patch

    def measure(number: int) -> np.ndarray:
        lamp = lamps[number]
        codes = np.stack([patches[number, key] for key in lamp.keys])
        zoom = codes.shape[1] // len(lamp.mask)
        radii = zoom * abs(positions[lamp.keys] - lamp.depth)
        lost = _lost_light(codes, lamp.mask.repeat(zoom, 0).repeat(zoom, 1), radii, response)
        return resized(lost, lamp.mask.shape)

    excess = np.zeros((3, *shape), np.float32)
    for lamp, light in zip(lamps, parallel(measure, range(len(lamps))), strict=True):
        excess[:, lamp.box[0], lamp.box[1]] += light
    return excess


def _lost_light(
    codes: np.ndarray, mask: np.ndarray, radii: np.ndarray, response: np.ndarray
) -> np.ndarray:
    """As planes, from one lamp's patch in its sharpest slice and in some others."""
    light, clipped = response.take(codes), codes >= _CLIPPED
    core = (clipped[0].any(2) & mask).view(np.uint8)
    halo = cv2.dilate(core, window(3))
    ring = cv2.dilate(halo, window(2)) > halo
    if not ring.any():
        return np.zeros((3, *mask.shape), np.float32)
    around = np.where(halo[..., None] > 0, np.median(light[0][ring], axis=0), light[0])
    inward, outward = (cv2.distanceTransform(own, cv2.DIST_L2, 5) for own in (core, 1 - core))
    inside = cv2.GaussianBlur(inward - outward + 0.5 - core, (0, 0), 0.8)
    shapes = (inside[..., None] - np.minimum(_RIMS, inside.max()) + 0.5).clip(0, 1)

    def defocused(planes: np.ndarray) -> np.ndarray:
        return np.stack([cv2.filter2D(planes, -1, disc(round(float(r), 1))) for r in radii[1:]])

    spread = defocused(cv2.GaussianBlur(shapes, (0, 0), _OPTICS))
    lit = spread[..., 0] > 1e-3
    seen, extra = light[1:][lit], (light[1:] - defocused(around))[lit]
    radiance, cost = _fitted(spread[lit].T[:, None], extra.T, clipped[1:][lit].T, seen.T)
    # Rims that fit about as well share the answer.
    weights = (cost.min() / cost) ** 12
    totals = np.exp(weights @ np.log1p(radiance * shapes.sum((0, 1))[:, None]) / weights.sum())
    lost = (totals - 1 - (light[0] - around).sum((0, 1))).clip(0) * clipped[0][core > 0].any(0)
    shape = shapes[..., cost.argmin()]
    return np.asarray(lost[:, None, None] * shape / shape.sum(), np.float32)


def _fitted(
    spread: np.ndarray, extra: np.ndarray, clipped: np.ndarray, seen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The radiance (rims, 3) that turns `spread` into the `extra` light, and each rim's cost."""
    scale = 1 / (seen + 0.3) ** 2
    weight = scale * ~clipped
    for _ in range(4):
        radiance = (weight * spread * extra).sum(2) / ((weight * spread**2).sum(2) + 1e-9)
        radiance = radiance.clip(0, _MOST_RADIANCE)
        error = radiance[..., None] * spread - extra
        counts = ~clipped | (error < 0)  # a clipped pixel only says that there is no less
        squares = scale * counts * error**2 / _OUTLIER
        weight = scale * counts / (1 + squares)
    return radiance, np.log1p(squares).sum((1, 2)) + 1e-6
