"""A picture to work on: tap a place, pinch or wheel to zoom, drag to pan."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from kivy.animation import Animation
from kivy.graphics import Color, Rectangle
from kivy.graphics.texture import Texture
from kivy.metrics import dp
from kivy.properties import NumericProperty

from mobile_app.box import Box, Point
from mobile_app.ui import paint, theme
from mobile_app.ui.widgets import Action, Panel
from mobile_app.viewport import Viewport

_TAP_SLOP = 12  # dp that a finger may slide and still be tapping
_WHEEL_STEP = {"scrolldown": 1.25, "scrollup": 0.8}  # Kivy names them for the content's motion
_RETICLE_SECONDS = 1.0


class Stage(Panel):
    """A place is given in shares across and down the picture."""

    name = "Picture"
    reticle_age = NumericProperty(1.0)  # 0 at a tap, 1 once it has faded

    def __init__(
        self,
        size: tuple[int, int],
        tapped: Callable[[Point], None],
        zoomed: Action,
    ) -> None:
        super().__init__()
        self.picture_size, self._tapped, self._zoomed = size, tapped, zoomed
        self.texture: Texture | None = None
        self.anchor: Point = (0, 0)
        self.zoom, self.centre = 1.0, (0.5, 0.5)
        self.fingers: dict[int, Point] = {}
        self.may_be_tap = False
        self._reticle: Point = (0, 0)
        self._marks: Sequence[Point] = ()
        self.shown = self.box  # the part of the stage that the picture fills
        self.bind(reticle_age=self.refresh)

    @property
    def viewport(self) -> Viewport:
        return Viewport(self.box, self.anchor, self.picture_size, self.zoom, self.centre)

    def place_at(self, point: Point) -> Point:
        across, up = self.viewport.share_at(point)
        return across, 1 - up

    def mark(self, places: Sequence[Point]) -> None:
        if places != self._marks:
            self._marks = places
            self.refresh()

    def arrange(self) -> None:
        if self.texture is None:
            return
        whole, (x, y, width, height) = self.viewport.box, self.box
        left, bottom = round(max(x, whole.x)), round(max(y, whole.y))
        right = round(min(x + width, whole.x + whole.width))
        top = round(min(y + height, whole.y + whole.height))
        corners = (left, bottom), (right, bottom), (right, top), (left, top)
        shares = [self.viewport.share_at(corner) for corner in corners]
        self.shown = Box(left, bottom, right - left, top - bottom)
        Color(*theme.WHITE)
        shape = Rectangle(texture=self.texture, pos=self.shown[:2], size=self.shown[2:])
        shape.tex_coords = [n for across, up in shares for n in (across, 1 - up)]
        for across, down in self._marks:
            spot = whole.x + across * whole.width, whole.y + (1 - down) * whole.height
            if self.collide_point(*spot):
                paint.ring(spot, dp(12), dp(6), theme.VEIL)
                paint.ring(spot, dp(10.5), dp(3), theme.ACCENT)
        if self.reticle_age < 1:
            alpha = min(1.0, 3 * (1 - self.reticle_age))
            size = 72 + 4 * round(5 * max(0.0, 1 - 5 * self.reticle_age))
            paint.icon("reticle", self._reticle, (*theme.ACCENT[:3], alpha), size)

    def zoom_by(self, factor: float, source: Point, target: Point) -> None:
        moved = self.viewport.moved(source, target, factor)
        self.reticle_age = 1
        Animation.cancel_all(self)
        self.zoom, self.centre = moved.zoom, moved.centre
        self.refresh()
        self._zoomed()

    def key(self, key: str) -> None:
        if key in ("+", "=", "-"):
            self.zoom_by(0.8 if key == "-" else 1.25, self.box.centre, self.box.centre)

    def on_touch_down(self, touch: Any) -> bool:
        if not self.collide_point(*touch.pos):
            return False
        if touch.is_mouse_scrolling:
            self.zoom_by(_WHEEL_STEP.get(touch.button, 1), touch.pos, touch.pos)
        else:
            touch.grab(self)
            self.may_be_tap = not self.fingers
            self.fingers[touch.uid] = touch.pos
        return True

    def on_touch_move(self, touch: Any) -> None:
        if touch.grab_current is not self:
            return
        if self.may_be_tap and math.dist(touch.pos, touch.opos) < dp(_TAP_SLOP):
            return
        self.may_be_tap = False
        source, spread = self._grip()
        self.fingers[touch.uid] = touch.pos
        target, new_spread = self._grip()
        self.zoom_by(new_spread / spread, source, target)

    def on_touch_up(self, touch: Any) -> None:
        if touch.grab_current is not self:
            return
        touch.ungrab(self)
        del self.fingers[touch.uid]
        place = self.place_at(touch.pos)
        if self.may_be_tap and all(0 <= share <= 1 for share in place):
            Animation.cancel_all(self)
            self._reticle, self.reticle_age = touch.pos, 0
            Animation(reticle_age=1, duration=_RETICLE_SECONDS, step=1 / 30).start(self)
            self._tapped(place)

    def _grip(self) -> tuple[Point, float]:
        """The middle of the fingers, and how far apart they are."""
        points = list(self.fingers.values())
        middle = sum(x for x, _ in points) / len(points), sum(y for _, y in points) / len(points)
        return middle, max(1.0, sum(math.dist(point, middle) for point in points))
