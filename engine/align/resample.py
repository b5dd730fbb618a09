"""Moves a picture by a Motion, whole or a part at a time."""

from __future__ import annotations

from itertools import pairwise

import cv2
import numpy as np

from engine.align.motion import Motion, lattice
from engine.model.frames import Size

Span = tuple[int, int]  # pixels [start, stop)

BAND_PIXELS = 400_000  # resampled at a time, which keeps the float copies small
TAPS = 5  # pixels around a point that an interpolation may read


def _between(count: int, span: Span, length: int) -> tuple[np.ndarray, np.ndarray]:
    """For each pixel along an axis, the lattice node before it and its share of the next one."""
    position = (np.arange(*span) + 0.5) * ((count - 1) / length)
    before = np.minimum(position.astype(int), count - 2)
    return before, (position - before).astype(np.float32)


def _dense(nodes: np.ndarray, size: Size, rows: Span, columns: Span) -> np.ndarray:
    """Values on a lattice, interpolated to the pixels in a part of a picture of `size`."""
    above, down = _between(nodes.shape[0], rows, size[1])
    left, across = _between(nodes.shape[1], columns, size[0])
    needed = nodes[above[0] : above[-1] + 2].astype(np.float32)
    lines = needed.take(left, axis=1)
    lines += np.diff(needed, axis=1).take(left, axis=1) * across[:, None]
    values = np.empty((len(above), *lines.shape[1:]), np.float32)
    bounds = np.searchsorted(above, np.arange(above[0], above[-1] + 2))
    for line, (start, stop) in enumerate(pairwise(bounds)):
        band = values[start:stop]
        np.multiply(down[start:stop, None, None], lines[line + 1] - lines[line], out=band)
        band += lines[line]
    return values


def _window(reached: np.ndarray, source: Size) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the source's part that (n, 2) points read from. It is never empty."""
    low = np.clip(np.floor(reached.min(axis=0)) - TAPS, 0, np.subtract(source, 1))
    high = np.clip(np.ceil(reached.max(axis=0)) + TAPS, low + 1, source)
    return low.astype(int), high.astype(int)


def _band(
    pixels: np.ndarray, motion: Motion, size: Size, rows: Span, columns: Span, interpolation: int
) -> np.ndarray:
    source = pixels.shape[1], pixels.shape[0]
    shape = columns[1] - columns[0], rows[1] - rows[0]
    if motion.flow is None:
        matrix = motion.in_pixels(size, source)
        matrix[:, 2] += matrix[:, :2] @ (columns[0], rows[0])
        reached = (lattice(2, 2).reshape(-1, 2) * shape) @ matrix[:, :2].T + matrix[:, 2]
    else:
        where = _dense(motion.at_nodes * source - 0.5, size, rows, columns)
        # A flow is too smooth to fold, so the rim holds the extremes.
        reached = np.concatenate([where[0, ::8], where[-1, ::8], where[:, 0], where[:, -1]])
    low, high = _window(reached, source)
    part = pixels[low[1] : high[1], low[0] : high[0]]
    if interpolation == cv2.INTER_CUBIC:
        part = part.astype(np.float32, copy=False)  # up to twice as fast as on integers
    border = cv2.BORDER_REPLICATE
    if motion.flow is None:
        matrix[:, 2] -= low
        flags = interpolation | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(part, matrix, shape, flags=flags, borderMode=border)
    cv2.subtract(where, (*map(float, low), 0.0, 0.0), dst=where)  # type: ignore[call-overload]
    return cv2.remap(part, where, None, interpolation, borderMode=border)  # type: ignore[call-overload]


def pull(
    pixels: np.ndarray,
    motion: Motion,
    size: Size,
    *,
    rows: Span | None = None,
    columns: Span | None = None,
    interpolation: int = cv2.INTER_LINEAR,
) -> np.ndarray:
    """The picture of `size` that shows at each point p what `pixels` has at motion(p)."""
    (start, stop), columns = rows or (0, size[1]), columns or (0, size[0])
    if interpolation != cv2.INTER_CUBIC:
        return _band(pixels, motion, size, (start, stop), columns, interpolation)
    width = columns[1] - columns[0]
    result = np.empty((stop - start, width, *pixels.shape[2:]), pixels.dtype)
    bands = max(1, round((stop - start) * width / BAND_PIXELS))
    for top, bottom in pairwise(np.unique(np.linspace(start, stop, bands + 1).astype(int))):
        band = _band(pixels, motion, size, (top, bottom), columns, interpolation)
        _store(band, result[top - start : bottom - start])
    return result


def _store(values: np.ndarray, target: np.ndarray) -> None:
    """Rounds and saturates where the target holds integers."""
    if target.dtype in (np.uint8, np.uint16):
        depth = cv2.CV_8U if target.dtype == np.uint8 else cv2.CV_16U
        flat = values.reshape(len(values), -1)
        cv2.addWeighted(flat, 1, flat, 0, 0, dst=target.reshape(flat.shape), dtype=depth)
    else:
        target[:] = values.reshape(target.shape)
