"""Resizing planes of (channels, rows, columns) without OpenCV, in strips on every core."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from engine.runtime import parallel, run

STRIP_PIXELS = 40_000  # a few float planes of this many pixels fit a core's own cache
_BLOCK = 16  # output columns that share one small matrix


def strips(rows: int, columns: int) -> list[slice]:
    """Even-numbered runs of rows that together cover a picture."""
    step = max(8, STRIP_PIXELS // columns // 2 * 2)
    return [slice(top, min(top + step, rows)) for top in range(0, rows, step)]


def with_margins(
    work: Callable[[slice], np.ndarray], shape: tuple[int, ...], reach: int, shrink: int = 1
) -> np.ndarray:
    """A filter that looks `reach` rows up and down, run in strips so that it stays in the cache.

    `work` gives (..., rows, columns) for some rows of a picture of `shape`, `shrink` times smaller.
    """
    step = max(strips(*shape[-2:])[0].stop + 1, 16 * reach) // 2 * 2

    def part(top: int) -> np.ndarray:
        above = min(top, reach)
        whole = work(slice(top - above, top + step + reach))
        return whole[..., above // shrink : (above + step) // shrink, :]

    return np.concatenate(parallel(part, range(0, shape[-2], step)), axis=-2)


@lru_cache(maxsize=1024)
def area_weights(start: int, stop: int, scale: float, limit: int) -> tuple[slice, np.ndarray]:
    """The source pixels under outputs `start` to `stop`, each `scale` wide, and their shares."""
    edges = np.minimum(np.arange(start, stop + 1) * scale, limit)[:, None]
    first = min(int(edges[0, 0]), limit - 1)
    source = np.arange(first, max(first + 1, int(np.ceil(edges[-1, 0]))))
    shares = (np.minimum(edges[1:], source + 1) - np.maximum(edges[:-1], source)).clip(0)
    shares /= np.maximum(shares.sum(1, keepdims=True), 1e-9)
    return slice(first, source[-1] + 1), shares.astype(np.float32)


@lru_cache(maxsize=1024)
def linear_weights(start: int, stop: int, scale: float, limit: int) -> tuple[slice, np.ndarray]:
    """As `area_weights`, for linear interpolation between pixel centres."""
    centres = ((np.arange(start, stop) + 0.5) * scale - 0.5).clip(0, limit - 1)[:, None]
    source = np.arange(int(centres[0, 0]), int(np.ceil(centres[-1, 0])) + 1)
    shares = (1 - abs(centres - source)).clip(0)
    return slice(source[0], source[-1] + 1), shares.astype(np.float32)


def _weights(start: int, stop: int, scale: float, limit: int) -> tuple[slice, np.ndarray]:
    return (area_weights if scale >= 1 else linear_weights)(start, stop, scale, limit)


@lru_cache(maxsize=16)
def _banded(count: int, scale: float, limit: int) -> dict[str, np.ndarray]:
    parts = [_weights(x, min(x + _BLOCK, count), scale, limit) for x in range(0, count, _BLOCK)]
    span = max(shares.shape[1] for _, shares in parts)
    across = np.zeros((len(parts), _BLOCK, span), np.float32)
    for block, (_, shares) in zip(across, parts, strict=True):
        block[: shares.shape[0], : shares.shape[1]] = shares
    firsts = np.array([source.start for source, _ in parts], np.int64)
    return {"across": across, "blocks": np.minimum(firsts[:, None] + np.arange(span), limit - 1)}


def resize(
    planes: np.ndarray,
    shape: tuple[int, int],
    extent: tuple[float, float] | None = None,
    convert: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> np.ndarray:
    """Float32 planes of `shape`: area means when smaller, linear interpolation when larger.

    `extent` is how many of the source's rows and columns the result spans, if not exactly all.
    `convert` is applied to the source first, a strip at a time.
    """
    (rows, columns), source = shape, planes.shape[1:]
    extent = extent or (source[0], source[1])
    if shape == source == extent:
        return np.ascontiguousarray(convert(planes), np.float32)
    banded = _banded(columns, extent[1] / columns, source[1])
    result = np.empty((len(planes), rows, columns), np.float32)

    def fill(strip: slice) -> None:
        taken, down = _weights(strip.start, strip.stop, extent[0] / rows, source[0])
        part = np.ascontiguousarray(convert(planes[:, taken]), np.float32)
        result[:, strip] = run("resample", planes=part, down=down, **banded)[0][..., :columns]

    parallel(fill, strips(rows, max(columns, source[1], 1024) * max(1, source[0] // rows)))
    return result


def halve(planes: np.ndarray) -> np.ndarray:
    """Means of 2 x 2 blocks. An odd last row or column counts twice."""
    if planes.shape[-2] % 2 or planes.shape[-1] % 2:
        margins = [(0, 0)] * (planes.ndim - 2) + [(0, n % 2) for n in planes.shape[-2:]]
        planes = np.pad(planes, margins, mode="edge")
    rows = planes[..., ::2, :] + planes[..., 1::2, :]
    result = rows[..., ::2] + rows[..., 1::2]
    result *= 0.25
    return result
