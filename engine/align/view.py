"""A frame as seen from the common field, and the choice of that field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import cv2
import numpy as np

from engine.align.borders import Border
from engine.align.motion import Motion, lattice
from engine.align.resample import Span, pull
from engine.model.frames import Frame, Size

LEAST_AREA = 0.92  # of the frame: users would rather keep a border that only some frames saw
LEAST_AREA_INSIDE_BORDERS = 0.8  # another aligner has moved the frames, and may have gone further
OVERHANG = 0.25  # pixels by which a frame may fall short of an edge without costing a whole row
_INTERPOLATIONS = {
    "linear": cv2.INTER_LINEAR,
    "cubic": cv2.INTER_CUBIC,
    "lanczos": cv2.INTER_LANCZOS4,
}
_OUTLINE_POINTS = 49  # along each side: about as many as a flow has nodes


@dataclass(frozen=True)
class View:
    """One usable frame, with what it takes to lay it on the others."""

    frame: Frame
    motion: Motion  # from the common field to the frame
    gain: np.ndarray  # (3,) float32 factors on coded values, to the burst's typical exposure
    magnification: float = 1.0  # of the scene in this frame, against the middle frame
    border: Border | None = None  # the part of the frame that holds no picture

    def warp(
        self,
        pixels: np.ndarray,
        size: Size,
        rows: Span | None = None,
        *,
        quality: Literal["linear", "cubic", "lanczos"] = "cubic",
        columns: Span | None = None,
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """The common field at `size`, and the mask of what the frame covers (None if all).

        `pixels` is this frame at any scale. Nothing is filtered, so load it near the scale of the
        result. Only `rows` and `columns` [start, stop) are made. The gain is not applied. A motion
        of whole pixels gives a slice of `pixels`, not a copy.
        """
        rows, columns = rows or (0, size[1]), columns or (0, size[0])
        motion = self.motion
        corner = _whole_shift(motion, size, (pixels.shape[1], pixels.shape[0]))
        if corner is not None:
            left, top = corner
            cut = pixels[top:, left:][slice(*rows), slice(*columns)]
            return cut, _seen(motion, self.border, size, rows, columns) if self.border else None
        interpolation = _INTERPOLATIONS[quality]
        warped = pull(pixels, motion, size, rows=rows, columns=columns, interpolation=interpolation)
        return warped, _seen(motion, self.border, size, rows, columns)


def _whole_shift(motion: Motion, size: Size, source: Size) -> tuple[int, int] | None:
    """The top left corner, if the motion only cuts whole pixels out of the source."""
    if motion.flow is not None:
        return None
    matrix = motion.in_pixels(size, source)
    left, top = (round(value) for value in matrix[:, 2])
    inside = 0 <= left <= source[0] - size[0] and 0 <= top <= source[1] - size[1]
    exact = np.abs(matrix - [[1, 0, left], [0, 1, top]]).max() < 1e-8
    return (left, top) if inside and exact else None


@cache
def _sides() -> np.ndarray:
    """(4, n, 2) points along the top, right, bottom and left of a frame, clockwise."""
    nodes = lattice(_OUTLINE_POINTS, _OUTLINE_POINTS)
    return np.stack([nodes[0], nodes[:, -1], nodes[-1, ::-1], nodes[::-1, 0]])


def _outline(motion: Motion, border: Border | None) -> np.ndarray:
    """`_sides` of the frame's picture, where they lie in the common geometry."""
    return motion.inverse()(border.inside(_sides()) if border else _sides())


def _seen(
    motion: Motion, border: Border | None, size: Size, rows: Span, columns: Span
) -> np.ndarray | None:
    """The frame's outline, filled: far cheaper than testing every pixel."""
    first = np.add((columns[0], rows[0]), 0.5)
    width, height = columns[1] - columns[0], rows[1] - rows[0]
    rim = (_sides() * (width - 1, height - 1) + first) / size
    reached = motion(rim)
    if np.array_equal(reached, border.inside(reached) if border else reached.clip(0, 1)):
        return None
    outline = _outline(motion, border).reshape(-1, 2) * size - first
    mask = np.zeros((height, width), np.uint8)
    cv2.fillPoly(mask, [np.rint(outline).astype(np.int32)], (1,))
    return None if mask.all() else mask.view(bool)


def common_field(
    motions: Sequence[Motion], borders: Sequence[Border | None], size: Size
) -> tuple[Motion, Size]:
    """The whole pixels of the middle frame that all frames see: the way into them, and their size.

    Where that would keep less than LEAST_AREA, every margin is narrowed in proportion.
    """
    sides = np.concatenate(list(map(_outline, motions, borders)), axis=1) * size
    least = LEAST_AREA_INSIDE_BORDERS if any(borders) else LEAST_AREA
    width, height = size
    top, right, bottom, left = sides
    lost = left[:, 0].max(), top[:, 1].max(), width - right[:, 0].min(), height - bottom[:, 1].min()
    margins = np.ceil(np.maximum(np.array(lost) - OVERHANG, 0))
    for share in np.linspace(1, 0, 201):
        cut = np.floor(margins * share)
        kept = np.maximum(size - cut[:2] - cut[2:], 0)
        if kept.prod() >= least * width * height:
            break
    matrix = np.diag([*(kept / size), 1.0])
    matrix[:2, 2] = cut[:2] / size
    return Motion(matrix), (int(kept[0]), int(kept[1]))
