"""Chooses files or a folder on a computer. A phone has its own dialogs for that."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from kivy.metrics import dp
from kivy.properties import ObjectProperty

from mobile_app import exports, wording
from mobile_app.box import Box
from mobile_app.library import SUFFIX
from mobile_app.ui import paint, theme
from mobile_app.ui.errands import Errands
from mobile_app.ui.grid import Grid
from mobile_app.ui.shell import Screen
from mobile_app.ui.widgets import Action, IconButton, Pill, Tappable, Text

Item = tuple[Path, str]  # and its kind: "folder", "scene" or "frame"


class BrowserScreen(Screen):
    """With `importing`, it gives `chosen` files or a folder; without, only a folder."""

    def __init__(
        self,
        errands: Errands,
        folder: Path,
        heading: str,
        chosen: Callable[[list[Path]], None],
        cancelled: Action,
        *,
        importing: bool,
    ) -> None:
        super().__init__()
        self._errands, self._chosen, self._cancelled = errands, chosen, cancelled
        self._importing, self.folder = importing, folder
        self._items: list[Item] | None = None
        self.ticked: set[Path] = set()
        self._close = IconButton("Close", "close", cancelled)
        self._up = IconButton("Parent folder", "up", lambda: self._enter(self.folder.parent))
        self._heading = Text(heading, 17, align="left", bold=True)
        self._place = Text("", theme.SMALL, theme.MUTED, align="left")
        self._place.shorten_from = "left"
        self._empty = Text("", theme.BODY, theme.MUTED, wrap=True)
        self._empty.text = "No pictures or folders here" if importing else "No folders here"
        self._grid = Grid(Row)
        self._confirm = Pill.primary("", self._finish)
        self._enter(folder if folder.is_dir() else Path.home())

    @property
    def toast_room(self) -> Box:
        return self.box.cut("bottom", dp(64))[1]

    def back(self) -> bool:
        self._cancelled()
        return True

    def tap(self, item: Item) -> None:
        path, kind = item
        if kind == "folder":
            self._enter(path)
        elif kind == "scene":
            self._chosen([path])
        else:
            self.ticked ^= {path}
            self._grid.redraw_cells()
            self.refresh()

    def _enter(self, folder: Path) -> None:
        def listed(items: list[Item]) -> None:
            self.folder, self._items, self.ticked = folder, items, set()
            self._place.text = wording.printable(exports.short(folder))
            self._up.disabled = folder == folder.parent
            self._grid.fill([{"screen": self, "item": item} for item in items])
            self._grid.scroll_y = 1
            self.refresh()

        work = partial(_contents, folder, self._importing)
        self._errands.run(work, listed, "Cannot open this folder")

    def _finish(self) -> None:
        ticked = [path for path, _ in self._items or () if path in self.ticked]
        self._chosen(ticked or [self.folder])

    def arrange(self) -> None:
        bar, rest = self.box.cut("top", dp(64))
        spot, bar = bar.cut("left", dp(theme.BAR))
        self.put(self._close, spot)
        spot, bar = bar.cut("right", dp(theme.BAR))
        self.put(self._up, spot)
        heading, place = bar.inset(0, dp(11)).cut("top", dp(24))
        self.put(self._heading, heading)
        self.put(self._place, place)
        foot, rest = rest.cut("bottom", dp(68 if self.box.wide else 84))
        if self._items is None:
            return
        width = min(rest.width - dp(12), dp(680))
        self._grid.shape(1, (width, dp(52)), 0, ((rest.width - width) // 2, 0, 0, 0))
        self.put(self._grid if self._items else self._empty, rest)
        frames = any(kind == "frame" for _, kind in self._items)
        self._confirm.disabled = self._importing and not frames
        if not self._importing:
            self._confirm.name = "Copy here"
        elif self.ticked:
            self._confirm.name = f"Import {wording.count(len(self.ticked), 'file')}"
        else:
            self._confirm.name = "Import this folder as a burst"
        self._confirm.refresh()
        self.put(self._confirm, foot.inset(dp(theme.MARGIN), 0).at_most(dp(358), dp(theme.TARGET)))


class Row(Tappable):
    screen = ObjectProperty()
    item = ObjectProperty()

    def __init__(self) -> None:
        super().__init__("", lambda: self.screen.tap(self.item))
        self._label = Text("", theme.BODY, align="left")
        self._label.shorten_from = "center"
        self.bind(item=self.refresh)

    def arrange(self) -> None:
        if self.item is None:
            return
        path, kind = self.item
        self.name = self._label.text = wording.printable(path.name)
        if self.pressed:
            paint.fill(self.box, theme.SURFACE, dp(14))
        start, rest = self.box.cut("left", dp(44))
        end, rest = rest.cut("right", dp(44))
        icon = {"folder": "folder", "scene": "iris", "frame": "picture"}[kind]
        paint.icon(icon, start.centre, theme.ACCENT if kind == "scene" else theme.MUTED)
        if path in self.screen.ticked:
            paint.icon("checked", end.centre, theme.ACCENT)
        else:
            paint.icon("unchecked" if kind == "frame" else "forward", end.centre, theme.TRACK)
        self.put(self._label, rest.inset(dp(6), 0))


def _contents(folder: Path, with_files: bool) -> list[Item]:
    """Folders, then .fstk files, then whatever can be a frame."""
    from engine.inputs.formats import KIND_OF_SUFFIX
    from engine.inputs.names import natural_order

    paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    items = []
    for path in (paths[index] for index in natural_order([path.name for path in paths])):
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is refused)
            items.append((path, "folder"))
        elif with_files and path.suffix.lower() == SUFFIX:
            items.append((path, "scene"))
        elif with_files and path.suffix.lower() in KIND_OF_SUFFIX:
            items.append((path, "frame"))
    return sorted(items, key=lambda item: ("folder", "scene", "frame").index(item[1]))
