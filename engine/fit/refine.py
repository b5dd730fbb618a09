"""The order of the fit. Most steps run at half size, and the last few on the grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.align.stack import Stack
from engine.estimate import Estimate, Survey
from engine.fit import start
from engine.fit.calibrate import calibrated, with_iris
from engine.fit.step import step
from engine.fit.targets import Targets
from engine.model.optics import Optics
from engine.model.progress import Tick
from engine.model.solution import Solution

_GRID_COST = 4  # of a slice on the grid, against one at half size


@dataclass(frozen=True)
class Plan:
    """Each step is given by the number of slices that it renders."""

    rounds: tuple[tuple[int, ...], ...]  # at half size, with a calibration between each two
    grid: tuple[int, ...]


# The more a sweep blurs, the more there is to undo: glow, clipped light, and what edges hide.
# Keys are the least span for each plan: grid pixels of blur from the first slice to the last.
PLANS = {
    0: Plan(((2, 2), (2, 2), (2,)), (2, 2, 2)),
    5: Plan(((2, 2), (2, 2, 2), (2,)), (2, 2)),
    8: Plan(((2, 2), (2, 2, 2, 2), (4, 4, 4), (4, 4)), (2, 2, 2, 2)),
    11: Plan(((2, 2), (4, 4, 4, 4), (4, 4, 4, 4), (4, 4, 4, 4)), (2, 2, 2, 4, 4)),
}


def refine(stack: Stack, found: Survey, first: Estimate, tick: Tick) -> Solution:
    optics = Optics(2 * first.positions, np.ones((len(first.positions), 2)))
    targets = Targets(stack, found, optics.positions)
    plan = PLANS[max(span for span in PLANS if span <= optics.span)]
    work, done = sum(map(sum, plan.rounds)) + targets.count + _GRID_COST * sum(plan.grid), 0
    model = start.first_model(2 * first.depth, 2 * first.source, optics, targets)

    def descend(sizes: tuple[int, ...], *, settle: bool = False) -> None:
        nonlocal model, optics, done
        for turn, size in enumerate(sizes):
            tick(done / work)
            # Shorter last steps average over the slices, and do not side with the latest ones.
            rate = min(1.0, (len(sizes) - turn + 1) / 6) if settle else 1.0
            model, optics = step(model, optics, targets, size, rate)
            done += size * (_GRID_COST if model.pitch == 1 else 1)

    for number, sizes in enumerate(plan.rounds):
        if number == 2:
            model = start.with_new_outlines(model, optics, targets)
        if number == 3:
            optics = with_iris(model, optics, targets)
        if number:
            before, optics = optics, calibrated(model, optics, targets)
            model = model.recoded(before, optics)
        descend(sizes)
    descend((targets.count,))  # every slice gets its own focus, and an equal say in the scene
    model = start.enlarged(model, optics, targets)
    descend(plan.grid, settle=True)
    return Solution(model.surfaces, model.dual, optics.for_slices(stack.keys), targets.valid)
