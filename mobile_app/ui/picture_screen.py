"""The layout of a screen about one picture: a bar, the picture, and controls under or beside it."""

from __future__ import annotations

from collections.abc import Sequence

from kivy.metrics import dp

from mobile_app.box import Box, Side
from mobile_app.ui import theme
from mobile_app.ui.shell import Screen
from mobile_app.ui.stage import Stage
from mobile_app.ui.widgets import IconButton, Panel, Text, Toggle

_THICKNESS = 208  # dp: two sliders and a row of switches


class PictureScreen(Screen):
    def __init__(self, title: str, subtitle: str) -> None:
        super().__init__()
        self._back = IconButton("Back", "back", self.back)
        self._title = Text(title, theme.BODY, align="left", bold=True)
        self._subtitle = Text(subtitle, theme.SMALL, theme.MUTED, align="left")

    @property
    def toast_room(self) -> Box:
        return self.regions()[1]

    def regions(self) -> tuple[Box, Box, Box]:
        """The bar, the picture and the controls."""
        wide = self.box.wide
        bar, rest = self.box.cut("left" if wide else "top", dp(theme.BAR))
        controls, rest = rest.cut("right" if wide else "bottom", dp(_THICKNESS))
        return bar, rest, controls

    def lay_out(self, stage: Stage, controls: Panel, tools: Sequence[IconButton]) -> None:
        """The first of `tools` goes at the far end of the bar."""
        bar, picture, under = self.regions()
        stage.anchor = self.box.centre
        self.put(stage, picture)
        self.put(controls, under)
        spot, bar = bar.cut("left" if bar.wide else "top", dp(theme.BAR))
        self.put(self._back, spot)
        end: Side = "bottom" if self.box.wide else "right"
        bar = bar.cut(end, dp(6))[1]
        for tool in tools:
            spot, bar = bar.cut(end, dp(theme.TARGET))
            self.put(tool, spot)
        if not self.box.wide:
            title, subtitle = bar.inset(0, dp(9)).cut("top", dp(21))
            self.put(self._title, title)
            self.put(self._subtitle, subtitle)


class Rows(Panel):
    """Controls in three rows, which become columns beside the picture. The last is of switches."""

    def __init__(self, *rows: Sequence[Panel], switches: dict[str, Toggle]) -> None:
        """`switches` are listed by the key that flips each."""
        super().__init__()
        self._rows, self.switches = rows, switches

    def arrange(self) -> None:
        wide = self.box.wide
        rest = self.box.at_most(dp(560), dp(560)).inset(dp(16) if wide else 0, dp(8))
        for row in self._rows:
            spot, rest = rest.cut("top", dp(64)) if wide else rest.cut("left", dp(66))
            self._put_row(row, spot.inset(0, dp(1)) if wide else spot)
        self._put_row(list(self.switches.values()), rest)

    def _put_row(self, row: Sequence[Panel], box: Box) -> None:
        gap = dp(12) if len(row) == 2 else 0  # so that the words of two sliders stay apart
        across, down = (gap / 3, 0) if box.wide else (0, gap)
        spots = box.inset(-across, -down).split(len(row))
        for control, spot in zip(row, spots, strict=True):
            self.put(control, spot.inset(across, down))
