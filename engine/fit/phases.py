"""The kinds of phase. Each takes a state, and yields a new one after every step."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from engine.fit import start
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.state import State
from engine.fit.step import EVERYTHING, Unknown, keys_at, step
from engine.fit.updates.iris import new_iris
from engine.fit.updates.lens import WIDE_SPAN, new_lens

Steps = Callable[[State, Observations, Params], Iterator[State]]


@dataclass(frozen=True)
class Phase:
    name: str
    steps: Steps
    cost: float = 1.0  # about how many half-size slices it renders, for the progress bar


@dataclass(frozen=True)
class Descent:
    """Gradient steps, each given by the number of slices that it renders."""

    slices: tuple[int, ...]
    free: tuple[Unknown, ...] = EVERYTHING  # the rest is held
    settle: bool = False  # shorter last steps average over the slices, and side with none

    def __call__(self, state: State, observations: Observations, params: Params) -> Iterator[State]:
        for turn, slices in enumerate(self.slices):
            rate = min(1.0, (len(self.slices) - turn + 1) / 6) if self.settle else 1.0
            state = step(state, observations, params, slices, rate, self.free)
            yield state


def lens(state: State, observations: Observations, params: Params) -> Iterator[State]:
    keys = keys_at(state.steps, 4 if state.optics.span > WIDE_SPAN else 2, observations.count)
    state = state.with_optics(new_lens(state, observations, params, keys))
    yield replace(state, steps=state.steps + 1)


def iris(state: State, observations: Observations, params: Params) -> Iterator[State]:
    yield state.with_optics(new_iris(state, observations))


def outlines(state: State, observations: Observations, params: Params) -> Iterator[State]:
    yield start.with_new_outlines(state, observations)


def enlarge(state: State, observations: Observations, params: Params) -> Iterator[State]:
    yield start.enlarged(state, observations)
