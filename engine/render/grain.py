"""Puts back the noise that blurring takes out: step 9 of the spec's rendering."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from focalfmt import Grain

PERIOD = 512  # pixels after which the noise repeats
GREY = np.array([0.299, 0.587, 0.114], np.float32)
_TOPPED_UP = 0.8  # of the picture's own strength: enough to look alike, and less of an error
_LEVELS = 256  # steps of grey in which the strength is looked up
_FAINTEST = 0.15 / 255  # weaker noise than this hardly changes an 8-bit code


def scaled(grain: Grain, times: float) -> Grain:
    """The grain of the same picture, `times` smaller on each side."""
    averaged = 1 + (times**2 - 1) / (1 + 4 * math.pi * grain.size**2)
    return Grain(grain.strength / np.float32(math.sqrt(averaged)), grain.size / times)


@cache
def _white() -> np.ndarray:
    h = np.arange(PERIOD**2, dtype=np.uint32)
    h = (h ^ h >> 16) * np.uint32(0x7FEB352D)
    h = (h ^ h >> 15) * np.uint32(0x846CA68B)
    h ^= h >> 16
    pairs = (h & 0x00FF00FF) + (h >> 8 & 0x00FF00FF)
    total = ((pairs & 0xFFFF) + (pairs >> 16)).astype(np.float32)
    return ((total - 510) / 147.8).reshape(PERIOD, PERIOD)


def noise(size: float) -> np.ndarray:
    """One period, with a standard deviation of 1."""
    offsets = np.arange(-4, 5)
    taps = np.exp(-(offsets**2) / (2 * size**2 + 1e-4))
    taps = (taps / np.linalg.norm(taps)).astype(np.float32)
    tile = _white()
    for axis in range(2):
        used = ((tap, at) for tap, at in zip(taps, offsets, strict=True) if tap > 1e-3)
        tile = np.sum([tap * np.roll(tile, at, axis) for tap, at in used], axis=0)
    return tile


class Grainer:
    """The grain of views that are `columns` wide, in codes up to `white`."""

    def __init__(self, grain: Grain, columns: int, white: int) -> None:
        levels = np.linspace(0, 1, len(grain.strength))
        strength = np.interp(np.linspace(0, 1, _LEVELS), levels, grain.strength)
        self._strength = (white * strength).astype(np.float32)
        self._grey = GREY * np.float32((_LEVELS - 1) / white)
        self._lasting = 0.4 + 4 * grain.size**2  # the square of the radius that halves its power
        self._noise = np.pad(noise(grain.size), [(0, 0), (0, columns)], mode="wrap")

    @classmethod
    def of(cls, grain: Grain | None, times: float, columns: int, white: int) -> Grainer | None:
        """For a view `times` smaller than the picture. None if no grain would show in it."""
        grain = grain and scaled(grain, times)
        return cls(grain, columns, white) if grain and grain.strength.max() > _FAINTEST else None

    def amplitude(self, codes: np.ndarray, square: np.ndarray, clear: np.ndarray) -> np.ndarray:
        """N. `square` is that of the blur's radius, in the view's pixels."""
        grey = np.einsum("c,chw->hw", self._grey, codes) + 0.5
        left = clear * clear * self._lasting / (self._lasting + square)
        lacking = np.sqrt(np.maximum(_TOPPED_UP**2 - left, 0))
        return self._strength.take(grey.astype(np.intp), mode="clip") * lacking

    def noise(self, rows: slice, columns: slice) -> np.ndarray:
        return self._noise[np.arange(rows.start, rows.stop) % PERIOD, columns]
