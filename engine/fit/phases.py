"""The kinds of phase. Each takes a state, and yields a new one after every step."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.fit import start
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.state import State
from engine.fit.step import EVERYTHING, Unknown, keys_at, step
from engine.fit.updates.fallback import founded_radiance
from engine.fit.updates.iris import new_iris
from engine.fit.updates.lens import is_wide, new_lens
from engine.model.sweep import spread_over

Steps = Callable[[State, Observations, Params], Iterator[State]]

# Slices in a step. Pairs get there sooner; near the end, fours side less with any one slice.
PAIR, FOUR = 2, 4
_SLOWING = 0.4  # later rounds take shorter steps, which average over the slices
# Shares of a full step, falling for the same reason. Only a small grid can afford them all.
_DETAIL_RATES = 0.7, 0.5, 0.5, 0.5, 0.5, 0.4, 0.4, 0.4, 0.35, 0.35, 0.3, 0.3
_OVERHEAD = 0.3  # share of a step's time that does not shrink with the tiles that it renders
_PROBE = np.array([0.22, 0.72])  # along the sweep: two slices that stand for its two halves
_PROBE_RATE = 0.5  # of a round's: slices that come back in every round must not outvote the rest


@dataclass(frozen=True)
class Phase:
    name: str
    steps: Steps
    cost: float = 1.0  # about how many half-size slices it renders, for the progress bar


@dataclass(frozen=True)
class Descent:
    """A fixed run of gradient steps, each given by the number of slices that it renders."""

    slices: tuple[int, ...]
    free: tuple[Unknown, ...] = EVERYTHING  # the rest is held
    settle: bool = False  # shorter last steps average over the slices, and side with none
    coarse: bool = False  # render at half the state's size

    def __call__(self, state: State, observations: Observations, params: Params) -> Iterator[State]:
        for turn, slices in enumerate(self.slices):
            rate = min(1.0, (len(self.slices) - turn + 1) / 6) if self.settle else 1.0
            keys = keys_at(state.steps, slices, observations.positions)
            state = step(state, observations, params, keys, rate, self.free, coarse=self.coarse)
            yield state


def polish(state: State, observations: Observations, params: Params) -> Iterator[State]:
    """Rounds on the lens and on everything else, until one no longer lowers the error enough.

    A step on the same two slices closes every round, and so measures it at no further cost. After
    the first round, only the tiles with a high residual are worked on.
    """
    probe, share = spread_over(observations.positions, _PROBE), 1.0
    least_fall = params.least_fall * state.dual.size * state.pitch**2 / 1e6
    yield (state := step(state, observations, params, probe))
    for number in range(params.most_rounds):
        before, rate = state.misfit, 1 / (1 + _SLOWING * number)
        yield (state := _with_new_lens(state, observations, params))
        if number:  # the round before has moved the depth's edges
            yield (state := start.with_new_outlines(state, observations))
        keys = keys_at(state.steps, FOUR, observations.positions)
        yield (state := step(state, observations, params, keys, rate, share=share))
        share = params.attention
        yield (state := step(state, observations, params, probe, _PROBE_RATE * rate, share=share))
        if _fall(before, state.misfit) < least_fall:
            return


def detail(state: State, observations: Observations, params: Params) -> Iterator[State]:
    """Steps on the grid, until their budget is spent. They work only on the tiles with a high
    residual, so the fewer those are, the more steps they get."""
    spent = 0.0
    for rate in _DETAIL_RATES:
        keys = keys_at(state.steps, PAIR, observations.positions)
        yield (state := step(state, observations, params, keys, rate, share=params.attention))
        rendered = float(np.isfinite(state.misfit).mean())
        spent += state.dual.size * (_OVERHEAD + (1 - _OVERHEAD) * rendered)
        if spent >= params.detail_pixels:
            return


def _fall(before: np.ndarray, after: np.ndarray) -> float:
    """The share of the squared error that is gone, where both steps rendered."""
    both = np.isfinite(before + after)
    return 1 - float(after[both].sum() + 1e-9) / float(before[both].sum() + 1e-9)


def _with_new_lens(state: State, observations: Observations, params: Params) -> State:
    keys = keys_at(state.steps, FOUR if is_wide(state) else PAIR, observations.positions)
    state = state.with_optics(new_lens(state, observations, params, keys))
    return replace(state, steps=state.steps + 1)


def lens(state: State, observations: Observations, params: Params) -> Iterator[State]:
    yield _with_new_lens(state, observations, params)


def iris(state: State, observations: Observations, params: Params) -> Iterator[State]:
    yield state.with_optics(new_iris(state, observations))


def outlines(state: State, observations: Observations, params: Params) -> Iterator[State]:
    yield start.with_new_outlines(state, observations)


def enlarge(state: State, observations: Observations, params: Params) -> Iterator[State]:
    yield start.enlarged(state, observations)


def fall_back(state: State, observations: Observations, params: Params) -> Iterator[State]:
    radiance = founded_radiance(state, observations)
    yield replace(state, surfaces=replace(state.surfaces, radiance=radiance))
