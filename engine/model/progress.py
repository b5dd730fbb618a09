"""Tells the caller how far a conversion is, and lets the caller stop it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

from engine.errors import Cancelled
from engine.runtime import interruptible

Tick = Callable[[float], None]  # takes the share of a stage that is done
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# In order, with the share of the time that each typically takes.
STAGES = {
    "align": 0.15,
    "measure": 0.1,
    "estimate": 0.08,
    "refine": 0.5,
    "fuse": 0.12,
    "pack": 0.05,
}


class Progress:
    def __init__(
        self, report: Callable[[str, float], object] | None, cancel: Callable[[], bool] | None
    ) -> None:
        self._report, self._cancel = report, cancel
        self._lock, self._done = threading.Lock(), 0.0

    def stage(self, name: str) -> Tick:
        """Announce a stage. Its tick may be called from any thread, and raises Cancelled."""
        start = sum(list(STAGES.values())[: list(STAGES).index(name)])

        def tick(share: float) -> None:
            with self._lock:
                _stop_if(self._cancel)
                self._done = max(self._done, round(start + share * STAGES[name], 6))
                if self._report:
                    self._report(name, self._done)

        tick(0)
        return tick


def cancellable(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Its `cancel` keyword is also asked before each graph, so that no step has to tick often."""

    @wraps(work)
    def watched(*given: Arguments.args, **named: Arguments.kwargs) -> Result:
        cancel: Any = named.get("cancel")
        with interruptible(partial(_stop_if, cancel)):
            return work(*given, **named)

    return watched


def _stop_if(cancel: Callable[[], bool] | None) -> None:
    if cancel and cancel():
        raise Cancelled("the conversion was cancelled")
