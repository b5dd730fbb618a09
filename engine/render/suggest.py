"""Where to start: an aperture that shows, the likely subject, and the f-number to label it with."""

from __future__ import annotations

import math
import struct
import warnings

import numpy as np
from PIL import ExifTags, Image

from engine.render.table import Table
from focalfmt import Scene, limits

# "The automatic aperture" in the spec gives these four.
_PLAIN_BLUR = 0.02  # radius, as a share of the long side: about that of a portrait lens wide open
_SAMPLE_STEP = 4  # grid pixels
_STRAYS = 0.01  # share of the depths at each end that may be mistakes
_LEAST_SPREAD = 1 / 3  # of the sweep: a flat scene must not magnify the noise in its depth

_CENTRE_SPREAD = 0.18  # of the width and of the height: sigma of where people put their subject
_NEAR_SHARE = 0.1  # of the centre: what a subject fills at the least
_SLOPE_REACH = 0.1  # of the height: far enough to see past steps and noise in depth
_FLOOR_SLOPE = 0.2  # ranges of depth over the height: a surface that slopes so counts half
_SUBJECT_DEPTH = 0.05  # of the range of depths: how thick a subject is taken to be


def auto_aperture(visible: np.ndarray, table: Table) -> float:
    """`visible` is the grid's depth in slices, limited to the sweep."""
    depths = table.depth(visible[::_SAMPLE_STEP, ::_SAMPLE_STEP])
    near, far = np.quantile(depths, [_STRAYS, 1 - _STRAYS], method="lower")
    spread = max(float(far - near), _LEAST_SPREAD * table.span)
    return min(max(_PLAIN_BLUR * max(visible.shape) / spread, 1.0), limits.MAX_APERTURE / 2)


def subject(visible: np.ndarray) -> tuple[int, int]:
    """Row and column of the most central part of the nearest upright thing near the centre."""
    step = max(1, max(visible.shape) // 200)
    depth = visible[::step, ::step]
    down, across = (
        np.exp(-0.5 * (((np.arange(n) + 0.5) / n - 0.5) / _CENTRE_SPREAD) ** 2) for n in depth.shape
    )
    weight, order = np.outer(down, across) * _upright(depth), depth.argsort(axis=None)
    passed = weight.ravel()[order].cumsum()
    near = depth.ravel()[order[passed.searchsorted(_NEAR_SHARE * passed[-1])]]
    alike = abs(depth - near) <= _SUBJECT_DEPTH * np.ptp(depth)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(alike, 2), (5, 5))
    row, column = divmod(int((alike * windows.sum((2, 3)) ** 2 * weight).argmax()), len(across))
    return row * step, column * step


def _upright(depth: np.ndarray) -> np.ndarray:
    """From 0 to 1: low on a floor or a table, which keeps coming nearer down the picture."""
    rows = max(1, round(_SLOPE_REACH * len(depth)))
    padded = np.pad(depth, [(rows, rows), (0, 0)], mode="edge")
    nearing = np.minimum(padded[: -2 * rows] - depth, depth - padded[2 * rows :]).clip(0)
    return 1 / (1 + (nearing / (_SLOPE_REACH * _FLOOR_SLOPE * np.ptp(depth) + 1e-9)) ** 2)


def full_frame_f_number(scene: Scene) -> float | None:
    """Of the full-frame lens that blurs as the one shot did, or None if EXIF does not tell."""
    tag, exif = ExifTags.Base, Image.Exif()
    try:
        with warnings.catch_warnings(action="ignore"):
            exif.load(scene.exif)
            tags = {**exif, **exif.get_ifd(tag.ExifOffset)}
        number, length = float(tags[tag.FNumber]), float(tags[tag.FocalLength])
        equivalent = number * float(tags[tag.FocalLengthIn35mmFilm]) / length
    except (
        ArithmeticError,
        LookupError,
        OSError,
        SyntaxError,
        TypeError,
        ValueError,
        struct.error,
    ):
        return None
    return equivalent if 0 < equivalent < math.inf else None
