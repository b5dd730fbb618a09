"""A scene with a smaller picture, whose views look like the original's at that size."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.imaging.resample import resize
from engine.outputs.save import QUALITY, eight_bits
from engine.render import grain
from engine.render.request import view_shape
from focalfmt import Dual, Highlights, Matte, Picture, Scene, tiles
from focalfmt.scene import GAIN_STEPS

LEAST_GAP = 0.5  # slices between two surfaces that stay apart in one new pixel
UNSEEN = 0.01  # the weight of a hidden surface: it decides only where nothing is seen
DEPTH_STEP = 1 / 32  # slices: rounded depth compresses far better
TINY = 1e-6

Shape = tuple[int, int]  # rows and columns


def shrunk(scene: Scene, max_side: int) -> Scene:
    """The grid shrinks only where it would be finer than the picture."""
    shape = view_shape(scene.width, scene.height, max_side)
    whole = eight_bits(scene.picture.pixels())
    encode = _jpeg if scene.picture.is_jpeg else Picture.lossless
    grid = scene.depth.shape[0], scene.depth.shape[1]
    finest = min(grid[0], shape[0]), min(grid[1], shape[1])
    small = scene if finest == grid else _on_grid(scene, whole, finest)
    return replace(
        small,
        picture=encode(np.rint(_means(whole, shape)).astype(np.uint8)),
        grain=scene.grain and grain.scaled(scene.grain, scene.width / shape[1]),
        dual=small.dual and replace(small.dual, matte=_matte(scene, small, shape)),
    )


def _matte(scene: Scene, small: Scene, shape: Shape) -> Matte | None:
    """The new tiles reach past the old ones, where the grid's cover stands in."""
    if scene.dual is None or scene.dual.matte is None or small.dual is None:
        return None
    dense = scene.dual.matte.dense((scene.height, scene.width))
    stored, known = (_means(plane, shape) for plane in dense)
    grid = small.depth.shape[0], small.depth.shape[1]
    cover = _means(tiles.scatter(small.dual.tiles, small.dual.cover, grid), shape)
    matte = np.rint(stored + (1 - known) * cover).clip(0, 255).astype(np.uint8)
    return Matte.from_plane(matte, known > 0)


def _on_grid(scene: Scene, pixels: np.ndarray, shape: Shape) -> Scene:
    """The surfaces under each new pixel are split at their middle depth, so outlines turn dual."""
    grid = scene.depth.shape[0], scene.depth.shape[1]
    coded = _radiance(scene, _means(pixels, grid))
    mixed = coded * _factors(scene.highlights, grid)
    cover, back, behind = np.ones(grid, np.float32), scene.depth, mixed
    if scene.dual is not None:
        stored, depth, colour = scene.dual.dense(grid)
        cover = np.where(stored > 0, stored / np.float32(255), 1)
        back = np.where(stored > 0, np.maximum(depth, scene.depth), scene.depth)
        behind = _radiance(scene, eight_bits(colour)) * _factors(scene.dual.highlights, grid)
    middle = _middle_depth(scene.depth, back, shape)
    front_is_far, back_is_far = scene.depth > middle, back > middle

    def mean(front: np.ndarray, rest: np.ndarray, *values: np.ndarray) -> np.ndarray:
        """Of the fronts' and the backs' values, by these weights."""
        total = _means(front * values[0] + rest * values[1], shape)
        return total / np.maximum(_means(front + rest, shape), TINY)

    near = cover * ~front_is_far, (1 - cover) * ~back_is_far
    far = cover * front_is_far, (1 - cover + UNSEEN * cover) * back_is_far * ~front_is_far
    is_dual = (_means(far[0] + far[1], shape) > TINY) & (_means(near[0] + near[1], shape) > UNSEEN)
    share = np.rint(255 * _means(near[0] + near[1], shape)).astype(np.uint8)
    hidden = mean(far[0][..., None], far[1][..., None], mixed, behind)
    # Each lamp keeps its light, though the mean of its codes is no longer white.
    excess = _means(mixed - coded, shape) / np.maximum(
        _radiance(scene, _means(pixels, shape)), TINY
    )
    depths = scene.depth, back
    depth = np.where(is_dual, mean(*near, *depths), mean(cover, 1 - cover, *depths))
    scale = np.float32(max(shape) / max(grid))
    return replace(
        scene,
        depth=_stepped(depth),
        kernels=replace(scene.kernels, radius=scene.kernels.radius * scale),
        dual=_dual(scene, share * is_dual, _stepped(mean(*far, *depths)), hidden),
        highlights=_highlights(1 + excess),
    )


def _middle_depth(front: np.ndarray, back: np.ndarray, shape: Shape) -> np.ndarray:
    """For each old pixel, the depth that parts near from far in its new one, or else infinity."""
    rows, columns = (
        (2 * np.arange(old) + 1) * new // (2 * old)
        for old, new in zip(front.shape, shape, strict=True)
    )
    nearest, farthest = np.full(shape, np.inf), np.full(shape, -np.inf)
    np.minimum.at(nearest, (rows[:, None], columns), front)
    np.maximum.at(farthest, (rows[:, None], columns), back)
    middle = np.where(farthest - nearest > LEAST_GAP, (nearest + farthest) / 2, np.inf)
    return middle[rows[:, None], columns]


def _dual(scene: Scene, cover: np.ndarray, depth: np.ndarray, radiance: np.ndarray) -> Dual | None:
    listed = tiles.occupied(cover > 0)
    if not len(listed):
        return None
    codes = np.interp(radiance, scene.response, np.linspace(0, 255, len(scene.response)))
    colour = _jpeg(tiles.to_atlas(tiles.split(np.rint(codes).astype(np.uint8))[listed]))
    return Dual(
        listed,
        tiles.split(cover)[listed],
        tiles.split(depth)[listed],
        colour,
        _highlights(radiance),
    )


def _highlights(factors: np.ndarray) -> Highlights | None:
    gain = np.rint(GAIN_STEPS * np.log2(factors.clip(1))).clip(0, 255).astype(np.uint8)
    listed = tiles.occupied(gain.max(axis=2) > 0)
    return Highlights(listed, tiles.split(gain)[listed]) if len(listed) else None


def _factors(highlights: Highlights | None, grid: Shape) -> np.ndarray | float:
    return highlights.factors(grid) if highlights else 1.0


def _radiance(scene: Scene, codes: np.ndarray) -> np.ndarray:
    return np.interp(codes, np.linspace(0, 255, len(scene.response)), scene.response)


def _means(array: np.ndarray, shape: Shape) -> np.ndarray:
    """Area means of one plane or of channels, as float32. A larger shape is interpolated."""
    if array.ndim == 3:
        return np.dstack([_means(plane, shape) for plane in np.moveaxis(array, 2, 0)])
    return resize(array[None].astype(np.float32), shape)[0]


def _stepped(depth: np.ndarray) -> np.ndarray:
    return np.rint(depth / DEPTH_STEP) * np.float32(DEPTH_STEP)


def _jpeg(pixels: np.ndarray) -> Picture:
    return Picture.jpeg(pixels, QUALITY)
