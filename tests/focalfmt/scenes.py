"""Random valid Scenes, and exact comparison of two Scenes."""

import dataclasses

import numpy as np

from focalfmt import (
    Dual,
    Grain,
    Highlights,
    Iris,
    Kernels,
    Matte,
    Picture,
    Scene,
    Tilt,
    View,
    limits,
)
from focalfmt.tiles import tile_counts, to_atlas

ENCODINGS = ("jpeg", "uint8", "uint16")


def random_picture(rng, shape, encoding):
    dtype = np.uint16 if encoding == "uint16" else np.uint8
    return rng.integers(0, np.iinfo(dtype).max, (*shape, 3), dtype, endpoint=True)


def encoded(pixels, encoding):
    return Picture.jpeg(pixels) if encoding == "jpeg" else Picture.lossless(pixels)


def random_tiles(rng, grid):
    count = np.prod(tile_counts(grid))
    return np.sort(rng.choice(count, rng.integers(1, count + 1), replace=False)).astype(np.uint32)


def random_highlights(rng, grid):
    tiles = random_tiles(rng, grid)
    gain = rng.integers(0, 256, (len(tiles), 16, 16, 3), np.uint8)
    return Highlights(tiles, gain * (rng.random(gain.shape) < 0.05))


def random_depth(rng, shape, slices):
    return (np.round(rng.uniform(-1, slices, shape) * 4) / 4).astype(np.float32)


def random_kernels(rng, slices, largest_radius):
    position = np.cumsum(rng.random(slices))
    distance = np.abs(position[:, None] - position) / np.ptp(position)
    return Kernels(
        radius=(distance * largest_radius).astype(np.float32),
        cats_eye=rng.uniform(0, 0.9, (slices, slices)).astype(np.float32),
        softness=rng.random((slices, slices), np.float32),
        blades=int(rng.choice([0, 4, 6, 16])),
        rotation=rng.uniform(-3, 3),
    )


def random_scene(
    seed=0, *, size=(40, 48), grid=None, slices=4, encoding="jpeg", extras=True, largest_radius=4
):
    """Noise in every member. `size` and `grid` are (rows, columns)."""
    rng, grid = np.random.default_rng(seed), grid or size
    rise = np.cumsum(rng.uniform(0.1, 1, rng.integers(1, 40)))
    scene = Scene(
        picture=encoded(random_picture(rng, size, encoding), encoding),
        depth=random_depth(rng, grid, slices),
        kernels=random_kernels(rng, slices, largest_radius),
        response=np.append(0, rise / rise[-1]).astype(np.float32),
    )
    if not extras:
        return scene
    tiles = random_tiles(rng, grid)
    shape = (len(tiles), 16, 16)
    dual = Dual(
        tiles,
        cover=rng.choice(np.array([0, 1, 100, 200, 255], np.uint8), shape),
        depth=random_depth(rng, shape, slices),
        colour=encoded(to_atlas(random_picture(rng, shape, encoding)), encoding),
        highlights=random_highlights(rng, grid),
    )
    outlines = random_tiles(rng, size)
    matte = Matte(outlines, rng.integers(0, 256, (len(outlines), 16, 16), np.uint8))
    return dataclasses.replace(
        scene,
        dual=dataclasses.replace(dual, matte=matte),
        grain=Grain(rng.uniform(0, 0.02, 5).astype(np.float32), 0.75),
        view=View(((0.0, 0.25), (1.0, 1.0)), 1.5, Iris(7, -0.5), 2.0, Tilt(0.5, 0.25, 1.0, -2.0)),
        highlights=random_highlights(rng, grid),
        sources=tuple(f"写真 [{index}].jpg" for index in range(slices)),
        focus_distances=np.append(np.arange(1, slices), np.inf).astype(np.float32),
        exif=rng.bytes(30),
        icc_profile=rng.bytes(50),
        thumbnail=Picture.jpeg(random_picture(rng, (4, 6), "jpeg")).data.tobytes(),
    )


def any_scene(seed):
    """Sizes down to one pixel, any grid, every encoding, and values up to the format's limits."""
    rng = np.random.default_rng([seed, 1])
    size = tuple(int(rng.choice([1, 2, 16, 17, rng.integers(3, 90)])) for _ in range(2))
    scene = random_scene(
        seed,
        size=size,
        grid=size if rng.random() < 0.5 else tuple(int(rng.integers(1, n + 1)) for n in size),
        slices=int(rng.choice([2, 3, 7, 40])),
        encoding=ENCODINGS[seed % len(ENCODINGS)],
        extras=rng.random() < 0.7,
        largest_radius=rng.choice([0, 0.3, 4, 30, limits.MAX_RADIUS]),
    )
    if rng.random() < 0.3:
        scene.depth.flat[[0, -1]] = -limits.MAX_DEPTH, limits.MAX_DEPTH
    return scene


def identical(first, second):
    """Whether two Scenes, or parts of them, agree in every type, shape and bit."""
    if type(first) is not type(second):
        return False
    if dataclasses.is_dataclass(first):
        names = [field.name for field in dataclasses.fields(first)]
        return all(identical(getattr(first, name), getattr(second, name)) for name in names)
    if isinstance(first, np.ndarray):
        same_form = (first.dtype, first.shape) == (second.dtype, second.shape)
        return same_form and first.tobytes() == second.tobytes()
    return first == second
