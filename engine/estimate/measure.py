"""The composite focus measure."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping

import numpy as np

from engine.imaging.planes import halved
from engine.imaging.resample import with_margins
from engine.runtime import run

CODES = ("MIS8", "LAP1", "LAP2", "STA3", "GRA5")
# From our own study (docs/study.md). The paper does not give its weights.
WEIGHTS = {"MIS8": 0.214, "LAP1": 0.206, "LAP2": 0.205, "STA3": 0.198, "GRA5": 0.177}
_REACH = 6  # pixels that the composite looks to each side: its widest support, and a derivative
LUMA = np.array([0.299, 0.587, 0.114], np.float32)

# Weights for the composite's five, or a function from (k, h, w, 3) uint8 to (k, h, w).
Measure = Mapping[str, float] | Callable[[np.ndarray], np.ndarray] | None
# As users give it: also any measure's code, weights for any codes, or the path of a study.
MeasureChoice = Measure | str | os.PathLike[str]


def chosen_measure(choice: MeasureChoice) -> Measure:
    """Raises InputError for what names no measure."""
    if choice is None or callable(choice):
        return choice
    from engine.estimate.measures.choice import load_measure

    return load_measure(choice)


def grey(planes: np.ndarray) -> np.ndarray:
    return planes[0] * LUMA[0] + planes[1] * LUMA[1] + planes[2] * LUMA[2]


def weight_vector(weights: Mapping[str, float] | None) -> np.ndarray:
    """The shares of the composite's five, as its graph takes them."""
    values = np.array([(weights or WEIGHTS).get(code, 0) for code in CODES], np.float32)
    return values / values.sum()


def composite(three: list[np.ndarray], weights: np.ndarray) -> np.ndarray:
    """Sharpness in 8-bit codes, at half size, from three neighbouring grey slices."""
    before, own, after = three

    def strip(rows: slice) -> np.ndarray:
        change = (after[rows] - before[rows]) * np.float32(0.5)
        planes = {"grey": own[None, None, rows], "change": change[None, None]}
        return run("focus_measure", **planes, weights=weights)[0][0, 0]

    return with_margins(strip, own.shape, _REACH, shrink=2)


def custom(measure: Callable[[np.ndarray], np.ndarray], slices: list[np.ndarray]) -> np.ndarray:
    """Sharpness at half size by the caller's own function, for slices of colour planes."""
    pixels = (np.stack(slices).transpose(0, 2, 3, 1) + 0.5).astype(np.uint8)
    return halved(np.nan_to_num(np.asarray(measure(pixels), np.float32)))
