"""From a stored Scene to the renderer's surfaces."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.imaging.resample import resize
from engine.model.surfaces import Surfaces
from engine.model.tone import Tone
from engine.render.table import Table
from focalfmt import Scene

_GLOW_FROM = 0.8  # radiance: a gain for highlights sets in here, and is whole at white


def scaled_codes(scene: Scene, shape: tuple[int, int]) -> np.ndarray:
    """The picture as planes of `shape`, in area means. A JPEG is decoded no larger than needed."""
    pixels = scene.picture.pixels(at_least=(shape[1], shape[0]))
    planes = pixels.transpose(2, 0, 1)
    if shape == (scene.height, scene.width):
        return planes
    reduction = 2 ** round(np.log2(max(scene.width, scene.height) / max(pixels.shape[:2])))
    return resize(planes, shape, (scene.height / reduction, scene.width / reduction))


def scaled_picture(scene: Scene, shape: tuple[int, int], larger: np.ndarray | None) -> np.ndarray:
    """The picture as (rows, columns, 3) whole codes: from `larger` planes of it, if given."""
    planes = scaled_codes(scene, shape) if larger is None else resize(larger, shape)
    if planes.dtype.kind == "f":
        planes = (planes + 0.5).astype(scene.picture.data.dtype)
    return np.ascontiguousarray(planes.transpose(1, 2, 0))


def unpack(scene: Scene, codes: np.ndarray, tone: Tone, *, dual: bool, bokeh: bool) -> Surfaces:
    """`codes` is the picture on the grid."""
    grid, table = (codes.shape[1], codes.shape[2]), Table(scene.kernels)
    radiance = tone.decode(codes)
    if bokeh and scene.highlights is not None:
        radiance *= scene.highlights.factors(grid).transpose(2, 0, 1)
    if scene.dual is None or not dual:
        return Surfaces.single(radiance, table.depth(scene.visible_depth()))
    cover, behind, colour = scene.dual.dense(grid)
    hidden = Tone(scene.response, int(np.iinfo(colour.dtype).max)).decode(colour.transpose(2, 0, 1))
    if bokeh and scene.dual.highlights is not None:
        hidden *= scene.dual.highlights.factors(grid).transpose(2, 0, 1)
    depth = table.depth(scene.depth)
    behind = np.maximum(table.depth(behind), depth)
    return Surfaces.single(radiance, depth).with_dual(cover / np.float32(255), hidden, behind)


def brightened(surfaces: Surfaces, gain: float) -> Surfaces:
    """Below 1, scale the light beyond white. Above 1, scale what is white or nearly so."""
    radiance = surfaces.radiance
    if gain < 1:
        radiance = radiance + (gain - 1) * np.maximum(radiance - 1, 0)
    elif gain > 1:
        glow = ((radiance.max(1, keepdims=True) - _GLOW_FROM) / (1 - _GLOW_FROM)).clip(0, 1)
        radiance = radiance * (1 + (gain - 1) * glow)
    return replace(surfaces, radiance=radiance)
