"""Where each slice is focused, from the sizes of the kernels between slices."""

from __future__ import annotations

import numpy as np

from engine.imaging.planes import halved, smoothed

_EVENNESS = 0.3  # weight of the belief that neighbouring steps of a sweep are alike
_FAINT_EVENNESS = 0.002  # the same for a sweep that is not even: it only decides what data cannot
_CLEARLY_BETTER = 0.6  # share of the even sweep's misfit, below which the uneven one is believed
_FAIR_MISFIT = 0.6  # of sizes that are about a quarter off; a thirtieth of it is chance
_LEAST_STEP = 0.02  # grid pixels of blur between neighbouring slices
_REPEAT = 0.15  # share of the sweep's largest change, below which two frames have one focus


def distinct_slices(greys: np.ndarray) -> list[int]:
    """The first of each run of slices that share a focus, as when a lens sticks."""
    shapes = smoothed(halved(greys), 0.8)
    shapes -= smoothed(shapes, 4)  # what is left holds neither noise nor flicker
    least = _REPEAT * abs(np.diff(shapes, axis=0)).mean((1, 2)).max()
    firsts = [0]
    for index in range(1, len(shapes)):
        if abs(shapes[index] - shapes[firsts[-1]]).mean() > least:
            firsts.append(index)
    return firsts if len(firsts) > 1 else [0, len(shapes) - 1]


def with_repeats(positions: np.ndarray, firsts: list[int], count: int) -> np.ndarray:
    """Positions for all `count` slices, from those of the distinct ones."""
    slices = np.arange(count)
    run = np.searchsorted(firsts, slices, "right") - 1
    return np.asarray(positions[run] + _LEAST_STEP * (slices - run))


def focus_positions(radius: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Positions p from 0 up, in grid pixels, such that radius[i, j] is about |p[i] - p[j]|.

    Most sweeps take even steps, and assuming so fills in for slices with nothing sharp in them.
    But lenses stick and reach their ends, so an uneven sweep is tried too.
    """
    count = len(radius)
    i, j = np.nonzero(weight * (1 - np.eye(count)))
    if not len(i):
        return np.arange(count, dtype=float)
    gaps = np.arange(count - 1)
    spans = ((gaps >= np.minimum(i, j)[:, None]) & (gaps < np.maximum(i, j)[:, None])).astype(float)
    target, share = radius[i, j], weight[i, j] / weight[i, j].sum()

    def misfit(steps: np.ndarray) -> float:
        return float(share @ np.log1p((4 * (spans @ steps - target) / (1 + target)) ** 2))

    typical = np.full(count - 1, max(_median(target / spans.sum(1), share), _LEAST_STEP))
    even = _steps(spans, target, share, typical, _EVENNESS)
    rises, weights = abs(np.diff(radius)), np.minimum(weight[:, 1:], weight[:, :-1])
    own = np.array([_median(*pair) for pair in zip(rises.T, weights.T, strict=True)])
    uneven = _steps(spans, target, share, own, _FAINT_EVENNESS)
    if misfit(uneven) + _FAIR_MISFIT / 30 < _CLEARLY_BETTER * misfit(even):
        steps = uneven
    else:  # the less the sizes agree with any sweep, the less they may bend this one
        doubt = 1 + (misfit(even) / _FAIR_MISFIT) ** 4
        steps = _steps(spans, target, share, typical, _EVENNESS * doubt)
    return np.concatenate([[0], np.cumsum(steps)])


def _steps(
    spans: np.ndarray, target: np.ndarray, share: np.ndarray, first: np.ndarray, evenness: float
) -> np.ndarray:
    """Robust least squares from `first`, so that `spans` of the steps add up to `target`."""
    steps, same = first, np.eye(len(first))
    bends = np.diff(same, axis=0)
    prior = (evenness * bends.T @ bends + 1e-3 * same) / (len(first) * (first.max() + 0.6) ** 2)
    for _ in range(8):
        expected = spans @ steps
        robust = share / ((1 + expected) ** 2 + (4 * (expected - target)) ** 2)
        normal = spans.T @ (spans * robust[:, None]) + prior
        steps = np.linalg.solve(normal, spans.T @ (robust * target) + prior.sum(1) * first)
        steps = np.maximum(steps, np.maximum(_LEAST_STEP, 0.1 * first))
    return steps


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])
