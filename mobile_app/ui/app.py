"""The running app: moves between screens, and hands each what it needs."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import Any

from kivy.app import App
from kivy.clock import Clock, mainthread
from kivy.core.window import Keyboard, Window
from kivy.graphics.texture import Texture

from mobile_app import viewfinder, wording
from mobile_app.android import bridge
from mobile_app.darkroom import Darkroom, Job
from mobile_app.library import Library
from mobile_app.photo import Photo
from mobile_app.previews import PREVIEW_SIDES, Rendering
from mobile_app.ui import theme
from mobile_app.ui.capture_screen import CaptureScreen
from mobile_app.ui.errands import Errands
from mobile_app.ui.file_actions import FileActions
from mobile_app.ui.library_screen import LibraryScreen
from mobile_app.ui.overlays import Dialog, Sheet
from mobile_app.ui.preferences import Preferences
from mobile_app.ui.progress_screen import ProgressScreen
from mobile_app.ui.refocus_screen import RefocusScreen
from mobile_app.ui.shell import Shell
from mobile_app.ui.widgets import Action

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

    def tell(self, text: str) -> None:
        self.shell.tell(text)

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

    def show_job(self, job: Job, cover: Texture | None = None, camera: str | None = None) -> None:
        self.shell.show(ProgressScreen(self, self.darkroom, job, cover, camera))

    def show_picture(self, file: Path, otherwise: Action | None = None) -> None:
        asked_from = self.shell.screen

        def load() -> tuple[Photo, Rendering]:
            photo = Photo(file)
            view = self.library.last_view(file, photo.scene.slices) or photo.first_view()
            return photo, Rendering(view, photo.render(view, PREVIEW_SIDES[2], False), False)

        def loaded(result: tuple[Photo, Rendering]) -> None:
            if self.shell.screen is asked_from:
                self.shell.show(
                    RefocusScreen(self, self.errands, self.library, self.files, *result)
                )

        def settle(_: float) -> None:
            if otherwise and self.shell.screen is asked_from:
                otherwise()

        later = partial(Clock.schedule_once, settle)
        self.errands.run(load, loaded, "Cannot open this picture", lane="library", finally_=later)

    def _resumed(self, jobs: list[Job]) -> None:
        if jobs:
            self.shell.tell(f"Finishing {wording.count(len(jobs), 'interrupted shot')}")

    def _job_changed(self, job: Job) -> None:
        screen = self.shell.screen
        screen.job_changed(job)
        if not job.ended or job in self._ended:
            return
        self._ended.add(job)
        watched = isinstance(screen, ProgressScreen) and screen.job is job
        if job.picture and watched:
            self.show_picture(job.picture, otherwise=self.show_library)
            self.shell.tell(" ".join(map(wording.sentence, job.remarks[:2])) or self._first_hint())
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

    def _first_hint(self) -> str:
        return "Tap anything to focus on it" if len(self._ended) == 1 else ""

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
