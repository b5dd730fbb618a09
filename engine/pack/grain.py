"""Measures a picture's noise in its blankest patches, for views to put back where they blur."""

from __future__ import annotations

import math
from typing import NamedTuple

import cv2
import numpy as np

from engine.render.grain import GREY
from focalfmt import Grain


class _Search(NamedTuple):
    patch: int  # pixels a side
    blank: float  # the share of patches at one level that is surely blank
    alike: float  # how much noisier others may be, and still count
    rise: float  # from one level to the next: what rises faster is texture


# A small picture has texture in nearly every patch. In a large one, JPEG wipes a few patches clean.
_STRICT, _AMPLE = _Search(16, 0.03, 1.25, 1.2), _Search(32, 0.08, 1.35, 1.3)
_AMPLE_FROM = 3_000_000  # pixels
_MARGIN = 6  # pixels that the filter needs around a patch
_MOST_PATCHES = 3000
_COARSEST = 2.0  # pixels: sigma of the blur whose remainder counts as noise, and not as shading
_LEVELS = 9  # of grey
_LEAST_PATCHES = 12  # at one level, for it to have a strength of its own
_MOST_CORRELATION = 0.58  # of neighbouring pixels: above this, what is left is blurred texture
_STRONGEST = 0.03  # of white
_CLIPPED = 0.02  # of white: this near to either end, noise has been cut off
_SIZES = np.linspace(0.25, 1.2, 20)  # pixels


def measured_grain(pixels: np.ndarray) -> Grain | None:
    """Of an RGB picture, uint8 or uint16. None if it has no blank patch to tell by, or no noise."""
    search = _AMPLE if pixels[..., 0].size >= _AMPLE_FROM else _STRICT
    side = search.patch + 2 * _MARGIN
    if min(pixels.shape[:2]) < side:
        return None
    step = max(search.patch, math.ceil(math.sqrt(pixels[..., 0].size / _MOST_PATCHES)))
    windows = np.lib.stride_tricks.sliding_window_view(pixels, (side, side), (0, 1))[::step, ::step]
    to_grey = GREY[None] / np.iinfo(pixels.dtype).max
    rows = (own.transpose(0, 2, 3, 1).reshape(-1, side, 3).astype(np.float32) for own in windows)
    column = np.concatenate([cv2.transform(patches, to_grey) for patches in rows])
    detail = cv2.GaussianBlur(column, (2 * _MARGIN + 1,) * 2, _COARSEST)
    np.subtract(column, detail, out=detail)
    inner = np.s_[:, _MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
    grey, fine = (planes.reshape(-1, side, side)[inner] for planes in (column, detail))
    mean, power = grey.mean((1, 2)), (fine * fine).mean((1, 2))
    shared = (fine[:, 1:] * fine[:, :-1]).mean((1, 2)) / 2
    shared += (fine[..., 1:] * fine[..., :-1]).mean((1, 2)) / 2

    levels, spreads = np.arange(_LEVELS), np.full(_LEVELS, np.inf)
    level = np.where(abs(mean - 0.5) < 0.5 - _CLIPPED, np.rint(mean * (_LEVELS - 1)), -1)
    blank = np.zeros(len(mean), bool)
    for own in (own for own in levels if (level == own).sum() >= _LEAST_PATCHES):
        most = search.alike**2 * np.quantile(power[level == own], search.blank)
        chosen = (level == own) & (power <= most)
        spreads[own] = np.sqrt(np.median(power[chosen]))
        blank |= chosen
    known = np.isfinite(spreads)
    if not known.any():
        return None
    allowed = (spreads * search.rise ** abs(levels[:, None] - levels)).min(axis=1)
    blank &= np.isin(level, levels[spreads <= allowed])
    correlation = np.median(shared[blank] / np.maximum(power[blank], 1e-12))
    if correlation > _MOST_CORRELATION or not allowed.any():
        return None
    passed, correlations = _modelled()
    size = float(np.interp(correlation, correlations, _SIZES))
    strength = np.interp(levels, levels[known], allowed[known]) / np.interp(size, _SIZES, passed)
    return Grain(np.minimum(strength, _STRONGEST).astype(np.float32), size)


def _modelled() -> tuple[np.ndarray, np.ndarray]:
    """For the spec's noise at each of `_SIZES`, the spread and correlation that would be found."""
    angles, offsets = (np.arange(32) + 0.5) * np.pi / 32, np.arange(-4, 5)
    taps = np.exp(-(offsets**2) / (2 * _SIZES[:, None] ** 2))
    along = (taps @ np.cos(np.outer(offsets, angles))) ** 2 / (taps**2).sum(1, keepdims=True)
    blurred = np.exp(-((_COARSEST * angles) ** 2) / 2)
    spectra = along[:, None] * along[..., None] * (1 - np.outer(blurred, blurred)) ** 2
    power = spectra.mean((1, 2))
    return np.sqrt(power), (spectra * np.cos(angles)).mean((1, 2)) / power
