"""The camera's controls."""

from __future__ import annotations

from collections.abc import Callable

from kivy.metrics import dp

from mobile_app.ui import paint, theme
from mobile_app.ui.widgets import Action, IconButton, Panel, Tappable, Text


class Shutter(Tappable):
    """During a sweep its ring fills, and it becomes a stop button."""

    def __init__(self, action: Action) -> None:
        super().__init__("Shutter", action)
        self._fraction: float | None = None

    @property
    def sweeping(self) -> bool:
        return self._fraction is not None

    def show(self, fraction: float | None) -> None:
        self._fraction = fraction
        self.name = "Stop" if self.sweeping else "Shutter"
        self.refresh()

    def arrange(self) -> None:
        ink = theme.TRACK if self.disabled else theme.TEXT
        paint.ring(self.box.centre, dp(39), dp(4), theme.TRACK if self.sweeping else ink)
        if self._fraction is None:
            side = dp(54 if self.pressed else 62)
            paint.fill(self.box.centred(side, side), ink, side)
        else:
            paint.ring(self.box.centre, dp(39), dp(4), theme.ACCENT, self._fraction)
            paint.fill(self.box.centred(dp(28), dp(28)), ink, dp(6))


class Stepper(Panel):
    """The number of slices, between a minus and a plus."""

    def __init__(self, step: Callable[[int], None]) -> None:
        super().__init__()
        self._fewer = IconButton("Fewer slices", "minus", lambda: step(-1))
        self._more = IconButton("More slices", "plus", lambda: step(1))
        self._count, self._unit = Text("", 17, bold=True), Text("slices", theme.SMALL, theme.MUTED)

    def show(self, slices: int | None, may_fall: bool, may_rise: bool) -> None:
        self._count.text = str(slices or "Auto")
        self._fewer.disabled, self._more.disabled = not may_fall, not may_rise

    def arrange(self) -> None:
        wide = self.box.wide
        pill = self.box.centred(*((dp(168), dp(48)) if wide else (dp(52), dp(156))))
        paint.fill(pill, theme.SURFACE, dp(26))
        first, middle, last = pill.split(3)
        self.put(self._fewer, first if wide else last)
        self.put(self._more, last if wide else first)
        count, unit = middle.centred(middle.width, dp(36)).cut("top", dp(21))
        self.put(self._count, count)
        self.put(self._unit, unit)


class SweepMeter(Panel):
    """Ticks that are lit from near to far as the slices are shot."""

    def __init__(self) -> None:
        super().__init__()
        self._fraction, self._slices = 0.0, 1
        self._hint = Text("Hold still", theme.SMALL, theme.ACCENT, bold=True)

    def show(self, fraction: float, slices: int, scouting: bool) -> None:
        self._fraction, self._slices = fraction, slices
        self._hint.text = "Measuring" if scouting else "Hold still"
        self.refresh()

    def arrange(self) -> None:
        wide = self.box.wide
        hint, rest = self.box.cut("top", dp(22))
        self.put(self._hint, hint)
        near, rest = rest.cut("left" if wide else "bottom", dp(30))
        far, rest = rest.cut("right" if wide else "top", dp(30))
        paint.icon("near", near.centre, theme.MUTED, 18)
        paint.icon("far", far.centre, theme.MUTED, 18)
        spots = rest.split(self._slices)
        for index, spot in enumerate(spots if wide else reversed(spots)):
            lit = index < round(self._fraction * self._slices)
            tick = spot.centred(*((dp(3), dp(18)) if wide else (dp(18), dp(3))))
            paint.fill(tick, theme.ACCENT if lit else theme.TRACK)
