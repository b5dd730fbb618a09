"""Converts shots one after another, on a thread of its own."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from engine.errors import Cancelled, InputError
from focalfmt import FormatError, Scene
from mobile_app import notes, wording
from mobile_app.claims import claim
from mobile_app.library import Library
from mobile_app.shots import Shot
from mobile_app.viewing import Viewing

MAX_DEATHS = 3  # in mid-conversion. Then the shot itself may be the cause, so the user decides
_NOTICEABLE = 0.01  # of a conversion. Each report redraws the window
CANCELLED = "The conversion was cancelled."
DIED = "The app was stopped each time it converted this shot, perhaps for lack of memory."


@dataclass(eq=False)
class Job:
    """One conversion. It ends with a `picture` or with a `problem`, which is in plain words."""

    shot: Shot
    stage: str = ""
    fraction: float = 0.0
    notes: list[str] = field(default_factory=list)  # what the engine left out, repaired or doubts
    draft: Scene | None = None  # a smaller scene to look at, until the job ends
    viewing: Viewing | None = None  # of the draft, which the finished picture inherits
    picture: Path | None = None
    problem: str = ""
    cancelled: bool = False
    future: Future[None] = field(default_factory=Future)

    @property
    def waiting(self) -> bool:
        return not self.stage

    @property
    def ended(self) -> bool:
        return bool(self.picture or self.problem)

    def wait_for_picture(self) -> Path:
        self.future.result()
        if self.picture is None:
            raise InputError(self.problem)
        return self.picture


class Darkroom:
    """`changed` is called from any thread, whenever a job has moved on or ended."""

    def __init__(self, library: Library, changed: Callable[[Job], None]) -> None:
        self._library, self._changed = library, changed
        self._worker = ThreadPoolExecutor(1, "darkroom")
        self._jobs: dict[str, Job] = {}
        self._closing = threading.Event()

    def resume(self) -> list[Job]:
        """Take up what an earlier run left, unless it was cancelled or had failed."""
        jobs = []
        for entry in reversed(self._library.entries()):
            if entry.finished:
                continue
            shot = Shot(entry.path)
            with suppress(OSError), claim(shot.folder) as free:
                if not free:
                    continue
                if not shot.inputs():  # a kill came before the first frame
                    shot.discard()
                    continue
            if shot.note.get("deaths", 0) >= MAX_DEATHS:
                shot.amend(problem=DIED, deaths=0)
            if not shot.note.get("problem"):
                jobs.append(self.submit(shot))
        return jobs

    def submit(self, shot: Shot) -> Job:
        job = self.job(shot.name)
        if job is None:
            job = self._jobs[shot.name] = Job(shot)
            job.future = self._worker.submit(self._work, job)
        return job

    def job(self, name: str) -> Job | None:
        """The job of that shot, if it is running or waiting."""
        job = self._jobs.get(name)
        return None if job is None or job.ended else job

    def cancel(self, job: Job) -> None:
        """The shot keeps its frames, and waits in the library."""
        job.cancelled = True
        if job.future.cancel():  # it was still waiting for its turn
            job.shot.amend(problem=CANCELLED)
            job.problem = CANCELLED
            self._changed(job)

    def close(self) -> None:
        """Stop soon, and wait for that. The next `resume` finishes what is left."""
        self._closing.set()
        self._worker.shutdown(cancel_futures=True)

    def _work(self, job: Job) -> None:
        try:
            with claim(job.shot.folder) as ours:
                if ours:
                    self._develop(job)
                else:
                    job.problem = "Another window of the app is converting this shot."
        except OSError as error:
            job.problem = wording.explain(error)
        job.draft = None
        self._changed(job)

    def _develop(self, job: Job) -> None:
        def stopped() -> bool:
            return job.cancelled or self._closing.is_set()

        def progress(stage: str, fraction: float) -> None:
            if stage != job.stage or fraction - job.fraction >= _NOTICEABLE:
                job.stage, job.fraction = stage, fraction
                self._changed(job)

        def drafted(scene: Scene) -> None:
            job.draft = scene
            self._changed(job)

        shot = job.shot
        # Counted beforehand and taken back afterwards, since a death leaves no time to count it.
        shot.amend(problem="", deaths=shot.note.get("deaths", 0) + 1)
        try:
            if stopped():
                raise Cancelled
            progress("starting", 0)
            picture = shot.develop(self._library, progress, stopped, job.notes.append, drafted)
            notes.keep(self._library, picture, job.notes)
            if job.viewing:
                self._library.remember(picture, job.viewing)
            job.picture = picture
        except Cancelled:
            shot.amend(problem=CANCELLED if job.cancelled else "", deaths=0)
            job.problem = CANCELLED
        except Exception as error:
            problem = wording.explain(error)
            if isinstance(error, FormatError):
                problem = f"The new picture did not pass its check: {error.violation}."
            # A full disk or a missing memory card may be put right by the next start.
            shot.amend(problem="" if isinstance(error, OSError) else problem, deaths=0)
            if shot.imported and isinstance(error, InputError):
                shot.discard()  # trying again would not help, and the originals are untouched
            job.problem = problem
