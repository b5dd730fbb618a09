"""What the fit hands on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.imaging.planes import window
from engine.model.optics import Optics
from engine.model.surfaces import Surfaces

_COVER_STEP = 15  # of 255: finer steps do not show, and do not compress


@dataclass(frozen=True)
class Solution:
    """The scene on the grid. `optics` has a position and a scale for every slice."""

    surfaces: Surfaces
    dual: np.ndarray  # where both surfaces are real surfaces
    optics: Optics
    valid: Callable[[int], np.ndarray | None]  # where a slice shows the still scene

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

    @property
    def detail_depth(self) -> np.ndarray:
        """The depth at which to look for each pixel's detail. An edge belongs to its near side."""
        depth = np.where(self.cover > 64, self.surfaces.depth[0], self.surfaces.depth[1])
        return np.where(self.dual, cv2.erode(depth, window(1)), depth)
