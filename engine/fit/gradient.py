"""Renders some slices, compares them with the frames, and gathers the data term's gradient."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.fit import objective
from engine.fit.forward import lens_at
from engine.fit.observations import Observations, Observed
from engine.fit.params import Params
from engine.fit.state import State
from engine.imaging.planes import doubled, halved
from engine.render import transpose
from engine.render.compose import composed
from engine.render.grade import DRAFT
from engine.render.layers import blur
from engine.render.pyramid import Pyramid
from engine.runtime import parallel

_AT_ONCE = 4  # slices whose gradients are in memory together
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


def gradient(state: State, observations: Observations, params: Params, keys: list[int]) -> Gradient:
    optics, pyramid = state.optics, Pyramid(state.surfaces, DRAFT, state.pitch)
    lenses = [lens_at(optics, key, pyramid) for key in keys]
    levels = sorted({int(level) for lens in lenses for level in lens.levels(lens.layers)})
    pyramid.prepare(levels)
    clarity = [objective.clarity(state)]  # for each level
    if state.pitch == 1:
        clarity.insert(0, doubled(clarity[0], state.surfaces.shape))
    while len(clarity) <= levels[-1]:
        clarity.append(halved(clarity[-1]))

    def compare(turn: int) -> tuple[dict[int, np.ndarray], np.ndarray, np.ndarray]:
        key, groups = keys[turn], blur(pyramid, lenses[turn], keep=True)
        layers = composed(pyramid, groups)
        light, observed = layers.whole(), observations.observed(key, state.pitch, state.gains[key])
        drawn = optics.tone.encode(light)
        error = objective.slice_gradient(light, drawn, observed, optics, params)
        gradients = transpose.back_project(pyramid, lenses[turn], groups, layers, error)
        focus = np.zeros(3)
        for level, own in gradients.items():
            surfaces = pyramid.surfaces(level)
            pull = own[transpose.DEPTH] * surfaces.cover * clarity[level]
            offset = surfaces.depth - np.float32(optics.positions[key])
            near, far = np.vdot(pull, np.minimum(offset, 0)), np.vdot(pull, np.maximum(offset, 0))
            focus += np.array([pull.sum(), near, far]) / pull[0].size
        return gradients, focus, _exposure(drawn, observed)

    total: dict[int, np.ndarray] = {}
    focus, exposure = np.zeros((2, len(keys), 3))
    for first in range(0, len(keys), _AT_ONCE):
        turns = range(first, min(first + _AT_ONCE, len(keys)))
        for turn, (gradients, *rest) in zip(turns, parallel(compare, turns), strict=True):
            focus[turn], exposure[turn] = rest
            for level, own in gradients.items():
                total[level] = np.add(total[level], own, own) if level in total else own
    planes = transpose.collapse(total, pyramid)
    radiance = planes[transpose.RADIANCE].reshape(state.surfaces.radiance.shape)
    cover = planes[transpose.COVER] + np.einsum(
        "chw,chw->hw", radiance[0], state.surfaces.radiance[0]
    )
    depth = _shared(planes[transpose.DEPTH], state)
    return Gradient(keys, _shared(radiance, state), cover, depth, focus, exposure)


def _exposure(drawn: np.ndarray, observed: Observed) -> np.ndarray:
    ours, theirs = drawn[:, ::4, ::4], observed.codes[:, ::4, ::4]
    usable = theirs * (observed.valid[::4, ::4] & (theirs < _LINEAR_CODES))
    return ((ours * usable).sum((1, 2)) + 1) / ((theirs * usable).sum((1, 2)) + 1)


def _shared(planes: np.ndarray, state: State) -> np.ndarray:
    """Where there is one surface, give both its gradient, in place."""
    np.copyto(planes[0], planes[1], where=~state.dual & (state.surfaces.cover[0] == 0))
    np.copyto(planes[1], planes[0], where=~state.dual)
    return planes
