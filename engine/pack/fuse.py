"""Pictures at full size that are sharp at given depths, from one frame at a time."""

from __future__ import annotations

import mmap
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import cv2
import numpy as np

from engine.align.copies import TWO_AT_ONCE_PIXELS
from engine.align.stack import Stack, gain_tables
from engine.align.view import View
from engine.imaging.resample import linear_weights
from engine.model.frames import Size
from engine.model.progress import Tick
from engine.runtime import parallel, thread_count

_STRIP_PIXELS = 300_000
_LEAST_GAP = 12  # grid pixels: a narrower unused part of a strip is aligned with the rest

Weights = Callable[[int], Sequence[np.ndarray]]  # a slice's, on the grid, for each picture


def fused(
    stack: Stack, weights: Weights, gains: np.ndarray, kind: type, tick: Tick
) -> list[np.ndarray]:
    """Each frame in turn is laid over the pictures, by its share of the weights so far."""
    size, totals = stack.picture_size, np.zeros((len(weights(0)), *stack.shape), np.float32)
    pictures = [_black(size, kind) for _ in totals]
    used = parallel(lambda index: any(own.any() for own in weights(index)), range(len(stack)))
    needed = [index for index, own in enumerate(used) if own]
    ahead = thread_count() > 1 and size[0] * size[1] <= TWO_AT_ONCE_PIXELS
    with ThreadPoolExecutor(1) as decoder:
        coming = None
        for turn, index in enumerate(needed):
            tick(turn / len(needed))
            pixels, coming = coming.result() if coming else stack.load(index, size), None
            if ahead and turn + 1 < len(needed):
                coming = decoder.submit(stack.load, needed[turn + 1], size)
            own = np.stack(weights(index))
            totals += own
            tables = gain_tables(gains[index], np.iinfo(pixels.dtype).max)
            tables = (tables * np.iinfo(kind).max + 0.5).astype(kind).T.copy()
            shares = own / (totals + 1e-20)
            parallel(
                partial(_lay, pictures, shares, stack.views[index], pixels, tables), strips(size)
            )
            del pixels
    return pictures


def _black(size: Size, kind: type) -> np.ndarray:
    """A picture whose memory is only taken where it is written to."""
    pages = mmap.mmap(-1, 3 * size[0] * size[1] * np.dtype(kind).itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, kind).reshape(size[1], size[0], 3)


def _lay(
    pictures: list[np.ndarray],
    shares: np.ndarray,
    view: View,
    pixels: np.ndarray,
    tables: np.ndarray,
    rows: slice,
) -> None:
    size, (height, width) = (pictures[0].shape[1], pictures[0].shape[0]), shares.shape[1:]
    taken, _ = linear_weights(rows.start, rows.stop, height / size[1], height)
    present = shares[:, taken].max(1) > 0
    used = np.flatnonzero(present.any(0))
    if not len(used):
        return
    tops = [enlarged(share, size, rows) for share in shares]
    for run in np.split(used, np.flatnonzero(np.diff(used) > _LEAST_GAP) + 1):
        left, right = np.clip([run[0] - 1, run[-1] + 2], 0, width) * size[0] // width
        warped, _ = view.warp(pixels, size, (rows.start, rows.stop), columns=(left, right))
        warped = cv2.LUT(warped, tables[None]) if pixels.itemsize == 1 else tables[warped, range(3)]
        for picture, top, own in zip(pictures, tops, present, strict=True):
            if not own[run].any():
                continue
            under, top = picture[rows, left:right], top[:, left:right]
            if picture.itemsize == 1:
                under[:] = cv2.blendLinear(warped, under, top, 1 - top)
            else:
                under[:] = under + top[..., None] * (warped.astype(np.float32) - under) + 0.5


def strips(size: Size) -> list[slice]:
    step = max(16, _STRIP_PIXELS // size[0])
    return [slice(top, min(top + step, size[1])) for top in range(0, size[1], step)]


def enlarged(plane: np.ndarray, size: Size, rows: slice) -> np.ndarray:
    """Rows of a picture on the grid, (rows, columns, ...), interpolated to `size`."""
    taken, down = linear_weights(rows.start, rows.stop, len(plane) / size[1], len(plane))
    tall = cv2.gemm(down, plane[taken].reshape(down.shape[1], -1), 1, np.empty(0), 0)
    return cv2.resize(tall.reshape(len(down), *plane.shape[1:]), (size[0], len(down)))
