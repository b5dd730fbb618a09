"""The near and the far side of each outline: what enlarging a view along a matte starts from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.imaging.resample import halve, resize
from focalfmt import Matte, tiles

_TRACE = 0.5 / 255  # a smaller share of a pixel counts as none


@dataclass(frozen=True)
class Sides:
    """Planes of the grid. A pixel that is not dual is all far side."""

    cover: np.ndarray  # (rows, columns): the near side's share
    behind: np.ndarray  # (3, rows, columns): codes of the far side
    depth: np.ndarray  # (2, rows, columns): near and far, as in `Surfaces`

    def resized(self, shape: tuple[int, int]) -> Sides:
        shares = np.stack([self.cover, 1 - self.cover])
        means = resize(np.concatenate([shares, shares * self.depth, self.behind]), shape)
        return Sides(means[0].clip(0, 1), means[4:], means[2:4] / np.maximum(means[:2], 1e-6))

    def nearest(self) -> np.ndarray:
        """Each side's least depth in the 3 x 3 pixels around: infinite where it is absent."""
        present = np.stack([self.cover > _TRACE, self.cover < 1 - _TRACE])
        return least_around(np.where(present, self.depth, np.float32(np.inf)))


def least_around(planes: np.ndarray) -> np.ndarray:
    """In place, the minimum over 3 x 3 pixels of the last two axes."""
    for lines in (np.moveaxis(planes, -2, 0), np.moveaxis(planes, -1, 0)):
        before = lines.copy(order="K")
        np.minimum(lines[1:], before[:-1], out=lines[1:])
        np.minimum(lines[:-1], before[1:], out=lines[:-1])
    return planes


def scaled_matte(matte: Matte, picture: tuple[int, int], shape: tuple[int, int]) -> np.ndarray:
    """uint8 (2, rows, columns): the stored cover, and the share for which none is stored."""
    cover, side = matte.cover, tiles.TILE
    while side > 1 and picture[1] * side >= 2 * shape[1] * tiles.TILE:  # shrink the tiles first
        cover, side = halve(cover.astype(np.float32)) + 0.125, side // 2
    rows, columns = tiles.tile_counts(picture)
    planes: np.ndarray = np.zeros((2, rows, side, columns, side), np.uint8)
    planes[1] = 255
    down, across = np.divmod(matte.tiles, columns)
    planes[0, down, :, across], planes[1, down, :, across] = cover, 0
    planes = planes.reshape(2, rows * side, columns * side)
    if shape == picture:
        return planes[:, : shape[0], : shape[1]]
    extent = picture[0] * side / tiles.TILE, picture[1] * side / tiles.TILE
    return (resize(planes, shape, extent) + 0.5).astype(np.uint8)
