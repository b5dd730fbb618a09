"""The running app: moves between screens, and hands each what it needs."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from kivy.app import App
from kivy.clock import Clock, mainthread
from kivy.core.window import Keyboard, Window
from kivy.graphics.texture import Texture

from mobile_app import notes, viewfinder, wording
from mobile_app.android import bridge
from mobile_app.darkroom import Darkroom, Job
from mobile_app.library import Library
from mobile_app.photo import Photo
from mobile_app.previews import PREVIEW_SIDES, Rendering
from mobile_app.retouching import Easel, Retouching
from mobile_app.ui import theme
from mobile_app.ui.brush_screen import BrushScreen
from mobile_app.ui.capture_screen import CaptureScreen
from mobile_app.ui.doctor_screen import DoctorScreen
from mobile_app.ui.errands import Errands
from mobile_app.ui.file_actions import FileActions
from mobile_app.ui.library_screen import LibraryScreen
from mobile_app.ui.overlays import Dialog, Sheet
from mobile_app.ui.preferences import Preferences
from mobile_app.ui.progress_screen import ProgressScreen
from mobile_app.ui.refocus_screen import RefocusScreen
from mobile_app.ui.shell import Screen, Shell
from mobile_app.ui.widgets import Action
from mobile_app.viewing import Viewing

Loaded = TypeVar("Loaded")

_KEY_NAMES = {code: name for name, code in Keyboard.keycodes.items()}


class CameraApp(App):
    """The screens' `Navigator`."""

    title = "focalfmt"
    use_kivy_settings = False

    def __init__(self, library: Library, file: Path | None) -> None:
        super().__init__()
        self.library, self._first_file = library, file
        self.shell = Shell()
        self.errands = Errands(self.complain)
        self.preferences = Preferences(library.settings, self.errands)
        self.darkroom = Darkroom(library, mainthread(self._job_changed))
        self.files = FileActions(
            self, self.shell, self.errands, library, self.darkroom, self.preferences
        )
        self._library_screen = LibraryScreen(  # kept, with its place and its thumbnails
            self, self.errands, library, self.darkroom, self.files, self.preferences.cameras
        )
        self._ended: set[Job] = set()
        self._drafted: Screen | None = None  # the last screen that a draft was opened from
        self._hinted = False
        self._dropped: list[Path] = []

    def build(self) -> Shell:
        Window.clearcolor = theme.BACKGROUND
        Window.bind(on_keyboard=self._on_key, on_drop_file=self._on_drop)
        self.shell.size = Window.size
        return self.shell

    def open_settings(self, *_: object) -> None:
        """Kivy would show its own settings on F1."""

    def on_start(self) -> None:
        if self._first_file:
            self.show_picture(self._first_file, otherwise=self.show_library)
        else:
            self.show_library()
        self.errands.run(self.darkroom.resume, self._resumed, "", lane="library")
        if bridge.is_android():
            bridge.watch_opened_files(
                self.library.scratch_folder,
                mainthread(partial(self.files.receive, copies=True)),
                mainthread(partial(self.complain, "Cannot import")),
            )

    def on_pause(self) -> bool:
        self.shell.screen.sleep()
        return True

    def on_resume(self) -> None:
        self.shell.screen.wake()

    def close(self) -> None:
        """Stop the threads. What the user has asked to save is finished first."""
        self.shell.screen.sleep()
        self.shell.screen.close()
        self.errands.close()
        self.darkroom.close()
        viewfinder.wait_until_closed()

    def ask(self, sheet: Sheet) -> None:
        self.shell.ask(sheet)

    def tell(self, text: str, offer: tuple[str, Action] | None = None) -> None:
        self.shell.tell(text, offer)

    def complain(self, heading: str, error: BaseException) -> None:
        self.shell.ask(Dialog(heading, wording.explain(error)))

    def show_library(self) -> None:
        self.shell.show(self._library_screen)

    def show_camera(self, kind: str | None = None) -> None:
        self.shell.show(
            CaptureScreen(
                self,
                self.errands,
                self.library,
                self.darkroom,
                self.preferences,
                self.files.choose_import,
                kind,
            )
        )

    def show_doctor(self) -> None:
        self.shell.show(DoctorScreen(self, self.errands, self.library))

    def show_job(self, job: Job, cover: Texture | None = None, camera: str | None = None) -> None:
        self.shell.show(ProgressScreen(self, self.darkroom, job, cover, camera))
        self._open_draft(job)

    def show_picture(self, file: Path, otherwise: Action | None = None) -> None:
        def load() -> tuple[Photo, Rendering, notes.Notes]:
            photo = Photo.open(self.library, file)
            first = _first_rendering(photo, photo.last_viewing(self.library))
            return photo, first, notes.take(self.library, file)

        def show(loaded: tuple[Photo, Rendering, notes.Notes]) -> None:
            photo, first, said = loaded
            self._refocus(photo, first).note(said)

        self._open(load, show, otherwise)

    def show_brush(self, file: Path, viewing: Viewing) -> None:
        def load() -> tuple[Retouching, Easel]:
            retouching = Retouching(self.library, file, viewing)
            return retouching, retouching.easel(refocused=False)

        self._open(load, lambda loaded: self.shell.show(BrushScreen(self, self.errands, *loaded)))

    def _refocus(self, photo: Photo, first: Rendering, job: Job | None = None) -> RefocusScreen:
        screen = RefocusScreen(self, self.errands, self.library, self.files, photo, first, job)
        if self.shell.screen.job and not self._hinted:
            self._hinted = True
            self.shell.tell("Tap anything to focus on it")
        self.shell.show(screen)
        return screen

    def _open(
        self,
        load: Callable[[], Loaded],
        show: Callable[[Loaded], object],
        otherwise: Action | None = None,
    ) -> None:
        """The present screen stays meanwhile. If the user leaves it, nothing is shown."""
        asked_from = self.shell.screen

        def loaded(result: Loaded) -> None:
            nonlocal otherwise
            otherwise = None
            if asked_from.showing:
                show(result)

        def settle(_: float) -> None:
            if otherwise and asked_from.showing:
                otherwise()

        later = partial(Clock.schedule_once, settle)
        self.errands.run(load, loaded, "Cannot open this picture", lane="library", finally_=later)

    def _open_draft(self, job: Job) -> None:
        """In place of the job's progress, as soon as it has one."""
        draft, screen = job.draft, self.shell.screen
        watched = isinstance(screen, ProgressScreen) and screen.job is job
        if draft is None or not watched or screen is self._drafted:
            return
        self._drafted = screen

        def load() -> tuple[Photo, Rendering]:
            shot = job.shot
            photo = Photo(
                draft, self.library.picture_path(shot.name), shot.note.get("time", time.time())
            )
            return photo, _first_rendering(photo, job.viewing or photo.first_viewing())

        self._open(load, lambda loaded: job.ended or self._refocus(*loaded, job))

    def _finish_draft(self, screen: RefocusScreen, file: Path) -> None:
        def show(loaded: tuple[Photo, notes.Notes]) -> None:
            screen.finish(loaded[0])
            screen.note(loaded[1])

        def load() -> tuple[Photo, notes.Notes]:
            return Photo.open(self.library, file), notes.take(self.library, file)

        self._open(load, show, otherwise=self.show_library)

    def _resumed(self, jobs: list[Job]) -> None:
        if jobs:
            self.shell.tell(f"Finishing {wording.count(len(jobs), 'interrupted shot')}")

    def _job_changed(self, job: Job) -> None:
        screen = self.shell.screen
        screen.job_changed(job)
        self._open_draft(job)
        if not job.ended or job in self._ended:
            return
        self._ended.add(job)
        watched = screen.job is job
        if job.picture and watched and isinstance(screen, RefocusScreen):
            self._finish_draft(screen, job.picture)
        elif job.picture and watched:
            self.show_picture(job.picture, otherwise=self.show_library)
        elif job.picture and screen is not self._library_screen and not self.shell.offers_undo:
            self.shell.tell("A picture is ready", ("Open", partial(self.show_picture, job.picture)))
        elif job.problem:
            if watched:
                self.show_library()
            if job.cancelled:
                self.shell.tell("Cancelled. The shot waits in the library")
            elif job.shot.folder.exists():
                self.shell.ask(Dialog("Not converted", f"{job.problem} {wording.KEPT}"))
            else:
                self.shell.ask(Dialog("Cannot import", job.problem))

    def _on_key(self, _: Any, code: int, _scan: int, _text: str, modifiers: list[str]) -> bool:
        name = _KEY_NAMES.get(code, "")
        if name == "escape":  # also Android's back button, which Kivy handles if we do not
            return self.shell.back() or not bridge.is_android()
        if not {"ctrl", "alt", "meta"} & set(modifiers):
            self.shell.key(name)
        return False

    def _on_drop(self, _: Any, path: bytes, *_place: int) -> None:
        """Files that are dropped together arrive one by one."""

        def receive(_: float) -> None:
            paths, self._dropped = self._dropped, []
            self.files.receive(sorted(paths))

        self._dropped.append(Path(os.fsdecode(path)))
        Clock.schedule_once(receive, 0.2)


def _first_rendering(photo: Photo, viewing: Viewing) -> Rendering:
    return Rendering(viewing, photo.render(viewing, PREVIEW_SIDES[2], sharp=False), sharp=False)
