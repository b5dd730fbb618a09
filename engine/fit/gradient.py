"""Renders some slices, compares them with the frames, and gathers the data term's gradient."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.fit import objective
from engine.fit.attention import PartialPyramid, worst_tiles
from engine.fit.forward import lens_at
from engine.fit.observations import Observations, Observed
from engine.fit.params import Params
from engine.fit.state import State
from engine.imaging.planes import doubled, halved
from engine.imaging.resample import strips
from engine.model.optics import Optics
from engine.render import transpose
from engine.render.compose import Composite, composed
from engine.render.layers import blur
from engine.runtime import parallel, together

_AT_ONCE_PIXELS = 700_000  # of the slices that are in memory together: each takes 250 bytes
_FEW_PIXELS = 100_000  # up to this, all tiles are rendered: leaving some out saves too little
_LINEAR_CODES = 230  # below this a gain acts in full


@dataclass(frozen=True)
class Gradient:
    """Summed over the key slices `keys`, in the objective's UNITs.

    Radiance and depth are for a unit of their surface's cover. Where there is one surface, both
    have its gradient.
    """

    keys: list[int]
    radiance: np.ndarray  # (2, 3, rows, columns)
    cover: np.ndarray  # (rows, columns), of the front
    depth: np.ndarray  # (2, rows, columns)
    focus: np.ndarray  # (keys, 3): mean gradient for moving all depths, the near, and the far
    exposure: np.ndarray  # (keys, 3): the view's codes over the frame's
    residual: np.ndarray  # the data term in each half-size pixel
    rendered: np.ndarray  # the share of each half-size pixel that was rendered


def gradient(
    state: State,
    observations: Observations,
    params: Params,
    keys: list[int],
    *,
    coarse: bool = False,
    share: float = 1.0,
) -> Gradient:
    """`coarse` renders at half the state's size. Only the tiles that held `share` of the residual
    so far are rendered, and the gradient is 0 in the rest."""
    optics, pitch = state.optics, state.pitch * (1 + coarse)
    surfaces = state.surfaces.halved() if coarse else state.surfaces
    wanted = np.ones(surfaces.shape, bool)
    if share < 1 and state.residual is not None and wanted.size > _FEW_PIXELS:
        wanted = worst_tiles(_resized(state.residual, surfaces.shape), share)
    pyramid = PartialPyramid(surfaces, pitch, wanted)
    lenses = [lens_at(optics, key, pyramid) for key in keys]
    levels = sorted({int(level) for lens in lenses for level in lens.levels(lens.layers)})
    pyramid.prepare(levels)
    clarity = [_resized(objective.clarity(state), surfaces.shape)]  # for each level
    while len(clarity) <= levels[-1]:
        clarity.append(halved(clarity[-1]))

    def compare(turn: int) -> tuple[dict[int, np.ndarray], np.ndarray, np.ndarray, np.ndarray]:
        key = keys[turn]
        groups, observed = together(
            lambda: blur(pyramid, lenses[turn], keep=True),
            lambda: observations.observed(key, pitch, state),
        )
        layers = composed(pyramid, groups)
        observed = replace(observed, valid=observed.valid & wanted)
        drawn, error, squares = _against_frame(layers, observed, optics, params)
        gradients = transpose.back_project(pyramid, lenses[turn], groups, layers, error)
        focus = np.zeros(3)
        for level, own in gradients.items():
            pull = own[transpose.DEPTH] * pyramid.surfaces(level).cover * clarity[level]
            offset = pyramid.surfaces(level).depth - np.float32(optics.positions[key])
            near, far = np.vdot(pull, np.minimum(offset, 0)), np.vdot(pull, np.maximum(offset, 0))
            focus += np.array([pull.sum(), near, far]) / pull[0].size
        return gradients, focus, _exposure(drawn, observed), squares

    total: dict[int, np.ndarray] = {}
    focus, exposure = np.zeros((2, len(keys), 3))
    residual = np.zeros(surfaces.shape, np.float32)
    at_once = max(1, _AT_ONCE_PIXELS // wanted.size)
    for first in range(0, len(keys), at_once):
        turns = range(first, min(first + at_once, len(keys)))
        for turn, (gradients, *rest, squares) in zip(turns, parallel(compare, turns), strict=True):
            focus[turn], exposure[turn] = rest
            residual += squares / np.float32(len(keys))
            for level, own in gradients.items():
                total[level] = np.add(total[level], own, own) if level in total else own
    planes = transpose.collapse(total, pyramid)
    if coarse:
        planes = doubled(planes, state.surfaces.shape)
    residual, rendered = (_resized(own, state.light.shape) for own in (residual, wanted))
    radiance = planes[transpose.RADIANCE].reshape(state.surfaces.radiance.shape)
    cover = planes[transpose.COVER] + np.einsum(
        "chw,chw->hw", radiance[0], state.surfaces.radiance[0]
    )
    radiance, depth = parallel(lambda own: _shared(own, state), [radiance, planes[transpose.DEPTH]])
    return Gradient(keys, radiance, cover, depth, focus, exposure, residual, rendered)


def _against_frame(
    layers: Composite, observed: Observed, optics: Optics, params: Params
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The view's codes, and what `objective.slice_gradient` makes of them."""
    drawn, error = (np.empty(observed.codes.shape, np.float32) for _ in range(2))
    squares = np.empty(layers.shape, np.float32)

    def compare(rows: slice) -> None:
        light = layers.rows(rows)[0]
        drawn[:, rows] = codes = optics.tone.encode(light)
        own = Observed(observed.codes[:, rows], observed.clipped[:, rows], observed.valid[rows])
        error[:, rows], squares[rows] = objective.slice_gradient(light, codes, own, optics, params)

    parallel(compare, strips(*layers.shape))
    return drawn, error, squares


def _resized(plane: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """To a `shape` that is the same, half, or twice."""
    if plane.shape == shape:
        return np.asarray(plane, np.float32)
    return halved(plane) if plane.shape > shape else doubled(plane, shape)


def _exposure(drawn: np.ndarray, observed: Observed) -> np.ndarray:
    ours, theirs = drawn[:, ::4, ::4], observed.codes[:, ::4, ::4]
    usable = theirs * (observed.valid[::4, ::4] & (theirs < _LINEAR_CODES))
    return ((ours * usable).sum((1, 2)) + 1) / ((theirs * usable).sum((1, 2)) + 1)


def _shared(planes: np.ndarray, state: State) -> np.ndarray:
    """Where there is one surface, give both its gradient, in place."""
    np.copyto(planes[0], planes[1], where=~state.dual & (state.surfaces.cover[0] == 0))
    np.copyto(planes[1], planes[0], where=~state.dual)
    return planes
