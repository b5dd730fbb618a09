"""Depth from the votes: whole slices first, then fractions, blank areas and smoothing."""

from __future__ import annotations

import cv2
import numpy as np

from engine.estimate.fine.blank import blank_pixels, surfaces_of_blanks
from engine.estimate.fine.closeup import ZOOM
from engine.estimate.fine.evidence import Evidence
from engine.estimate.fine.sides import least_gap
from engine.estimate.fine.support import supported, without_islands
from engine.imaging.edge_aware import cheapest_planes, smoothed_along, steps
from engine.imaging.planes import filled, nearest, window

_EDGE = 5.0  # codes between neighbours from which the picture has an edge
_SLOPE, _JUMP = 0.7, 2.5  # votes that a grid pixel of blur between neighbours costs, and any jump
_PEAK_POWER = -0.3  # energy to this power is nearly a parabola in the radius of blur
_BEYOND = 0.3  # of a step: how far past the end of the sweep a peak is believed
_SURE = 0.04  # votes above the mean of all slices
_SURE_AT_ENDS = 0.12  # an end slice has no neighbour to show that it is not merely noisier
_SURE_AGAINST, _DISSENT = 0.15, 0.6  # more votes, to differ from the first estimate by so much blur
_BLANK_WEIGHT = 0.05  # of a blank pixel in the smoothing, where the surest has 1
_SMOOTHING = 4, 17  # grid pixels: the first pass quietens the depth that guides the second


def depth_map(found: Evidence, positions: np.ndarray, rough: np.ndarray) -> np.ndarray:
    """In grid pixels of blur. Near things come out too wide: an edge is sharp with them.

    `rough` is the first estimate, from coarser detail, which noise misleads less.
    """
    edges, slope = steps(found.colour), _SLOPE * float(np.mean(np.diff(positions)))
    pooled = smoothed_along(found.votes, edges / 30, 4)
    keys = cheapest_planes(np.negative(pooled, out=pooled), edges / _EDGE, slope, _JUMP)
    keys = cv2.medianBlur(keys, 3)
    del pooled
    # From here on the picture's edges count where depth steps too, so that print stays flat.
    rises = steps((ZOOM * positions).astype(np.float32)[keys.astype(np.uint8)][None])
    pooled = smoothed_along(found.votes, rises * (0.3 + edges / 10) + edges / 150, 5)
    depth, margin = _peaks(pooled, keys, positions)
    del pooled

    nearest_rough, farthest_rough = cv2.erode(rough, window(3)), cv2.dilate(rough, window(3))
    dissent = np.maximum(nearest_rough - depth, depth - farthest_rough) / _DISSENT
    needed = np.where((keys == 0) | (keys == len(positions) - 1), _SURE_AT_ENDS, _SURE)
    voted = margin > needed + _SURE_AGAINST * (dissent - 0.5).clip(0, 1)
    gap = least_gap(positions)
    sure = without_islands(supported(voted, depth, keys, found, positions), depth, margin, 2 * gap)
    depth, blank = surfaces_of_blanks(depth, sure, blank_pixels(found, keys), found, gap / 2)
    if (sure | blank).any():
        closest, distance = nearest(sure | blank)
        around = filled(depth, (sure | blank).astype(np.float32))
        depth = around + (depth.take(closest) - around) * (2 - distance / 4).clip(0, 1)
    else:
        depth = rough
    weight = np.where(blank, np.float32(_BLANK_WEIGHT), np.minimum(2 * margin, 1) * sure + 1e-3)
    sums, depth = np.stack([depth * weight, weight]), cv2.medianBlur(depth, 3)
    for sigma in _SMOOTHING:
        rises = steps(depth[None] / gap) * (1.2 + edges / 17)
        total, weight = smoothed_along(sums, np.square(rises) + np.square(edges / 100), sigma)
        depth = total / weight
    # That makes stairs of a steep slope, and a step too small for an outline shows as a seam.
    return smoothed_along(depth[None], (steps(depth[None]) / (0.4 * gap)) ** 6, 3)[0]


def _peaks(
    votes: np.ndarray, keys: np.ndarray, positions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The peak of the votes beside each pixel's key, and by how much it stands out."""
    last, positions = len(votes) - 1, positions.astype(np.float32)
    flat, pixels = votes.ravel(), np.arange(keys.size, dtype=np.int32).reshape(keys.shape)

    def at(index: np.ndarray) -> np.ndarray:
        return flat.take(index.clip(0, last) * keys.size + pixels)

    middle = keys.astype(np.int32)
    before, own, after = (at(middle + step) for step in (-1, 0, 1))
    middle += (after > np.maximum(own, before)).view(np.int8) - (before > np.maximum(own, after))
    middle = middle.clip(1, last - 1)
    x = [positions.take(middle + step) for step in (-1, 0, 1)]
    y = [np.maximum(at(middle + step), 1e-4) ** _PEAK_POWER for step in (-1, 0, 1)]
    falling, rising = (y[1] - y[0]) / (x[1] - x[0]), (y[2] - y[1]) / (x[2] - x[1])
    peak = (x[0] + x[1] - falling * (x[2] - x[0]) / np.maximum(rising - falling, 1e-6)) / 2
    peak = peak.clip(x[0] - _BEYOND * (x[1] - x[0]), x[2] + _BEYOND * (x[2] - x[1]))
    agrees = abs(peak - positions.take(keys)) < 0.6 * (x[2] - x[0])
    return peak, np.maximum(own - votes.mean(0), 0) * agrees
