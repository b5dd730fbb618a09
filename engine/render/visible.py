"""The depth that is seen at each place: under a finger, and as a map."""

from __future__ import annotations

import numpy as np

from engine.imaging.resample import resize, strips
from engine.render.sides import least_around
from focalfmt import Scene, tiles

_FINGER = 0.003  # of the long side: sigma of where a tap lands, around what it means
_LEAST_FINGER = 1.25  # grid pixels: so that one stray pixel is outvoted
_AROUND = 3  # fingers: sigma of the surroundings, in which a thing is thin or wide
_MEANT = 0.12  # share of a finger from which a thin near thing is what was meant
_THIN = 0.3  # share of the surroundings that a thin thing stays under
_APART = 0.06  # of the sweep: depths that differ by more belong to different things


class Visible:
    """Depths are in slices, limited to the sweep."""

    def __init__(self, scene: Scene) -> None:
        last, grid = scene.slices - 1, (scene.depth.shape[0], scene.depth.shape[1])
        self._scene, self._apart = scene, _APART * last
        self._front = self._back = scene.depth.clip(0, last)
        self._cover = np.zeros(grid, np.uint8)
        self._matte = scene.dual.matte if scene.dual else None
        if scene.dual:
            self._cover = tiles.scatter(scene.dual.tiles, scene.dual.cover, grid)
            behind = tiles.scatter(scene.dual.tiles, scene.dual.depth, grid).clip(0, last)
            self._back = np.where(self._cover > 0, behind, self._front)
        self.grid = np.where(self._cover < 128, self._back, self._front)

    def tapped(self, x: float, y: float) -> float:
        """The depth of what a finger on the picture's pixel (x, y) means."""
        rows, columns = self.grid.shape
        down = (int(y) + 0.5) * rows / self._scene.height
        across = (int(x) + 0.5) * columns / self._scene.width
        finger = max(_FINGER * max(rows, columns), _LEAST_FINGER)
        depth, weight = self._around(down, across, finger)
        chosen = _median(depth, weight)
        nearer = depth < chosen - self._apart
        if (share := weight[nearer].sum()) > 0:
            wide_depth, wide_weight = self._around(down, across, _AROUND * finger)
            is_thin = wide_weight[wide_depth < chosen - self._apart].sum() < _THIN
            pixel = int(down), int(across)
            is_under = self._front[pixel] < chosen - self._apart and self._is_front(x, y, pixel)
            if is_under and (share >= _MEANT or self._cover[pixel]):
                chosen = self._front[pixel]
            elif is_thin and share >= _MEANT:
                chosen = _median(depth[nearer], weight[nearer])
        alike = abs(depth - chosen) <= self._apart
        return _median(depth[alike], weight[alike])

    def _around(self, down: float, across: float, sigma: float) -> tuple[np.ndarray, np.ndarray]:
        """Depths of the surfaces around a place on the grid, and weights that sum to 1."""
        spans = [
            np.arange(max(int(at - 2.5 * sigma), 0), min(int(at + 2.5 * sigma) + 1, length))
            for at, length in zip((down, across), self.grid.shape, strict=True)
        ]
        y, x = window = np.ix_(*spans)
        weight = np.exp(-((y + 0.5 - down) ** 2 + (x + 0.5 - across) ** 2) / (2 * sigma**2))
        cover = self._cover[window] / 255
        shares = np.stack([cover, 1 - cover]) * weight / weight.sum()
        return np.stack([self._front[window], self._back[window]]).ravel(), shares.ravel()

    def _is_front(self, x: float, y: float, pixel: tuple[int, int]) -> bool:
        if self._matte and self._cover[pixel]:
            (row, v), (column, u) = divmod(int(y), tiles.TILE), divmod(int(x), tiles.TILE)
            across = tiles.tile_counts((self._scene.height, self._scene.width))[1]
            for tile in self._matte.cover[self._matte.tiles == row * across + column]:
                return bool(tile[v, u] >= 128)
        return not 0 < self._cover[pixel] < 128

    def map(self, shape: tuple[int, int]) -> np.ndarray:
        """Smooth along each surface, with nothing in between across an outline."""
        if shape == self.grid.shape == (self._scene.height, self._scene.width):
            return self.grid.copy()
        steps = -least_around(-self.grid) - least_around(self.grid.copy()) > self._apart
        smooth, blended = (resize(plane[None], shape)[0] for plane in (self.grid, steps))
        y, x = _centres(shape, self.grid.shape)
        for strip in strips(*shape):
            np.copyto(smooth[strip], self.grid[y[strip]][:, x], where=blended[strip] > 0)
        if self._matte:
            self._follow_matte(smooth)
        return smooth

    def _follow_matte(self, depth: np.ndarray) -> None:
        assert self._matte
        picture = self._scene.height, self._scene.width
        present = np.stack([self._cover > 0, self._cover < 255])
        sides = np.where(present, np.stack([self._front, self._back]), np.float32(np.inf))
        sides = np.where(present, sides, least_around(sides.copy()))
        both = np.isfinite(sides[0] + sides[1])
        cover, known = self._matte.dense(picture)
        (y, x), (v, u) = _centres(depth.shape, self.grid.shape), _centres(depth.shape, picture)
        for strip in strips(*depth.shape):
            row, column = np.nonzero(both[y[strip]][:, x] & known[v[strip]][:, u])
            row += strip.start
            is_far = cover[v[row], u[column]] < 128
            depth[row, column] = sides[is_far.astype(int), y[row], x[column]]


def _centres(shape: tuple[int, ...], source: tuple[int, ...]) -> list[np.ndarray]:
    """For each axis, the source's pixels under the centres of those of `shape`."""
    return [
        ((np.arange(new) + 0.5) * old / new).astype(int)
        for new, old in zip(shape, source, strict=True)
    ]


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    order = values.argsort()
    passed = weights[order].cumsum()
    return float(values[order[passed.searchsorted(passed[-1] / 2)]])
