"""A conversion under way. Leaving the screen lets it carry on."""

from __future__ import annotations

from kivy.graphics.texture import Texture
from kivy.metrics import dp

from mobile_app import wording
from mobile_app.darkroom import Darkroom, Job
from mobile_app.ui import paint, theme
from mobile_app.ui.navigator import Navigator
from mobile_app.ui.shell import Screen
from mobile_app.ui.widgets import IconButton, Pill, Text


class ProgressScreen(Screen):
    """`camera` is the one that has just taken the shot, if any."""

    job: Job

    def __init__(
        self,
        navigator: Navigator,
        darkroom: Darkroom,
        job: Job,
        cover: Texture | None,
        camera: str | None,
    ) -> None:
        super().__init__()
        self._navigator, self._darkroom = navigator, darkroom
        self.job, self._cover = job, cover
        self._back = IconButton("Back", "back", self.back)
        self._percent = Text("", 24, bold=True)
        self._heading = Text("Converting", 18, bold=True)
        self._stage = Text("", 14, theme.MUTED)
        self._buttons = [Pill("Cancel", self._cancel)]
        if camera:
            self._buttons.append(Pill("Keep shooting", lambda: navigator.show_camera(camera)))

    def back(self) -> bool:
        self._navigator.show_library()
        return True

    def job_changed(self, job: Job) -> None:
        self.refresh()

    def _cancel(self) -> None:
        self._darkroom.cancel(self.job)
        self._buttons[0].disabled = True
        self.refresh()

    def arrange(self) -> None:
        if self._cover:
            paint.picture(self._cover, self.box, (0.24, 0.24, 0.24, 1))
        self.put(self._back, self.box.cut("top", dp(theme.BAR))[0].cut("left", dp(theme.BAR))[0])
        dial, rest = self.box.at_most(dp(340), dp(272)).cut("top", dp(132))
        paint.ring(dial.centre, dp(56), dp(5), theme.TRACK)
        paint.ring(dial.centre, dp(56), dp(5), theme.ACCENT, self.job.fraction)
        self._percent.text = f"{self.job.fraction:.0%}"
        stage = "waiting for an earlier shot" if self.job.waiting else self.job.stage
        stage = "stopping" if self.job.cancelled else stage
        self._stage.text = wording.stage(stage)
        self.put(self._percent, dial)
        heading, rest = rest.cut("top", dp(34))
        self.put(self._heading, heading)
        self.put(self._stage, rest.cut("top", dp(22))[0])
        widths = [button.natural_width() + dp(12) for button in self._buttons]
        row = rest.cut("bottom", dp(theme.TARGET))[0].centred(sum(widths), dp(theme.TARGET))
        for button, width in zip(self._buttons, widths, strict=True):
            spot, row = row.cut("left", width)
            self.put(button, spot.inset(dp(6), 0))
