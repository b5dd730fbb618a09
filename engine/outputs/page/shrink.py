"""A scene with a smaller picture, whose views look like the original's at that size."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from engine.imaging.resample import resize
from engine.outputs.save import QUALITY, eight_bits
from engine.render.request import view_shape
from focalfmt import Dual, Grain, Highlights, Matte, Picture, Scene, tiles
from focalfmt.scene import GAIN_STEPS

Shape = tuple[int, int]  # rows and columns


def shrunk(scene: Scene, max_side: int) -> Scene:
    """The grid shrinks only where it would be finer than the picture."""
    shape = view_shape(scene.width, scene.height, max_side)
    whole = eight_bits(scene.picture.pixels())
    pixels = np.rint(_means(whole, shape)).astype(np.uint8)
    grid = scene.depth.shape[0], scene.depth.shape[1]
    small = replace(
        scene,
        picture=Picture.jpeg(pixels, QUALITY)
        if scene.picture.is_jpeg
        else Picture.lossless(pixels),
        grain=scene.grain and _grain(scene.grain, scene.width / shape[1]),
        dual=scene.dual and replace(scene.dual, matte=_matte(scene, shape)),
    )
    finest = min(grid[0], shape[0]), min(grid[1], shape[1])
    if finest == grid:
        return small
    scale = np.float32(max(finest) / max(grid))
    return replace(
        small,
        depth=_nearest(scene.depth, finest),
        kernels=replace(scene.kernels, radius=scene.kernels.radius * scale),
        dual=scene.dual and _dual(scene.dual, grid, finest),
        highlights=_highlights(scene, whole, grid, finest),
    )


def _means(array: np.ndarray, shape: Shape) -> np.ndarray:
    """Area means of (rows, columns, channels), as float32."""
    planes = np.moveaxis(array, 2, 0)
    return np.dstack([resize(plane[None].astype(np.float32), shape)[0] for plane in planes])


def _nearest(array: np.ndarray, shape: Shape) -> np.ndarray:
    """A mean of depths would lie on neither side of an outline."""
    rows, columns = (
        (2 * np.arange(new) + 1) * old // (2 * new)
        for old, new in zip(array.shape, shape, strict=False)
    )
    return array[rows[:, None], columns]


def _grain(grain: Grain, times: float) -> Grain:
    """As the spec has it for a view that is so many times smaller."""
    thinning = math.sqrt(1 + (times**2 - 1) / (1 + 4 * math.pi * grain.size**2))
    return Grain(grain.strength / np.float32(thinning), grain.size / times)


def _matte(scene: Scene, shape: Shape) -> Matte | None:
    return None


def _dual(dual: Dual, grid: Shape, shape: Shape) -> Dual | None:
    cover, depth, colour = (_nearest(array, shape) for array in dual.dense(grid))
    listed = tiles.occupied(cover > 0)
    if not len(listed):
        return None
    return Dual(
        listed,
        tiles.split(cover)[listed],
        tiles.split(depth)[listed],
        Picture.jpeg(eight_bits(tiles.to_atlas(tiles.split(colour)[listed])), QUALITY),
        dual.highlights and _tiled(_nearest(dual.highlights.factors(grid), shape)),
    )


def _highlights(scene: Scene, pixels: np.ndarray, grid: Shape, shape: Shape) -> Highlights | None:
    """Each lamp keeps its light, though the mean of its codes is no longer white."""
    if scene.highlights is None:
        return None
    codes = np.linspace(0, 255, len(scene.response))
    before, after = (
        np.interp(_means(pixels, each), codes, scene.response) for each in (grid, shape)
    )
    excess = _means(before * (scene.highlights.factors(grid) - 1), shape)
    return _tiled(1 + excess / np.maximum(after, 1e-4))


def _tiled(factors: np.ndarray) -> Highlights | None:
    gain = np.rint(GAIN_STEPS * np.log2(factors)).clip(0, 255).astype(np.uint8)
    listed = tiles.occupied(gain.max(axis=2) > 0)
    return Highlights(listed, tiles.split(gain)[listed]) if len(listed) else None
