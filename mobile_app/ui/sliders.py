"""Sliders, and scales from near to far. Each lies along its longer side."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from kivy.metrics import dp

from focalfmt.view import Range
from mobile_app.box import Box
from mobile_app.depth_colours import coloured
from mobile_app.ui import paint, theme
from mobile_app.ui.widgets import Panel, Text

_SNAP = 5  # dp: this close to a notch, a slider clicks in
_KEY_STEP = 0.05  # of a slider's length
_COLOUR_TICKS = 41


class Rail(Panel):
    """Calls `moved(share, first)` with 0 to 1, where `first` marks the finger's landing.

    `ends` names two icons, or none.
    """

    def __init__(
        self, name: str, ends: Sequence[str], moved: Callable[[float, bool], None]
    ) -> None:
        super().__init__()
        self.name, self._ends, self._moved = name, ends, moved
        self._caption = Text(name, theme.SMALL, theme.MUTED)
        self._value = Text("", theme.SMALL, bold=True)
        self.track = self.box

    def arrange(self) -> None:
        end = dp(26 if self.box.wide else 30) if self._ends else 0
        if self.box.wide:
            words, rest = self.box.cut("top", dp(18))
            caption, value = words.inset(dp(4 if self._ends else 12), 0).split(2)
            low, rest = rest.cut("left", end)
            high, rest = rest.cut("right", end)
            self.track = rest.inset(dp(16), 0)
        else:
            value, rest = self.box.cut("top", dp(22))
            caption, rest = rest.cut("bottom", dp(22))
            value = value.inset(-dp(8), 0)
            low, rest = rest.cut("bottom", end)
            high, rest = rest.cut("top", end)
            self.track = rest.inset(0, dp(14))
        self._caption.halign = "left" if self.box.wide else "center"
        self._value.halign = "right" if self.box.wide else "center"
        self.put(self._caption, caption)
        self.put(self._value, value)
        for icon, spot in zip(self._ends, (low, high), strict=False):
            paint.icon(icon, spot.centre, theme.MUTED, 18)

    def _span(self, start: float, end: float, pad: float, across: float) -> Box:
        """A box on the track between two shares, `pad` dp longer and `across` dp thick."""
        x, y, width, height = self.track
        if self.box.wide:
            part = Box(x + start * width, y, (end - start) * width, height)
            return part.centred(part.width + dp(pad), dp(across))
        part = Box(x, y + start * height, width, (end - start) * height)
        return part.centred(dp(across), part.height + dp(pad))

    def _share(self, touch: Any) -> float:
        axis = 0 if self.box.wide else 1
        return float(max(0, min((touch.pos[axis] - self.track[axis]) / self.track[axis + 2], 1)))

    def on_touch_down(self, touch: Any) -> bool:
        if self.disabled or not self.collide_point(*touch.pos) or touch.is_mouse_scrolling:
            return False
        touch.grab(self)
        self._moved(self._share(touch), True)
        return True

    def on_touch_move(self, touch: Any) -> None:
        if touch.grab_current is self:
            self._moved(self._share(touch), False)

    def on_touch_up(self, touch: Any) -> None:
        if touch.grab_current is self:
            touch.ungrab(self)


class FocusScale(Rail):
    """Ticks from near to far. Their heights show how much of the picture lies at each depth."""

    def __init__(self, profile: Sequence[float], moved: Callable[[float, bool], None]) -> None:
        super().__init__("Focus", ("near", "far"), moved)
        self.profile = profile
        self._ranges: Sequence[Range] = ()

    def show(self, ranges: Sequence[Range], words: str) -> None:
        """`ranges` are in shares of the scale."""
        self._ranges, self._value.text = ranges, words
        self.refresh()

    def arrange(self) -> None:
        super().arrange()
        for near, far in self._ranges:
            paint.fill(self._span(near, far, 0, 30), theme.ACCENT_WASH)
        for index, amount in enumerate(self.profile):
            share = index / (len(self.profile) - 1)
            lit = any(near <= share <= far for near, far in self._ranges)
            tick = self._span(share, share, 2, 4 + 2 * round(10 * amount))
            paint.fill(tick, theme.ACCENT if lit else theme.TRACK)
        for share in {end for each in self._ranges for end in each}:
            paint.fill(self._span(share, share, 12, 38), theme.BACKGROUND, dp(6))
            paint.fill(self._span(share, share, 6, 34), theme.ACCENT, dp(3))


class DepthScale(Rail):
    """The colours of depth, with a handle at the one on the brush. `chosen` gets slices."""

    def __init__(self, chosen: Callable[[float], None]) -> None:
        def moved(share: float, _: bool) -> None:
            self.show(share * self._last, self._last)
            chosen(share * self._last)

        super().__init__("Depth to paint", ("near", "far"), moved)
        self.depth: float | None = None
        self._last = 1.0

    def show(self, depth: float | None, last: float) -> None:
        self.depth, self._last = depth, last
        self._value.text = "" if depth is None else f"{depth:.1f}"
        self.refresh()

    def arrange(self) -> None:
        self._caption.text = self.name if self.box.wide else "Depth"
        super().arrange()
        for start, end in pairwise(np.linspace(0, 1, _COLOUR_TICKS).tolist()):
            paint.fill(self._span(start, end, 1, 10), _colour((start + end) / 2))
        if self.depth is not None:
            share = self.depth / self._last
            for side, ink in ((30, theme.BACKGROUND), (26, theme.TEXT), (22, _colour(share))):
                paint.fill(self._span(share, share, side, side), ink, dp(side / 2))


def _colour(share: float) -> theme.Colour:
    red, green, blue = (coloured(np.array(share), 2) / 255).tolist()
    return red, green, blue, 1


class ValueSlider(Rail):
    """A value between `limits`. It clicks in at `notches`, each of which may have a label.

    If `squared`, the value grows as the square of the distance, which gives small values room.
    """

    def __init__(
        self,
        name: str,
        limits: tuple[float, float],
        changed: Callable[[float], None],
        *,
        ends: Sequence[str] = (),
        notches: Mapping[float, str] | None = None,
        squared: bool = False,
    ) -> None:
        super().__init__(name, ends, lambda share, _: self._go_to(share))
        self._limits, self._changed, self._power = limits, changed, 2 if squared else 1
        self._notches = {
            value: Text(label, 10, theme.MUTED) for value, label in (notches or {}).items()
        }
        self._at, self._active = 0.0, True

    def show(self, value: float, words: str, *, active: bool = True) -> None:
        self._at, self._active, self._value.text = self._share_of(value), active, words
        self._value.color = theme.TEXT if active else theme.MUTED
        self.refresh()

    def step(self, steps: int) -> None:
        """For keys. A step stops at a notch on its way."""
        goal = max(0, min(self._at + steps * _KEY_STEP, 1))
        low, high = sorted((self._at, goal))
        passed = [value for value in self._notches if low < self._share_of(value) < high]
        self._changed(passed[0] if passed else self._value_at(goal))

    def _share_of(self, value: float) -> float:
        low, high = self._limits
        return float(max(0, min((value - low) / (high - low), 1)) ** (1 / self._power))

    def _value_at(self, share: float) -> float:
        low, high = self._limits
        return round(low + share**self._power * (high - low), 3)

    def _go_to(self, share: float) -> None:
        away = {value: abs(self._share_of(value) - share) for value in self._notches}
        near = [value for value in away if away[value] * max(self.track[2:]) < dp(_SNAP)]
        self._changed(min(near, key=away.__getitem__) if near else self._value_at(share))

    def arrange(self) -> None:
        super().arrange()
        ink = theme.TEXT if self._active else theme.TRACK
        zero, at = self._share_of(0), self._at
        paint.fill(self._span(0, 1, 4, 4), theme.RAISED, dp(2))
        for value, label in self._notches.items():
            notch = self._share_of(value)
            paint.fill(self._span(notch, notch, 2, 14), theme.TRACK)
            if label.text and self.box.wide:
                self.put(label, self._span(notch, notch, 60, 48).cut("bottom", dp(13))[0])
            elif label.text:
                self.put(label, self._span(notch, notch, 26, 92).cut("left", dp(36))[0])
        paint.fill(self._span(min(zero, at), max(zero, at), 4, 4), ink, dp(2))
        paint.fill(self._span(at, at, 26, 26), theme.BACKGROUND, dp(13))
        paint.fill(self._span(at, at, 20, 20), ink, dp(10))
