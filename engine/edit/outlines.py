"""Gives the steps that an edit has made in the depth a matte and dual pixels, like any outline.

Without them, a painted outline would show the grid's stairs in a full-size picture.
"""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from engine.imaging.planes import window
from engine.model.tone import Tone
from engine.render.unpack import scaled_codes
from engine.rgbd.hidden import QUALITY, dual_pixels
from engine.rgbd.matting import matte_of
from engine.rgbd.sides import LEAST_STEP, ZONE_REACH, sides_of
from focalfmt import Dual, Matte, Picture, Scene, tiles

_KEPT_CLEAR = 1  # grid pixels around the dual pixels that the scene has, whose outline is better


def with_new_outlines(scene: Scene, old: np.ndarray) -> Scene:
    """`old` is the visible depth before the edit. The present one stays exactly as it is."""
    visible, last = scene.visible_depth(), scene.slices - 1
    grid, picture = (visible.shape[0], visible.shape[1]), (scene.height, scene.width)
    taken = scene.dual.dense(grid)[0] > 0 if scene.dual else np.zeros(grid, bool)
    free = ~_grown(taken, _KEPT_CLEAR)
    step, old_step = (cv2.morphologyEx(d, cv2.MORPH_GRADIENT, window(1)) for d in (visible, old))
    steps = (step > 2 * old_step + LEAST_STEP * last) & free
    if grid == picture or not steps.any():
        return scene
    fresh = _grown(steps, ZONE_REACH) & free
    sides = sides_of(visible / np.float32(last), None)
    sides = replace(sides, zone=sides.zone & fresh)
    pixels = scene.picture.pixels()
    tone = Tone(scene.response, np.iinfo(pixels.dtype).max)
    radiance = tone.decode(scaled_codes(scene, grid))
    matte = matte_of(pixels, radiance, sides, 1.0, tone, lambda share: None)
    far = np.where(sides.in_front, sides.far * last, visible)
    made = dual_pixels(radiance, matte, sides, far, tone, lossless=True)
    if made is None:
        return scene
    cover, _, colour = made.dense(grid)
    new = cover > 0
    cover = np.where(sides.in_front, np.maximum(cover, 128), np.minimum(cover, 127)) * new
    dual = _joined(scene, cover, far, colour)
    known = made.matte.dense(picture)[1] if made.matte else np.zeros(picture, bool)
    if scene.dual and scene.dual.matte:
        before, known_before = scene.dual.matte.dense(picture)
        own = cv2.resize(fresh.view(np.uint8), picture[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
        np.copyto(matte, before, where=known_before & (own == 0))
        known = known | known_before
    return replace(
        scene,
        depth=np.where(new & ~sides.in_front, sides.near * last, scene.depth),
        dual=replace(dual, matte=Matte.from_plane(matte, known) if known.any() else None),
    )


def _joined(scene: Scene, cover: np.ndarray, depth: np.ndarray, colour: np.ndarray) -> Dual:
    """The scene's dual pixels, with these planes of the grid wherever `cover` is set."""
    old, new = scene.dual, cover > 0
    if old:
        old_cover, old_depth, old_colour = old.dense((cover.shape[0], cover.shape[1]))
        scale = np.iinfo(colour.dtype).max / np.iinfo(old_colour.dtype).max
        kept = (old_cover > 0) | (old_colour.any(axis=2) & ~_grown(new, 1))  # and their padding
        colour[kept] = np.rint(old_colour[kept] * scale)
        cover, depth = np.where(new, cover, old_cover), np.where(new, depth, old_depth)
    chosen = tiles.occupied(cover > 0)
    atlas = tiles.to_atlas(tiles.split(colour)[chosen])
    return Dual(
        chosen,
        tiles.split(cover)[chosen],
        tiles.split(depth * (cover > 0))[chosen],
        Picture.jpeg(atlas, QUALITY) if scene.picture.is_jpeg else Picture.lossless(atlas),
        old.highlights if old else None,
    )


def _grown(mask: np.ndarray, reach: int) -> np.ndarray:
    return cv2.dilate(mask.view(np.uint8), window(reach)) > 0
