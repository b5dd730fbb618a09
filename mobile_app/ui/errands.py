"""Keeps slow work off the UI thread, and brings its result back there."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Literal, TypeVar

from kivy.clock import mainthread

from mobile_app.android import bridge
from mobile_app.ui.widgets import Action

Result = TypeVar("Result")
Lane = Literal["library", "thumbnails", "other"]


class Errands:
    def __init__(self, complain: Callable[[str, BaseException], None]) -> None:
        self._complain = complain
        # The library's lane has one thread, so that its reads and writes keep their order.
        self._lanes = {
            "library": ThreadPoolExecutor(1, "library"),
            "thumbnails": ThreadPoolExecutor(1, "thumbnails"),
            "other": ThreadPoolExecutor(4, "errand"),
        }
        self._closed = False

    def run(
        self,
        work: Callable[[], Result],
        done: Callable[[Result], object] | None,
        failure: str,
        *,
        lane: Lane = "other",
        finally_: Action | None = None,
    ) -> None:
        """Run `work` on a thread, then `done` on this one. An error is shown under `failure`."""

        @mainthread
        def report(future: Future[Result]) -> None:
            if finally_:
                finally_()
            if future.cancelled():
                return
            if error := future.exception():
                self._complain(failure or "Something went wrong", error)
            elif done:
                done(future.result())

        if not self._closed:
            self._lanes[lane].submit(work).add_done_callback(report)

    def close(self) -> None:
        """Take no more work, and finish what the user has asked to save."""
        self._closed = True
        self._lanes["thumbnails"].shutdown(cancel_futures=True)
        self._lanes["library"].shutdown()
        self._lanes["other"].shutdown(wait=not bridge.is_android())  # there, it may await the user
