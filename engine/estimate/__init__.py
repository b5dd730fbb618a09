"""The paper's pipeline, which gives the first estimate of depth and of kernel sizes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.estimate import compare, edges, volume
from engine.estimate.bank import Bank
from engine.estimate.measure import Measure, grey
from engine.estimate.movers import find_movers
from engine.estimate.noise import evened
from engine.estimate.positions import distinct_slices, focus_positions, with_repeats
from engine.estimate.survey import PITCH, Survey, survey
from engine.imaging.planes import doubled
from engine.model.progress import Tick
from engine.runtime import parallel, together

__all__ = ["Estimate", "Measure", "Survey", "estimate", "focus_map", "survey"]


@dataclass(frozen=True)
class Estimate:
    """On the survey's pixels. Depths and positions are in grid pixels of blur, as everywhere."""

    depth: np.ndarray
    source: np.ndarray  # where to take colour from: nearer than `depth` where a near edge glows
    positions: np.ndarray  # of each key slice's focus
    moved: np.ndarray  # bool: something moved here during the burst
    survey: Survey  # in which what moved is not valid


def estimate(whole: Survey, tick: Tick) -> Estimate:
    greys = np.stack(parallel(lambda planes: grey(planes) / np.float32(255), whole.colour))
    informative, keys, bank = together(
        lambda: whole.informative, lambda: distinct_slices(greys), lambda: Bank(greys.shape[1:])
    )
    found, greys = whole.of(keys), greys[keys]
    costs = volume.sharpness_costs(evened(found.sharpness, informative), found.valid)
    guide = volume.sharpest_colour(found.colour, costs)
    place, margin = volume.cheapest(volume.aggregated(costs, guide))

    trust = margin * found.valid.all(0)
    distinct = focus_positions(*compare.kernel_sizes(bank, grey(guide), greys, place, trust))
    positions = with_repeats(distinct, keys, len(whole.valid))

    tick(0.4)
    movers = find_movers(whole, positions)
    if movers:
        whole = replace(whole, valid=movers.valid)
        found = whole.of(keys)
    costs = volume.bridged(costs, found.valid) * (1 - 0.9 * volume.near_clipping(found.clipped))
    costs += compare.defocus_costs(bank, greys, found, distinct)
    tick(0.7)
    guide = volume.sharpest_colour(found.colour, costs)
    place, margin = volume.cheapest(volume.aggregated(costs, guide))
    depth = np.interp(place, np.arange(len(keys)), positions[keys]).astype(np.float32)
    trust = volume.trust(margin * _inland(depth.shape, positions[-1] / PITCH)) * informative
    depth = volume.settled(depth, trust)
    blank = ~edges.detailed(depth, whole.colour, positions)
    depth = edges.despeckled(depth, blank)
    outlined = edges.trimmed(depth, blank)
    if movers:
        depth[movers.kept] = outlined[movers.kept] = positions[movers.keeper]
    moved = movers.moved if movers else np.zeros(depth.shape, bool)
    return Estimate(outlined, depth, positions, moved, whole)


def _inland(shape: tuple[int, ...], blur: float) -> np.ndarray:
    """From 0 at the border to 1: blur brings in light from outside, which no slice explains."""
    rows, columns = (np.minimum(np.arange(n), np.arange(n)[::-1]) + 1 for n in shape)
    reach = min(blur, 0.03 * max(shape)) + 1e-6
    return np.asarray(np.minimum(np.minimum.outer(rows, columns) / reach, 1) ** 4, np.float32)


def focus_map(stack: np.ndarray, measure: Measure = None) -> np.ndarray:
    """I in the paper, in slices, by sharpness alone, of aligned frames (k, rows, columns, 3)."""

    def source(index: int) -> tuple[np.ndarray, None]:
        return np.ascontiguousarray(stack[index].transpose(2, 0, 1), np.float32), None

    shape = stack.shape[1], stack.shape[2]
    found = survey(source, list(range(len(stack))), shape, measure)
    costs = volume.sharpness_costs(found.sharpness, found.valid)
    guide = volume.sharpest_colour(found.colour, costs)
    place, margin = volume.cheapest(volume.aggregated(costs, guide))
    return doubled(volume.settled(place, volume.trust(margin)), shape)
