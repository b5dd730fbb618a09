"""All that a screen knows of the app: where it can send the user, and how it can speak."""

from __future__ import annotations

from pathlib import Path
from typing import Protocol

from kivy.graphics.texture import Texture

from mobile_app.darkroom import Job
from mobile_app.ui.overlays import Sheet
from mobile_app.ui.widgets import Action
from mobile_app.viewing import Viewing


class Navigator(Protocol):
    """The app implements this. It builds each screen, and hands it whatever else it needs."""

    def show_library(self) -> None: ...

    def show_camera(self, kind: str | None = None) -> None: ...

    def show_doctor(self) -> None: ...

    def show_job(self, job: Job, cover: Texture | None = None, camera: str | None = None) -> None:
        """`camera` is the one that has just taken the shot, and `cover` its last frame."""

    def show_picture(self, file: Path, otherwise: Action | None = None) -> None:
        """The present screen stays until the picture is ready. `otherwise` follows a failure."""

    def show_brush(self, file: Path, viewing: Viewing) -> None: ...

    def ask(self, sheet: Sheet) -> None:
        """Lay a dialog or a menu over the screen."""

    def tell(self, text: str, offer: tuple[str, Action] | None = None) -> None:
        """Show a passing message, perhaps with a button."""

    def complain(self, heading: str, error: BaseException) -> None: ...
