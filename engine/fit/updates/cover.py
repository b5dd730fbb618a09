"""Corrects how much of each dual pixel the front surface covers."""

from __future__ import annotations

import numpy as np

from engine.fit import objective
from engine.fit.dual import LEAST_COVER
from engine.fit.gradient import Gradient
from engine.fit.params import Params
from engine.fit.state import State

_HASTE = 2.0  # blur spreads an outline, so a slice resists its moving less than its contrast says
_MOST_RATE = 1.4  # Newton steps: from 2 the cover would swing to and fro
_LARGEST_MOVE = 0.4  # of a pixel, in one step


def new_cover(state: State, gradient: Gradient, params: Params, rate: float) -> np.ndarray:
    """A Newton step on the data term, then one on each of the cover's own terms."""
    if not state.dual.any():
        return state.surfaces.cover
    cover, backed = state.surfaces.cover
    pull = (
        gradient.cover
        * (min(rate * _HASTE, _MOST_RATE) / len(gradient.keys))
        / objective.cover_contrast(state)
    )
    moved = cover - pull.clip(-_LARGEST_MOVE, _LARGEST_MOVE)
    around = objective.cover_around(moved)
    moved += params.cover_smoothness * (around - moved) + params.cover_opacity * (around - 0.5)
    moved = moved.clip(0, 1) - params.cover_excess * objective.needless_rim(state)
    return np.stack([np.where(state.dual, moved.clip(LEAST_COVER, 1), cover), backed])
