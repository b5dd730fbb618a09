"""Depth as colour: near is light, and far is dark."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from focalfmt.view import Range

_NEAR_TO_FAR = np.array(  # falls steadily in lightness, so it reads without colour vision
    [(255, 240, 190), (250, 170, 80), (215, 85, 100), (115, 50, 135), (30, 30, 85)]
)
_DEFOCUSED = 0.6  # brightness of what is out of focus
_FADE = (0.4, 0.8)  # slices from the focus, over which the brightness falls to that


def coloured(depth: np.ndarray, slices: int, sharp: Sequence[Range] = ()) -> np.ndarray:
    """8-bit RGB. If any ranges are `sharp`, they stand out."""
    last = slices - 1
    levels, stops = np.linspace(0, last, 256), np.linspace(0, last, len(_NEAR_TO_FAR))
    table = np.stack([np.interp(levels, stops, channel) for channel in _NEAR_TO_FAR.T], axis=1)
    if sharp:
        away = np.min([np.abs(levels - np.clip(levels, *each)) for each in sharp], axis=0)
        table *= np.interp(away, _FADE, (1, _DEFOCUSED))[:, None]
    return table.astype(np.uint8)[(depth.clip(0, last) * (255 / last) + 0.5).astype(np.uint8)]
