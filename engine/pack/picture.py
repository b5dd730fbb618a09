"""The full-size all-in-focus picture: the fitted one, plus the frames' finer detail."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import cv2
import numpy as np

from engine.align.stack import Stack, gain_tables
from engine.imaging.planes import smoothed, window
from engine.imaging.resample import linear_weights
from engine.model.blend import Blend
from engine.model.frames import Size
from engine.model.progress import Tick
from engine.model.solution import Solution
from engine.model.tone import Tone
from engine.runtime import parallel, thread_count

_STRIP_PIXELS = 300_000
_AHEAD_PIXELS = 25_000_000  # larger frames are not decoded while another is still in memory


def full_picture(stack: Stack, solution: Solution, kind: type, tick: Tick) -> np.ndarray:
    """F_I as (rows, columns, 3) of `kind`. One frame at a time is in memory at that size."""
    codes = Tone(solution.optics.response, np.iinfo(kind).max).encode(solution.radiance)
    codes = cv2.merge(list(codes))
    stack.release()
    if stack.size == stack.picture_size:
        return (codes + 0.5).astype(kind)
    pitch = stack.size[0] / stack.picture_size[0]
    blend = Blend(_detail_depth(solution), solution.positions, pitch, solution.valid)
    return _corrected(_fused(stack, blend, stack.gains * solution.gains, kind, tick), codes)


def _detail_depth(solution: Solution) -> np.ndarray:
    """The depth at which to look for each pixel's detail. An edge belongs to its near side."""
    depth = solution.surfaces.visible_depth()
    return np.where(solution.dual, cv2.erode(depth, window(1)), depth)


def _fused(stack: Stack, blend: Blend, gains: np.ndarray, kind: type, tick: Tick) -> np.ndarray:
    """Each frame in turn is laid over the picture, by its share of the weights so far."""
    size = stack.picture_size
    picture: np.ndarray = np.zeros((size[1], size[0], 3), kind)
    total = np.zeros(stack.shape, np.float32)
    needed = [index for index in range(len(stack)) if blend.weight(index).any()]
    ahead = thread_count() > 1 and size[0] * size[1] <= _AHEAD_PIXELS
    with ThreadPoolExecutor(1) as decoder:
        coming = None
        for turn, index in enumerate(needed):
            tick(turn / len(needed))
            pixels, coming = coming.result() if coming else stack.load(index, size), None
            if ahead and turn + 1 < len(needed):
                coming = decoder.submit(stack.load, needed[turn + 1], size)
            # A seam that is smooth on the grid is one that `_corrected` can remove.
            weight = smoothed(blend.weight(index), 1.0)
            total += weight
            parallel(
                partial(
                    _lay, picture, stack, index, pixels, gains[index], weight / (total + 1e-20)
                ),
                _strips(size),
            )
            del pixels
    return picture


def _lay(
    picture: np.ndarray,
    stack: Stack,
    index: int,
    pixels: np.ndarray,
    gain: np.ndarray,
    share: np.ndarray,
    rows: slice,
) -> None:
    size, white = stack.picture_size, np.iinfo(picture.dtype).max
    top = _enlarged(share, size, rows)
    used = np.flatnonzero(top.any(0))
    if not len(used):
        return
    columns = slice(int(used[0]), int(used[-1]) + 1)
    warped, _ = stack.views[index].warp(
        pixels, size, (rows.start, rows.stop), columns=(columns.start, columns.stop)
    )
    top = top[:, columns]
    tables = gain_tables(gain, np.iinfo(pixels.dtype).max)
    tables = (tables * white + 0.5).astype(picture.dtype).T
    warped = (
        cv2.LUT(warped, tables[None].copy()) if pixels.itemsize == 1 else tables[warped, range(3)]
    )
    under = picture[rows, columns]
    if picture.itemsize == 1:
        under[:] = cv2.blendLinear(warped, under, top, 1 - top)
    else:
        under[:] = under + top[..., None] * (warped.astype(np.float32) - under) + 0.5


def _corrected(picture: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Change `picture` in place, so that its area means on the grid are `codes`."""
    size, grid = (picture.shape[1], picture.shape[0]), (codes.shape[1], codes.shape[0])
    lack = codes - cv2.resize(picture, grid, interpolation=cv2.INTER_AREA)
    lack += lack - cv2.GaussianBlur(lack, (3, 3), 0)  # what interpolating it will lose
    depth = cv2.CV_8U if picture.dtype == np.uint8 else cv2.CV_16U

    def add(rows: slice) -> None:
        picture[rows] = cv2.add(picture[rows], _enlarged(lack, size, rows), dtype=depth)

    parallel(add, _strips(size))
    return picture


def _strips(size: Size) -> list[slice]:
    step = max(16, _STRIP_PIXELS // size[0])
    return [slice(top, min(top + step, size[1])) for top in range(0, size[1], step)]


def _enlarged(plane: np.ndarray, size: Size, rows: slice) -> np.ndarray:
    """Rows of a picture on the grid, (rows, columns, ...), interpolated to `size`."""
    taken, down = linear_weights(rows.start, rows.stop, len(plane) / size[1], len(plane))
    tall = cv2.gemm(down, plane[taken].reshape(down.shape[1], -1), 1, np.empty(0), 0)
    return cv2.resize(tall.reshape(len(down), *plane.shape[1:]), (size[0], len(down)))
