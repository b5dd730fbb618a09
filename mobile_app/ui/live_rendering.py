"""Keeps a stage's picture in step with the user: previews, focus pulls, and a sharp one at rest."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
from kivy.clock import Clock, mainthread

from mobile_app.photo import Photo
from mobile_app.previews import Previews, Rendering
from mobile_app.ui import paint
from mobile_app.ui.stage import Stage
from mobile_app.ui.widgets import Action
from mobile_app.viewing import Viewing

PULL_SECONDS = 0.3
REST_SECONDS = 0.15  # without a change, after which the sharp picture is made
LARGEST_SIDE = 4096  # pixels: the largest texture that every GPU takes


class LiveRendering:
    """`moved` gets each step on the way to `viewing`, and `rested` is called when all is still."""

    def __init__(
        self,
        stage: Stage,
        photo: Photo,
        first: Rendering,
        *,
        moved: Callable[[Viewing], None],
        rested: Action,
        failed: Callable[[Exception], None],
    ) -> None:
        self._stage, self.photo, self.viewing = stage, photo, first.viewing
        self._moved, self._rested = moved, rested
        self._wanted: tuple[object, ...] = ()  # the look and size of the last sharp request
        self._pull: tuple[Viewing, float] | None = None  # from where, and since when
        self._previews = Previews(self._render, mainthread(self._show), mainthread(failed))
        self._rest_soon = Clock.create_trigger(self._rest, REST_SECONDS)
        self._rendering = first
        self._show(first)

    @property
    def pixels(self) -> np.ndarray | None:
        """What is on the stage, unless it lags behind `viewing`."""
        current = self._rendering.viewing.look == self.viewing.look
        return self._rendering.pixels if current else None

    @property
    def settled(self) -> bool:
        """Whether the sharp picture of `viewing` is on the stage."""
        moving = self._pull or self._rest_soon.is_triggered
        return self._rendering.sharp and self.pixels is not None and not moving

    def use(self, photo: Photo) -> None:
        """The finished picture in place of its draft, whose pixels stay until it is drawn."""
        self.photo, self._stage.picture_size, self._wanted = photo, photo.size, ()
        self._rendering = Rendering(self._rendering.viewing, self._rendering.pixels, sharp=False)
        self.rest_later()

    def go_to(self, viewing: Viewing) -> None:
        same = self._pulled().look == viewing.look
        self._end_pull()
        self.viewing = viewing
        if same:
            self._moved(viewing)
            self.rest_later()
        else:
            self._preview(viewing)

    def pull_to(self, viewing: Viewing) -> None:
        """Through the depths in between."""
        start = self._pulled()
        if viewing.look == start.look:
            self.go_to(viewing)
            return
        self._end_pull()
        self.viewing, self._pull = viewing, (start, time.monotonic())
        Clock.schedule_interval(self._advance_pull, 1 / 30)

    def rest_later(self) -> None:
        self._rest_soon.cancel()
        self._rest_soon()

    def close(self) -> None:
        self._end_pull()
        self._rest_soon.cancel()
        self._previews.close()

    def _render(self, viewing: Viewing, side: int, sharp: bool) -> np.ndarray:
        return self.photo.render(viewing, side, sharp)

    def _pulled(self) -> Viewing:
        if self._pull is None:
            return self.viewing
        start, since = self._pull
        share = min((time.monotonic() - since) / PULL_SECONDS, 1)
        return self.viewing.pulled_from(start, 1 - (1 - share) ** 2)

    def _advance_pull(self, _: float) -> None:
        now = self._pulled()
        if now is self.viewing:
            self._end_pull()
        self._preview(now)

    def _end_pull(self) -> None:
        self._pull = None
        Clock.unschedule(self._advance_pull)

    def _preview(self, now: Viewing) -> None:
        self._moved(now)
        self._wanted = ()
        self._previews.preview(now, self._side())
        self.rest_later()

    def _side(self) -> int:
        """Enough pixels for the screen. Zooming doubles it in steps, so that few are prepared."""
        zoom = self._stage.zoom
        side = round(max(self._stage.viewport.box[2:]) / zoom)
        side *= 2 ** next(n for n in range(16) if 2**n * 1.1 >= zoom)
        return max(16, min(side, LARGEST_SIDE, max(self.photo.size)))

    def _rest(self, _: float) -> None:
        if self._pull:
            return
        wanted = self.viewing.look, self._side()
        if wanted != self._wanted:
            self._wanted = wanted
            self._previews.sharpen(self.viewing, self._side())
        self._rested()

    def _show(self, rendering: Rendering) -> None:
        self._rendering = rendering
        self._stage.texture = paint.texture_of(rendering.pixels)
        self._stage.refresh()
