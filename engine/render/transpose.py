"""Sends the error of a rendered view back to the surfaces: the renderer, transposed.

Gradients are means for each pixel of their level, so every level's are of the same size.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import doubled, halved
from engine.render.compose import Composite, by_strips
from engine.render.layers import Group, tiled
from engine.render.lens import Lens
from engine.render.pyramid import Pyramid
from engine.runtime import parallel, run

# Channels of a gradient; see `blur_layers_transposed`.
RADIANCE, COVER, DEPTH, CHANNELS = slice(0, 6), 6, slice(7, 9), 9
_FORWARD_ONLY = ("radius", "edge", "clip_x", "clip_y", "iris")


def back_project(
    pyramid: Pyramid, lens: Lens, groups: list[Group], composite: Composite, error: np.ndarray
) -> dict[int, np.ndarray]:
    """For each level in use, (CHANNELS, rows, columns). `error` is the gradient of the view."""
    slope = np.asarray(
        np.gradient(lens.position, pyramid.depths[1] - pyramid.depths[0]), np.float32
    )
    errors = _group_errors(composite, {(g.near, g.index): g.rgba for g in groups}, error)
    gradients: dict[int, np.ndarray] = {}
    parts = parallel(lambda g: _blur_transposed(g, errors[g.near, g.index], slope), groups)
    for group, own in zip(groups, parts, strict=True):
        gradients[group.index] = own + gradients[group.index] if group.index in gradients else own
    return gradients


def collapse(gradients: dict[int, np.ndarray], pyramid: Pyramid) -> np.ndarray:
    """The levels' gradients added up on the finest."""
    coarsest = max(gradients)
    result = np.empty((CHANNELS, *pyramid.surfaces(0).shape), np.float32)

    def add_up(channel: int) -> None:
        total = np.zeros(pyramid.surfaces(coarsest).shape, np.float32)
        for index in range(coarsest, -1, -1):
            if index < coarsest:
                total = doubled(total, pyramid.surfaces(index).shape)
            if index in gradients:
                total += gradients[index][channel]
        result[channel] = total

    parallel(add_up, range(CHANNELS))
    return result


def _shrunk(planes: np.ndarray) -> np.ndarray:
    """The transpose of `doubled`, as a mean: (1, 2, 1) / 4, then halving."""
    edge = cv2.BORDER_REPLICATE
    return np.stack([halved(cv2.GaussianBlur(own, (3, 3), 0, borderType=edge)) for own in planes])


def _group_errors(
    composite: Composite, own: dict[tuple[bool, int], np.ndarray], error: np.ndarray
) -> dict[tuple[bool, int], np.ndarray]:
    """Each group's share of the error, in light and in opacity."""
    errors = {}

    def with_opacity(light: np.ndarray, under: np.ndarray) -> np.ndarray:
        return np.concatenate([light, -np.einsum("chw,chw->hw", light, under[:3])[None]])

    def of_the_near(strip: slice) -> np.ndarray:
        return with_opacity(error[:, strip], composite.behind_near(strip))

    if composite.near:
        nearer = _shrunk(by_strips(of_the_near, composite.shape))
        error = error * (1 - doubled(composite.near[1][3], composite.shape))
    for index in sorted(composite.near):
        if index + 1 not in composite.near:
            errors[True, index] = nearer
            break
        if (True, index) in own:
            errors[True, index] = nearer * (1 - doubled(composite.near[index + 1][3], nearer.shape))
            nearer[3] -= np.einsum("chw,chw->hw", nearer, own[True, index])
        nearer = _shrunk(nearer)
    last = max((index for near, index in own if not near), default=-1)
    for index in range(last + 1):
        if (False, index) in own:
            errors[False, index] = with_opacity(
                error, doubled(composite.far[index + 1], error.shape)
            )
            error = error * (1 - own[False, index][3])
        if index < last:
            error = _shrunk(error)
    return errors


def _blur_transposed(group: Group, error: np.ndarray, slope: np.ndarray) -> np.ndarray:
    level, (rows, columns) = group.level, group.level.shape
    side, margin, stride = level.tiling.side, level.tiling.margin, level.tiling.stride
    padded = np.zeros_like(group.picture)
    padded[:, :rows, :columns] = error
    tiles = tiled(padded, level)
    places = [batch["chosen"] for batch in group.batches]

    def work(batch: dict[str, np.ndarray]) -> np.ndarray:
        own = tiles[level.rows[batch["chosen"]], level.columns[batch["chosen"]]][:, None]
        given = {name: value for name, value in batch.items() if name not in _FORWARD_ONLY}
        given |= {"light_error": own[:, :, :3], "opacity_error": own[:, :, 3:], "slope": slope}
        batch.clear()  # frees what the forward pass kept
        return run("blur_layers_transposed", **given)[0].reshape(-1, CHANNELS, side, side)

    results = parallel(work, group.batches)
    total = np.zeros((CHANNELS, *(n + 2 * margin for n in padded.shape[1:])), np.float32)
    while results:
        chosen = places.pop()
        tops, lefts = level.rows[chosen] * stride, level.columns[chosen] * stride
        for top, left, tile in zip(tops.tolist(), lefts.tolist(), results.pop(), strict=True):
            total[:, top : top + side, left : left + side] += tile
    return total[:, margin : margin + rows, margin : margin + columns]
