"""Samples a sweep by its focus and not by its frames: lenses stick, and reach their ends."""

from __future__ import annotations

import numpy as np

_BY_COUNT = 0.2  # share of the sweep that is dealt out equally, so that every slice has some


def sweep_shares(positions: np.ndarray) -> np.ndarray:
    """The share of the sweep that each slice stands for. They are equal if its steps are."""
    gaps = np.diff(positions)
    lengths = np.append(gaps, gaps[-1]) + np.append(gaps[0], gaps)
    lengths[[0, -1]] = gaps[[0, -1]] + np.minimum(gaps[[0, -1]], np.median(gaps))
    return (1 - _BY_COUNT) * lengths / lengths.sum() + _BY_COUNT / len(positions)


def spread_over(positions: np.ndarray, places: np.ndarray) -> list[int]:
    """The slices at `places`, which run from 0 to 1 along the sweep. None is given twice."""
    slices = np.searchsorted(np.cumsum(sweep_shares(positions)), places)
    return sorted({min(int(index), len(positions) - 1) for index in slices})
