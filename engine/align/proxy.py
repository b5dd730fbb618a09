"""The small copy of a frame that registration works on."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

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
    frame: Frame
    pixels: np.ndarray  # (h, w, 3) uint8, of one size throughout the burst
    thumb: np.ndarray  # grey uint8, about THUMB_PIXELS

    @property
    def size(self) -> Size:
        return self.pixels.shape[1], self.pixels.shape[0]

    @cached_property
    def checksum(self) -> int:
        return zlib.crc32(self.pixels.data)


def at_most(size: Size, pixels: float) -> Size:
    scale = min(1.0, (pixels / (size[0] * size[1])) ** 0.5)
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def work_size(size: Size, frames: int) -> Size:
    return at_most(size, min(WORK_PIXELS, max(LEAST_PIXELS, BURST_PIXELS / frames)))


def shrink(pixels: np.ndarray, size: Size) -> np.ndarray:
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)


def grey(pixels: np.ndarray) -> np.ndarray:
    return cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)


def linear(pixels: np.ndarray) -> np.ndarray:
    """Light from 0 to 1. Defocus keeps its sum and its edges in place, unlike coded values."""
    return cv2.LUT(pixels, _LINEAR.astype(np.float32))


def coded(light: np.ndarray) -> np.ndarray:
    return np.interp(light, _LINEAR, _CODED)


def load_proxy(frame: Frame, size: Size) -> Proxy:
    pixels = frame.load(size)
    if pixels.dtype != np.uint8:
        pixels = cv2.convertScaleAbs(pixels, alpha=1 / 257)
    pixels = np.ascontiguousarray(pixels)
    return Proxy(frame, pixels, shrink(grey(pixels), at_most(size, THUMB_PIXELS)))


def close_up(proxy: Proxy) -> Proxy:
    return load_proxy(proxy.frame, at_most(proxy.frame.size, CLOSE_PIXELS))
