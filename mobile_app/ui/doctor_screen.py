"""The doctor's findings as they come in, and the ways to pass its report on."""

from __future__ import annotations

from kivy.clock import mainthread
from kivy.effects.scroll import ScrollEffect
from kivy.metrics import dp
from kivy.uix.scrollview import ScrollView

from engine.doctor import Finding, summary
from mobile_app.android import bridge
from mobile_app.box import Box
from mobile_app.checkup import Checkup
from mobile_app.library import Library
from mobile_app.ui import paint, theme
from mobile_app.ui.errands import Errands
from mobile_app.ui.navigator import Navigator
from mobile_app.ui.shell import Screen
from mobile_app.ui.widgets import IconButton, Panel, Pill, Text
from mobile_app.wording import printable

_WIDEST = 640  # dp
_MARKS = {
    "ok": ("check", theme.MUTED),
    "note": ("warning", theme.ACCENT),
    "FAILED": ("close", theme.DANGER),
}


class _Findings(Panel):
    """As tall as its rows, for a ScrollView."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[Finding, Text, Text]] = []

    def show(self, findings: list[Finding]) -> None:
        """Not from `arrange`, whose canvas would capture the new labels."""
        for finding in findings[len(self._rows) :]:
            topic = Text(finding.topic, theme.SMALL, theme.MUTED, align="left")
            text = Text(printable(finding.text), 14, align="left", wrap=True)
            self._rows.append((finding, topic, text))

    def fit(self, width: float) -> None:
        self.width = width
        self.height = sum(self._row_height(text) for *_, text in self._rows)
        self.refresh()

    def arrange(self) -> None:
        rest = self.box
        for finding, topic, text in self._rows:
            row, rest = rest.cut("top", self._row_height(text))
            mark, row = row.inset(0, dp(5)).cut("left", dp(36))
            icon, colour = _MARKS[finding.verdict]
            paint.icon(icon, mark.cut("top", dp(36))[0].cut("left", dp(24))[0].centre, colour, 20)
            heading, body = row.cut("top", dp(18))
            self.put(topic, heading)
            self.put(text, body)

    def _row_height(self, text: Text) -> float:
        return float(text.extent(self.width - dp(36))[1] + dp(30))


class DoctorScreen(Screen):
    def __init__(self, navigator: Navigator, errands: Errands, library: Library) -> None:
        super().__init__()
        self._navigator, self._errands = navigator, errands
        self._back = IconButton("Back", "back", self.back)
        self._title = Text("Check this device", 18, align="left", bold=True)
        self._status = Text("", 14, align="left", wrap=True)
        self._findings = _Findings()
        self._list = ScrollView(
            size_hint=(None, None), do_scroll_x=False, effect_cls=ScrollEffect, bar_width=dp(3)
        )
        self._list.add_widget(self._findings)
        self._buttons = [Pill.primary("Copy report", self._copy)]
        if bridge.is_android():
            self._buttons.append(Pill("Share", self._share))
        self._checkup = Checkup(library, self._changed)

    @property
    def toast_room(self) -> Box:
        return self.box.cut("bottom", dp(64))[1]

    def back(self) -> bool:
        self._navigator.show_library()
        return True

    def close(self) -> None:
        self._checkup.stop()

    def arrange(self) -> None:
        finished, findings = self._checkup.finished, self._checkup.findings
        bar, rest = self.box.cut("top", dp(theme.BAR))
        back, title = bar.cut("left", dp(theme.BAR))
        self.put(self._back, back)
        self.put(self._title, title)
        rest = rest.inset(dp(theme.MARGIN), 0).at_most(dp(_WIDEST), rest.height)
        self._status.text = (
            f"{summary(findings)} The report holds no pictures and no personal details."
            if finished
            else "Checking. Aim the camera at something with detail, and hold still."
        )
        status, rest = rest.cut("top", self._status.extent(rest.width)[1] + dp(16))
        self.put(self._status, status)
        row, rest = rest.cut("bottom", dp(72))
        self._findings.fit(rest.width)
        self.put(self._list, rest)
        row = row.inset(-dp(4), dp(12))
        for button, spot in zip(self._buttons, row.split(len(self._buttons)), strict=True):
            button.disabled = not finished
            self.put(button, spot.inset(dp(4), 0))

    @mainthread
    def _changed(self) -> None:
        self._findings.show(self._checkup.findings)
        self.refresh()

    def _copy(self) -> None:
        from kivy.core.clipboard import Clipboard  # loading it looks for helper programs

        Clipboard.copy(self._checkup.report())
        self._navigator.tell("Copied")

    def _share(self) -> None:
        self._errands.run(lambda: bridge.share(self._checkup.report_file()), None, "Cannot share")
