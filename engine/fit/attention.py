"""Spends a step only on the tiles whose residual is high."""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import halved, window
from engine.model.surfaces import Surfaces
from engine.render.grade import DRAFT
from engine.render.pyramid import Level, Pyramid

_SIDE = DRAFT.tiling(0).stride  # pixels of a tile at the finest level


def worst_tiles(residual: np.ndarray, share: float) -> np.ndarray:
    """The mask of the fewest tiles that hold `share` of a plane of squared errors."""
    sums = _by_tile(residual, _SIDE)
    ranked = np.sort(sums, axis=None)[::-1]
    least = ranked[min(np.searchsorted(ranked.cumsum(), share * ranked.sum()), len(ranked) - 1)]
    rows, columns = residual.shape
    return (sums >= least).repeat(_SIDE, 0).repeat(_SIDE, 1)[:rows, :columns]


class PartialPyramid(Pyramid):
    """Its views are right within the mask `wanted`. Tiles that do not reach that are not drawn."""

    def __init__(self, surfaces: Surfaces, pitch: int, wanted: np.ndarray) -> None:
        super().__init__(surfaces, DRAFT, pitch)
        self._wanted, self._thinned = wanted, set[int]()

    def level(self, index: int) -> Level:
        level = super().level(index)
        if index not in self._thinned:
            wanted: np.ndarray = self._wanted.astype(np.float32)
            for _ in range(index):  # enlarging a level draws on the pixels next to it
                wanted = cv2.dilate(halved(wanted), window(1))
            level.leave_out(_by_tile(wanted, level.tiling.stride).ravel() == 0)
            self._thinned.add(index)
        return level


def _by_tile(plane: np.ndarray, side: int) -> np.ndarray:
    for axis in (1, 0):
        plane = np.add.reduceat(plane, np.arange(0, plane.shape[axis], side), axis)
    return plane
