"""What the repairs share that brighten and darken codes as more or less light would have."""

from __future__ import annotations

import cv2
import numpy as np

TOE = 14.0  # codes: with this added, an sRGB code is a pure power of the light
STRIP_PIXELS = 200_000  # worked on at a time, which keeps the float copies small

LOGS = np.log(np.arange(256, dtype=np.float32) + TOE)


def enlarged(field: np.ndarray, shape: tuple[int, ...], rows: slice) -> np.ndarray:
    """Those rows of a coarse (rows, columns) field, interpolated over a picture of `shape`."""
    column = cv2.resize(field.astype(np.float32), (field.shape[1], shape[0]))[rows]
    return cv2.resize(column, (shape[1], len(column)))


def strips(pixels: np.ndarray) -> list[slice]:
    """Runs of rows to work on one at a time."""
    step = max(1, STRIP_PIXELS // pixels.shape[1])
    return [slice(top, min(top + step, len(pixels))) for top in range(0, len(pixels), step)]
