"""From costs for each slice to a focus map: I in the paper."""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import doubled, filled, halved, smoothed, window
from engine.imaging.resample import with_margins
from engine.runtime import parallel, run

NOISE_FLOOR = 0.5  # codes of sharpness that count for nothing
_SURE = 0.25  # margin of cost from which a pixel is trusted in full, unless few reach it
_EPSILON = 3e-4  # variance of the guide, from 0 to 1, below which it is taken to have no edge
_COARSER = 0.4  # weight of each scale against the next finer one
_DECISIVE = 30  # a slice counts exp(-this) times less in the guide for each unit of cost
_MOST_NOISE = 2.0  # codes: more sharpness than this in every slice is texture
_CHUNK = 12  # cost planes in one run of the graph
_REACH = 6  # pixels that the guided filter looks to each side


def sharpness_costs(sharpness: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """Log ratios, so that a strong edge does not outvote the faint texture beside it."""
    noise = np.quantile(sharpness.min(0)[::4, ::4], 0.1)
    floor = np.float32(NOISE_FLOOR + 2 * min(noise, _MOST_NOISE))
    costs = parallel(lambda plane: -0.5 * np.log(plane * plane + floor * floor), sharpness)
    return bridged(np.stack(costs), valid)


def bridged(costs: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """Where a frame is not valid, put the mean cost of the nearest ones on each side that are."""
    if valid.all():
        return costs
    gaps = ~valid.all(0)
    own, known = costs[:, gaps], valid[:, gaps]
    sides = np.stack([own, own[::-1]], axis=1)
    last = np.broadcast_to(own.max(0), sides.shape[1:])
    for row, seen in zip(sides, np.stack([known, known[::-1]], axis=1), strict=True):
        row[:] = last = np.where(seen, row, last)
    costs[:, gaps] = (sides[:, 0] + sides[::-1, 1]) / 2
    return costs


def near_clipping(clipped: np.ndarray) -> np.ndarray:
    """From 0 to 1. Sharpness misleads here: a clipped highlight keeps a crisp rim as it blurs."""
    return smoothed(cv2.dilate(clipped.max((0, 1)).view(np.uint8), window(2)), 1.0)


def sharpest_colour(colour: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """A rough all-in-focus picture from 0 to 1, to guide filters."""
    lowest = costs.min(0)
    total, weights = np.zeros(colour.shape[1:], np.float32), np.zeros_like(lowest)
    for planes, cost in zip(colour, costs, strict=True):
        weight = np.exp((lowest - cost) * _DECISIVE)
        total += planes * weight
        weights += weight
    return total / (255 * weights)


def aggregated(costs: np.ndarray, guide: np.ndarray, scales: int = 4) -> np.ndarray:
    """Guided-filter the costs, and add coarser scales, which decide where the finest is flat."""
    epsilon = np.array(_EPSILON, np.float32)

    def smooth(planes: np.ndarray) -> np.ndarray:
        def strip(rows: slice) -> np.ndarray:
            given = {"guide": guide[None, :, rows], "costs": planes[:, None, rows]}
            return run("guided_filter", **given, epsilon=epsilon)[0][:, 0]

        return with_margins(strip, planes.shape, _REACH)

    result = np.concatenate(parallel(smooth, np.array_split(costs, -(-len(costs) // _CHUNK))))
    if scales > 1 and min(costs.shape[1:]) > 16:
        coarse = aggregated(halved(costs), halved(guide), scales - 1)
        result += _COARSER * doubled(coarse, costs.shape)
    return result


def cheapest(costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's plane of least cost, with a fraction, and by how much that is below the mean."""
    best, last = costs.argmin(0), len(costs) - 1
    before, own, after = (
        np.take_along_axis(costs, (best + step).clip(0, last)[None], 0)[0] for step in (-1, 0, 1)
    )
    fraction = (before - after) / (2 * (before + after - 2 * own) + np.float32(1e-9))
    inside, margin = (best > 0) & (best < last), costs.mean(0) - own
    # An end plane has one neighbour. Take its valley to be as narrow as the inner ones are.
    rise = before + after - 2 * own
    narrowness = rise[inside].sum() / (margin[inside].sum() + np.float32(1e-9))
    inward = (0.5 - rise / (narrowness * margin + np.float32(1e-9))).clip(0, 0.5)
    fraction = np.where(inside, fraction, np.where(best == 0, inward, -inward))
    return best.astype(np.float32) + fraction, margin


def trust(margin: np.ndarray) -> np.ndarray:
    """From 0 to 1, for the margins that `cheapest` gives."""
    sure = min(_SURE, float(np.quantile(margin, 0.7))) + 1e-9
    return cv2.erode(((margin / sure - 0.4) / 0.6).clip(0, 1), window(1)) ** 2


def settled(place: np.ndarray, trust: np.ndarray) -> np.ndarray:
    """Remove specks, and give blank areas a smooth depth from their surroundings."""
    return filled(cv2.medianBlur(place, 3), trust)
