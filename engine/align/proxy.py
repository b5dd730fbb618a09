"""The small copy of a frame that registration works on."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from engine.align.borders import Border
from engine.align.copies import Copy, Repair, shrink, size_of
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
_LINEAR_32 = _LINEAR.astype(np.float32)


@dataclass(frozen=True, eq=False)
class Proxy:
    place: int  # of the frame in the burst as it was given
    copy: Copy
    pixels: np.ndarray  # (h, w, 3) uint8, of one size throughout the burst
    border: Border | None = None  # the part of the frame that is missing
    untouched: Proxy | None = None  # what this one stands in for, if it was `retouched`

    @cached_property
    def frame(self) -> Frame:
        """The frame, with its repairs."""
        return replace(self.copy.original, load=self.copy.load)

    @property
    def size(self) -> Size:
        return size_of(self.pixels)

    @cached_property
    def small(self) -> np.ndarray:
        """At half the size, unless the proxy is small already: enough to compare brightness."""
        width, height = self.size
        halve = width * height > WORK_PIXELS / 3
        return reduced(self.pixels, (width // 2, height // 2)) if halve else self.pixels

    @cached_property
    def thumb(self) -> np.ndarray:
        """Grey, of about THUMB_PIXELS."""
        return reduced(grey(self.small), at_most(self.size, THUMB_PIXELS))

    @cached_property
    def checksum(self) -> int:
        return self.untouched.checksum if self.untouched else zlib.crc32(self.pixels.data)

    def repaired(self, repair: Repair) -> Proxy:
        """With the repair made in the frame, at whatever size it is loaded."""
        proxy = proxy_of(self.copy.repaired(repair), self.size, self.place)
        return replace(proxy, border=self.border)

    def retouched(self, repair: Repair) -> Proxy:
        """With the repair made in the proxy alone."""
        return replace(self, pixels=repair(self.pixels), untouched=self)


def at_most(size: Size, pixels: float) -> Size:
    scale = min(1.0, (pixels / (size[0] * size[1])) ** 0.5)
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def work_size(size: Size, frames: int) -> Size:
    return at_most(size, min(WORK_PIXELS, max(LEAST_PIXELS, BURST_PIXELS / frames)))


def grey(pixels: np.ndarray) -> np.ndarray:
    return cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)


def linear(pixels: np.ndarray) -> np.ndarray:
    """Light from 0 to 1. Defocus keeps its sum and its edges in place, unlike coded values."""
    return cv2.LUT(pixels, _LINEAR_32)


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


def proxy_of(copy: Copy, size: Size, place: int) -> Proxy:
    return Proxy(place, copy, eight_bits(reduced(copy.load(copy.size), size)))


def close_up(proxy: Proxy) -> np.ndarray:
    return eight_bits(proxy.frame.load(at_most(proxy.frame.size, CLOSE_PIXELS)))


def spread(count: int, most: int) -> list[int]:
    """At most `most` evenly spaced indices below `count`, with both ends."""
    return [round(index) for index in np.linspace(0, count - 1, min(count, most))]


def on_the_sensor(proxies: Sequence[Proxy], most: int) -> list[int]:
    """Frames in which to look for marks on the sensor: uncropped, and spread over the sweep.

    There are none if there would be under three, in which points of the scene meet by chance.
    """
    whole = proxies[len(proxies) // 2].frame.size
    alike = [i for i, proxy in enumerate(proxies) if proxy.frame.size == whole and not proxy.border]
    return [alike[index] for index in spread(len(alike), most)] if len(alike) > 2 else []
