"""Enlarges a view of a scene that has a matte, block by block, skipping detail that is blurred."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from engine.graphs import OUTLINE_MARGIN
from engine.imaging.resample import linear_weights
from engine.render.grain import Grainer
from engine.render.sides import Sides
from engine.runtime import parallel, run

_BLOCK = (64, 256)  # rows and columns of the picture: a few dozen such planes fit a core's cache
_SMOOTH = 2.1**2  # grid pixels, squared: a wider blur keeps less than 1% of any detail
_ALIKE = 0.01  # grid pixels, squared: sides whose blur differs by less need not be told apart
_NO_DETAIL = np.zeros((1, 1, 1), np.float32)


@dataclass(frozen=True)
class GridView:
    """A view before it is enlarged: planes of (channels, rows, columns)."""

    codes: np.ndarray  # V in the spec
    clear: np.ndarray  # O
    squares: np.ndarray  # of the blur's radius: of the near side and the far, or of both in one
    grain: np.ndarray  # N


@dataclass(frozen=True)
class _Span:
    """A block along one axis."""

    own: slice  # of the picture
    padded: np.ndarray | slice  # with the margin, repeating the border
    taken: slice  # of the grid, with a pixel more for its neighbourhoods
    weights: np.ndarray  # (padded, taken)


@lru_cache(maxsize=8)
def _spans(length: int, grid: int, step: int) -> list[_Span]:
    spans = []
    for start in range(0, length, step):
        stop = min(start + step, length)
        padded = np.arange(start - OUTLINE_MARGIN, stop + OUTLINE_MARGIN).clip(0, length - 1)
        first, last = int(padded[0]), int(padded[-1])
        used, weights = linear_weights(first, last + 1, grid / length, grid)
        taken = slice(max(used.start - 1, 0), min(used.stop + 1, grid))
        spare = used.start - taken.start, taken.stop - used.stop
        weights = np.pad(weights[padded - first], [(0, 0), spare])
        inside = len(padded) == last + 1 - first
        around = slice(first, last + 1) if inside else padded
        spans.append(_Span(slice(start, stop), around, taken, weights))
    return spans


def enlarge(
    view: GridView,
    base: np.ndarray,
    sides: Sides,
    sharp: np.ndarray,
    matte: np.ndarray,
    grainer: Grainer | None,
) -> np.ndarray:
    """`base` is the picture on the grid, and `sharp` and `matte` have the size that is wanted."""
    picture, white = np.empty_like(sharp), np.iinfo(sharp.dtype).max
    numbers = {
        "scale": np.array(sharp.shape[1] / base.shape[2], "f"),
        "white": np.array(white, "f"),
    }
    inner = slice(OUTLINE_MARGIN, -OUTLINE_MARGIN)

    def detail(rows: _Span, columns: _Span, codes: np.ndarray) -> np.ndarray:
        taken = slice(None), rows.taken, columns.taken
        near, far = view.squares[taken][:, None]
        square = np.minimum(near, far)
        if square.min() > _SMOOTH:
            return _NO_DETAIL
        part = sharp[rows.padded][:, columns.padded].transpose(2, 0, 1)
        given = {"view": codes, "clear": view.clear[taken], "base": base[taken], **numbers}
        given |= {"sharp": part.astype(np.float32, order="C")}
        given |= {"down": rows.weights, "across": columns.weights.T}
        if abs(near - far).max() < _ALIKE:
            return run("surface_detail", **given, square=square)[0]
        given |= {"cover": sides.cover[None][taken], "behind": sides.behind[taken]}
        given |= {"near": near, "far": far, "matte": matte[:, rows.padded][:, :, columns.padded]}
        return run("outline_detail", **given)[0]

    def fill(block: tuple[_Span, ...]) -> None:
        rows, columns = block
        codes = np.ascontiguousarray(view.codes[:, rows.taken, columns.taken])
        planes = run(
            "finish_8" if white == 255 else "finish_16",
            view=codes,
            detail=detail(rows, columns, codes),
            grain=view.grain[:, rows.taken, columns.taken],
            noise=grainer.noise(rows.own, columns.own)[None] if grainer else _NO_DETAIL,
            down=rows.weights[inner],
            across=columns.weights[inner].T,
        )[0]
        for channel, plane in enumerate(planes):
            picture[rows.own, columns.own, channel] = plane

    parallel(fill, product(*map(_spans, sharp.shape[:2], base.shape[1:], _BLOCK)))
    return picture
