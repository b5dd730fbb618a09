"""What an estimate or a fit hands on to be packed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.model.optics import Optics
from engine.model.outlines import Outlines
from engine.model.surfaces import Surfaces

_COVER_STEP = 15  # of 255: finer steps do not show, and do not compress


@dataclass(frozen=True)
class Solution:
    """The scene on the grid. `optics` and `gains` have an entry for every slice."""

    surfaces: Surfaces
    dual: np.ndarray  # where both surfaces are real surfaces
    optics: Optics
    gains: np.ndarray  # (slices, 3): factors on each frame's codes, besides those from aligning
    valid: Callable[[int], np.ndarray | None]  # where a slice shows the still scene
    # Set where the scene was measured and not fitted: the picture is then made from the frames.
    outlines: Outlines | None = None

    @property
    def positions(self) -> np.ndarray:
        return self.optics.positions

    @cached_property
    def cover(self) -> np.ndarray:
        """Of the front surface, as it is stored: uint8."""
        steps = np.rint(self.surfaces.cover[0] * (255 / _COVER_STEP))
        return steps.astype(np.uint8) * np.uint8(_COVER_STEP)

    @cached_property
    def radiance(self) -> np.ndarray:
        """All in focus."""
        return np.where(self.cover > 0, self.surfaces.flattened(), self.surfaces.radiance[1])


def for_slices(values: np.ndarray, keys: list[int]) -> np.ndarray:
    """Values of the key slices, (keys, ...), with the slices between them filled in."""
    slices = np.arange(keys[-1] + 1)
    filled = np.apply_along_axis(lambda own: np.interp(slices, keys, own), 0, values)
    return filled.astype(values.dtype)
