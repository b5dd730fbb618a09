"""Corrects where each slice is focused and how fast it blurs: the sizes in Π."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.fit import objective
from engine.fit.gradient import Gradient
from engine.fit.observations import Observations
from engine.fit.state import State
from engine.model.optics import Optics

_LARGEST_MOVE = np.array([0.7, 0.1, 0.1])  # in one step: grid pixels, and shares of each scale
_LEAST_GAP = 0.02  # grid pixels of blur between neighbouring slices
_SCALES = 0.6, 1.6
_EVENNESS = 0.03  # share of a small unevenness in the sweep that each step irons out
_SMALL_UNEVENNESS = 0.15  # grid pixels: larger ones are the camera's own


def new_focus(state: State, gradient: Gradient, observations: Observations, rate: float) -> Optics:
    """A Gauss-Newton step for each slice of the gradient."""
    optics, keys, moves = state.optics, gradient.keys, []
    depth = state.at_half_size(state.surfaces.visible_depth())
    # The curvature is the whole picture's, so that a few tiles cannot move a slice on their own.
    weight = objective.clarity(state) + 0.05
    for key, pull in zip(keys, gradient.focus, strict=True):
        curvature = observations.sensitivity[key] * weight
        offset = (depth - np.float32(optics.positions[key])).ravel()
        basis = np.stack([np.ones_like(offset), np.minimum(offset, 0), np.maximum(offset, 0)])
        normal = (basis * curvature.ravel()) @ basis.T / len(offset)
        damping = 0.1 * np.diag(normal) + normal[0, 0] * np.array([0, 2, 2]) + 1e-9
        move = -rate * np.linalg.solve(normal + np.diag(damping), pull)
        moves.append(move.clip(-_LARGEST_MOVE, _LARGEST_MOVE))
    # In a long sweep each slice is seldom visited, so its neighbours move with it.
    count = len(optics.positions)
    reach = max((count / len(keys) - 2) / 4, 0.3) * optics.span / (count - 1)
    near = np.exp(-0.5 * ((optics.positions[:, None] - optics.positions[keys]) / reach) ** 2)
    shared = near @ np.array(moves) / np.maximum(near.sum(1, keepdims=True), 1)
    scales = (optics.scales * (1 + shared[:, 1:])).clip(*_SCALES)
    scales += min(0.15, count / 250) * np.diff(np.pad(scales, [(1, 1), (0, 0)], "edge"), 2, axis=0)
    return replace(optics, positions=_orderly(optics.positions - shared[:, 0]), scales=scales)


def _orderly(positions: np.ndarray) -> np.ndarray:
    if len(positions) > 2:
        bends = np.diff(positions, 2).clip(-_SMALL_UNEVENNESS, _SMALL_UNEVENNESS)
        positions = positions - _EVENNESS * np.convolve(bends, [1, -2, 1])
    ramp = _LEAST_GAP * np.arange(len(positions))
    level = positions - ramp
    return ramp + (np.maximum.accumulate(level) + np.minimum.accumulate(level[::-1])[::-1]) / 2
