"""The order of the fit. Most steps run at half size, and the last few on the grid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.fit import phases, start
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.phases import FOUR, PAIR, Descent, Phase
from engine.fit.state import State
from engine.fit.updates.lens import is_wide
from engine.model.progress import Tick
from engine.model.solution import Solution, for_slices

Watch = Callable[[str, State], object]  # gets a phase's name, and the state after each step

_MOST_SLICES = 6  # in one step, or four times that many coarse ones. Those between move with them.


def schedule(state: State) -> list[Phase]:
    """Every phase, from a first state at half size to the grid."""
    wide = is_wide(state)
    return [
        Phase("rough", Descent((PAIR, PAIR)), 4),
        Phase("lens", phases.lens, 3),
        Phase("shape", Descent((PAIR,)), 2),
        Phase("outlines", phases.outlines),
        Phase("polish", phases.polish, 12),
        Phase("every slice", Descent((_MOST_SLICES * (4 if wide else 1),), coarse=wide), 6),
        Phase("settle", Descent((FOUR, FOUR) * wide, settle=True), 8 * wide),
        Phase("iris", phases.iris),
        Phase("enlarge", phases.enlarge, 3),
        Phase("detail", phases.detail, 12),
        Phase("fall back", phases.fall_back, 2),
    ]


def refined(
    state: State,
    observations: Observations,
    params: Params,
    order: Sequence[Phase],
    tick: Tick = lambda share: None,
    watch: Watch = lambda name, state: None,
) -> State:
    """Run the phases in `order`."""
    done, whole = 0.0, sum(phase.cost for phase in order)
    watch("start", state)
    for phase in order:
        for steps, state in enumerate(phase.steps(state, observations, params), 1):  # noqa: B020
            tick((done + phase.cost * steps / (steps + 2)) / whole)
            watch(phase.name, state)
        done += phase.cost
    return state


def solution(state: State, observations: Observations) -> Solution:
    """Any state as it can be packed: on the grid, and with every slice's optics and gains."""
    if state.pitch == 2:
        state = start.enlarged(state, observations)
    keys, optics = observations.stack.keys, state.optics
    positions, scales, gains = (
        for_slices(own, keys) for own in (optics.positions, optics.scales, state.gains)
    )
    optics = replace(optics, positions=positions, scales=scales)
    return Solution(state.surfaces, state.dual, optics, gains, observations.valid)
