"""The key slices as the fit compares against them, at the grid's size or a fraction of it."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.stack import Stack, exposed
from engine.estimate.survey import CLIPPED, Survey
from engine.imaging.planes import doubled
from engine.runtime import parallel

_BASELINE = 0.7  # grid pixels of blur: slices closer than this differ mostly by noise
_GOLDEN = (5**0.5 - 1) / 2  # steps of this, around a circle, stay evenly spread however many


@dataclass(frozen=True)
class Target:
    codes: np.ndarray  # (3, rows, columns)
    clipped: np.ndarray  # as codes: they are only a lower bound here
    valid: np.ndarray  # (rows, columns)


class Targets:
    def __init__(self, stack: Stack, found: Survey, positions: np.ndarray) -> None:
        self.stack, self.found, self.count = stack, found, len(stack.keys)
        self._surveyed_gains, self._turn = stack.gains[stack.keys], 0
        # The loss's curvature in depth, at half size. Moving a surface changes a slice just as
        # moving the focus does, and the neighbouring frames show that.
        self.sensitivity = np.stack(
            parallel(lambda key: _change(found, positions, key), range(self.count))
        )
        self.mean_sensitivity = self.sensitivity.mean(0)
        self.witnessed = found.valid.mean(0, dtype=np.float32)  # share of the slices

    def next_keys(self, size: int) -> list[int]:
        """Keys spread evenly over the sweep, and other ones each time."""
        size, self._turn = min(size, self.count), self._turn + 1
        return [int((n + self._turn * _GOLDEN % 1) * self.count / size) for n in range(size)]

    def target(self, key: int, pitch: int) -> Target:
        """`pitch` is 1 or 2."""
        index, valid = self.stack.keys[key], self.found.valid[key]
        if pitch == 2:
            gain = self.stack.gains[index] / self._surveyed_gains[key]
            return Target(exposed(self.found.colour[key], gain), self.found.clipped[key], valid)
        codes, _ = self.stack.codes(index)
        return Target(codes, codes >= CLIPPED, self._enlarged(valid))

    def brighten(self, key: int, gain: np.ndarray) -> None:
        self.stack.gains[self.stack.keys[key]] *= gain

    def half_valid(self, key: int) -> np.ndarray | None:
        return None if self.found.valid[key].all() else self.found.valid[key]

    def valid(self, index: int) -> np.ndarray | None:
        """On the grid, for any slice. None is everywhere."""
        valid = self.half_valid(int(np.abs(np.subtract(self.stack.keys, index)).argmin()))
        return None if valid is None else self._enlarged(valid)

    def _enlarged(self, mask: np.ndarray) -> np.ndarray:
        return doubled(mask, self.stack.shape, cv2.INTER_NEAREST) > 0


def _change(found: Survey, positions: np.ndarray, key: int) -> np.ndarray:
    before, after = np.searchsorted(positions, positions[key] + np.array([-_BASELINE, _BASELINE]))
    others = {max(0, min(key - 1, before)), min(len(positions) - 1, max(key + 1, after - 1))} - {
        key
    }
    own, total = found.colour[key].astype(np.float32), np.zeros(found.valid.shape[1:], np.float32)
    for other in others:
        apart = 255 * max(abs(positions[other] - positions[key]), _BASELINE)
        total += (
            np.square(found.colour[other] - own).sum(0) * found.valid[other] / np.float32(apart**2)
        )
    return total * found.valid[key] * np.float32(4 / len(others))
