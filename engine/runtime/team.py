"""Shares a list of items among threads, and also the lists that work on those items starts."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any

_this_thread = threading.local()


class _Job:
    """One list of items. Jobs that start inside it share its lock and its list of open jobs."""

    def __init__(self, work: Callable[[Any], Any], items: list[Any], outer: _Job | None) -> None:
        self.work, self.waiting = work, deque(enumerate(items))
        self.results: list[Any] = [None] * len(items)
        self.workers: set[int] = set()  # the threads that hold one of its items
        self.error: BaseException | None = None
        self.within: tuple[_Job, ...] = (*outer.within, outer) if outer else ()
        self.changed: threading.Condition = outer.changed if outer else threading.Condition()
        self.open: list[_Job] = outer.open if outer else []  # outermost first

    def serve(self) -> None:
        """Work on this job, or else on those inside it, until it has ended."""
        while self._work_on_an_item():
            pass

    def _work_on_an_item(self) -> bool:
        job, outer = None, getattr(_this_thread, "job", None)
        try:  # from the start, because Ctrl-C may come between any two lines
            with self.changed:
                while not (job := self._with_items_left()):
                    if not self.workers:
                        return False
                    self.changed.wait()
                job.workers.add(threading.get_ident())
                index, item = job.waiting.popleft()
            _this_thread.job = job
            job.results[index] = job.work(item)
        except BaseException as error:
            with self.changed:
                failed = job or self
                failed.error = failed.error or error
                failed.waiting.clear()
        finally:
            _this_thread.job = outer
            if job:
                with self.changed:
                    job.workers.discard(threading.get_ident())
                    if not job.workers:
                        self.changed.notify_all()
        return True

    def _with_items_left(self) -> _Job | None:
        own = (job for job in self.open if job is self or self in job.within)
        return next((job for job in own if job.waiting), None)


def shared(work: Callable[[Any], Any], items: list[Any], threads: int) -> list[Any]:
    """`work` for every item. No more than `threads` work at once, however deep the calls nest."""
    if min(threads, len(items)) < 2:
        return [work(item) for item in items]
    outer = getattr(_this_thread, "job", None)
    job = _Job(work, items, outer)
    with job.changed:
        job.open.append(job)
        job.changed.notify_all()
    helpers = [] if outer else [_pool(threads - 1).submit(job.serve) for _ in range(threads - 1)]
    try:
        job.serve()
    finally:
        with job.changed:
            job.waiting.clear()
            job.workers.discard(threading.get_ident())
            job.open.remove(job)
            job.changed.notify_all()
        wait([helper for helper in helpers if not helper.cancel()])
    if job.error:
        raise job.error
    return job.results


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="engine")
