"""A sensor's counts, which may fill only the lowest bits of their file's 16."""

from __future__ import annotations

import cv2
import numpy as np

SENSOR_BITS = (8, 10, 12, 14, 16)
SATURATED = 65520  # and above: the top count of 12 or more bits, shifted to fill 16
STRAY_SHARE = 0.005  # of the samples: more that are saturated make up part of the picture
DETAIL_RATIO = 4  # by which a detail one pixel wide may outshine all that is wider
FAULT_RATIO = 1.5  # of the top count: a sample this far above it is a fault and not a highlight


def peak(samples: np.ndarray) -> float:
    """The largest of uint16 or float32 samples, leaving out hot pixels and saturated specks."""
    if samples.dtype == np.uint16:
        saturated = samples >= SATURATED
        if np.count_nonzero(saturated) > STRAY_SHARE * samples.size:
            return float(samples.max())
        samples = np.where(saturated, np.uint16(0), samples)
    broad = float(cv2.medianBlur(samples, 3).max())
    if broad <= 0:  # nothing but points, as in a field of stars
        return float(samples.max())
    return float(samples.max(initial=0, where=samples <= DETAIL_RATIO * broad))


def bits_for(count: float) -> int:
    return next(bits for bits in SENSOR_BITS if count < 2**bits)


def without_strays(samples: np.ndarray, bits: int) -> np.ndarray:
    """Samples far past `bits` take the count around them, or the top one if that is as high."""
    strays = samples > FAULT_RATIO * 2**bits
    if not strays.any():
        return samples
    return np.where(strays, cv2.medianBlur(samples, 5).clip(0, 2**bits - 1), samples)
