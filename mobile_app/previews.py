"""Renders pictures off the UI thread: quick previews while a finger moves, a sharp one at rest."""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mobile_app.newest import Newest
from mobile_app.viewing import Viewing

PREVIEW_SIDES = (256, 384, 512, 768, 1024)  # pixels
PREVIEW_BUDGET = 0.06  # seconds for one preview: slower than this, a drag feels detached
_NEXT_SIZE_COSTS = 2.5  # times as much, at most


@dataclass(frozen=True, eq=False)
class Rendering:
    viewing: Viewing
    pixels: np.ndarray
    sharp: bool


class Previews:
    """Calls `show` and `failed` from its own threads, and never shows an older request last.

    Sharp pictures have a thread of their own, so a slow one does not hold up the next drag.
    """

    def __init__(
        self,
        render: Callable[[Viewing, int, bool], np.ndarray],
        show: Callable[[Rendering], None],
        failed: Callable[[Exception], None],
    ) -> None:
        self._render, self._show, self._failed = render, show, failed
        self._quick, self._slow = Newest("preview"), Newest("sharp picture")
        self._serials = itertools.count(1)
        self._shown = 0
        self._delivery = threading.Lock()
        self._step = 2  # into PREVIEW_SIDES
        self._overruns = 0

    def preview(self, viewing: Viewing, side: int) -> None:
        """Ask for `viewing` at whatever size keeps up, and no more than `side` pixels."""
        self._slow.submit(None)
        self._quick.submit(partial(self._work, next(self._serials), viewing, side, sharp=False))

    def sharpen(self, viewing: Viewing, side: int) -> None:
        self._slow.submit(partial(self._work, next(self._serials), viewing, side, sharp=True))

    def close(self) -> None:
        self._quick.close()
        self._slow.close()

    def _work(self, serial: int, viewing: Viewing, side: int, *, sharp: bool) -> None:
        start = time.perf_counter()
        side = side if sharp else min(side, PREVIEW_SIDES[self._step])
        try:
            pixels = self._render(viewing, side, sharp)
        except Exception as error:
            self._failed(error)
            return
        if not sharp and not viewing.show_depth and not viewing.all_in_focus:
            self._adapt(time.perf_counter() - start)
        with self._delivery:
            if serial > self._shown:
                self._shown = serial
                self._show(Rendering(viewing, pixels, sharp))

    def _adapt(self, seconds: float) -> None:
        # The first rendering at a size also prepares that size, so one overrun proves nothing.
        self._overruns = self._overruns + 1 if seconds > PREVIEW_BUDGET else 0
        if self._overruns == 3:
            self._step, self._overruns = max(self._step - 1, 0), 0
        elif seconds * _NEXT_SIZE_COSTS < PREVIEW_BUDGET:
            self._step = min(self._step + 1, len(PREVIEW_SIDES) - 1)
