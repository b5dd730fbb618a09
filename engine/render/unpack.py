"""From a stored Scene to the renderer's surfaces: step 1 of the spec's rendering."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from engine.imaging.resample import halve, resize
from engine.model.surfaces import Surfaces
from engine.model.tone import Tone
from engine.render.sides import Sides
from engine.render.table import Table
from focalfmt import Highlights, Scene, tiles
from focalfmt.scene import GAIN_STEPS

_QUICK_FROM = 2_000_000  # pixels: a smaller JPEG is decoded whole for the mean of its radiance
_NEAR_OUTLINE = 3  # dual pixels tell near from far for about 2 ** this many pixels around them


def scaled_codes(scene: Scene, shape: tuple[int, int]) -> np.ndarray:
    """The picture as planes of `shape`, in area means. A JPEG is decoded no larger than needed."""
    planes, extent = _decoded(scene, shape)
    return planes if shape == (scene.height, scene.width) else resize(planes, shape, extent)


def _decoded(scene: Scene, at_least: tuple[int, int]) -> tuple[np.ndarray, tuple[float, float]]:
    """Planes, and how many of their rows and columns the picture spans."""
    pixels = scene.picture.pixels(at_least=(at_least[1], at_least[0]))
    reduction = 2 ** round(np.log2(max(scene.width, scene.height) / max(pixels.shape[:2])))
    return pixels.transpose(2, 0, 1), (scene.height / reduction, scene.width / reduction)


class Unpacked:
    """A scene on its grid, with or without its dual pixels and its highlights."""

    def __init__(self, scene: Scene, *, dual: bool = True, bokeh: bool = True) -> None:
        self.scene, self.grid = scene, (scene.depth.shape[0], scene.depth.shape[1])
        self.tone = Tone(scene.response, int(np.iinfo(scene.picture.data.dtype).max))
        self.table = Table(scene.kernels)
        self._dual, self._bokeh = scene.dual if dual else None, bokeh
        self.matte = self._dual.matte if self._dual else None

    def picture(self, shape: tuple[int, int]) -> np.ndarray:
        """All in focus, as (rows, columns, 3) whole codes."""
        small = shape[0] <= self.grid[0] and shape[1] <= self.grid[1]
        planes = resize(self._means[0], shape) if small else scaled_codes(self.scene, shape)
        if planes.dtype.kind == "f":
            planes = (planes + 0.5).astype(self.scene.picture.data.dtype)
        return np.ascontiguousarray(planes.transpose(1, 2, 0))

    @cached_property
    def _means(self) -> tuple[np.ndarray, np.ndarray | None]:
        """The area means of the picture's codes and, if there is a matte, of its radiance."""
        scene, (rows, columns) = self.scene, self.grid
        if self.matte is None:
            return scaled_codes(scene, self.grid), None
        whole, large = (scene.height, scene.width), scene.width * scene.height > _QUICK_FROM
        planes, extent = _decoded(scene, (2 * rows, 2 * columns) if large else whole)
        radiance = resize(planes, self.grid, extent, self.tone.decode)
        return resize(planes, self.grid, extent), radiance

    @cached_property
    def _behind(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Cover, the far surface's depth, and its codes."""
        assert self._dual
        cover, depth, colour = self._dual.dense(self.grid)
        depth = self.table.depth(np.where(cover > 0, depth, self.scene.depth))
        return cover / np.float32(255), np.maximum(depth, self._depth), colour.transpose(2, 0, 1)

    @cached_property
    def _depth(self) -> np.ndarray:
        return self.table.depth(self.scene.depth if self._dual else self.scene.visible_depth())

    @cached_property
    def surfaces(self) -> Surfaces:
        scene, (codes, mean) = self.scene, self._means
        radiance = self.tone.decode(codes) if mean is None else mean.copy()
        if self._bokeh and scene.highlights is not None:
            y, x, factors = _lit(scene.highlights, np.ones(self.grid, bool))
            radiance[:, y, x] = self.tone.decode(codes[:, y, x]) * factors
        surfaces = Surfaces.single(radiance, self._depth)
        if self._dual is None:
            return surfaces
        cover, behind, colour = self._behind
        hidden = Tone(scene.response, int(np.iinfo(colour.dtype).max)).decode(colour)
        if self._bokeh and self._dual.highlights is not None:
            y, x, factors = _lit(self._dual.highlights, cover > 0)
            coded, share = hidden[:, y, x], cover[y, x]
            hidden[:, y, x] *= factors
            if mean is not None:  # a small error in a lamp must not blacken the edge before it
                front = (coded + (mean[:, y, x] - coded) / share).clip(0, 1)
                surfaces.radiance[0][:, y, x] = share * front + (1 - share) * hidden[:, y, x]
        if self.matte:
            _sort_by_outlines(surfaces, cover > 0, behind)
        return surfaces.with_dual(cover, hidden, behind)

    @cached_property
    def sides(self) -> Sides | None:
        if self.matte is None:
            return None
        cover, behind, colour = self._behind
        hidden = colour * np.float32(self.tone.white / np.iinfo(colour.dtype).max)
        codes = np.where(cover > 0, hidden, self.tone.encode(self.surfaces.radiance[1]))
        return Sides(cover, codes, np.stack([self._depth, behind]))


def _lit(highlights: Highlights, among: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, columns and (3, n) factors of the pixels of a mask that have a highlight."""
    gain = highlights.gain
    is_lit = (gain[..., 0] | gain[..., 1] | gain[..., 2]) > 0
    y, x = np.nonzero(tiles.scatter(highlights.tiles, is_lit, among.shape) & among)
    own = tiles.scatter(highlights.tiles, gain, among.shape)[y, x].T
    return y, x, np.exp2(own / np.float32(GAIN_STEPS))


def _sort_by_outlines(surfaces: Surfaces, dual: np.ndarray, behind: np.ndarray) -> None:
    """In place, put each pixel near an outline with the side whose depth is more like its own.

    A thin stem would otherwise be averaged with the wall beside it when the surfaces shrink.
    """
    depth = surfaces.depth[0]
    sums = np.stack([dual, dual * (depth + behind) / 2]).astype(np.float32)
    for _ in range(_NEAR_OUTLINE):
        sums = halve(sums)
    extent = depth.shape[0] / 2**_NEAR_OUTLINE, depth.shape[1] / 2**_NEAR_OUTLINE
    weight, between = resize(sums, surfaces.shape, extent)
    np.copyto(surfaces.cover[1], depth * weight > between, where=weight > 0)
    surfaces.cover[0] = 1 - surfaces.cover[1]
