"""Pulls the outline of near things back to where they really end."""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import smoothed, window
from engine.runtime import parallel

_STEP = 4.0  # grid pixels of blur between two surfaces, from which one's glow can mislead
_DETAIL = 1.6  # codes of fine detail that stop the retreat, besides the noise
_FARTHEST, _PROOF_REACH = 12, 24  # pixels


def detailed(depth: np.ndarray, colour: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Where the slice of the nearest surface around a pixel shows fine detail, such as an edge."""
    keys = np.searchsorted((positions[1:] + positions[:-1]) / 2, cv2.erode(depth, window(3)))
    detail = np.zeros(depth.shape, np.float32)

    def measure(key: int) -> None:
        planes, own = colour[key].astype(np.float32), keys == key
        detail[own] = abs(planes - smoothed(planes, 1.0)).max(0)[own]

    parallel(measure, np.flatnonzero(np.bincount(keys.ravel())).tolist())
    detail = smoothed(detail, 0.7)
    return detail > _DETAIL + min(float(np.quantile(detail[::4, ::4], 0.1)), _DETAIL)


def despeckled(depth: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """Close the small far patches in blank areas. They are the rims of glows, and not holes."""
    return np.where(blank, cv2.morphologyEx(depth, cv2.MORPH_OPEN, window(3)), depth)


def trimmed(depth: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """Hand the blank rim of a near surface to the far one behind it.

    A near edge's glow is best explained by the near slice, so a smooth background takes the near
    depth as far as that glow reaches. But a real surface ends in an edge that its slice shows.
    """
    # A far surface may only advance if there is detail about to prove that it is so far.
    proven = cv2.morphologyEx(np.where(blank, -np.inf, depth), cv2.MORPH_OPEN, window(1))
    proven = cv2.dilate(proven, window(_PROOF_REACH))
    advancing = np.where(proven > depth - _STEP, depth, -np.inf)
    for distance in range(_FARTHEST):
        behind = cv2.dilate(advancing, window(1))
        handed = blank & (behind - depth > max(_STEP, 1.6 * distance))
        depth, advancing = np.where(handed, behind, depth), np.where(handed, behind, advancing)
    return depth
