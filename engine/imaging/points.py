"""Reads planes at scattered points."""

from __future__ import annotations

import cv2
import numpy as np

_ROW = 1024  # points are laid out in rows of this many, as OpenCV wants pictures


class Points:
    """The pixels in rows `y` and columns `x` of a picture of `shape`."""

    def __init__(self, y: np.ndarray, x: np.ndarray, shape: tuple[int, ...]) -> None:
        self._count = len(y)
        self._places = [
            np.pad((own.astype(np.float32) + 0.5) / side, (0, -len(y) % _ROW)).reshape(-1, _ROW)
            for own, side in ((x, shape[1]), (y, shape[0]))
        ]

    def read(self, picture: np.ndarray, how: int = cv2.INTER_LINEAR) -> np.ndarray:
        """(channels, n) from a picture of any size over the same field, with up to 4 channels."""
        x, y = (
            own * side - 0.5 for own, side in zip(self._places, picture.shape[1::-1], strict=True)
        )
        values = cv2.remap(picture, x, y, how, borderMode=cv2.BORDER_REPLICATE)
        return np.array([plane.ravel()[: self._count] for plane in cv2.split(values)])
