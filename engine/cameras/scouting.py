"""Finds how near and how far a scene reaches, from a few previews focused across the lens's travel.

Positions are in the lens's own units, and grow from far to near.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

TILE = 1 / 32  # of the long side: the smallest patch whose distance is found
STRAYS = 2  # tiles at either end that are not believed: a lamp's rim, or something that moved
DETAIL_SIGMA = 0.8  # pixels: detail any finer is mostly noise
LEAST_DETAIL = 0.05  # squared 8-bit codes: what rounding alone leaves
CLEAR_PEAK = 3.0  # a tile's most detail over its least, which noise does not reach
SPILL = 0.1  # of a neighbour's peak: below this, a tile may show only that neighbour's blur
WOBBLE = 0.1  # of a tile's peak: a second rise by more is a screen or a passer-by, not focus
HALVING_BLUR = 1.2  # pixels of radius that halve the detail of a usual scene, give or take half
TRACKING_SIDE = 160  # pixels: small enough that defocus hardly changes the picture


@dataclass(frozen=True)
class Subjects:
    nearest: float
    farthest: float
    blur: float  # radius for each unit of defocus, as a share of the picture's long side


def find_subjects(positions: Sequence[float], previews: Sequence[np.ndarray]) -> Subjects | None:
    """From three or more RGB previews, near to far. None if nothing in them comes into focus."""
    detail = _tile_detail([cv2.cvtColor(each, cv2.COLOR_RGB2GRAY) for each in previews])
    most = detail.max(axis=0)
    clear = most > CLEAR_PEAK * detail.min(axis=0)
    clear &= most > SPILL * cv2.dilate(most, np.ones((3, 3), np.uint8))
    one_hill = 2 * most - detail[0] - detail[-1]
    clear &= np.abs(np.diff(detail, axis=0)).sum(axis=0) - one_hill < 2 * WOBBLE * most
    if clear.sum() <= 2 * STRAYS:
        return None
    peaks, widths = _peaks(np.array(positions, float), detail[:, clear].astype(float))
    peaks.sort()
    blur = HALVING_BLUR / np.median(widths) / max(previews[0].shape)
    return Subjects(float(peaks[-1 - STRAYS]), float(peaks[STRAYS]), float(blur))


def _tile_detail(greys: list[np.ndarray]) -> np.ndarray:
    """(previews, rows, columns), in the first preview's view, which breathing makes the narrowest.

    A tile that leaves any preview gets no detail at all.
    """
    size = greys[0].shape[::-1]
    tiles = [max(round(side / max(size) / TILE), 1) for side in size]
    detail, seen = [], np.ones(tiles[::-1], bool)
    for grey, warp in zip(greys, _track(greys), strict=True):
        levelled = grey * np.float32(greys[0].mean() / max(grey.mean(), 1))
        fine = cv2.Laplacian(cv2.GaussianBlur(levelled, (0, 0), DETAIL_SIGMA), cv2.CV_32F)
        both = cv2.merge([fine * fine, np.ones_like(fine)])
        both = cv2.warpAffine(both, warp, size, flags=cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP)
        energy, cover = cv2.split(cv2.resize(both, tiles, interpolation=cv2.INTER_AREA))
        detail.append(energy)
        seen &= cover > 0.99
    return np.array(detail) * seen + np.float32(LEAST_DETAIL)


def _track(greys: list[np.ndarray]) -> list[np.ndarray]:
    """For each picture, the 2 x 3 map to its pixels from the first one's."""
    scale = min(TRACKING_SIDE / max(greys[0].shape), 1)
    small = [cv2.resize(g, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA) for g in greys]
    enough = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 30, 1e-4)
    warps = [np.eye(3)]
    for before, after in pairwise(small):
        step = np.eye(3, dtype=np.float32)
        try:
            step[:2] = cv2.findTransformECC(before, after, step[:2], cv2.MOTION_AFFINE, enough)[1]
        except cv2.error:  # a blank view
            step = np.eye(3, dtype=np.float32)
        step[:2, 2] /= scale
        warps.append(step @ warps[-1])
    return [warp[:2] for warp in warps]


def _peaks(positions: np.ndarray, detail: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each column of `detail` is highest, and how far from there it has halved.

    Detail falls about as 1 / (1 + defocus²)², so the inverse of its root is a parabola.
    """
    best = detail.argmax(axis=0)
    three = best.clip(1, len(positions) - 2) + np.array([[-1], [0], [1]])
    (x0, x1, x2), (y0, y1, y2) = positions[three], np.take_along_axis(detail, three, 0) ** -0.5
    slope = (y1 - y0) / (x1 - x0)
    bend = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0)
    curved = bend > 0
    bend = np.where(curved, bend, 1)
    peaks = np.where(curved, (x0 + x1 - slope / bend) / 2, positions[best]).clip(x2, x0)
    lowest = y0 + (peaks - x0) * (slope + bend * (peaks - x1))
    lowest = np.maximum(lowest, detail.max(axis=0) ** -0.5 / 4)
    return peaks, np.where(curved, np.sqrt((2**0.5 - 1) * lowest / bend), np.ptp(positions))
