"""One picture, to be refocused, saved and shared."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

from kivy.clock import Clock, mainthread
from kivy.metrics import dp

from mobile_app import exports, wording
from mobile_app.box import Box, Point, Side
from mobile_app.library import Library
from mobile_app.photo import Photo
from mobile_app.previews import Previews, Rendering
from mobile_app.ui import paint, refocus_controls, theme
from mobile_app.ui.errands import Errands
from mobile_app.ui.file_actions import FileActions
from mobile_app.ui.navigator import Navigator
from mobile_app.ui.shell import Screen
from mobile_app.ui.stage import Stage
from mobile_app.ui.widgets import IconButton, Text
from mobile_app.view import View

PULL_SECONDS = 0.3
REST_SECONDS = 0.15  # without a change, after which the sharp picture is made
LARGEST_SIDE = 4096  # pixels: the largest texture that every GPU takes
_KEY_STEP = 0.25  # slices, or times the aperture as shot


class RefocusScreen(Screen):
    def __init__(
        self,
        navigator: Navigator,
        errands: Errands,
        library: Library,
        files: FileActions,
        photo: Photo,
        first: Rendering,
    ) -> None:
        super().__init__()
        self._navigator, self._errands = navigator, errands
        self._library, self._files = library, files
        self._photo, self.view = photo, first.view
        self._rendering = first
        self._wanted: tuple[object, ...] = ()  # the look and size of the last sharp request
        self._pull: tuple[View, float] | None = None  # from where, and since when
        self._previews = Previews(photo.render, mainthread(self._show), self._failed)
        self._rest_soon = Clock.create_trigger(self._rest, REST_SECONDS)
        self._stage = Stage(photo.size, self._tap, self._zoom)
        self._stage.zoom, self._stage.centre = self.view.zoom, self.view.centre
        self._controls = refocus_controls.Controls(photo, self.view, self._change)
        self._title = Text(wording.title(photo.path.stem), theme.BODY, align="left", bold=True)
        self._date = Text(wording.when(photo.time), theme.SMALL, theme.MUTED, align="left")
        self._back = IconButton("Back", "back", self.back)
        self._save = IconButton("Save", "save", self._save_view)
        reopen = partial(navigator.show_picture, photo.path)
        self._tools = [
            IconButton("Delete", "delete", self._delete)
            if library.holds(photo.path)
            else IconButton("Add to library", "plus", self._add_to_library),
            IconButton("Share", "share", partial(files.share, photo.path, reopen)),
            self._save,
        ]
        self._show(first)

    @property
    def settled(self) -> bool:
        """Whether the sharp picture of the present view is on the screen."""
        done = self._rendering.sharp and self._rendering.view.look == self.view.look
        moving = self._pull or self._rest_soon.is_triggered or self._stage.reticle_age < 1
        return done and not moving

    @property
    def toast_room(self) -> Box:
        return self._regions()[1]

    def _regions(self) -> tuple[Box, Box, Box]:
        """The bar, the picture and the controls."""
        wide = self.box.wide
        bar, rest = self.box.cut("left" if wide else "top", dp(theme.BAR))
        controls, rest = rest.cut("right" if wide else "bottom", dp(refocus_controls.THICKNESS))
        return bar, rest, controls

    def arrange(self) -> None:
        bar, picture, controls = self._regions()
        self._stage.anchor = self.box.centre
        self.put(self._stage, picture)
        self.put(self._controls, controls)
        spot, bar = bar.cut("left" if bar.wide else "top", dp(theme.BAR))
        self.put(self._back, spot)
        end: Side = "bottom" if self.box.wide else "right"
        bar = bar.cut(end, dp(6))[1]
        for tool in self._tools:
            spot, bar = bar.cut(end, dp(theme.TARGET))
            self.put(tool, spot)
        if not self.box.wide:
            title, date = bar.inset(0, dp(9)).cut("top", dp(21))
            self.put(self._title, title)
            self.put(self._date, date)
        self._rest_later()

    def sleep(self) -> None:
        current = self._rendering.view.look == self.view.look and not self.view.show_depth
        self._remember(self._rendering if current else None)

    def close(self) -> None:
        self._end_pull()
        self._rest_soon.cancel()
        self._previews.close()

    def back(self) -> bool:
        self._navigator.show_library()
        return True

    def key(self, key: str) -> None:
        view, middle = self.view, self._stage.box.centre
        if key in ("left", "right"):
            step = _KEY_STEP if key == "right" else -_KEY_STEP
            self._change(view.focused_on(sum(view.ranges[-1]) / 2 + step))
        elif key in ("up", "down"):
            step = _KEY_STEP if key == "up" else -_KEY_STEP
            self._change(view.with_aperture(view.aperture + step))
        elif key in ("+", "=", "-"):
            self._stage.zoom_by(0.8 if key == "-" else 1.25, middle, middle)
        elif key in self._controls.switches:
            self._controls.switches[key].action()
        elif key == "s":
            self._save_view()

    def _tap(self, across: float, down: float) -> None:
        start = self._pulled()
        self._end_pull()
        self.view = self.view.tapped(self._photo.depth_at(across, down))
        if self.view.look == start.look:
            self._change(self.view)
            return
        self._pull = start, time.monotonic()
        Clock.schedule_interval(self._advance_pull, 1 / 30)

    def _pulled(self) -> View:
        if self._pull is None:
            return self.view
        start, since = self._pull
        share = min((time.monotonic() - since) / PULL_SECONDS, 1)
        return self.view.pulled_from(start, 1 - (1 - share) ** 2)

    def _advance_pull(self, _: float) -> None:
        now = self._pulled()
        if now is self.view:
            self._end_pull()
        self._preview(now)

    def _end_pull(self) -> None:
        self._pull = None
        Clock.unschedule(self._advance_pull)

    def _change(self, view: View) -> None:
        if view.multiple and not self.view.multiple:
            self._navigator.tell("Each tap now adds a depth, or takes it away")
        same = self._pulled().look == view.look
        self._end_pull()
        self.view = replace(view, zoom=self.view.zoom, centre=self.view.centre)
        if same:
            self._controls.show(self.view)
            self._rest_later()
        else:
            self._preview(self.view)

    def _zoom(self, zoom: float, centre: Point) -> None:
        self.view = replace(self.view, zoom=zoom, centre=centre)
        self._stage.zoom, self._stage.centre = zoom, centre
        self._stage.refresh()
        self._rest_later()

    def _preview(self, now: View) -> None:
        self._controls.show(self.view, now)
        self._wanted = ()
        self._previews.preview(now, self._side())
        self._rest_later()

    def _side(self) -> int:
        """Enough pixels for the screen. Zooming doubles it in steps, so that few are prepared."""
        side = round(max(self._stage.viewport.box[2:]) / self.view.zoom)
        side *= 2 ** next(n for n in range(16) if 2**n * 1.1 >= self.view.zoom)
        return max(16, min(side, LARGEST_SIDE, max(self._photo.size)))

    def _rest_later(self) -> None:
        self._rest_soon.cancel()
        self._rest_soon()

    def _rest(self, _: float) -> None:
        if self._pull:
            return
        wanted = self.view.look, self._side()
        if wanted != self._wanted:
            self._wanted = wanted
            self._previews.sharpen(self.view, self._side())
        self._remember(None)

    def _show(self, rendering: Rendering) -> None:
        self._rendering = rendering
        self._stage.texture = paint.texture_of(rendering.pixels)
        self._stage.refresh()

    def _remember(self, rendering: Rendering | None) -> None:
        pixels = rendering.pixels if rendering else None
        work = partial(self._library.remember, self._photo.path, self.view, pixels)
        self._errands.run(work, None, "", lane="library")

    @mainthread
    def _failed(self, error: Exception) -> None:
        if self.showing:
            self._navigator.show_library()
            self._navigator.complain("Cannot show this picture", error)

    def _save_view(self) -> None:
        def finished() -> None:
            self._save.disabled = False

        if not self._save.disabled:
            self._save.disabled = True
            self._navigator.tell("Saving…")
            work = partial(exports.save_view, self._library, self._photo, self.view)
            self._errands.run(work, self._navigator.tell, "Not saved", finally_=finished)

    def _delete(self) -> None:
        self._navigator.show_library()
        self._files.delete(self._photo.path)

    def _add_to_library(self) -> None:
        self._files.receive([self._photo.path], view=self.view)
