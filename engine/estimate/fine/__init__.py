"""The scene of a sweep whose blur is too narrow to show on the grid, as a phone's is.

Depth, outlines, lamps and the lens are measured in a close-up of the frames, and need no fit.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.align.stack import Stack, spread
from engine.estimate import Estimate
from engine.estimate.fine.closeup import CloseUp, close_up, cut_out
from engine.estimate.fine.depth import depth_map
from engine.estimate.fine.evidence import weighed
from engine.estimate.fine.lamps import Box, excess_light, find_lamps, with_lamps
from engine.estimate.fine.lens import focus_positions
from engine.estimate.fine.outlines import outlined, without_outlines
from engine.estimate.fine.response import with_response
from engine.estimate.fine.thin import with_thin_things
from engine.estimate.measure import Measure
from engine.imaging.planes import doubled
from engine.model.optics import Optics
from engine.model.progress import Tick
from engine.model.solution import Solution, for_slices
from engine.model.tone import srgb_response
from engine.runtime import parallel, together

# The close-up is the way for frames that are at least so many times as wide as the grid, if they
# blur by less than so many of its pixels from the first slice to the last.
_NARROW = ((1.4, 3.3), (2.8, 8.5))
_LEAST_KEYS, _MOST_KEYS = 3, 12  # a peak needs three, and each takes about 25 MB
_LEAST_STEP = 1e-3  # grid pixels of blur
_DISTINCT = 0.12  # grid pixels of blur between two slices, below which one stands for both
_SOFTNESS = 0.03  # of the radius: the rim of a phone's blur is too narrow to measure


def is_narrow(stack: Stack, first: Estimate) -> bool:
    """Whether `measured` is the way for this sweep."""
    finer = stack.views[0].frame.size[0] / stack.size[0]
    distinct = len(_distinct(first.positions[spread(len(stack.keys), _MOST_KEYS)]))
    narrow = any(finer >= least and first.positions[-1] < most for least, most in _NARROW)
    return narrow and distinct >= _LEAST_KEYS


def measured(
    stack: Stack, first: Estimate, measure: Measure, tick: Tick, *, quick: bool = False
) -> Solution:
    """`measure`, if any, takes the place of the energy of detail. `quick` stops after depth."""

    def valid(index: int) -> np.ndarray | None:
        mask = first.survey.valid[np.abs(np.subtract(stack.keys, index)).argmin()]
        return None if mask.all() else doubled(mask, stack.shape, cv2.INTER_NEAREST) > 0

    keys = spread(len(stack.keys), _MOST_KEYS)
    slices = [stack.keys[key] for key in keys]
    close = close_up(stack, slices, valid, measure, lambda share: tick(0.3 * share))
    stack.release(copies=True)
    optics = _optics(close, first.positions[keys], slices)
    distinct = _distinct(optics.positions[slices])
    close, slices = close.only(distinct), [slices[key] for key in distinct]
    positions, gains = optics.positions[slices], np.ones((len(stack), 3), np.float32)
    tick(0.35)
    codes = np.stack(parallel(close.codes, range(len(slices))))
    found = weighed(close.energy, codes)
    tick(0.4)
    rough = np.interp(first.depth, first.positions, optics.positions[stack.keys])
    depth = depth_map(found, positions, doubled(rough, stack.shape))
    tick(0.6)
    if quick:
        surfaces, dual, outlines = without_outlines(depth, close, positions, optics.response)
        return Solution(surfaces, dual, optics, gains, valid, outlines)
    optics = with_response(optics, close, codes, depth, positions)
    depth, odds = with_thin_things(depth, close, found, positions, optics.tone)
    lamps, by_lamps = find_lamps(close, depth, positions), found.by_lamps
    del found, codes
    tick(0.7)
    depth = with_lamps(depth, lamps, positions)

    def cut(key: int, boxes: list[Box]) -> list[np.ndarray]:
        tick(0.8)
        return cut_out(stack, slices[key], boxes)

    (surfaces, dual, outlines), excess = together(
        lambda: outlined(depth, close, positions, optics.response, by_lamps, odds),
        lambda: excess_light(lamps, cut, stack.shape, positions, optics.response),
    )
    return Solution(surfaces.brightened(excess), dual, optics, gains, valid, outlines)


def _optics(close: CloseUp, guess: np.ndarray, slices: list[int]) -> Optics:
    """For every slice, from those in the close-up. No two are focused exactly alike."""
    positions = focus_positions(close, guess, srgb_response())
    if len(_distinct(positions)) < _LEAST_KEYS:
        positions = guess
    every = for_slices(positions, slices) + _LEAST_STEP * np.arange(slices[-1] + 1)
    return Optics(every, np.ones((len(every), 2)), softness=_SOFTNESS)


def _distinct(positions: np.ndarray) -> list[int]:
    keys = [0]
    for key, position in enumerate(positions):
        if position - positions[keys[-1]] >= _DISTINCT:
            keys.append(key)
    return keys
