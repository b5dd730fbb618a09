"""The aligned frames on the grid, where all analysis and fitting happens."""

from __future__ import annotations

import math
from collections.abc import Sequence

import cv2
import numpy as np

from engine.align import Registration
from engine.align.proxy import spread
from engine.model.frames import Size, scaled

GRID_PIXELS = 500_000  # time and file size grow with this; finer detail comes from the frames
MAX_KEYS = 40  # frames that stay in memory. A longer stack is calibrated and fitted on this many.
_LEAST_SIDE = 16  # pixels: `scale` shrinks no picture further


class Stack:
    """Slices from near to far. `scale` is the picture's size over that of the frames.

    `grid` is the number of pixels in the grid, if not the usual one.
    """

    def __init__(self, registration: Registration, scale: float, grid: float | None = None) -> None:
        self._copies = registration.copies
        self.views, self._field = registration.views, registration.size
        self.picture_size = scaled(self._field, min(1, max(scale, _LEAST_SIDE / min(self._field))))
        shrink = math.sqrt((grid or GRID_PIXELS) / math.prod(self.picture_size))
        self.size = self.picture_size if shrink > 0.9 else scaled(self.picture_size, shrink)
        self.shape = self.size[1], self.size[0]
        self.keys = spread(len(self.views), MAX_KEYS)
        self.gains = np.array([view.gain for view in self.views], np.float32)
        self._aligned: dict[int, tuple[Sequence[np.ndarray], np.ndarray | None]] = {}

    def __len__(self) -> int:
        return len(self.views)

    def codes(self, index: int) -> tuple[np.ndarray, np.ndarray | None]:
        """Float32 planes from 0 to 255 at the common exposure, and the mask of what was seen."""
        aligned = self._aligned.get(index)
        if aligned is None:
            warped, seen = self.views[index].warp(self.load(index, self.size), self.size)
            if seen is not None:
                seen.flags.writeable = False
            aligned = cv2.split(warped), seen
            if index in self.keys:
                self._aligned[index] = aligned
        return exposed(aligned[0], self.gains[index]), aligned[1]

    def load(self, index: int, size: Size) -> np.ndarray:
        """A frame, not yet aligned, at the scale at which the common field has `size`."""
        frame = self.views[index].frame
        return frame.load(scaled(frame.size, max(size) / max(self._field)))

    def release(self, *, copies: bool = False) -> None:
        """Free the key slices, and perhaps the copies of frames that are below full size."""
        self._aligned.clear()
        for copy in self._copies if copies else ():
            if copy.size[0] < self.picture_size[0]:
                copy.release()


def gain_tables(gain: np.ndarray, white: int) -> np.ndarray:
    """(3, white + 1) codes from 0 to 1. The gain fades out near white: what clipped stays so."""
    codes = np.linspace(0, 1, white + 1, dtype=np.float32)
    fade = np.minimum((1 - codes) * 8, 1)
    return (codes * (1 + (gain[:, None] - 1) * fade)).clip(0, 1)


def exposed(channels: Sequence[np.ndarray] | np.ndarray, gain: np.ndarray) -> np.ndarray:
    """Three planes of whole codes, times their gains, as float32 from 0 to 255."""
    planes = np.empty((3, *channels[0].shape), np.float32)
    tables = gain_tables(gain, np.iinfo(channels[0].dtype).max) * np.float32(255)
    for plane, channel, table in zip(planes, channels, tables, strict=True):
        if channel.dtype == np.uint8:
            cv2.LUT(channel, table, plane)
        else:
            table.take(channel, out=plane)
    return planes
