"""What the fit compares against: the key slices, on the grid and at half its size."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.align.stack import Stack, exposed
from engine.estimate.survey import CLIPPED, Survey
from engine.fit.state import State
from engine.imaging.planes import doubled, halved
from engine.runtime import parallel

_BASELINE = 0.7  # grid pixels of blur: slices closer than this differ mostly by noise


@dataclass(frozen=True)
class Observed:
    """One key slice."""

    codes: np.ndarray  # (3, rows, columns)
    clipped: np.ndarray  # as codes: they are only a lower bound here
    valid: np.ndarray  # (rows, columns)


@dataclass(frozen=True)
class Observations:
    stack: Stack
    survey: Survey
    positions: np.ndarray  # of the key slices, as first estimated

    @property
    def count(self) -> int:
        """Of key slices."""
        return len(self.stack.keys)

    def observed(self, key: int, pitch: int, state: State) -> Observed:
        """`pitch` is 1, 2 or 4, and `state` gives the gain and the response."""
        valid, gain, tone = self.survey.valid[key], state.gains[key], state.optics.tone
        if pitch == 2:
            return Observed(exposed(self.survey.colour[key], gain), self.survey.clipped[key], valid)
        if pitch == 4:
            own = self.observed(key, 2, state)
            return Observed(
                tone.encode(halved(tone.decode(own.codes))),
                halved(own.clipped) > 0,
                halved(valid) == 1,
            )
        codes, _ = self.stack.codes(self.stack.keys[key])
        fade = np.minimum((255 - codes) * np.float32(8 / 255), 1)  # as in `exposed`
        codes = codes + codes * fade * (gain - np.float32(1))[:, None, None]
        return Observed(codes, codes >= CLIPPED, self._enlarged(valid))

    def half_valid(self, key: int) -> np.ndarray | None:
        return None if self.survey.valid[key].all() else self.survey.valid[key]

    def half_valid_slice(self, index: int) -> np.ndarray | None:
        """For any slice, that of the nearest key."""
        return self.half_valid(int(np.abs(np.subtract(self.stack.keys, index)).argmin()))

    def valid(self, index: int) -> np.ndarray | None:
        """On the grid, for any slice. None is everywhere."""
        valid = self.half_valid_slice(index)
        return None if valid is None else self._enlarged(valid)

    @cached_property
    def sensitivity(self) -> np.ndarray:
        """The data term's curvature in depth, for each key slice, at half size.

        Moving a surface changes a slice just as moving the focus does, and the neighbouring frames
        show that.
        """
        return np.stack(parallel(self._change, range(self.count)))

    @cached_property
    def mean_sensitivity(self) -> np.ndarray:
        return self.sensitivity.mean(0)

    @cached_property
    def witnessed(self) -> np.ndarray:
        """The share of the key slices in which each half-size pixel is valid."""
        return np.asarray(self.survey.valid.mean(0, dtype=np.float32))

    def _enlarged(self, mask: np.ndarray) -> np.ndarray:
        return doubled(mask, self.stack.shape, cv2.INTER_NEAREST) > 0

    def _change(self, key: int) -> np.ndarray:
        positions, colour, valid = self.positions, self.survey.colour, self.survey.valid
        before, after = np.searchsorted(positions, positions[key] + _BASELINE * np.array([-1, 1]))
        ends = max(0, min(key - 1, before)), min(self.count - 1, max(key + 1, after - 1))
        others = set(ends) - {key}
        own, total = colour[key].astype(np.float32), np.zeros(valid.shape[1:], np.float32)
        for other in others:
            apart = 255 * max(abs(positions[other] - positions[key]), _BASELINE)
            total += np.square(colour[other] - own).sum(0) * valid[other] / np.float32(apart**2)
        return total * valid[key] * np.float32(4 / len(others))
