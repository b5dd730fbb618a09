"""Frames that are already in memory."""

from __future__ import annotations

import numpy as np

from engine.inputs.source import refusal
from engine.inputs.stills.pixels import resample, to_codes, to_rgb, white_of
from engine.inputs.stills.still import Still, check_size
from engine.model.frames import Size


def read_arrays(arrays: dict[str, np.ndarray]) -> dict[str, Still]:
    """RGB, RGBA or grey arrays by name: uint8, uint16, or floats from 0 to 1 or to 255."""
    for name, array in arrays.items():
        if array.ndim not in (2, 3) or (array.ndim == 3 and not 1 <= array.shape[2] <= 4):
            raise refusal(name, f"shape {array.shape} is not (height, width, 3)")
        check_size(name, (array.shape[1], array.shape[0]))
        if array.dtype.kind not in "uif":
            raise refusal(name, f"pixels of type {array.dtype}; give uint8, uint16 or floats")
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            raise refusal(name, "some pixels are NaN or infinite")
    white = white_of(arrays.values())
    return {name: _still(name, array, white) for name, array in arrays.items()}


def _still(name: str, array: np.ndarray, white: float) -> Still:
    def decode(size: Size) -> np.ndarray:
        pixels = resample(to_rgb(to_codes(array, white)), size)
        if np.may_share_memory(pixels, array):
            pixels = pixels.view()
            pixels.flags.writeable = False  # these are the caller's own pixels
        return pixels

    deep = array.dtype != np.uint8
    size = array.shape[1], array.shape[0]
    return Still(name, size, decode, deep=deep, range_unknown=deep and array.dtype.kind != "f")
