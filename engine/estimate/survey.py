"""One pass over all frames, which keeps only what the first estimate needs."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.estimate.measure import Measure, composite, custom, grey, weight_vector
from engine.estimate.noise import above_noise
from engine.imaging.planes import half_shape, halved
from engine.model.progress import Tick
from engine.runtime import parallel

Source = Callable[[int], tuple[np.ndarray, np.ndarray | None]]  # as `Stack.codes`
CLIPPED = 250  # the code from which a pixel may be brighter than it shows
PITCH = 2  # grid pixels to one of the survey's
_WINDOW = 4  # frames held at the grid's size at once, besides their two neighbours
_TYPICAL_PEAK = 12.0  # codes: what the composite gives on the sharpest twentieth of a stack


@dataclass(frozen=True)
class Survey:
    """Planes of half the grid's size, one for each key slice."""

    sharpness: np.ndarray  # (keys, rows, columns): the best of the slices nearest to that key
    colour: np.ndarray  # (keys, 3, rows, columns), uint8
    clipped: np.ndarray  # as colour, bool: the light may be more than the colour says
    valid: np.ndarray  # (keys, rows, columns), bool: the frame shows the still scene here

    def of(self, keys: list[int]) -> Survey:
        """Of only these key slices."""
        if len(keys) == len(self.valid):
            return self
        return Survey(self.sharpness[keys], self.colour[keys], self.clipped[keys], self.valid[keys])

    @cached_property
    def informative(self) -> np.ndarray:
        """From 0 to 1: whether any slice shows more than noise at a pixel."""
        return above_noise(self.colour[:, 1])


def half_codes(planes: np.ndarray) -> np.ndarray:
    """Light, not codes, is what averages. Squares are near enough to light for this."""
    return (np.sqrt(halved(planes * planes)) + 0.5).astype(np.uint8)


def survey(
    source: Source,
    keys: list[int],
    shape: tuple[int, int],
    measure: Measure,
    tick: Tick = lambda share: None,
) -> Survey:
    count, small = keys[-1] + 1, (len(keys), *half_shape(shape))
    found = Survey(
        np.zeros(small, np.float32),
        np.empty((len(keys), 3, *small[1:]), np.uint8),
        np.empty((len(keys), 3, *small[1:]), bool),
        np.ones(small, bool),
    )
    weights = weight_vector(None if callable(measure) else measure)
    held: dict[int, np.ndarray] = {}

    def load(index: int) -> None:
        planes, seen = source(index)
        held[index] = planes if callable(measure) else grey(planes)
        if index in keys:
            key = keys.index(index)
            found.colour[key] = half_codes(planes)
            found.clipped[key] = halved(planes >= CLIPPED) > 0
            if seen is not None:
                found.valid[key] = halved(seen) == 1

    def sharpness(indices: range) -> Iterable[np.ndarray]:
        slices = [held[min(max(i, 0), count - 1)] for i in range(indices[0] - 1, indices[-1] + 2)]
        if callable(measure):
            return custom(measure, slices)[1:-1]
        return parallel(lambda n: composite(slices[n : n + 3], weights), range(len(indices)))

    for start in range(0, count, _WINDOW):
        tick(start / count)
        indices = range(start, min(start + _WINDOW, count))
        parallel(load, [i for i in range(start, min(indices.stop + 1, count)) if i not in held])
        for index, plane in zip(indices, sharpness(indices), strict=True):
            best = found.sharpness[np.abs(np.subtract(keys, index)).argmin()]
            np.maximum(best, plane, out=best)
            held.pop(index - 1, None)
    if callable(measure):  # its unit is unknown
        found.sharpness[:] *= _TYPICAL_PEAK / (np.quantile(found.sharpness.max(0), 0.95) + 1e-20)
    return found
