"""One picture, to be refocused, saved and shared. It may begin as the draft of a conversion."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.errors import InputError
from mobile_app import wording
from mobile_app.box import Point
from mobile_app.darkroom import Job
from mobile_app.library import Library
from mobile_app.notes import Notes
from mobile_app.photo import Photo
from mobile_app.previews import Rendering
from mobile_app.ui.draft_badge import DraftBadge
from mobile_app.ui.errands import Errands
from mobile_app.ui.file_actions import FileActions
from mobile_app.ui.lens_controls import LensControls
from mobile_app.ui.live_rendering import LiveRendering
from mobile_app.ui.navigator import Navigator
from mobile_app.ui.overlays import Dialog
from mobile_app.ui.picture_screen import PictureScreen, Rows
from mobile_app.ui.refocus_controls import RefocusControls
from mobile_app.ui.stage import Stage
from mobile_app.ui.widgets import IconButton
from mobile_app.viewing import Viewing

_KEY_STEP = 0.25  # slices


class RefocusScreen(PictureScreen):
    """While it has a `job`, its photo is that job's draft."""

    def __init__(
        self,
        navigator: Navigator,
        errands: Errands,
        library: Library,
        files: FileActions,
        photo: Photo,
        first: Rendering,
        job: Job | None = None,
    ) -> None:
        super().__init__(wording.title(photo.path.stem), wording.when(photo.time))
        self._navigator, self._errands = navigator, errands
        self._library, self._files, self.job = library, files, job
        self._notes = Notes()
        self._tilting = False  # taps set the points of the plane of focus
        viewing = first.viewing
        self._stage = Stage(photo.size, self._tap, self._zoom)
        self._stage.zoom, self._stage.centre = viewing.zoom, viewing.centre
        self._live = LiveRendering(
            self._stage, photo, first, moved=self._moved, rested=self._remember, failed=self._failed
        )
        self._first_page = RefocusControls(photo, viewing, self._change, self._turn_page)
        self._lens_page = LensControls(
            viewing, self._change, tilt=self._flip_tilt, brush=self._brush, done=self._turn_page
        )
        self._lens_page.brush.disabled = job is not None
        self._page: Rows = self._first_page
        self._badge = DraftBadge()
        self._save = IconButton("Save", "save", self._save_view)
        self._share = IconButton("Share", "share", self._share_view)
        self._read = IconButton("Notes", "warning", self._show_notes)
        self._keep = (
            IconButton("Delete", "delete", self._delete)
            if library.holds(photo.path)
            else IconButton("Add to library", "plus", self._add_to_library)
        )
        self._cancel = IconButton("Cancel", "close", self._stop)

    @property
    def viewing(self) -> Viewing:
        return self._live.viewing

    @property
    def settled(self) -> bool:
        """Whether the sharp picture is on the screen, and nothing moves on it."""
        return self._live.settled and self._stage.reticle_age >= 1

    def arrange(self) -> None:
        tools = [self._cancel if self.job else self._keep, self._share, self._save]
        self.lay_out(self._stage, self._page, [*tools, self._read] if self._notes.lines else tools)
        if self.job:
            self._badge.show(self.job.fraction)
            self.put(self._badge, self._badge.place_over(self._stage.box))
        self._live.rest_later()

    def job_changed(self, job: Job) -> None:
        if job is self.job:
            self._badge.show(job.fraction)

    def finish(self, photo: Photo) -> None:
        """Swap the finished picture in for its draft, and leave all settings where they are."""
        self.job, self._lens_page.brush.disabled = None, False
        self._live.use(photo)
        self._first_page.use(photo)
        self.refresh()

    def note(self, notes: Notes) -> None:
        """Keep the conversion's notes one tap away, and say so if they are new."""
        self._notes = notes
        self.refresh()
        if notes.new:
            self._navigator.tell(wording.gist(notes.lines), ("Read", self._show_notes))

    def sleep(self) -> None:
        self._remember(with_thumbnail=not self.viewing.show_depth)

    def close(self) -> None:
        self._live.close()

    def back(self) -> bool:
        if self._page is self._lens_page:
            self._turn_page()
        else:
            self._navigator.show_library()
        return True

    def key(self, key: str) -> None:
        viewing, switches = self.viewing, self._first_page.switches | self._lens_page.switches
        if key in ("left", "right"):
            step = _KEY_STEP if key == "right" else -_KEY_STEP
            self._change(viewing.focused_on(sum(viewing.ranges[-1]) / 2 + step))
        elif key in ("up", "down"):
            self._first_page.aperture.step(1 if key == "up" else -1)
        elif key in switches and not switches[key].disabled:
            switches[key].action()
        elif key == "s":
            self._save_view()
        else:
            self._stage.key(key)

    def _tap(self, place: Point) -> None:
        photo, viewing = self._live.photo, self.viewing
        if not self._tilting:
            self._live.pull_to(viewing.tapped(photo.depth_at(place)))
            return
        if viewing.points:
            self._navigator.tell("")  # the hint has done its work
        try:
            self._live.go_to(photo.tilted(viewing, viewing.points_after(place)))
        except InputError:
            self._navigator.tell("No plane goes through those. Tap farther to one side")

    def _change(self, viewing: Viewing) -> None:
        if viewing.multiple and not self.viewing.multiple:
            self._navigator.tell("Each tap now adds a depth, or takes it away")
        self._live.go_to(replace(viewing, zoom=self.viewing.zoom, centre=self.viewing.centre))

    def _zoom(self) -> None:
        self._live.viewing = replace(self.viewing, zoom=self._stage.zoom, centre=self._stage.centre)
        self._live.rest_later()

    def _moved(self, now: Viewing) -> None:
        self._first_page.show(self.viewing, now)
        self._lens_page.show(self.viewing)
        self._lens_page.tilt.light(self._tilting)
        self._stage.mark(self.viewing.points if self._tilting else ())

    def _turn_page(self) -> None:
        opening = self._page is self._first_page
        self._page = self._lens_page if opening else self._first_page
        self._tilting = opening and self.viewing.tilt is not None
        self._moved(self.viewing)
        self.refresh()

    def _flip_tilt(self) -> None:
        self._page, self._tilting = self._lens_page, not self._tilting
        self._navigator.tell("Tap two or three spots that should be sharp" if self._tilting else "")
        self._change(self.viewing.level())
        self.refresh()

    def _brush(self) -> None:
        self._navigator.show_brush(self._live.photo.path, self.viewing)

    def _show_notes(self) -> None:
        self._navigator.ask(Dialog("Notes on this shot", "\n\n".join(self._notes.lines)))

    def _remember(self, with_thumbnail: bool = False) -> None:
        if self.job:
            self.job.viewing = self.viewing
        pixels = self._live.pixels if with_thumbnail else None
        work = partial(self._library.remember, self._live.photo.path, self.viewing, pixels)
        self._errands.run(work, None, "", lane="library")

    def _failed(self, error: Exception) -> None:
        if self.showing:
            self._navigator.show_library()
            self._navigator.complain("Cannot show this picture", error)

    def _finished(self) -> Callable[[], tuple[Photo, Viewing]]:
        """Gives a worker what to save or share. For a draft, it waits for the finished picture."""
        job, photo, viewing = self.job, self._live.photo, self.viewing
        if job is None:
            return lambda: (photo, viewing)
        return lambda: (Photo.open(self._library, job.wait_for_picture()), viewing)

    def _save_view(self) -> None:
        def saved() -> None:
            self._save.disabled = False

        if not self._save.disabled:
            self._save.disabled = True
            self._navigator.tell("It will be saved once it is finished" if self.job else "Saving…")
            self._files.save(self._finished(), saved)

    def _share_view(self) -> None:
        def reopen(job: Job | None, file: Path) -> None:
            if job and not job.ended:
                self._navigator.show_job(job)
            else:
                self._navigator.show_picture(file, otherwise=self._navigator.show_library)

        self._files.share(self._finished(), partial(reopen, self.job, self._live.photo.path))

    def _stop(self) -> None:
        if self.job:
            self._files.cancel(self.job)

    def _delete(self) -> None:
        self._navigator.show_library()
        self._files.delete(self._live.photo.path)

    def _add_to_library(self) -> None:
        self._files.receive([self._live.photo.path], viewing=self.viewing)
