"""Defocus by small discs, whose radius may change from pixel to pixel."""

from __future__ import annotations

from functools import lru_cache

import cv2
import numpy as np

from engine.runtime import parallel

_RUNG = 0.6  # pixels between the radii that are blended


@lru_cache(maxsize=256)
def disc(radius: float) -> np.ndarray:
    """What a disc does to pixels that are area means. Its variance is the disc's own."""
    offsets = np.arange(-int(radius + 1), int(radius + 1) + 1)
    squares = offsets[:, None] ** 2 + offsets**2
    low, high = 0.0, radius + 1
    for _ in range(20):
        reach = (low + high) / 2
        kernel = (reach + 1 - np.sqrt(squares)).clip(0, 1)
        narrow = (kernel * squares).sum() < kernel.sum() * radius**2 / 2
        low, high = (reach, high) if narrow else (low, reach)
    return (kernel / kernel.sum()).astype(np.float32)


class Defocus:
    """Blurs planes (n, rows, columns) by each pixel's `radius`. Where that is 0, they give 0."""

    def __init__(self, radius: np.ndarray) -> None:
        place = radius / np.float32(_RUNG)
        self._rungs = []
        for rung in range(int(np.ceil(place.max())) + 1):
            weight = np.maximum(1 - abs(place - rung), 0) * (radius > 0)
            left, top, width, height = cv2.boundingRect((weight > 0).view(np.uint8))
            if width:
                kernel = disc(rung * _RUNG)
                reach = len(kernel) // 2
                box = np.s_[
                    max(0, top - reach) : top + height + reach,
                    max(0, left - reach) : left + width + reach,
                ]
                self._rungs.append((box, kernel, weight[box]))

    def __call__(self, planes: np.ndarray) -> np.ndarray:
        result = np.zeros(planes.shape, np.float32)

        def blur(index: int) -> None:
            for box, kernel, weight in self._rungs:
                result[index][box] += weight * cv2.filter2D(planes[index][box], -1, kernel)

        parallel(blur, range(len(planes)))
        return result
