"""Corrects depth from its gradient, and keeps it smooth where the slices say little."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.fit.dual import LEAST_SIGHT
from engine.fit.gradient import Gradient
from engine.fit.objective import UNIT
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.state import State
from engine.imaging.planes import doubled, halved, smoothed
from engine.runtime import parallel

_LARGEST_MOVE = 1.5  # grid pixels of blur in one step
_WINDOW = 1.2  # sigma, in half-size pixels, of the patch that moves as one
_SWEEPS = 3  # of smoothing in one step: blank areas settle over several steps
_LEAST_TRUST = 0.05  # against one neighbour's pull, so that a blank pixel does not jump
_STIFFNESS = 2e-5  # curvature for each slice below which depth moves with its surroundings
_DUAL_RATE = 0.3  # in dual pixels, where an error of cover looks like one of depth
_GLARE = 100  # how strongly glare silences a dark pixel


def new_depth(
    state: State, gradient: Gradient, observations: Observations, params: Params, rate: float
) -> np.ndarray:
    """Both surfaces' depths. Moves are found at half size, which is all that the slices tell."""
    keys, cover, free = gradient.keys, state.surfaces.cover[0], _freedom(state, observations)
    typical = observations.mean_sensitivity
    curvature = (observations.sensitivity[keys].sum(0) + len(keys) * typical) * free / 2
    trust = smoothed(typical * free * free, 1.0) * np.float32(UNIT / params.depth_smoothness)
    if state.pitch == 1:
        trust = doubled(trust / 4, cover.shape)
    doubt = np.where(state.dual, np.float32(_DUAL_RATE), 1)

    def moved(surface: int) -> np.ndarray:
        seen = np.maximum(1 - cover, LEAST_SIGHT * state.uncovered) if surface else cover
        share = np.where(state.dual, seen, 1)
        pull = state.at_half_size(gradient.depth[surface] * share) * free * free
        moves = rate * _moves(pull, curvature * state.at_half_size(share), len(keys) * _STIFFNESS)
        if state.pitch == 1:
            moves = doubled(moves, cover.shape)
        depth = state.surfaces.depth[surface] + moves * doubt
        return _relaxed(depth, trust * share * doubt**2, params.depth_edge)

    both = parallel(moved, range(1 + state.dual.any()))
    return _joined(state, both[0], both[-1])


def _freedom(state: State, observations: Observations) -> np.ndarray:
    """From 0 to 1: how far each half-size pixel's gradient speaks of its own depth.

    A blank or dark pixel under a neighbour's blur could trim that blur by moving in front of it.
    """
    root = np.sqrt(state.light.clip(0, 4))
    texture = smoothed(np.square(root - smoothed(root, 2.0)), 1.5) + 1e-7
    own = texture / (texture + 0.3 * smoothed(observations.mean_sensitivity, 1.0))
    own *= observations.survey.informative
    own *= observations.witnessed**2  # where something moved, few slices are left to compare
    return own / (1 + _GLARE * state.glare / (np.minimum(state.light, 0.5) + state.optics.dark))


def _joined(state: State, near: np.ndarray, far: np.ndarray) -> np.ndarray:
    """Where there is one surface, take the depth that moved less: the other crossed an edge."""
    old, optics = state.surfaces.depth[0], state.optics
    single = np.where(abs(near - old) < abs(far - old), near, far)
    depth = np.where(state.dual, [near, np.maximum(near, far)], single)
    first, last = map(float, optics.positions[[0, -1]])
    return depth.clip(first - optics.span / 2 - 2, last + optics.span + 2)


def _moves(gradient: np.ndarray, curvature: np.ndarray, stiffness: float) -> np.ndarray:
    """Newton steps, which follow those of a coarser scale where curvature is below `stiffness`."""
    gradient, curvature = smoothed(gradient, _WINDOW), smoothed(curvature, _WINDOW)
    pull = -gradient
    if min(gradient.shape[-2:]) > 16:
        coarse = _moves(halved(gradient), halved(curvature), stiffness / 4)
        pull += stiffness * doubled(coarse, gradient.shape)
    return pull / (curvature + stiffness + abs(gradient) / _LARGEST_MOVE)


def _relaxed(depth: np.ndarray, trust: np.ndarray, edge: float) -> np.ndarray:
    """Smooth one surface's depth where `trust` is small beside 1, but not across edges."""
    # Blank pixels do not pull on textured ones.
    influence = np.minimum(trust * 50 + _LEAST_TRUST, 1)
    down, across = (1 / (1 + np.square(np.diff(depth, axis=n) / edge)) for n in range(2))
    above, below, left, right = np.s_[:-1], np.s_[1:], np.s_[:, :-1], np.s_[:, 1:]
    pairs: list[tuple[Any, Any, np.ndarray]] = [
        (above, below, down),
        (below, above, down),
        (left, right, across),
        (right, left, across),
    ]
    links = [(own, other, link * influence[other]) for own, other, link in pairs]
    total = trust + _LEAST_TRUST
    anchor = depth * total
    for own, _, link in links:
        total[own] += link
    for _ in range(_SWEEPS):
        sums = anchor.copy()
        for own, other, link in links:
            sums[own] += link * depth[other]
        depth = sums / total
    return depth
