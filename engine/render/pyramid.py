"""The surfaces at every power-of-two scale, cut into tiles. Wide blurs run on the small ones."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.model.surfaces import Surfaces
from engine.render.grade import Grade, Tiling
from engine.runtime import together

BINS = 4096  # steps in which depth is looked up
BAND = 32  # bins that count as one when empty layers are skipped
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
        self._bands = self._occupied()
        self.rows, self.columns = np.divmod(np.arange(len(self._bands)), self.counts[1])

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

    def _occupied(self) -> np.ndarray:
        """(tiles, bands of depth): 1 where the tile holds a surface at such a depth."""
        count, bands = len(self.inputs["cover"]), BINS // BAND
        marks = np.zeros((count, bands + 1), np.float32)  # the last column takes what is absent
        starts = np.arange(count, dtype=np.int32)[:, None] * np.int32(bands + 1)
        for bins, cover in (("front_bin", "cover"), ("back_bin", "backed")):
            present = self.inputs[cover][:, 0, 0] >= _PRESENT
            places = (starts + np.where(present, self.inputs[bins][:, 0, 0] // BAND, bands)).ravel()
            changes = np.concatenate([[True], places[1:] != places[:-1]])
            marks.ravel()[places[changes]] = 1
        return marks[:, :bands]

    def leave_out(self, tiles: np.ndarray) -> None:
        """From now on, the tiles of this mask hold nothing, and so are not drawn."""
        self._bands[tiles] = 0

    def holds(self, position: np.ndarray, layers: np.ndarray) -> np.ndarray:
        """(tiles, layers): whether anything in the tile falls into the layer."""
        first, last = position[::BAND, None], position[BAND - 1 :: BAND, None]
        return self._bands @ ((first < layers + 1) & (last > layers - 1)).astype(np.float32) > 0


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

        together(coarser, *(0 in indices) * [lambda: self.level(0)])

    @cached_property
    def backdrop(self) -> np.ndarray:
        return self.surfaces(BACKDROP_LEVEL).backdrop(self.pitch * 2**BACKDROP_LEVEL)
