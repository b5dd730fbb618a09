"""How one frame lies on another: an affine map, and perhaps a smooth flow on top of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import cv2
import numpy as np

from engine.model.frames import Size


@lru_cache(maxsize=32)
def lattice(columns: int, rows: int) -> np.ndarray:
    """(rows, columns, 2) evenly spaced points, from corner to corner of the frame."""
    nodes = np.dstack(np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows)))
    nodes.flags.writeable = False
    return nodes


def sample(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Values given on a lattice, interpolated at `points` and held constant outside it."""
    rows, columns = nodes.shape[:2]
    where = (points * (columns - 1, rows - 1)).astype(np.float32).reshape(-1, points.shape[-2], 2)
    values = cv2.remap(nodes, where, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)  # type: ignore[call-overload]
    return values.reshape(points.shape)


def to_fractions(size: Size) -> np.ndarray:
    """The 3 x 3 matrix from pixel indices to fractions of the width and the height."""
    width, height = size
    return np.array([[1 / width, 0, 0.5 / width], [0, 1 / height, 0.5 / height], [0, 0, 1]])


@dataclass(frozen=True)
class Motion:
    """Takes a point p of one frame to `matrix` p + `flow`(p) in another.

    Points are (x, y) in fractions of the frame, so a motion holds at every resolution.
    `flow` is (rows, columns, 2) float32, on a lattice.
    """

    matrix: np.ndarray = field(default_factory=lambda: np.eye(3))
    flow: np.ndarray | None = None

    @property
    def is_identity(self) -> bool:
        return self.flow is None and np.array_equal(self.matrix, np.eye(3))

    @property
    def magnification(self) -> float:
        """Averaged over the frame."""
        nodes = lattice(9, 9).reshape(-1, 2)
        return float(np.sqrt(self(nodes).var(axis=0).sum() / nodes.var(axis=0).sum()))

    @cached_property
    def at_nodes(self) -> np.ndarray:
        """Where the flow's lattice goes, or without a flow the frame's corners."""
        rows, columns = (2, 2) if self.flow is None else self.flow.shape[:2]
        return self(lattice(columns, rows))

    def __call__(self, points: np.ndarray) -> np.ndarray:
        moved = points @ self.matrix[:2, :2].T + self.matrix[:2, 2]
        return moved if self.flow is None else moved + sample(self.flow, points)

    def then(self, other: Motion) -> Motion:
        """This motion followed by `other`."""
        affine = Motion(other.matrix @ self.matrix)
        flow = other.flow if self.flow is None else self.flow
        if flow is None:
            return affine
        nodes = lattice(flow.shape[1], flow.shape[0])
        return Motion(affine.matrix, (other(self(nodes)) - affine(nodes)).astype(np.float32))

    def inverse(self) -> Motion:
        affine = Motion(np.linalg.inv(self.matrix))
        if self.flow is None:
            return affine
        nodes = lattice(self.flow.shape[1], self.flow.shape[0])
        back = affine(nodes)
        for _ in range(3):
            back = affine(nodes - sample(self.flow, back))
        return Motion(affine.matrix, (back - affine(nodes)).astype(np.float32))

    def in_pixels(self, size: Size, source: Size) -> np.ndarray:
        """The affine part as 2 x 3, from pixel indices at `size` to pixel indices at `source`."""
        return (np.linalg.inv(to_fractions(source)) @ self.matrix @ to_fractions(size))[:2]


def chain(links: Sequence[Motion], start: int) -> list[Motion]:
    """The motion from frame `start` to every frame, given those from each frame to the next."""
    later, earlier = [Motion()], [Motion()]
    for link in links[start:]:
        later.append(later[-1].then(link))
    for link in reversed(links[:start]):
        earlier.append(earlier[-1].then(link.inverse()))
    return earlier[:0:-1] + later


def rebased(motions: Sequence[Motion], start: int) -> list[Motion]:
    """The motion from frame `start` to every frame, given those from any common geometry."""
    if motions[start].is_identity:
        return list(motions)
    back = motions[start].inverse()
    return [Motion() if i == start else back.then(motion) for i, motion in enumerate(motions)]
