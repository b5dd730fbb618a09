"""The small picture beside the shutter: the newest in the library, and the way there."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from kivy.graphics.texture import Texture
from kivy.metrics import dp
from PIL import Image

from mobile_app.darkroom import Job
from mobile_app.library import Library
from mobile_app.shots import Shot
from mobile_app.ui import paint, theme
from mobile_app.ui.errands import Errands
from mobile_app.ui.widgets import Action, Tappable


class LatestShot(Tappable):
    def __init__(self, library: Library, errands: Errands, tapped: Action) -> None:
        super().__init__("Library", tapped)
        self._library, self._errands = library, errands
        self._texture: Texture | None = None
        self._fraction: float | None = None  # of the conversion under way

    def look_up(self) -> None:
        self._errands.run(self._load, self._loaded, "", lane="thumbnails")

    def job_changed(self, job: Job) -> None:
        self._fraction = None if job.ended else job.fraction
        self.refresh()

    def _load(self) -> np.ndarray | None:
        with suppress(OSError, ValueError, IndexError):
            library = self._library
            entry = library.entries()[0]
            pixels = library.thumbnail(entry.path) if entry.finished else Shot(entry.path).cover()
            if pixels is not None:
                return np.asarray(Image.fromarray(pixels).reduce(max(pixels.shape) // 200 + 1))
        return None

    def _loaded(self, pixels: np.ndarray | None) -> None:
        self._texture = None if pixels is None else paint.texture_of(pixels)
        self.refresh()

    def arrange(self) -> None:
        if self._texture:
            shade = 0.45 if self.pressed or self._fraction is not None else 1
            paint.picture(self._texture, self.box, (shade, shade, shade, 1), dp(12))
        else:
            paint.fill(self.box, theme.SURFACE, dp(12))
        if self._fraction is not None:
            paint.ring(self.box.centre, dp(14), dp(3), theme.TRACK)
            paint.ring(self.box.centre, dp(14), dp(3), theme.ACCENT, self._fraction)
        elif not self._texture:
            paint.icon("picture", self.box.centre, theme.MUTED)
