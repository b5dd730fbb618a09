"""Runs a camera on a thread of its own: live pictures, and a sweep when the shutter is pressed."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine import cameras
from engine.errors import Cancelled
from mobile_app.android import bridge
from mobile_app.claims import claim
from mobile_app.library import Library
from mobile_app.settings import Settings
from mobile_app.shots import Shot

ONE_CAMERA = threading.Lock()  # whoever wants the device waits until the last has let go of it


@dataclass(frozen=True)
class Events:
    """All are called on the camera's thread."""

    opened: Callable[[cameras.Camera], None]
    frame: Callable[[np.ndarray], None]
    progress: Callable[[str, float], None]  # the stage, and the share of the slices that is shot
    swept: Callable[[Shot | None, Exception | None], None]  # what was kept, and what went wrong
    failed: Callable[[Exception], None]  # the camera is closed


def wait_until_closed() -> None:
    """Wait for closed viewfinders to finish their sweep and let go of the camera."""
    with ONE_CAMERA:
        pass


class Viewfinder:
    """`size` is for the simulated camera. With `may_ask`, Android may ask for the permission."""

    def __init__(
        self, library: Library, kind: str, size: tuple[int, int], events: Events, *, may_ask: bool
    ) -> None:
        self._library, self._kind, self._size, self._events = library, kind, size, events
        self._wanted: Settings | None = None
        self._cancelled = self._closed = False
        threading.Thread(target=self._work, args=(may_ask,), name="camera").start()

    def shoot(self, settings: Settings) -> None:
        self._cancelled, self._wanted = False, settings

    def cancel(self) -> None:
        """Give up the sweep, and its frames."""
        self._cancelled = True

    def close(self) -> None:
        """Let go of the camera soon. A sweep under way is finished first."""
        self._closed = True

    def _work(self, may_ask: bool) -> None:
        size = self._size if self._kind == "simulated" else None
        try:
            if may_ask and self._kind == "android":
                bridge.request_camera_permission()  # if it is refused, opening says so
            with ONE_CAMERA:
                if self._closed:
                    return
                with cameras.open_camera(self._kind, size=size) as camera:
                    self._events.opened(camera)
                    while self._wanted or not self._closed:
                        if self._wanted:
                            settings, self._wanted = self._wanted, None
                            self._events.swept(*self._sweep(camera, settings))
                        else:
                            self._events.frame(camera.preview())
        except Exception as error:
            self._events.failed(error)

    def _sweep(
        self, camera: cameras.Camera, settings: Settings
    ) -> tuple[Shot | None, Exception | None]:
        name = time.strftime(f"{'simulated' if camera.simulated else 'shot'}-%Y%m%d-%H%M%S")
        try:
            shot = Shot.create(self._library, name, settings.megapixels)
        except OSError as error:
            return None, error
        try:
            with claim(shot.folder):
                cameras.record(
                    camera,
                    shot.folder,
                    settings.slices,
                    progress=self._events.progress,
                    cancel=lambda: self._cancelled,
                    show=self._events.frame,
                )
        except Cancelled:
            shot.discard()
            return None, None
        except Exception as error:
            if len(shot.inputs()) > 1:  # a shorter sweep still makes a picture
                return shot, error
            shot.discard()
            return None, error
        return shot, None
