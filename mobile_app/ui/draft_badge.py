"""Says, over a draft, that its conversion is still at work."""

from __future__ import annotations

from kivy.metrics import dp

from mobile_app.box import Box
from mobile_app.ui import paint, theme
from mobile_app.ui.widgets import Panel, Text


class DraftBadge(Panel):
    def __init__(self) -> None:
        super().__init__()
        self._text = Text("", theme.SMALL, align="left", bold=True)
        self._fraction = 0.0

    def show(self, fraction: float) -> None:
        self._fraction, self._text.text = fraction, f"Draft, finishing: {fraction:.0%}"
        self.refresh()

    def place_over(self, picture: Box) -> Box:
        return picture.cut("top", dp(52))[0].centred(dp(166), dp(30))

    def arrange(self) -> None:
        paint.fill(self.box, theme.VEIL, dp(15))
        dial, words = self.box.cut("left", dp(34))
        paint.ring(dial.centre, dp(8), dp(2), theme.TRACK)
        paint.ring(dial.centre, dp(8), dp(2), theme.ACCENT, self._fraction)
        self.put(self._text, words)
