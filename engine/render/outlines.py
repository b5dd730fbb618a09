"""Enlarges a view of a scene that has a matte, keeping the two sides of each outline apart."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from engine.graphs import OUTLINE_MARGIN
from engine.imaging.resample import linear_weights, resize
from engine.render.grain import Grainer
from engine.render.sides import Sides
from engine.runtime import parallel, run

_BLOCK = (64, 256)  # rows and columns of the picture: a few dozen such planes fit a core's cache
_STRIP_ROWS = 32
_SMOOTH = 2.1**2  # grid pixels, squared: a wider blur keeps less than 1% of any detail
_ALIKE = 0.01  # grid pixels, squared: sides whose blur differs by less need not be told apart
_OF_TWO_SIDES = ("near", "far", "cover", "behind", "step", "halo")
_NOTHING = np.zeros((1, 1, 1), np.float32)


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
def _spans(length: int, grid: int, step: int, margin: int = OUTLINE_MARGIN) -> list[_Span]:
    spans = []
    for start in range(0, length, step):
        stop = min(start + step, length)
        padded = np.arange(start - margin, stop + margin).clip(0, length - 1)
        first, last = int(padded[0]), int(padded[-1])
        used, weights = linear_weights(first, last + 1, grid / length, grid)
        taken = slice(max(used.start - 1, 0), min(used.stop + 1, grid))
        spare = used.start - taken.start, taken.stop - used.stop
        weights = np.pad(weights[padded - first], [(0, 0), spare])
        inside = len(padded) == last + 1 - first
        around = slice(first, last + 1) if inside else padded
        spans.append(_Span(slice(start, stop), around, taken, weights))
    return spans


class Outlines:
    """`base` is the picture on the grid, and `sharp` and `matte` have the size that is wanted."""

    def __init__(
        self, base: np.ndarray, sides: Sides, sharp: np.ndarray, matte: np.ndarray
    ) -> None:
        self._base, self._sharp, self._matte = base, sharp, matte
        self._white = np.array(np.iinfo(sharp.dtype).max, np.float32)
        self._scale = np.array(sharp.shape[1] / base.shape[2], np.float32)
        self._sides = {"cover": sides.cover[None], "behind": sides.behind}
        made = run("outline_sides", base=base, white=self._white, **self._sides)
        self._sides |= dict(zip(("step", "back", "halo"), made, strict=True))

    def by_blocks(self, view: GridView, grainer: Grainer | None) -> np.ndarray:
        """As the spec has it, with no more work in each block than it needs."""
        picture, inner = np.empty_like(self._sharp), slice(OUTLINE_MARGIN, -OUTLINE_MARGIN)

        def fill(block: tuple[_Span, ...]) -> None:
            rows, columns = block
            planes = run(
                "finished_block",
                view=view.codes[:, rows.taken, columns.taken],
                detail=self._detail(view, rows, columns),
                grain=view.grain[:, rows.taken, columns.taken],
                noise=grainer.noise(rows.own, columns.own)[None] if grainer else _NOTHING,
                white=self._white,
                down=rows.weights[inner],
                across=columns.weights[inner].T,
            )[0]
            _store(planes, picture[rows.own, columns.own])

        parallel(fill, product(*map(_spans, picture.shape[:2], self._base.shape[1:], _BLOCK)))
        return picture

    def _detail(self, view: GridView, rows: _Span, columns: _Span) -> np.ndarray:
        taken = slice(None), rows.taken, columns.taken
        near, far = view.squares[taken][:, None]
        square = np.minimum(near, far)
        if square.min() > _SMOOTH:
            return _NOTHING
        part = self._sharp[rows.padded][:, columns.padded].transpose(2, 0, 1)
        given = self._inputs(view, taken) | {"sharp": part.astype(np.float32, order="C")}
        given |= {"down": rows.weights, "across": columns.weights.T}
        if abs(near - far).max() >= _ALIKE:
            matte = self._matte[:, rows.padded][:, :, columns.padded]
            return run("outline_detail", **given, matte=matte)[0]
        given = {name: value for name, value in given.items() if name not in _OF_TWO_SIDES}
        return run("surface_detail", **given, base=self._base[taken], square=square)[0]

    def _inputs(self, view: GridView, taken: tuple[slice, ...]) -> dict[str, np.ndarray]:
        planes = {"view": view.codes, "clear": view.clear, **self._sides}
        planes |= {"near": view.squares[:1], "far": view.squares[1:]}
        numbers = {"scale": self._scale, "white": self._white}
        return {name: own[taken] for name, own in planes.items()} | numbers

    def by_strips(self, view: GridView, grainer: Grainer | None) -> np.ndarray:
        """Quicker, for a view of at most twice its grid's size."""
        picture, (texture, alpha) = np.empty_like(self._sharp), self._texture
        rows, columns = picture.shape[:2]

        def fill(span: _Span) -> None:
            planes = run(
                "finished_strip",
                **self._inputs(view, (slice(None), span.taken)),
                grain=view.grain[:, span.taken],
                noise=grainer.noise(span.own, slice(columns)) if grainer else _NOTHING[0],
                texture=texture[:, span.own],
                alpha=alpha[:, span.own],
                down=span.weights,
            )[0]
            _store(planes, picture[span.own])

        parallel(fill, _spans(rows, self._base.shape[1], _STRIP_ROWS, 0))
        return picture

    @cached_property
    def _texture(self) -> tuple[np.ndarray, np.ndarray]:
        shape = self._sharp.shape[0], self._sharp.shape[1]
        cover, back, step = (resize(self._sides[name], shape) for name in ("cover", "back", "step"))
        alpha = (self._matte[:1] + self._matte[1:] * cover) / np.float32(255)
        step *= alpha
        back += step
        return np.subtract(self._sharp.transpose(2, 0, 1), back, out=back), alpha


def _store(planes: np.ndarray, pixels: np.ndarray) -> None:
    for channel, plane in enumerate(planes):
        pixels[..., channel] = plane
