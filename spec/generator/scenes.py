"""Scenes made from the simulated garden's true layers, so that no estimate enters them."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from engine.simulator import Layer
from engine.simulator.garden import garden
from focalfmt import Dual, Highlights, Kernels, Matte, Picture, Scene, tiles
from focalfmt.scene import GAIN_STEPS

Size = tuple[int, int]  # width, height
PAINTED = 4  # times the picture's size, so that thin leaves cover parts of pixels
DEPTH_STEPS = 32  # for each slice


def garden_scene(
    size: Size,
    *,
    grid: Size | None = None,
    slices: int = 5,
    blur: float = 1.8,
    encoding: str = "uint8",
    gamma: float = 2.2,
    sparse: bool = True,
    matte: bool = False,
) -> Scene:
    """`blur` is grid pixels of radius for each slice. `sparse` adds dual pixels and highlights."""
    grid = grid or size
    *far, near = garden((PAINTED * size[0], PAINTED * size[1]), slices)
    light, depth = _flattened([*far, near])
    response = (np.linspace(0, 1, 33) ** gamma).astype(np.float32)
    picture = _picture(_codes(_mean(light, size), response), encoding)
    # Unevenly spaced slices, and less blur at far focus: a transposed table gives a wrong view.
    place = np.arange(slices) + 0.3 * np.sin(np.linspace(0, np.pi, slices))
    radius = blur * abs(place[:, None] - place) * np.linspace(1.15, 0.85, slices)
    kernels = Kernels(radius, np.zeros_like(radius), np.zeros_like(radius))
    if not sparse:
        return Scene(picture, _sampled(depth, grid), kernels, response)

    behind, behind_depth = _flattened(far)
    behind, behind_depth = _mean(behind, grid), _sampled(behind_depth, grid)
    cover = np.rint(255 * _mean(near.light[..., 3], grid)).astype(np.uint8)
    cover[cover < 16] = 0  # so thin a share would magnify the rounding of codes
    numbers = tiles.occupied(cover > 0)
    dual = Dual(
        numbers,
        tiles.split(cover)[numbers],
        tiles.split(behind_depth)[numbers],
        _picture(tiles.to_atlas(tiles.split(_codes(behind, response))[numbers]), encoding),
        _highlights(np.where(cover[..., None] > 0, behind, 0)),
        _matte(_mean(near.light[..., 3], size)) if matte else None,
    )
    depth = np.where(cover > 0, np.float32(near.depth), behind_depth)
    return Scene(picture, depth, kernels, response, dual, _highlights(_mean(light, grid)))


def _matte(cover: np.ndarray) -> Matte:
    plane = np.rint(255 * cover).astype(np.uint8)
    outline = cv2.morphologyEx(plane, cv2.MORPH_GRADIENT, np.ones((17, 17), np.uint8))
    return Matte.from_plane(plane, outline > 0)


def _flattened(layers: Sequence[Layer]) -> tuple[np.ndarray, np.ndarray]:
    light = np.zeros_like(layers[0].light[..., :3])
    depth = np.zeros(light.shape[:2], np.float32)
    for layer in layers:
        light = light * (1 - layer.light[..., 3:]) + layer.light[..., :3]
        np.copyto(depth, layer.depth, where=layer.light[..., 3] >= 0.5)
    return light, depth


def _mean(planes: np.ndarray, size: Size) -> np.ndarray:
    return cv2.resize(planes, size, interpolation=cv2.INTER_AREA)


def _sampled(depth: np.ndarray, size: Size) -> np.ndarray:
    nearest = cv2.resize(depth, size, interpolation=cv2.INTER_NEAREST_EXACT)
    return np.round(nearest * DEPTH_STEPS) / DEPTH_STEPS


def _codes(light: np.ndarray, response: np.ndarray) -> np.ndarray:
    return np.interp(light, response, np.linspace(0, 1, len(response)))


def _picture(codes: np.ndarray, encoding: str) -> Picture:
    dtype = np.dtype("uint8" if encoding == "jpeg" else encoding)
    pixels = np.rint(codes * np.iinfo(dtype).max).astype(dtype)
    return Picture.jpeg(pixels) if encoding == "jpeg" else Picture.lossless(pixels)


def _highlights(light: np.ndarray) -> Highlights:
    gain = np.rint(GAIN_STEPS * np.log2(np.maximum(light, 1))).astype(np.uint8)
    numbers = tiles.occupied(gain.max(axis=2) > 0)
    return Highlights(numbers, tiles.split(gain)[numbers])
