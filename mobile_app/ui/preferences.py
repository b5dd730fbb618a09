"""The user's settings while the app runs, and the cameras that they can choose from."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from engine import cameras
from mobile_app.settings import Settings
from mobile_app.ui.errands import Errands


class Preferences:
    def __init__(self, file: Path, errands: Errands) -> None:
        self._file, self._errands = file, errands
        self.settings = Settings.load(file)
        self.cameras = list(cameras.available_cameras())

    def choose(self, **changes: Any) -> None:
        """Change fields of `settings`, and store them."""
        self.settings = replace(self.settings, **changes)
        self._errands.run(partial(self.settings.store, self._file), None, "", lane="library")
