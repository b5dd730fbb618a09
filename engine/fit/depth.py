"""Corrects depth from its gradient, and keeps it smooth where the slices say little."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.imaging.planes import doubled, halved, smoothed

_LARGEST_MOVE = 1.5  # grid pixels of blur in one step
_EDGE = 0.7  # grid pixels of blur between neighbours, from which they stop pulling on each other
_WINDOW = 1.2  # sigma, in half-size pixels, of the patch that moves as one
_SWEEPS = 3
_LEAST_TRUST = 0.05


def depth_moves(gradient: np.ndarray, curvature: np.ndarray, stiffness: float) -> np.ndarray:
    """Newton steps, which follow those of a coarser scale where curvature is below `stiffness`."""
    gradient, curvature = smoothed(gradient, _WINDOW), smoothed(curvature, _WINDOW)
    pull = -gradient
    if min(gradient.shape[-2:]) > 16:
        coarse = depth_moves(halved(gradient), halved(curvature), stiffness / 4)
        pull += stiffness * doubled(coarse, gradient.shape)
    return pull / (curvature + stiffness + abs(gradient) / _LARGEST_MOVE)


def relaxed(depth: np.ndarray, trust: np.ndarray) -> np.ndarray:
    """Smooth one surface's depth where `trust` is small beside 1, but not across edges."""
    influence = np.minimum(
        trust * 50 + _LEAST_TRUST, 1
    )  # blank pixels do not pull on textured ones
    down, across = (1 / (1 + np.square(np.diff(depth, axis=n) / _EDGE)) for n in range(2))
    above, below, left, right = np.s_[:-1], np.s_[1:], np.s_[:, :-1], np.s_[:, 1:]
    pairs: list[tuple[Any, Any, np.ndarray]] = [
        (above, below, down),
        (below, above, down),
        (left, right, across),
        (right, left, across),
    ]
    links = [(own, other, link * influence[other]) for own, other, link in pairs]
    total = trust + _LEAST_TRUST
    anchor = depth * total
    for own, _, link in links:
        total[own] += link
    for _ in range(_SWEEPS):
        sums = anchor.copy()
        for own, other, link in links:
            sums[own] += link * depth[other]
        depth = sums / total
    return depth
