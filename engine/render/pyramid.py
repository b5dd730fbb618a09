"""The surfaces at every power-of-two scale, cut into tiles. Wide blurs run on the small ones."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.model.surfaces import Surfaces
from engine.render.grade import Grade, Tiling
from engine.runtime import parallel

BINS = 4096  # steps in which depth is looked up
BACKDROP_LEVEL = 3
_PRESENT = 2e-4  # less cover than this does not earn a tile another layer


class Level:
    """One scale's tiles, as the inputs of the layer graphs."""

    def __init__(self, surfaces: Surfaces, tiling: Tiling, bins: np.ndarray) -> None:
        self.shape, self.tiling = surfaces.shape, tiling
        self.counts = tuple(-(-n // tiling.stride) for n in self.shape)
        self.inputs = {
            "front": self._cut(surfaces.radiance[0]),
            "back": self._cut(surfaces.radiance[1]),
            "cover": self._cut(surfaces.cover[:1]),
            "backed": self._cut(surfaces.cover[1:]),
            "front_bin": self._cut(bins[:1]),
            "back_bin": self._cut(bins[1:]),
        }
        spans = [self._span("front_bin", "cover"), self._span("back_bin", "backed")]
        self.nearest, self.farthest = np.stack(spans, axis=2)  # bins, each (tiles, surface)
        self.rows, self.columns = np.divmod(np.arange(len(self.nearest)), self.counts[1])

    def _cut(self, planes: np.ndarray) -> np.ndarray:
        side, margin, stride = self.tiling.side, self.tiling.margin, self.tiling.stride
        margins = [
            (margin, (count - 1) * stride + side - margin - n)
            for count, n in zip(self.counts, self.shape, strict=True)
        ]
        padded = np.pad(planes, [(0, 0), *margins], mode="symmetric")
        windows = sliding_window_view(padded, (side, side), axis=(1, 2))[:, ::stride, ::stride]
        tiles = np.ascontiguousarray(windows.transpose(1, 2, 0, 3, 4))
        return tiles.reshape(-1, 1, len(planes), side * side)

    def _span(self, bin_name: str, cover_name: str) -> np.ndarray:
        """Each tile's lowest and highest bin: the wrong way round for an absent surface."""
        bins = self.inputs[bin_name][:, 0, 0]
        absent = (self.inputs[cover_name][:, 0, 0] < _PRESENT) * np.int32(BINS)
        return np.stack([(bins + absent).min(1), (bins - absent).max(1)]).clip(0, BINS - 1)


class Pyramid:
    """Levels are made when they are first needed. `pitch` is the finest pixel, in grid pixels."""

    def __init__(self, surfaces: Surfaces, grade: Grade, pitch: float = 1.0) -> None:
        self.grade, self.pitch = grade, pitch
        self._surfaces, self._levels = [surfaces], dict[int, Level]()
        near, far = float(surfaces.depth.min()), float(surfaces.depth.max())
        self.depths = np.linspace(near, max(far, near + 1e-3), BINS)

    def surfaces(self, index: int) -> Surfaces:
        while len(self._surfaces) <= index:
            self._surfaces.append(self._surfaces[-1].halved())
        return self._surfaces[index]

    def bins(self, depth: np.ndarray) -> np.ndarray:
        near, step = np.float32(self.depths[0]), np.float32(self.depths[1] - self.depths[0])
        return ((depth - near) / step + 0.5).astype(np.int32).clip(0, BINS - 1)

    def level(self, index: int) -> Level:
        if index not in self._levels:
            surfaces, tiling = self.surfaces(index), self.grade.tiling(index)
            self._levels[index] = Level(surfaces, tiling, self.bins(surfaces.depth))
        return self._levels[index]

    def prepare(self, indices: Sequence[int]) -> None:
        """Make these levels now, side by side, so that threads can then share the pyramid."""

        def coarser() -> None:
            for index in indices:
                if index:
                    self.level(index)
            self.surfaces(max(indices) + 1)
            _ = self.backdrop

        parallel(lambda work: work(), [coarser] + (0 in indices) * [lambda: self.level(0)])

    @cached_property
    def backdrop(self) -> np.ndarray:
        return self.surfaces(BACKDROP_LEVEL).backdrop(self.pitch * 2**BACKDROP_LEVEL)
