"""The light above white that HDR frames recorded, as a Scene's highlights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from engine.align.stack import spread
from engine.align.view import View
from engine.model.progress import Tick
from engine.model.tone import Tone
from focalfmt import Highlights, Scene, tiles
from focalfmt.scene import GAIN_STEPS

MAX_FRAMES = 12  # that are decoded again: a lamp's light changes little between near slices
LEAST_RADIANCE = 0.1  # of a grid pixel that may hold a lamp
DARK = 0.03  # radiance below which a factor would mostly multiply the picture's noise


def with_hdr_light(scene: Scene, views: Sequence[View], tick: Tick) -> Scene:
    """Each pixel takes the light of the frame that is focused nearest to it. `views` run from
    near to far. A scene from frames that are not HDR is returned as it is."""
    if not any(view.frame.above_white for view in views):
        return scene
    grid = scene.depth.shape[1], scene.depth.shape[0]
    radiance = _radiance(scene)
    slices = np.array(spread(len(views), MAX_FRAMES))
    nearest = slices[np.digitize(scene.visible_depth(), (slices[1:] + slices[:-1]) / 2)]
    excess = np.zeros_like(radiance)
    for index in np.unique(nearest[radiance.max(axis=2) > LEAST_RADIANCE]):
        tick(index / len(views))
        if above_white := views[index].frame.above_white:
            light, _ = views[index].warp(above_white(grid), grid, quality="linear")
            excess[nearest == index] = light[nearest == index]
    return brightened(scene, excess)


def brightened(scene: Scene, excess: np.ndarray) -> Scene:
    """With at least `excess` more radiance on the grid than the picture's codes have."""
    factors = 1 + excess / np.maximum(_radiance(scene), DARK)
    if scene.highlights is not None:
        factors = np.maximum(factors, scene.highlights.factors(factors.shape[:2]))
    gain = np.rint(np.log2(factors) * GAIN_STEPS).clip(0, 255).astype(np.uint8)
    lit = tiles.occupied(gain.any(axis=2))
    return replace(scene, highlights=Highlights(lit, tiles.split(gain)[lit])) if len(lit) else scene


def _radiance(scene: Scene) -> np.ndarray:
    grid = scene.depth.shape[1], scene.depth.shape[0]
    codes = cv2.resize(scene.picture.pixels(at_least=grid), grid, interpolation=cv2.INTER_AREA)
    return Tone(scene.response, 256**codes.itemsize - 1).decode(codes)
