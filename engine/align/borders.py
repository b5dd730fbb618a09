"""Finds the black or transparent borders that another aligner left, which are missing data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

RAYS = 49  # along each side: about as many as a flow has nodes
DEEPEST = 0.25  # of the frame
BLACKS = (0, 12)  # codes: the most that a border holds, if lossless and with a JPEG's ringing
LEAST_RAYS = 5  # that end on one smooth line, for it to be a border
STRAIGHT = 2.0  # pixels by which a ray may miss that line
MARGIN = 3.0  # pixels beside a border that are given up too: resampling darkens them
RAMP = 2  # pixels within which the picture must come to its full brightness
INSIDE = 8  # pixels past a border over which that brightness is taken

_ALONG = np.linspace(0, 1, RAYS)


@dataclass(frozen=True, eq=False)
class Border:
    """How deep the missing part is, as a share of the frame, at RAYS places along each side."""

    depths: np.ndarray  # (4, RAYS): top, bottom (left to right), left, right (top to bottom)

    def inside(self, points: np.ndarray) -> np.ndarray:
        """The nearest points that show the scene, for (..., 2) fractions of the frame."""
        x, y = np.moveaxis(points, -1, 0)
        top, bottom = (np.interp(x, _ALONG, depth) for depth in self.depths[:2])
        left, right = (np.interp(y, _ALONG, depth) for depth in self.depths[2:])
        return np.stack([x.clip(left, 1 - right), y.clip(top, 1 - bottom)], -1)

    def missing(self, shape: tuple[int, ...]) -> np.ndarray:
        """The mask of the border, in a picture of that many rows and columns."""
        mask = np.zeros(shape[:2], bool)
        for side, _, outside in self._strips(mask):
            side[: len(outside)] |= outside
        return mask

    def fill(self, pixels: np.ndarray) -> np.ndarray:
        """The picture's edge is drawn out over the border, so that no filter meets a step."""
        filled = pixels.copy()
        for side, first, outside in self._strips(filled):
            edge = side[first, np.arange(len(first))]
            np.copyto(side[: len(outside)], edge, where=outside[..., None])
        return filled

    def _strips(self, pixels: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Each side's view, the first row of the scene in each column, and the mask above it."""
        for side, depth in zip(_sides(pixels), self.depths, strict=True):
            length, count = side.shape[:2]
            rows = np.interp((np.arange(count) + 0.5) / count, _ALONG, depth) * length
            first = np.ceil(rows - 0.5).astype(int).clip(0, length - 1)
            yield side, first, np.arange(first.max())[:, None] < first


@dataclass(frozen=True)
class Side:
    """What one side of one frame shows."""

    length: int  # pixels to the opposite side
    rim: np.ndarray  # (RAYS,) codes of its outermost pixels
    depths: np.ndarray | None = None  # (RAYS,) shares of the frame, if it looks like a border
    light: np.ndarray | None = None  # (RAYS,) codes just inside that; 0 off the line


def _sides(pixels: np.ndarray) -> tuple[np.ndarray, ...]:
    """Views whose first row is the top, the bottom, the left and the right of the picture."""
    turned = pixels.swapaxes(0, 1)
    return pixels, pixels[::-1], turned, turned[::-1]


def read_sides(pixels: np.ndarray) -> list[Side]:
    """For a frame at the largest size that is at hand."""
    found = []
    for side in _sides(pixels):
        places = np.rint(_ALONG * (side.shape[1] - 1)).astype(int)
        unit = np.iinfo(side.dtype).max / 255
        rim = side[0, places].max(axis=-1) / unit
        reach = int(DEEPEST * len(side))
        line = None
        if reach > 2 * INSIDE and np.sum(rim <= BLACKS[-1] / 3) >= LEAST_RAYS:
            red, green, blue = np.moveaxis(side[: reach + INSIDE + RAMP, places], -1, 0)
            rays = np.maximum(np.maximum(red, green), blue) / unit
            line = next(filter(None, (_line(rays, reach, black) for black in BLACKS)), None)
        found.append(
            Side(len(side), rim, line[0] / len(side), line[1]) if line else Side(len(side), rim)
        )
    return found


def _line(rays: np.ndarray, reach: int, black: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Where the picture starts on each ray and how bright it is, if that is a hard, smooth line."""
    lit = np.minimum.reduce([rays[start : start + reach] for start in range(3)]) > black
    seen, first = lit.any(axis=0), lit.argmax(axis=0)
    behind = rays[first + RAMP + np.arange(INSIDE)[:, None], np.arange(RAYS)]
    hard = behind[0] > 0.6 * behind[INSIDE // 2 :].mean(axis=0)
    empty = np.cumsum(rays, axis=0)[first - 1, np.arange(RAYS)] <= first * black / 2
    dark = np.flatnonzero(seen & (first > 0) & hard & empty)
    if len(dark) < max(LEAST_RAYS, 0.3 * np.sum(first > 0)):
        return None
    # Of the lines through two rays, the one that most others end on. Dark things lie deeper.
    a, b = (dark[index] for index in np.triu_indices(len(dark), 1))
    lines = first[a] + (first[b] - first[a]) / (b - a) * (np.arange(RAYS)[:, None] - a)
    close = np.abs(lines[dark] - first[dark, None]) <= STRAIGHT
    on = dark[close[:, close.sum(axis=0).argmax()]]
    for _ in range(3):  # a correction of the lens bends the line
        curve = np.polynomial.Polynomial.fit(on, first[on], 2 if len(on) > RAYS / 2 else 1)
        line = curve(np.arange(RAYS))
        on = dark[np.abs(line - first)[dark] <= STRAIGHT]
        if len(on) < LEAST_RAYS:
            return None
    behind = behind[:, on]
    if (
        len(on) < 0.4 * np.sum(line > 0.5)
        or np.sum(seen & (first < line - 2 * STRAIGHT)) > 0.1 * len(on)
        or np.median(behind[0] / (behind[INSIDE // 2 :].mean(axis=0) + 1)) < 0.75
    ):
        return None
    light = np.zeros(RAYS)
    light[on] = behind.mean(axis=0)
    return np.where(line > -STRAIGHT, line + MARGIN, 0).clip(0, reach + MARGIN), light


def borders(frames: Sequence[Sequence[Side]]) -> list[Border | None]:
    """For each frame, from the `read_sides` of all.

    A straight edge before a black backdrop looks like a border in the frames where it is sharp.
    So either every frame has the border, or some frame shows the scene where this one has none.
    """
    depths = np.zeros((len(frames), 4, RAYS))
    for number, sides in enumerate(zip(*frames, strict=True)):
        whole = [side.rim for side in sides if side.depths is None]
        for index, side in enumerate(sides):
            if side.depths is None or side.light is None:
                continue
            shown = max((rim[side.light > 0].sum() for rim in whole), default=np.inf)
            if shown > 0.5 * side.light.sum():
                depths[index, number] = side.depths
    if not depths.any():
        return [None] * len(frames)
    # An aligner leaves one frame alone, and on the others also slivers that are too thin to see.
    plain = [index for index, depth in enumerate(depths) if not depth.any()]
    untouched = max(plain, key=lambda i: sum(side.rim.sum() for side in frames[i]), default=None)
    return [
        None
        if index == untouched
        else Border(np.maximum(depth, [[MARGIN / s.length] for s in sides]))
        for index, (depth, sides) in enumerate(zip(depths, frames, strict=True))
    ]
