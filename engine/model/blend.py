"""How much of each slice goes into an all-in-focus picture: F_I and F_Id in the paper."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

_PREFERENCE = 1.5  # a slice's weight falls by exp(-this) for each square pixel of extra blur
_INVALID = 1e6  # square pixels of blur that a frame counts for where it is not to be used
_CUT = 3.5  # the exponent from which a slice has no weight, so that most can be skipped


class Blend:
    """Weights for the slices that are sharpest at `depth`. Equally sharp ones average their noise.

    `pitch` is the size of the fused pixels in grid pixels, and `valid` gives each slice's mask.
    """

    def __init__(
        self,
        depth: np.ndarray,
        positions: np.ndarray,
        pitch: float,
        valid: Callable[[int], np.ndarray | None],
    ) -> None:
        self.depth, self._positions, self._valid = depth, np.asarray(positions, np.float32), valid
        # However far apart slices are, a quarter of the way between them is cross-faded.
        step = float(np.median(np.diff(positions)))
        self._rate = np.float32(min(_PREFERENCE / pitch**2, 4 * _CUT / step**2))
        self._least = self._blur(0)
        for index in range(1, len(positions)):
            np.minimum(self._least, self._blur(index), out=self._least)

    def weight(self, index: int) -> np.ndarray:
        """Not normalised: the sharpest slice has 1."""
        extra = self._blur(index) - self._least
        weight = np.maximum(1 - extra * (self._rate / np.float32(_CUT)), 0)
        return weight * weight

    def _blur(self, index: int) -> np.ndarray:
        square, valid = (self.depth - self._positions[index]) ** 2, self._valid(index)
        return square if valid is None else square + ~valid * np.float32(_INVALID)
