"""A phone's camera, through Camera2 and our Java class SweepCamera.

Java runs the sweep at the sensor's pace and spools raw frames to disk. Python follows behind, and
only ever asks and waits: no call comes back from Java, so the camera never waits for the GIL.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np

from engine.cameras import yuv
from engine.cameras.camera import (
    PREVIEW_SIDE,
    Camera,
    CameraError,
    FixedFocus,
    PermissionRefused,
    Slice,
    preview_of,
)
from engine.cameras.java import failure, java_class
from engine.model.frames import Size

TIMEOUT = 8000  # milliseconds for opening, a preview or a slice: 20 frames in the dimmest light
FULL_PIXELS = 17_000_000  # past this, sensors only interpolate, and stream too slowly for a sweep
TURNS = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}


class AndroidCamera(Camera):
    def __init__(self, device: int | None, size: Size | None, nearest: float) -> None:
        try:
            self._java = java_class("SweepCamera")(TIMEOUT)
        except Exception as error:  # pyjnius, a JVM or the class is missing
            raise CameraError("Android's camera can be used only by the app on a phone") from error
        self._nearest = nearest
        with _plain_errors():
            pixels = 0 if size is None else min(size[0] * size[1], 2**31 - 1)
            self._java.open(-1 if device is None else device, pixels, FULL_PIXELS, PREVIEW_SIDE)
            self.label = self._java.label()
            width, height, preview_width, preview_height = self._java.sizes()
        self._size, self._preview_size = (width, height), (preview_width, preview_height)

    def preview(self) -> np.ndarray:
        with _plain_errors():
            data = np.frombuffer(self._java.nextPreview().tostring(), np.uint8)
            return preview_of(_upright(data, self._preview_size, self._java.rotation()))

    def sweep(self, slices: int) -> Generator[Slice]:
        with _plain_errors():
            rotation = self._java.rotation()  # once, so that all frames are turned alike
            try:
                spool = Path(self._java.startSweep(slices, 1 / self._nearest))
                for index in range(slices):
                    facts = self._java.nextSlice()
                    dioptres, seconds = (None if math.isnan(fact) else fact for fact in facts)
                    raw = spool / f"{index}.yuv"
                    pixels = _upright(np.fromfile(raw, np.uint8), self._size, rotation)
                    raw.unlink()
                    yield Slice(pixels, dioptres, seconds)
            finally:
                self._java.endSweep()

    def close(self) -> None:
        self._java.close()


def _upright(data: np.ndarray, size: Size, clockwise: int) -> np.ndarray:
    pixels = yuv.to_rgb(data, size)
    return cv2.rotate(pixels, TURNS[clockwise]) if clockwise else pixels


@contextmanager
def _plain_errors() -> Iterator[None]:
    from jnius import JavaException

    try:
        yield
    except JavaException as error:
        if error.classname == "java.lang.SecurityException":
            raise PermissionRefused(
                "this app may not use the camera; allow it in Android's settings"
            ) from error
        if error.classname == "java.lang.UnsupportedOperationException":
            raise FixedFocus("this phone's camera") from error
        plain = failure(error)
        raise (plain if plain.errno else CameraError(str(plain))) from error
