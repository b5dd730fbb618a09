"""The simulator's garden as a camera, for trying everything without one."""

from __future__ import annotations

import math
import time
from collections.abc import Generator
from functools import cached_property

import cv2
import numpy as np

from engine import runtime
from engine.cameras.camera import Camera, Slice, preview_of
from engine.model.frames import Size
from engine.simulator import simulate_burst

FRAME_TIME = 1 / 20  # seconds between previews
SWAY = 0.004  # of the long side: how far the hand that holds it drifts
PREVIEW_SLICES, PREVIEW_FOCUS = 10, 3  # where autofocus would settle: on the large flower


class SimulatedCamera(Camera):
    label = "Simulated camera"
    simulated = True

    def __init__(self, size: Size | None, nearest: float) -> None:
        self._size, self._nearest = size, nearest
        self._shots = 0
        self._due = 0.0

    @cached_property
    def _view(self) -> np.ndarray:
        burst = simulate_burst(size=self._size, slices=PREVIEW_SLICES)
        return preview_of(burst.view(PREVIEW_FOCUS))

    def preview(self) -> np.ndarray:
        view = self._view
        time.sleep(max(self._due - time.monotonic(), 0))
        now = time.monotonic()
        self._due = now + FRAME_TIME
        height, width = view.shape[:2]
        reach = SWAY * max(width, height)
        shift = np.array([[1, 0, reach * math.sin(now)], [0, 1, reach * math.sin(0.7 * now)]])
        return cv2.warpAffine(view, shift, (width, height), borderMode=cv2.BORDER_REFLECT)

    def sweep(self, slices: int) -> Generator[Slice]:
        burst = simulate_burst(size=self._size, slices=slices, seed=self._shots)
        self._shots += 1
        dioptres = np.linspace(1 / self._nearest, 0, slices).tolist()
        together = runtime.thread_count()
        for first in range(0, slices, together):
            frames = runtime.parallel(burst.frame, range(slices)[first : first + together])
            yield from map(Slice, frames, dioptres[first:])

    def close(self) -> None:
        self.__dict__.pop("_view", None)
