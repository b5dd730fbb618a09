"""Work on the pixels of a finer picture, but only inside a mask of the grid."""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.points import Points


class Subpixels:
    """Values run over the zoom² places in a grid pixel, and for each over the mask's pixels."""

    def __init__(self, mask: np.ndarray, zoom: int) -> None:
        self._own, self._grid, self._count = np.flatnonzero(mask), mask.shape, zoom**2
        self.shape = zoom * mask.shape[0], zoom * mask.shape[1]
        y, x = (
            (zoom * own + offsets.reshape(-1, 1)).ravel()
            for own, offsets in zip(np.nonzero(mask), np.indices((zoom, zoom)), strict=True)
        )
        self.index = y * self.shape[1] + x  # flat, into the finer picture
        self._points = Points(y, x, self.shape)

    def of(self, plane: np.ndarray) -> np.ndarray:
        """Each takes its grid pixel's value."""
        return np.tile(plane.take(self._own), self._count)

    def interpolated(self, planes: np.ndarray) -> np.ndarray:
        """From up to four planes of the grid."""
        return self._points.read(cv2.merge(list(planes)), cv2.INTER_CUBIC)

    def means(self, values: np.ndarray) -> np.ndarray:
        """Back on the grid, with 0 outside the mask."""
        planes = np.zeros((*values.shape[:-1], self._grid[0] * self._grid[1]), np.float32)
        planes[..., self._own] = values.reshape(*values.shape[:-1], self._count, -1).mean(-2)
        return planes.reshape(*values.shape[:-1], *self._grid)
