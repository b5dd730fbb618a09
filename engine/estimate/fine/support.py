"""Sets aside the votes that come from noise and from the rims of blurs, not from a surface."""

from __future__ import annotations

import cv2
import numpy as np

from engine.estimate.fine.evidence import Evidence
from engine.imaging.planes import components, nearest, picked, smoothed, window

_RIM_REACHES = ((0.3, 2), (1.2, 4), (3.0, 7))  # grid pixels of blur, and how far its rim may lie
_RIM_ENERGY = 0.3  # at most, against that of the edge which it comes from
_AROUND, _LEAST_SUPPORT = 15, 0.05  # grid pixels a side, and the share of them that must agree
_ISLAND = 600  # grid pixels: anything larger is believed
_STRONG, _LEAST_VOTES = 0.15, 5.0  # an island needs so many votes in all, beyond so many in each


def supported(
    voted: np.ndarray, depth: np.ndarray, keys: np.ndarray, found: Evidence, positions: np.ndarray
) -> np.ndarray:
    """Of the pixels that `voted` clearly, those beside which a surface of their depth goes on.

    A rim is no such surface: it lies as far from a much stronger edge as its slice blurs that edge.
    """
    best = found.energy.max(0)
    weight = np.square(best * voted) + 1e-6
    total, weight = smoothed(np.stack([depth * weight, weight]), 2.5)
    blur, strongest = abs(depth - total / weight), np.zeros_like(best)
    for least, reach in _RIM_REACHES:
        np.copyto(strongest, cv2.dilate(best, window(reach)), where=blur > least)
    plain = voted & (picked(found.energy, keys) > _RIM_ENERGY * strongest)
    support, slack = np.zeros_like(best), np.maximum(0.7 * np.gradient(positions), 0.4)
    for key in np.flatnonzero(np.bincount(keys.ravel())):
        alike = plain & (abs(depth - float(positions[key])) < float(slack[key]))
        np.copyto(support, cv2.blur(alike.astype(np.float32), (_AROUND,) * 2), where=keys == key)
    return voted & (support > _LEAST_SUPPORT)


def without_islands(
    sure: np.ndarray, depth: np.ndarray, margin: np.ndarray, apart: float
) -> np.ndarray:
    """Less the small patches that stand `apart` from all around them, on weak evidence."""
    if not sure.any():
        return sure
    whole = depth.take(nearest(sure)[0])
    level = cv2.morphologyEx(whole, cv2.MORPH_GRADIENT, window(1)) < apart
    parts, sizes = components(level, 4)
    votes = np.bincount(parts.ravel(), (np.maximum(margin - _STRONG, 0) * sure).ravel(), len(sizes))
    real = (sizes[:, cv2.CC_STAT_AREA] > _ISLAND) | (votes > _LEAST_VOTES)
    real[0] = False
    # On a step, a pixel belongs to a real surface beside it, or must speak for itself.
    lowest, highest = (
        grown(np.where(real[parts], whole, np.float32(absent)), window(2))
        for grown, absent in ((cv2.erode, np.inf), (cv2.dilate, -np.inf))
    )
    beside = np.minimum(abs(whole - lowest), abs(whole - highest)) < apart
    return sure & (real[parts] | ~level & (beside | (margin > _STRONG)))
