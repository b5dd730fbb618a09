"""Decodes each frame once, and answers later loads from that copy, with the frame's repairs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from engine.model.frames import Burst, Frame, Size, scaled

KEPT_BYTES = 100_000_000  # over all frames: ten 12 MP frames fit at half size
TWO_AT_ONCE_PIXELS = 25_000_000  # larger frames are not decoded while another is still in memory
SPARE = 1.5  # two reductions in a row blur more than one, unless the second is at least this

Repair = Callable[[np.ndarray], np.ndarray]  # a frame at any size to a new array of that size


def kept_scale(burst: Burst) -> float:
    """The largest of 1, 1/2, 1/4 and so on at which the burst fits: decoders are quick at those."""
    whole = len(burst.frames) * math.prod(burst.size) * (6 if burst.deep else 3)
    return 0.5 ** max(0, math.ceil(math.log(whole / KEPT_BYTES, 4)))


def shrink(pixels: np.ndarray, size: Size) -> np.ndarray:
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)


def size_of(pixels: np.ndarray) -> Size:
    return pixels.shape[1], pixels.shape[0]


@dataclass(eq=False)
class Copy:
    """A frame's pixels at one size, read-only and repaired, until they are released."""

    original: Frame
    size: Size
    pixels: np.ndarray | None
    repairs: tuple[Repair, ...] = ()

    @classmethod
    def of(cls, frame: Frame, scale: float, least: Size) -> Copy:
        size = max(scaled(frame.size, scale), least, key=math.prod)
        return cls(frame, size, _read_only(frame.load(size)))

    def load(self, size: Size) -> np.ndarray:
        """As `Frame.load`."""
        pixels, (width, height) = self.pixels, size
        room = min(self.size[0] / width, self.size[1] / height)
        if pixels is not None and self.size == (width, height):
            return pixels
        if pixels is not None and room >= (1 if self.size == self.original.size else SPARE):
            while room >= 2 * SPARE and not any(side % 2 for side in size_of(pixels)):
                pixels, room = shrink(pixels, scaled(size_of(pixels), 0.5)), room / 2  # far quicker
            return shrink(pixels, (width, height))
        pixels = self.original.load(size)
        for repair in self.repairs:
            pixels = repair(pixels)
        return pixels

    def repaired(self, repair: Repair) -> Copy:
        """A copy that takes this one's place, and its memory."""
        pixels = _read_only(repair(self.load(self.size)))
        self.release()
        return Copy(self.original, self.size, pixels, (*self.repairs, repair))

    def release(self) -> None:
        self.pixels = None


def _read_only(pixels: np.ndarray) -> np.ndarray:
    view = pixels.view()
    view.flags.writeable = False
    return view
