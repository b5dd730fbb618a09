"""The small copy of a frame that registration works on."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from engine.align.copies import Copy, shrink, size_of
from engine.model.frames import Frame, Size
from engine.model.tone import srgb_radiance

WORK_PIXELS = 200_000  # enough for a tenth of a full-size pixel on textured scenes
BURST_PIXELS = 10_000_000  # over all frames, so that a long burst needs no more memory
LEAST_PIXELS = 16_000  # however long the burst
THUMB_PIXELS = 10_000  # wide defocus shrinks to a few pixels here
CLOSE_PIXELS = 4_000_000  # for a second look, before frames are judged to be alike
CLIPPED = 250  # coded value from which the true brightness is unknown

_CODED = np.arange(256) / 255
_LINEAR = srgb_radiance(_CODED)


@dataclass(frozen=True, eq=False)
class Proxy:
    copy: Copy
    pixels: np.ndarray  # (h, w, 3) uint8, of one size throughout the burst
    thumb: np.ndarray  # grey uint8, about THUMB_PIXELS

    @cached_property
    def frame(self) -> Frame:
        """The frame, with its repairs."""
        return replace(self.copy.original, load=self.copy.load)

    @property
    def size(self) -> Size:
        return size_of(self.pixels)

    @cached_property
    def checksum(self) -> int:
        return zlib.crc32(self.pixels.data)


def at_most(size: Size, pixels: float) -> Size:
    scale = min(1.0, (pixels / (size[0] * size[1])) ** 0.5)
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def work_size(size: Size, frames: int) -> Size:
    return at_most(size, min(WORK_PIXELS, max(LEAST_PIXELS, BURST_PIXELS / frames)))


def grey(pixels: np.ndarray) -> np.ndarray:
    return cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)


def linear(pixels: np.ndarray) -> np.ndarray:
    """Light from 0 to 1. Defocus keeps its sum and its edges in place, unlike coded values."""
    return cv2.LUT(pixels, _LINEAR.astype(np.float32))


def coded(light: np.ndarray) -> np.ndarray:
    return np.interp(light, _LINEAR, _CODED)


def eight_bits(pixels: np.ndarray) -> np.ndarray:
    return pixels if pixels.dtype == np.uint8 else cv2.convertScaleAbs(pixels, alpha=1 / 257)


def reduced(pixels: np.ndarray, size: Size) -> np.ndarray:
    """As `shrink` but several times quicker, for the loss of an odd last row or column."""
    while pixels.shape[1] >= 2 * size[0] and pixels.shape[0] >= 2 * size[1]:
        width, height = pixels.shape[1] // 2, pixels.shape[0] // 2
        pixels = shrink(pixels[: 2 * height, : 2 * width], (width, height))
    return np.ascontiguousarray(pixels) if size_of(pixels) == size else shrink(pixels, size)


def proxy_of(copy: Copy, size: Size) -> Proxy:
    pixels = eight_bits(reduced(copy.load(copy.size), size))
    return Proxy(copy, pixels, reduced(grey(pixels), at_most(size, THUMB_PIXELS)))


def close_up(proxy: Proxy) -> np.ndarray:
    return eight_bits(proxy.frame.load(at_most(proxy.frame.size, CLOSE_PIXELS)))
