"""What every measure is built from: a slice, its differences, and the three supports.

In the formulas of this package I is the grey slice, from 0 to 1. M is the mean over a window and
V[f] = M[f²] - M[f]². Where the literature sums over the window we take the mean, so that the three
supports count alike. Dx, Dy are forward differences, and Ixx, Iyy second differences.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike

SUPPORTS = (3, 7, 11)  # window sides in pixels, as in the paper
LEVEL = 1 / 255  # one grey level; added to a brightness that divides, so that black stays finite
GAUSSIAN_SIGMA = 1.0  # pixels: the smallest Gaussian that the grid samples well


@dataclass(frozen=True)
class Slice:
    """One slice in float64, because several measures are small differences of large sums."""

    rgb: np.ndarray
    grey: np.ndarray
    before: np.ndarray  # grey of the neighbouring slices; the slice itself at an end of the stack
    after: np.ndarray
    wanted: np.ndarray  # bool: a costly measure may leave the other pixels at 0


def filtered(image: np.ndarray, across: ArrayLike, down: ArrayLike = (1,)) -> np.ndarray:
    """Correlate with a separable kernel, mirroring the picture at its borders."""
    return cv2.sepFilter2D(image, -1, np.asarray(across, float), np.asarray(down, float))


def shifted(image: np.ndarray, reach: int) -> list[np.ndarray]:
    """The picture moved to every offset within `reach`, row by row."""
    height, width = image.shape
    padded = np.pad(image, reach, mode="reflect")
    steps = range(2 * reach + 1)
    return [padded[y : y + height, x : x + width] for y in steps for x in steps]


def mean(values: np.ndarray, side: int) -> np.ndarray:
    return cv2.blur(values, (side, side))


def variance(values: np.ndarray, side: int) -> np.ndarray:
    return np.maximum(mean(values**2, side) - mean(values, side) ** 2, 0)


def root(values: np.ndarray) -> np.ndarray:
    """Square root of what is never negative but for rounding."""
    return np.sqrt(np.maximum(values, 0))


def over_supports(response: Callable[[int], np.ndarray]) -> np.ndarray:
    return np.mean([response(side) for side in SUPPORTS], axis=0)


def pooled(values: np.ndarray) -> np.ndarray:
    """M[values], averaged over the supports."""
    return over_supports(lambda side: mean(values, side))


def forward_differences(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return filtered(grey, (0, -1, 1)), filtered(grey, (1,), (0, -1, 1))


def second_differences(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return filtered(grey, (1, -2, 1)), filtered(grey, (1,), (1, -2, 1))


def sobel(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return filtered(grey, (-1, 0, 1), (1, 2, 1)), filtered(grey, (1, 2, 1), (-1, 0, 1))


def gaussian_derivatives(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    offsets = np.arange(-3, 4)
    bell = np.exp(-0.5 * (offsets / GAUSSIAN_SIGMA) ** 2)
    slope = offsets * bell / (offsets**2 * bell).sum()
    bell /= bell.sum()
    return filtered(grey, slope, bell), filtered(grey, bell, slope)
