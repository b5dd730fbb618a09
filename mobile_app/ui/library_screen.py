"""The library: a grid of pictures, newest first, and the way to the camera."""

from __future__ import annotations

from collections import OrderedDict
from functools import partial
from pathlib import Path

import numpy as np
from kivy.graphics.texture import Texture
from kivy.metrics import dp
from kivy.properties import ObjectProperty

from mobile_app import wording
from mobile_app.box import Box
from mobile_app.darkroom import Darkroom, Job
from mobile_app.library import Entry, Library
from mobile_app.photo import Photo
from mobile_app.settings import MEGAPIXELS
from mobile_app.shots import Shot
from mobile_app.ui import paint, theme
from mobile_app.ui.errands import Errands
from mobile_app.ui.file_actions import FileActions
from mobile_app.ui.grid import Grid
from mobile_app.ui.navigator import Navigator
from mobile_app.ui.overlays import Dialog, Menu
from mobile_app.ui.shell import Screen
from mobile_app.ui.widgets import Action, IconButton, Notice, Pill, Tappable, Text
from mobile_app.viewing import Viewing

_TILE = 170  # dp: the least width of a tile, unless that leaves a single column
_CAPTION = 48  # dp
_THUMBNAILS_KEPT = 80  # more than a large window shows at once


class LibraryScreen(Screen):
    def __init__(
        self,
        navigator: Navigator,
        errands: Errands,
        library: Library,
        darkroom: Darkroom,
        files: FileActions,
        cameras: list[str],
    ) -> None:
        super().__init__()
        self._navigator, self._errands, self._files = navigator, errands, files
        self._library, self.darkroom, self._cameras = library, darkroom, cameras
        self._entries: list[Entry] | None = None
        self._thumbnails: OrderedDict[Path, Texture | None] = OrderedDict()
        self._stale: set[Path] = set()  # thumbnails that are shown until they have been reloaded
        self.opening: Entry | None = None
        self.damaged: set[Path] = set()
        self._title = Text("Library", 26, align="left", bold=True)
        self._import = Pill("Import", files.choose_import, icon="plus", ground=theme.SURFACE)
        self._camera = Pill.primary("Camera", navigator.show_camera, "camera")
        self._doctor = IconButton("Check this device", "pulse", navigator.show_doctor, theme.MUTED)
        self._grid = Grid(Tile)
        self._welcome = Notice(
            "iris",
            "Shoot now, focus later",
            "One press sweeps the focus from near to far. "
            "Afterwards, tap whatever should be sharp.",
            *self._first_steps(),
        )

    def _first_steps(self) -> list[Pill]:
        simulated = "Try the simulated camera", partial(self._navigator.show_camera, "simulated")
        if self._cameras == ["simulated"]:
            return [Pill.primary(*simulated)]
        return [Pill.primary("Open the camera", self._navigator.show_camera), Pill(*simulated)]

    @property
    def toast_room(self) -> Box:
        return self.box if self.box.wide else self.box.cut("bottom", dp(84))[1]

    def wake(self) -> None:
        self.opening = None
        entries = self._library.entries
        self._errands.run(entries, self._listed, "Cannot read the library", lane="library")

    def _listed(self, entries: list[Entry]) -> None:
        if entries and entries[0].name not in {entry.name for entry in self._entries or ()}:
            self._grid.scroll_y = 1
        self._entries, self._stale = entries, set(self._thumbnails)
        self._grid.fill([{"screen": self, "entry": entry} for entry in entries])
        self._grid.redraw_cells()
        self.refresh()

    def job_changed(self, job: Job) -> None:
        if job.ended or all(entry.name != job.shot.name for entry in self._entries or ()):
            self.wake()
        self._grid.redraw_cells()

    def library_changed(self) -> None:
        self.wake()

    def key(self, key: str) -> None:
        if key == "c":
            self._navigator.show_camera()
        elif key == "i":
            self._files.choose_import()

    def arrange(self) -> None:
        margin = dp(theme.MARGIN)
        bar, rest = self.box.cut("top", dp(68 if self.box.wide else 80))
        bar = bar.inset(margin, 0).centred(bar.width - 2 * margin, dp(theme.TARGET))
        if self._entries:
            columns = max(2, int((rest.width - margin) / (dp(_TILE) + dp(12))))
            columns = min(columns, max(4, int(rest.width / dp(240))))
            side = (rest.width - 2 * margin - (columns - 1) * dp(12)) // columns
            padding = margin, 0, 0, margin if self.box.wide else dp(96)
            self._grid.shape(columns, (side, side + dp(_CAPTION)), dp(12), padding)
            self.put(self._grid, rest)
            width = self._camera.natural_width()
            if self.box.wide:
                spot, bar = bar.cut("right", width)
                bar = bar.cut("right", dp(10))[1]
            else:
                spot = rest.cut("bottom", dp(108))[0].centred(width + dp(24), dp(60))
            self.put(self._camera, spot)
        elif self._entries is not None:
            self.put(self._welcome, rest.cut("bottom", dp(24))[1])
        spot, bar = bar.cut("right", self._import.natural_width())
        self.put(self._import, spot)
        spot, bar = bar.cut("right", dp(theme.TARGET))
        self.put(self._doctor, spot)
        self.put(self._title, bar)

    def thumbnail(self, entry: Entry) -> Texture | None:
        """None until it has loaded, which asking sets going."""
        if entry.path not in self._thumbnails or entry.path in self._stale:
            self._thumbnails.setdefault(entry.path)
            self._stale.discard(entry.path)
            self._errands.run(
                partial(self._load, entry), partial(self._loaded, entry), "", lane="thumbnails"
            )
        self._thumbnails.move_to_end(entry.path)
        if len(self._thumbnails) > _THUMBNAILS_KEPT:
            self._thumbnails.popitem(last=False)
        return self._thumbnails[entry.path]

    def _load(self, entry: Entry) -> np.ndarray | None:
        if not self.showing or entry.path not in self._thumbnails:
            return None
        if not entry.finished:
            return Shot(entry.path).cover()
        self.damaged.discard(entry.path)
        try:
            return self._library.thumbnail(entry.path)
        except (OSError, ValueError):
            self.damaged.add(entry.path)
            return None

    def _loaded(self, entry: Entry, pixels: np.ndarray | None) -> None:
        if entry.path in self._thumbnails and self.showing:
            self._thumbnails[entry.path] = None if pixels is None else paint.texture_of(pixels)
        self._grid.redraw_cells()

    def open(self, entry: Entry) -> None:
        if entry.finished:
            self.opening = entry
            self._navigator.show_picture(entry.path, otherwise=self.wake)
        else:
            self._open_shot(Shot(entry.path))

    def _open_shot(self, shot: Shot) -> None:
        """An unconverted shot: its progress, or why it waits and what can be done."""

        def convert(**changes: object) -> None:
            shot.amend(**changes)
            self._navigator.show_job(self.darkroom.submit(shot))

        if job := self.darkroom.job(shot.name):
            self._navigator.show_job(job)
            return
        problem = str(shot.note.get("problem") or "The conversion did not finish.")
        choices: list[tuple[str, Action | None]] = [("Convert", convert)]
        if "memory" in problem:
            choices.append((f"Try {MEGAPIXELS[0]} MP", partial(convert, megapixels=MEGAPIXELS[0])))
        delete = "Delete", partial(self._files.delete, shot.folder)
        self._navigator.ask(Dialog("Not converted", f"{problem} {wording.KEPT}", delete, *choices))

    def _share(self, file: Path) -> None:
        def as_last_seen() -> tuple[Photo, Viewing]:
            photo = Photo.open(self._library, file)
            return photo, photo.last_viewing(self._library)

        self._files.share(as_last_seen, self._navigator.show_library)

    def offer(self, entry: Entry) -> None:
        items: list[tuple[str, str, Action]] = [("Open", "picture", partial(self.open, entry))]
        if entry.finished:
            items.append(
                (
                    "Share",
                    "share",
                    partial(self._share, entry.path),
                )
            )
        if entry.finished or not self.darkroom.job(entry.name):
            items.append(("Delete", "delete", partial(self._files.delete, entry.path)))
        self._navigator.ask(Menu(wording.title(entry.name), items))


class Tile(Tappable):
    screen = ObjectProperty()
    entry = ObjectProperty()

    def __init__(self) -> None:
        super().__init__("", lambda: self.screen.open(self.entry))
        self._title = Text("", 14, align="left")
        self._detail = Text("", theme.SMALL, theme.MUTED, align="left")
        self._more = IconButton("", "more", lambda: self.screen.offer(self.entry), theme.MUTED)
        self.bind(entry=self.refresh)

    def on_touch_down(self, touch: object) -> bool:
        return bool(self._more.dispatch("on_touch_down", touch)) or super().on_touch_down(touch)

    def arrange(self) -> None:
        if self.entry is None:
            return
        entry, (caption, frame) = self.entry, self.box.cut("bottom", dp(_CAPTION))
        self.name, self._more.name = entry.name, f"More for {entry.name}"
        texture = self.screen.thumbnail(entry)
        if texture:
            held = self.pressed or entry == self.screen.opening
            shade = 0.35 if not entry.finished else 0.7 if held else 1
            paint.picture(texture, frame, (shade, shade, shade, 1), dp(14))
        else:
            paint.fill(frame, theme.SURFACE, dp(14))
        self._title.text, self._detail.text = wording.title(entry.name), self._state(frame)
        more, words = caption.cut("right", dp(theme.TARGET))
        self.put(self._more, more._replace(x=more.x + dp(6)))
        title, detail = words.inset(-dp(4), dp(5))._replace(x=words.x + dp(2)).cut("top", dp(21))
        self.put(self._title, title)
        self.put(self._detail, detail)

    def _state(self, frame: Box) -> str:
        """Mark the thumbnail if need be, and return the line to go under the title."""
        entry = self.entry
        if entry.path in self.screen.damaged:
            paint.icon("warning", frame.centre, theme.MUTED, 36)
            return "Damaged"
        if entry.finished:
            return wording.when(entry.time)
        if job := self.screen.darkroom.job(entry.name):
            paint.ring(frame.centre, dp(24), dp(3), theme.TRACK)
            paint.ring(frame.centre, dp(24), dp(3), theme.ACCENT, job.fraction)
            return "Waiting" if job.waiting else f"Converting, {job.fraction:.0%}"
        paint.icon("pause", frame.centre, theme.TEXT, 36)
        return "Not converted"
