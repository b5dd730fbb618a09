"""Gives a Scene a new visible depth, and keeps what lies behind its edges in step with that."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.render.refocuser import Refocuser
from engine.render.table import Table
from focalfmt import Dual, Matte, Scene, tiles

_ONE_SURFACE = 0.25  # of the step at an outline: depths this close lie on the same side of it
_LEAST_STEP = 0.05  # grid pixels of blur, as shot: an outline with a smaller step is none
_SEARCH = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48)  # grid pixels: how far in a hidden surface reaches
_DIRECTIONS = ((0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1))


def with_visible_depth(scene: Scene, visible: np.ndarray) -> Scene:
    """`visible` takes the place of `scene.visible_depth()`. Where they agree, nothing changes."""
    from engine.edit.outlines import with_new_outlines  # loads OpenCV, which only edits may

    old, visible = scene.visible_depth(), visible.astype(np.float32)
    if np.array_equal(old, visible):
        return scene
    moved = _moved(scene, scene.dual, old, visible) if scene.dual else replace(scene, depth=visible)
    return with_new_thumbnail(with_new_outlines(moved, old))


def _moved(scene: Scene, dual: Dual, old: np.ndarray, visible: np.ndarray) -> Scene:
    """Both surfaces of each dual pixel follow. Where they meet, it is no longer dual."""
    grid, table = (old.shape[0], old.shape[1]), Table(scene.kernels)
    cover, behind = (tiles.scatter(dual.tiles, each, grid) for each in (dual.cover, dual.depth))
    where = np.nonzero(cover)
    near_shows = cover[where] >= 128
    unseen = _followed(np.where(near_shows, behind[where], scene.depth[where]), where, old, visible)
    near = np.where(near_shows, visible[where], unseen)
    far = np.where(near_shows, unseen, visible[where])
    step, old_step = (
        table.depth(back) - table.depth(front)
        for front, back in ((near, far), (scene.depth[where], behind[where]))
    )
    closed = (step < old_step) & (step < np.maximum(_LEAST_STEP, _ONE_SURFACE * old_step))
    gone = np.zeros(grid, bool)
    gone[where] = closed
    visible[where] = np.where(closed, visible[where], near)
    behind[where] = far
    cover[gone] = behind[gone] = 0
    # Tiles stay listed even if they are empty now, so that the atlas need not be coded again.
    kept: Dual | None = replace(
        dual,
        cover=tiles.split(cover)[dual.tiles],
        depth=tiles.split(behind)[dual.tiles],
        matte=dual.matte and _matte_outside(dual.matte, gone, (scene.height, scene.width)),
    )
    return replace(scene, depth=visible, dual=kept if cover.any() else None)


def with_new_thumbnail(scene: Scene) -> Scene:
    """Only the thumbnail of a stored view depends on depth."""
    return Refocuser(scene).with_view(scene.view) if scene.view else scene


def _followed(
    unseen: np.ndarray, where: tuple[np.ndarray, ...], old: np.ndarray, new: np.ndarray
) -> np.ndarray:
    """A dual pixel's lesser surface moves with the nearest pixel in which that surface is seen."""
    result, alike = unseen.copy(), _ONE_SURFACE * np.abs(unseen - old[where])
    left = np.arange(len(unseen))
    for distance in _SEARCH:
        for down, across in _DIRECTIONS:
            rows = (where[0][left] + down * distance).clip(0, old.shape[0] - 1)
            columns = (where[1][left] + across * distance).clip(0, old.shape[1] - 1)
            before, after = old[rows, columns], new[rows, columns]
            found = np.abs(before - unseen[left]) <= alike[left]
            moved = found & (before != after)
            result[left[moved]] = after[moved]
            left = left[~found]
    return result


def _matte_outside(matte: Matte, gone: np.ndarray, picture: tuple[int, int]) -> Matte | None:
    """Without the tiles that lie on a grid pixel which is no longer dual."""
    counts = tiles.tile_counts(picture)
    touched = np.zeros(counts, bool)
    for corner in ((0.0, 0.0), (0.0, 0.999), (0.999, 0.0), (0.999, 0.999)):
        rows, columns = (
            ((places + inside) * length / (size * tiles.TILE)).astype(int)
            for places, inside, length, size in zip(
                np.nonzero(gone), corner, picture, gone.shape, strict=True
            )
        )
        touched[rows, columns] = True
    kept = ~touched.ravel()[matte.tiles]
    return Matte(matte.tiles[kept], matte.cover[kept]) if kept.any() else None
