"""A burst as the pipeline sees it: frames that are decoded only when they are needed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Size = tuple[int, int]  # width, height
Notify = Callable[[str], None]  # takes one line for the user: what was assumed or left out


def scaled(size: Size, scale: float) -> Size:
    """To the nearest whole pixels, and never to none."""
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


@dataclass(frozen=True)
class Frame:
    """One picture of a burst.

    `load(size)` gives upright RGB, uint8 or full-range uint16, area-resampled to exactly that
    size. It keeps nothing in memory, and several threads may call it at once.
    """

    name: str
    size: Size
    load: Callable[[Size], np.ndarray]
    focus_distance: float | None = None  # metres
    # Of an HDR frame: the radiance that `load` clips, as float32 RGB of a size. White is 1.
    above_white: Callable[[Size], np.ndarray] | None = None


@dataclass(frozen=True)
class Burst:
    """Frames in the order in which they were given or shot, and what they have in common."""

    frames: tuple[Frame, ...]
    size: Size  # of most frames; the others differ by a few percent at most
    deep: bool = False  # frames load as uint16: 16-bit or RAW sources
    lossy: bool = True  # the sources were compressed with loss
    exif: bytes = b""  # upright, and without location unless that was asked for
    icc_profile: bytes = b""
