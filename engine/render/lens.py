"""One setting of the lens: which layer each depth falls into, and each layer's kernel."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.render.grade import Grade
from engine.render.pyramid import BINS

OUTSIDE = 1000.0  # the position of depths that another range of focus draws


@dataclass(frozen=True)
class Lens:
    """Arrays run over a pyramid's depth bins."""

    grade: Grade
    defocus: np.ndarray  # blur radius in pixels, negative before the focus; never decreasing
    cats_eye: np.ndarray
    softness: np.ndarray
    blades: int = 0
    rotation: float = 0.0
    drawn: tuple[int, int] = (0, BINS)  # the bins that this setting draws
    corners: bool = False  # whether the iris keeps them, or the round pupil cuts them off

    @cached_property
    def _inside(self) -> np.ndarray:
        # Linear in the square of the radius, so that a blend of two layers has the right variance.
        ladder = self.grade.ladder
        rungs = np.interp(self.defocus**2, ladder**2, np.arange(len(ladder)))
        return np.sign(self.defocus) * rungs

    @cached_property
    def position(self) -> np.ndarray:
        """Each bin's layer, with a fraction."""
        position = self._inside.astype(np.float32)
        position[: self.drawn[0]], position[self.drawn[1] :] = -OUTSIDE, OUTSIDE
        return position

    @cached_property
    def layers(self) -> np.ndarray:
        """The layers that hold anything, near to far."""
        ends = self._inside[[self.drawn[0], self.drawn[1] - 1]]
        return np.arange(int(np.floor(ends[0])), int(np.ceil(ends[1])) + 1)

    def levels(self, layers: np.ndarray) -> np.ndarray:
        """The finest level whose tiles have room for each layer's kernel."""
        radius = self.grade.ladder.take(abs(layers).astype(int))
        reach = radius * (1 + self.softness.max() / 4)
        coarse = np.ceil(np.log2(np.maximum(reach / self.grade.tiling(1).margin, 2))).astype(int)
        return np.where(radius <= self.grade.tiling(0).margin, 0, coarse)

    def kernels(self, layers: np.ndarray, level: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Radius, edge width and cat's-eye offset in the corner, all in that level's pixels."""
        radius = self.grade.ladder.take(abs(layers).astype(int)) / 2**level
        # Sampling the disc widens it, and so do shrinking and enlarging the level.
        widening = 0.5 + (4 / 3) * (1 - 4.0**-level)
        drawn = np.sqrt(np.maximum(radius**2 - widening, 0))
        softness, cats_eye = (
            np.interp(layers, self._inside, table) for table in (self.softness, self.cats_eye)
        )
        edge = np.hypot(1, softness * radius)
        return (
            drawn.astype(np.float32),
            edge.astype(np.float32),
            np.asarray(cats_eye * drawn, np.float32),
        )

    @property
    def pupil(self) -> float:
        """The round pupil's radius, over that of the circle with the iris's area."""
        if not (self.corners and self.blades):
            return 1.0
        half = math.pi / self.blades
        return math.sqrt(half / math.tan(half)) / math.cos(half)

    def iris(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The radius of the iris whose edge passes through each point. A polygon's is that of the
        circle with its area."""
        if not self.blades:
            return np.zeros_like(x)
        angles = self.rotation + np.arange(self.blades) * 2 * np.pi / self.blades
        inradius = np.max(np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y), axis=0)
        return np.asarray(
            inradius * np.sqrt(self.blades * np.tan(np.pi / self.blades) / np.pi), np.float32
        )
