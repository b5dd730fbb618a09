"""A stage on which one finger paints. Two fingers, or the right button, move the picture."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from kivy.graphics import Color, Line
from kivy.metrics import dp

from mobile_app.box import Point
from mobile_app.ui import paint, theme
from mobile_app.ui.stage import Stage
from mobile_app.ui.widgets import Action

_STEP = 2  # dp between the points of a stroke: closer ones add only work
_WET = (1, 1, 1, 0.35)  # a stroke that has not snapped to the edges yet


class BrushStage(Stage):
    """`stroked` gets a path of places, and the radius as a share of the picture's width."""

    def __init__(
        self,
        size: tuple[int, int],
        tapped: Callable[[Point], None],
        zoomed: Action,
        stroked: Callable[[list[Point], float], None],
    ) -> None:
        super().__init__(size, tapped, zoomed)
        self._stroked = stroked
        self.painting = False  # or else it is a plain stage
        self.radius = 20.0  # dp, so that zooming in makes the brush finer
        self.showing_size = False
        self._stroke: list[Point] = []  # on the screen, under the finger
        self._wet: list[list[Point]] = []  # strokes that are being worked out

    def dry(self) -> None:
        """The oldest stroke has been dealt with."""
        del self._wet[:1]
        self.refresh()

    def arrange(self) -> None:
        super().arrange()
        radius = dp(self.radius)
        for stroke in filter(None, [*self._wet, self._stroke]):
            Color(*_WET)
            x, y = stroke[0]  # a line needs a length, even for a dab
            Line(points=[x - 0.5, y, *(n for point in stroke for n in point)], width=radius)
        if self._stroke or self.showing_size:
            centre = self._stroke[-1] if self._stroke else self.shown.centre
            paint.ring(centre, round(radius), dp(1.5), theme.WHITE)

    def on_touch_down(self, touch: Any) -> bool:
        taken = super().on_touch_down(touch)
        if taken:
            main_button = getattr(touch, "button", "left") == "left"
            paints = self.painting and main_button and len(self.fingers) == 1
            self._stroke = [touch.pos] if paints else []
            self.may_be_tap &= not self.painting
            self.showing_size = False
            self.refresh()
        return taken

    def on_touch_move(self, touch: Any) -> None:
        if not self._stroke:
            super().on_touch_move(touch)
        elif touch.grab_current is self:
            self.fingers[touch.uid] = touch.pos
            if self.collide_point(*touch.pos) and math.dist(touch.pos, self._stroke[-1]) > dp(
                _STEP
            ):
                self._stroke.append(touch.pos)
                self.refresh()

    def on_touch_up(self, touch: Any) -> None:
        if touch.grab_current is self and self._stroke:
            stroke, self._stroke = self._stroke, []
            self._wet.append(stroke)
            radius = dp(self.radius) / self.viewport.box.width
            self._stroked([self.place_at(point) for point in stroke], radius)
            self.refresh()
        super().on_touch_up(touch)
