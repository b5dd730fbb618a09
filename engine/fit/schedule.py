"""The order of the fit. Most steps run at half size, and the last few on the grid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.fit import phases, start
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.phases import Descent, Phase
from engine.fit.state import State
from engine.model.progress import Tick
from engine.model.solution import Solution, for_slices

Watch = Callable[[str, State], object]  # gets a phase's name, and the state after each step

# The slices in each step: rounds at half size, then on the grid. The more a sweep blurs, the more
# there is to undo. Keys are the least span, in grid pixels of blur.
_PLANS: dict[int, tuple[tuple[int, ...], ...]] = {
    0: ((2, 2), (2, 2), (2,), (2, 2, 2)),
    5: ((2, 2), (2, 2, 2), (2,), (2, 2)),
    8: ((2, 2), (2, 2, 2, 2), (4, 4, 4), (4, 4), (2, 2, 2, 2)),
    11: ((2, 2), (4, 4, 4, 4), (4, 4, 4, 4), (4, 4, 4, 4), (2, 2, 2, 4, 4)),
}


def schedule(state: State) -> list[Phase]:
    """Every phase, from a first state at half size to the grid."""
    rough, shape, edges, *more, grid = _PLANS[max(s for s in _PLANS if s <= state.optics.span)]
    count, lens = len(state.gains), Phase("lens", phases.lens, 6)
    return [
        Phase("rough", Descent(rough), sum(rough)),
        lens,
        Phase("shape", Descent(shape), sum(shape)),
        Phase("outlines", phases.outlines),
        lens,
        Phase("edges", Descent(edges), sum(edges)),
        *(
            phase
            for own in more
            for phase in (Phase("iris", phases.iris), lens, Phase("polish", Descent(own), sum(own)))
        ),
        Phase("every slice", Descent((count,)), count),
        Phase("enlarge", phases.enlarge),
        Phase("detail", Descent(grid, settle=True), 4 * sum(grid)),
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
