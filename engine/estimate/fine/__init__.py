"""The scene of a sweep whose blur is too narrow to show on the grid, as a phone's is.

Depth, outlines, lamps and the lens are measured in a close-up of the frames, and need no fit.
"""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from engine.align.stack import Stack, spread
from engine.estimate import Estimate
from engine.estimate.fine.closeup import close_up, cut_out
from engine.estimate.fine.depth import depth_map
from engine.estimate.fine.evidence import weighed
from engine.estimate.fine.lamps import Box, excess_light, find_lamps, with_lamps
from engine.estimate.fine.lens import focus_positions
from engine.estimate.fine.outlines import outlined
from engine.estimate.fine.response import with_response
from engine.estimate.fine.thin import with_thin_things
from engine.estimate.measure import Measure
from engine.imaging.planes import doubled
from engine.model.optics import Optics
from engine.model.progress import Tick
from engine.model.solution import Solution
from engine.runtime import parallel

NARROW = 8.5  # grid pixels of blur from the first slice to the last, up to which this is the way
_LEAST_FINER = 1.4  # times the grid that the frames must be, to show more than it does
_MOST_KEYS = 18
_DISTINCT = 0.12  # grid pixels of blur between two slices, below which one stands for both
_SOFTNESS = 0.03  # of the radius: the rim of a phone's blur is too narrow to measure


def is_narrow(stack: Stack, first: Estimate) -> bool:
    """Whether `measured` is the way for this sweep."""
    finer = stack.views[0].frame.size[0] / stack.size[0]
    distinct = len(_distinct(first.positions))
    return bool(first.positions[-1] < NARROW and finer >= _LEAST_FINER and distinct >= 3)


def measured(stack: Stack, first: Estimate, measure: Measure, tick: Tick) -> Solution:
    """`measure` takes the place of the energy of detail, if the caller chose one."""
    keys = spread(len(stack.keys), _MOST_KEYS)
    slices = np.array(stack.keys)[keys]

    def valid(index: int) -> np.ndarray | None:
        mask = first.survey.valid[np.abs(np.subtract(stack.keys, index)).argmin()]
        return None if mask.all() else doubled(mask, stack.shape, cv2.INTER_NEAREST) > 0

    close = close_up(stack, list(slices), valid, measure, lambda share: tick(0.35 * share))
    optics = Optics(first.positions, np.ones((len(stack), 2)), softness=_SOFTNESS)
    positions = focus_positions(close, first.positions[keys], optics.response)
    if len(_distinct(positions)) < 3:
        positions = first.positions[keys]
    every = np.interp(range(len(stack)), slices, positions) + 1e-3 * np.arange(len(stack))
    distinct = _distinct(positions)
    close, positions = close.only(distinct), every[slices[distinct]]
    tick(0.4)
    codes = np.stack(parallel(close.codes, range(len(distinct))))
    found = weighed(close.energy, codes)
    depth = depth_map(found, positions)
    tick(0.6)
    optics = with_response(optics, close, codes, depth, positions)
    depth = with_thin_things(depth, close, found, positions, optics.tone)
    lamps = find_lamps(close, depth, positions)
    surfaces, dual, outlines = outlined(
        with_lamps(depth, lamps), close, positions, optics.response, found.by_lamps
    )
    tick(0.9)

    def cut(key: int, boxes: list[Box]) -> list[np.ndarray]:
        return cut_out(stack, slices[distinct[key]], boxes)

    surfaces = surfaces.brightened(
        excess_light(lamps, cut, stack.shape, positions, optics.response)
    )
    gains = np.ones((len(stack), 3), np.float32)
    return Solution(surfaces, dual, replace(optics, positions=every), gains, valid, outlines)


def _distinct(positions: np.ndarray) -> list[int]:
    keys = [0]
    for key, position in enumerate(positions):
        if position - positions[keys[-1]] >= _DISTINCT:
            keys.append(key)
    return keys
