"""One step of the fit: the unknowns move a little toward a few of the slices."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from engine.fit.gradient import gradient
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.state import State
from engine.fit.updates.cover import new_cover
from engine.fit.updates.depth import new_depth
from engine.fit.updates.exposure import new_gains
from engine.fit.updates.focus import new_focus
from engine.fit.updates.radiance import new_radiance
from engine.model.surfaces import Surfaces
from engine.model.sweep import spread_over
from engine.runtime import together

Unknown = Literal["radiance", "cover", "depth", "focus", "exposure"]
EVERYTHING: tuple[Unknown, ...] = get_args(Unknown)
_GOLDEN = (5**0.5 - 1) / 2  # steps of this, around a circle, stay evenly spread however many


def keys_at(turn: int, slices: int, positions: np.ndarray) -> list[int]:
    """At most `slices` keys, spread evenly over the sweep: other ones at each turn."""
    if slices >= len(positions):
        return list(range(len(positions)))
    return spread_over(positions, (np.arange(slices) + (turn + 1) * _GOLDEN % 1) / slices)


def step(
    state: State,
    observations: Observations,
    params: Params,
    keys: list[int],
    rate: float = 1.0,
    free: Collection[Unknown] = EVERYTHING,
    *,
    coarse: bool = False,
    share: float = 1.0,
) -> State:
    """Render the slices `keys`, and move what is `free` by the share `rate` of a full step."""
    found = gradient(state, observations, params, keys, coarse=coarse, share=share)
    old = state.surfaces
    depth, radiance, cover, optics = together(
        lambda: (
            new_depth(state, found, observations, params, rate) if "depth" in free else old.depth
        ),
        lambda: new_radiance(state, found, rate) if "radiance" in free else old.radiance,
        lambda: new_cover(state, found, params, rate) if "cover" in free else old.cover,
        lambda: new_focus(state, found, observations, rate) if "focus" in free else state.optics,
    )
    residual = found.residual
    if state.residual is not None:
        residual = state.residual + (residual - state.residual * found.rendered) / 2
    return replace(
        state,
        surfaces=Surfaces(radiance, cover, depth),
        optics=optics,
        gains=new_gains(state, found) if "exposure" in free else state.gains,
        steps=state.steps + 1,
        residual=residual,
        misfit=np.where(found.rendered == 1, found.residual, np.nan),
    )
