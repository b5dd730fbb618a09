"""The camera: a live picture, one shutter button, and the number of slices."""

from __future__ import annotations

from functools import partial

import numpy as np
from kivy.clock import Clock, mainthread
from kivy.graphics.texture import Texture
from kivy.metrics import dp

from engine import cameras
from mobile_app import wording
from mobile_app.box import Box
from mobile_app.darkroom import Darkroom, Job
from mobile_app.library import Library
from mobile_app.settings import MEGAPIXELS, SLICES, USUAL_SLICES
from mobile_app.shots import Shot
from mobile_app.ui import paint, theme
from mobile_app.ui.errands import Errands
from mobile_app.ui.latest_shot import LatestShot
from mobile_app.ui.navigator import Navigator
from mobile_app.ui.overlays import Choice, Choices
from mobile_app.ui.preferences import Preferences
from mobile_app.ui.shell import Screen
from mobile_app.ui.shutter import Shutter, Stepper, SweepMeter
from mobile_app.ui.widgets import Action, IconButton, Notice, Panel, Pill, Text
from mobile_app.viewfinder import Events, Viewfinder

SIMULATED_SIZE = (960, 720)  # pixels, long side first
_CAMERA_NAMES = {"android": "Phone", "picamera": "Pi", "uvc": "USB", "simulated": "Simulated"}
_HEADINGS = {
    cameras.PermissionRefused: "No access to the camera",
    cameras.FixedFocus: "This camera cannot sweep",
}


class LivePicture(Panel):
    """Takes frames from any thread, and shows the newest."""

    name = "Preview"

    def __init__(self) -> None:
        super().__init__()
        self.texture: Texture | None = None
        self._pixels: np.ndarray | None = None
        self._upload_soon = Clock.create_trigger(self._upload)
        self._badge = Text("", theme.SMALL, bold=True)

    def offer(self, pixels: np.ndarray) -> None:
        self._pixels = pixels
        self._upload_soon()

    def label(self, text: str) -> None:
        self._badge.text = text
        self.refresh()

    @property
    def frame(self) -> Box:
        return self.box.fitted(*self.texture.size) if self.texture else self.box

    def _upload(self, _: float) -> None:
        pixels = self._pixels
        if pixels is None:
            return
        if self.texture and self.texture.size == pixels.shape[1::-1]:
            self.texture.blit_buffer(pixels.tobytes(), colorfmt="rgb")
            self.canvas.ask_update()
        else:
            self.texture = paint.texture_of(pixels)
            self.refresh()

    def arrange(self) -> None:
        if self.texture is None:
            paint.icon("camera", self.box.centre, theme.RAISED, 56)
            return
        paint.picture(self.texture, self.frame)
        if self._badge.text:
            spot = self.frame.cut("top", dp(52))[0].centred(
                self._badge.extent()[0] + dp(28), dp(28)
            )
            paint.fill(spot, theme.VEIL, dp(14))
            self.put(self._badge, spot)


class CaptureScreen(Screen):
    def __init__(
        self,
        navigator: Navigator,
        errands: Errands,
        library: Library,
        darkroom: Darkroom,
        preferences: Preferences,
        choose_import: Action,
        kind: str | None,
    ) -> None:
        super().__init__()
        self._navigator, self._library, self._darkroom = navigator, library, darkroom
        self._preferences, self._choose_import = preferences, choose_import
        wishes = kind, preferences.settings.camera, *preferences.cameras
        self._kind = next(each for each in wishes if each in preferences.cameras)
        self._viewfinder: Viewfinder | None = None
        self._may_ask = True
        self._session = 0  # tells a closed viewfinder's last words from the present one's
        self._problem: Notice | None = None
        self._live = LivePicture()
        self._back = IconButton("Back", "back", self.back)
        self._settings = IconButton("Settings", "settings", self._show_settings)
        self._shutter = Shutter(self._press)
        self._stepper = Stepper(self._step)
        self._meter = SweepMeter()
        self._latest = LatestShot(library, errands, navigator.show_library)
        self._show_slices()

    @property
    def toast_room(self) -> Box:
        return self.box if self._problem else self._regions()[1]

    def _regions(self) -> tuple[Box, Box, Box]:
        """The bar, the picture and the controls."""
        bar, rest = self.box.cut("left" if self.box.wide else "top", dp(theme.BAR))
        controls, rest = rest.cut("right" if self.box.wide else "bottom", dp(196))
        return bar, rest, controls

    def arrange(self) -> None:
        bar, picture, controls = self._regions()
        if not self._shutter.sweeping:
            self.put(self._back, bar.cut("left" if bar.wide else "top", dp(theme.BAR))[0])
            self.put(self._settings, bar.cut("right" if bar.wide else "bottom", dp(theme.BAR))[0])
        if self._problem:
            self.put(self._problem, self.box.inset(0 if bar.wide else bar.width, dp(8)))
            return
        self.put(self._live, picture)
        if self.box.wide:
            beside, shutter = controls.cut("left", dp(80))
            beside = beside.at_most(dp(72), dp(220))
        else:
            beside, shutter = controls.cut("top", dp(72))
            beside, shutter = beside.at_most(dp(220), dp(56)), shutter.cut("top", dp(100))[0]
        self.put(self._meter if self._shutter.sweeping else self._stepper, beside)
        self.put(self._shutter, shutter.centred(dp(88), dp(88)))
        if not self._shutter.sweeping:
            spots = shutter.at_most(dp(390), dp(390)).split(3)
            self.put(self._latest, spots[-1 if self.box.wide else 0].centred(dp(52), dp(52)))

    def job_changed(self, job: Job) -> None:
        self._latest.job_changed(job)

    def wake(self) -> None:
        self._problem, self._shutter.disabled = None, True
        self._show_sweep(None)
        self._session += 1
        events = Events(
            opened=partial(self._opened, self._session),
            frame=self._live.offer,
            progress=self._progressed,
            swept=self._swept,
            failed=partial(self._failed, self._session),
        )
        long, short = SIMULATED_SIZE
        size = (long, short) if self.box.wide else (short, long)
        # Android's question pauses the app. To ask again on waking would never end.
        may_ask, self._may_ask = self._may_ask, False
        self._viewfinder = Viewfinder(self._library, self._kind, size, events, may_ask=may_ask)
        self._latest.look_up()

    def sleep(self) -> None:
        if self._viewfinder:
            self._viewfinder.close()

    def back(self) -> bool:
        if self._shutter.sweeping:
            self._press()
        else:
            self._navigator.show_library()
        return True

    def key(self, key: str) -> None:
        if key in ("spacebar", "enter"):
            self._press()

    def _press(self) -> None:
        if self._viewfinder is None or self._shutter.disabled:
            return
        if self._shutter.sweeping:
            self._viewfinder.cancel()
        else:
            self._viewfinder.shoot(self._preferences.settings)
            self._show_sweep(0.0)

    def _show_sweep(self, fraction: float | None, scouting: bool = False) -> None:
        self._shutter.show(fraction)
        self._meter.show(fraction or 0, self._preferences.settings.slices or USUAL_SLICES, scouting)
        self.refresh()

    def _step(self, steps: int) -> None:
        index = SLICES.index(self._preferences.settings.slices or USUAL_SLICES)
        self._choose_slices(SLICES[index + steps])

    def _choose_slices(self, slices: int | None) -> None:
        self._preferences.choose(slices=slices)
        self._show_slices()

    def _show_slices(self) -> None:
        slices = self._preferences.settings.slices
        self._stepper.show(slices, slices != SLICES[0], slices != SLICES[-1])

    def _show_settings(self) -> None:
        def resize(megapixels: int | None) -> None:
            self._preferences.choose(megapixels=megapixels)

        def switch(kind: str) -> None:
            self._preferences.choose(camera=kind)
            self._use(kind)

        kinds = {_CAMERA_NAMES.get(kind, kind): kind for kind in self._preferences.cameras}
        sizes = {f"{each} MP" if each else "Full": each for each in MEGAPIXELS}
        slices = self._preferences.settings.slices
        counts = {"Automatic": None, "Fixed": slices or USUAL_SLICES}
        self._navigator.ask(
            Choices(
                "Settings",
                Choice("Camera", kinds, self._kind, switch),
                Choice("Number of slices", counts, slices, self._choose_slices),
                Choice(
                    "Largest picture size", sizes, self._preferences.settings.megapixels, resize
                ),
            )
        )

    def _use(self, kind: str) -> None:
        self._kind, self._may_ask = kind, True
        self.sleep()
        self.wake()

    @mainthread
    def _opened(self, session: int, camera: cameras.Camera) -> None:
        if session == self._session:
            self._live.label(camera.label if camera.simulated else "")
            self._shutter.disabled = False

    @mainthread
    def _progressed(self, stage: str, fraction: float) -> None:
        self._show_sweep(fraction, scouting=stage == "scouting")

    @mainthread
    def _swept(self, shot: Shot | None, error: Exception | None) -> None:
        self._show_sweep(None)
        if error:
            self._navigator.complain("The sweep was cut short" if shot else "No shot taken", error)
        if shot:
            job = self._darkroom.submit(shot)
            if self.showing:
                self._navigator.show_job(job, self._live.texture, camera=self._kind)

    @mainthread
    def _failed(self, session: int, error: Exception) -> None:
        if session != self._session:
            return
        buttons = [Pill.primary("Import a burst", self._choose_import)]
        if not isinstance(error, cameras.FixedFocus):
            buttons.append(Pill("Try again", partial(self._use, self._kind)))
        if not isinstance(error, cameras.PermissionRefused):
            buttons.append(Pill("Check device", self._navigator.show_doctor))
        heading = _HEADINGS.get(type(error), "The camera does not answer")
        self._problem = Notice("camera", heading, wording.explain(error), *buttons)
        self._shutter.disabled = True
        self._show_sweep(None)
