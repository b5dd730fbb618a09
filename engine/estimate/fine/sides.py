"""The two surfaces that meet at each step in depth, continued to the pixels around it."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from engine.imaging.planes import nearest, window

_LEAST_GAP, _LEAST_SHARE = 0.3, 0.1  # grid pixels of blur, and of the whole sweep's


@dataclass(frozen=True)
class Sides:
    depth: np.ndarray  # (2, rows, columns): near and far. One of them is the pixel's own.
    in_front: np.ndarray  # bool: which
    distance: np.ndarray  # grid pixels to the step

    @property
    def gap(self) -> np.ndarray:
        return self.depth[1] - self.depth[0]


def least_gap(positions: np.ndarray) -> float:
    """The blur between two surfaces below which one does as well, at any aperture that is used."""
    return max(_LEAST_GAP, _LEAST_SHARE * float(positions[-1] - positions[0]))


def two_sides(depth: np.ndarray, least: float) -> Sides | None:
    """None if depth has no step of more than `least`."""
    steps = cv2.morphologyEx(depth, cv2.MORPH_GRADIENT, window(1)) > 0.75 * least
    near, far = cv2.erode(depth, window(2)), cv2.dilate(depth, window(2))
    steps &= far - near > least
    if not steps.any():
        return None
    closest, distance = nearest(steps)
    near, far = near.take(closest), far.take(closest)
    in_front = depth < (near + far) / 2
    # On the step itself, a pixel's depth is a blend of both sides.
    front, back = np.where(in_front & ~steps, depth, near), np.where(in_front | steps, far, depth)
    return Sides(np.stack([front, back]), in_front, distance)


def nearest_keys(depth: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The key slice that is focused closest to each depth, as uint8."""
    keys = np.zeros(depth.shape, np.uint8)
    for middle in (positions[1:] + positions[:-1]) / 2:
        keys += depth > float(middle)
    return keys
