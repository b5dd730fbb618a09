"""Importing, saving, sharing and deleting, which any screen may ask for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from kivy.clock import mainthread

from mobile_app import exports, wording
from mobile_app.android import bridge
from mobile_app.darkroom import Darkroom, Job
from mobile_app.library import Deletion, Library
from mobile_app.photo import Photo
from mobile_app.shots import Shot
from mobile_app.ui.browser_screen import BrowserScreen
from mobile_app.ui.errands import Errands
from mobile_app.ui.navigator import Navigator
from mobile_app.ui.overlays import Menu
from mobile_app.ui.preferences import Preferences
from mobile_app.ui.shell import Shell
from mobile_app.ui.widgets import Action
from mobile_app.viewing import Viewing

Source = Callable[[], tuple[Photo, Viewing]]  # called on a worker thread, where it may wait

_HDF5_SIGNATURE = b"\x89HDF"


class FileActions:
    def __init__(
        self,
        navigator: Navigator,
        shell: Shell,
        errands: Errands,
        library: Library,
        darkroom: Darkroom,
        preferences: Preferences,
    ) -> None:
        self._navigator, self._shell, self._errands = navigator, shell, errands
        self._library, self._darkroom, self._preferences = library, darkroom, preferences
        self._browser: BrowserScreen | None = None  # the last one, where browsing resumes

    def choose_import(self) -> None:
        if bridge.is_android():
            self._errands.run(
                lambda: bridge.pick_files(self._library.scratch_folder()),
                partial(self.receive, copies=True),
                "Cannot import",
            )
        else:
            self._browse("Import", self.receive, self._navigator.show_library, importing=True)

    def _browse(
        self, heading: str, chosen: Callable[[list[Path]], None], leave: Action, *, importing: bool
    ) -> None:
        folder = self._browser.folder if self._browser else Path.cwd()
        self._browser = BrowserScreen(
            self._errands, folder, heading, chosen, leave, importing=importing
        )
        self._shell.show(self._browser)

    def receive(
        self, paths: list[Path], *, copies: bool = False, viewing: Viewing | None = None
    ) -> None:
        """Take in .fstk files, a burst or a portrait photo. `copies` are ours, to use up."""

        def take_in() -> list[Path] | Shot:
            scenes = [path for path in paths if _is_scene(path)]
            if not scenes:
                return Shot.of_files(
                    self._library, paths, self._preferences.settings.megapixels, copies=copies
                )
            added = [self._library.add(scene) for scene in scenes]
            for copy in paths if copies else ():
                copy.unlink()
            if viewing:
                self._library.remember(added[0], viewing)
            return added

        def taken(result: list[Path] | Shot) -> None:
            if isinstance(result, Shot):
                self._navigator.show_job(self._darkroom.submit(result))
            elif len(result) == 1:
                self._navigator.show_picture(result[0])
                self._shell.tell("Added to the library")
            else:
                self._navigator.show_library()
                self._shell.tell(f"Added {wording.count(len(result), 'picture')}")

        if paths:
            self._errands.run(take_in, taken, "Cannot import", lane="library")

    def save(self, source: Source, ended: Action) -> None:
        def work() -> str:
            return exports.save(self._library, *source())

        self._errands.run(work, self._shell.tell, "Not saved", finally_=ended)

    def share(self, source: Source, leave: Action) -> None:
        """Ask what to share it as. `leave` leads back from choosing a folder, on a computer."""

        def choose_place(form: exports.Form) -> None:
            def chosen(folders: list[Path]) -> None:
                leave()
                self._send(source, form, folders[0])

            if bridge.is_android():
                self._send(source, form, None)
            else:
                self._browse("Share a copy", chosen, leave, importing=False)

        items = [(form.name, form.icon, partial(choose_place, form)) for form in exports.FORMS]
        self._shell.ask(Menu("Share as", items))

    def _send(self, source: Source, form: exports.Form, folder: Path | None) -> None:
        making = f"Making the {form.name.lower()}"

        @mainthread
        def advance(fraction: float) -> None:
            if not self._shell.offers_undo:
                self._shell.tell(f"{making}: {fraction:.0%}")

        def work() -> str:
            return exports.share(self._library, *source(), form, folder, advance)

        self._shell.tell(f"{making}…")
        self._errands.run(work, self._shell.tell, "Not shared")

    def cancel(self, job: Job) -> None:
        self._darkroom.cancel(job)

    def delete(self, path: Path) -> None:
        library = self._library

        def relist(_: object = None) -> None:
            self._shell.screen.library_changed()

        def deleted(deletion: Deletion) -> None:
            relist()
            undo, purge = partial(library.undo, deletion), partial(library.purge, deletion)
            self._shell.tell(
                "Deleted",
                ("Undo", lambda: self._errands.run(undo, relist, "Cannot undo", lane="library")),
                gone=lambda: self._errands.run(purge, None, "", lane="library"),
            )

        self._errands.run(partial(library.delete, path), deleted, "Cannot delete", lane="library")


def _is_scene(path: Path) -> bool:
    """Chat apps may pass a file on without its suffix."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.suffix.lower() == ".fstk" or file.read(4) == _HDF5_SIGNATURE
