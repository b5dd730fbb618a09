"""Blur and compare: kernel sizes between slices (Π in the paper), and costs for each depth."""

from __future__ import annotations

from functools import partial

import cv2
import numpy as np

from engine.align.stack import spread
from engine.estimate.bank import RADII, Bank
from engine.estimate.survey import PITCH, Survey
from engine.estimate.volume import NOISE_FLOOR, bridged, cheapest
from engine.imaging.planes import smoothed
from engine.runtime import parallel

_SAMPLES = 2000  # of the surest pixels of each slice
_HYPOTHESES = 16  # slices that are tried against each other


def kernel_sizes(
    bank: Bank, sharp: np.ndarray, greys: np.ndarray, place: np.ndarray, trust: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The disc that best turns what is sharp in slice i into slice j, and a weight for each.

    Radii are in grid pixels.
    """
    count = len(greys)
    parts = parallel(partial(bank.blur, sharp * sharp), np.array_split(np.arange(len(RADII)), 2))
    blurred = np.concatenate(parts).reshape(len(RADII), -1)
    frames, labels, trust = greys.reshape(count, -1), np.rint(place).ravel(), trust.ravel()
    radius, weight = np.zeros((2, count, count))

    def measure(label: int) -> None:
        own = np.flatnonzero(labels == label)
        own = own[np.argsort(-trust[own])[: len(own) // 2 + 1]]
        own = own[:: len(own) // _SAMPLES + 1]
        if len(own) < 8:
            return
        difference = blurred[:, None, own] - frames[:, own]
        errors = abs(difference - difference.mean(2, keepdims=True)) @ trust[own] + 1e-9
        best = cheapest(errors)[0]
        radius[label] = np.interp(best, np.arange(len(RADII)), RADII)
        fit = 1 - errors.min(0) / errors.max(0)
        weight[label] = fit**2 * np.sqrt(trust[labels == label].sum()) * (best < len(RADII) - 1.5)

    parallel(measure, range(count))
    # What its own slice shows blurred is not a surface, but the rim of a highlight or of a glow.
    weight /= 1 + radius.diagonal()[:, None] ** 2
    weight[[0, -1]] *= 0.1  # what is sharpest in an end slice may lie well beyond it
    return PITCH * radius, weight


def defocus_costs(
    bank: Bank, greys: np.ndarray, found: Survey, positions: np.ndarray
) -> np.ndarray:
    """For each slice, how badly it explains all others if it is taken to be the sharp one.

    Sharpness alone is fooled by the rim of a highlight's disc and by the glow of a blurred edge.
    This is not, because no blur turns either of those into what the other slices show.
    """
    tried, valid = spread(len(greys), _HYPOTHESES), found.valid
    seen = valid[tried].sum(0, dtype=np.float32).clip(1)

    def cost(sharp: int) -> np.ndarray:
        rungs = abs(RADII - abs(positions[tried] - positions[sharp])[:, None] / PITCH).argmin(1)
        needed, which = np.unique(rungs, return_inverse=True)
        blurred, total = bank.blur(greys[sharp] ** 2, needed), np.zeros_like(seen)
        unclipped = (~found.clipped[sharp].any(0)).view(np.uint8)
        distance = cv2.distanceTransform(unclipped, cv2.DIST_L2, 3)
        for other, rung in zip(tried, which, strict=True):
            difference = blurred[rung] - greys[other]
            # Within reach of a clipped pixel, any amount of extra light is to be expected.
            difference *= (difference > 0) | (distance > float(1.2 * RADII[needed[rung]] + 1))
            difference -= smoothed(difference, 4)  # flicker and flare
            total += abs(difference) * valid[other]
        return np.log(smoothed(total / seen, 0.8) + np.float32(NOISE_FLOOR / 255))

    costs = np.stack(parallel(cost, tried))
    costs = bridged(costs, valid[tried])
    shares = np.array([np.interp(positions, positions[tried], row) for row in np.eye(len(tried))])
    return np.stack([sum(costs[n] * float(s[n]) for n in np.flatnonzero(s)) for s in shares.T])
