"""A phone's camera, through Camera2 and our Java class SweepCamera.

Java runs the sweep at the sensor's pace and spools raw frames to disk. Python follows behind, and
only ever asks and waits: no call comes back from Java, so the camera never waits for the GIL.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from engine.cameras import yuv
from engine.cameras.camera import (
    PREVIEW_SIDE,
    CameraError,
    FixedFocus,
    Listing,
    PermissionRefused,
    Slice,
    preview_of,
)
from engine.cameras.java import failure, java_class
from engine.cameras.motor import MotorCamera, Travel, blur_per_dioptre
from engine.model.frames import Size

TIMEOUT = 8000  # milliseconds for opening, and for the next frame
FULL_PIXELS = 17_000_000  # past this, sensors only interpolate, and stream too slowly for a sweep
TURNS = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}


class AndroidCamera(MotorCamera):
    def __init__(self, device: int | None, size: Size | None, nearest: float | None) -> None:
        self._nearest = nearest
        number = -1 if device is None else device
        pixels = 0 if size is None else min(size[0] * size[1], 2**31 - 1)
        # A refusal can leave the device in error, so each smaller size gets it newly opened.
        for self._refusals in count():
            self._java = _our_class("SweepCamera")(TIMEOUT)
            with _plain_errors():
                if self._java.open(number, pixels, FULL_PIXELS, PREVIEW_SIDE, self._refusals):
                    break
        self.label = self._java.label()
        width, height, preview_width, preview_height = self._java.sizes()
        self._size, self._preview_size = (width, height), (preview_width, preview_height)

    def preview(self) -> np.ndarray:
        with _plain_errors():
            data = np.frombuffer(self._java.nextPreview().tostring(), np.uint8)
            return preview_of(_upright(data, self._preview_size, self._java.screenRotation()))

    def remarks(self) -> list[str]:
        smaller = [f"larger sizes that it refused: {self._refusals}"] if self._refusals else []
        return smaller + list(self._java.remarks())

    def close(self) -> None:
        self._java.close()

    def _travel(self) -> Travel:
        closest, *optics = self._java.optics()
        if not self._java.knowsDistances():
            return Travel(0, closest, max(self._size))
        blur = blur_per_dioptre(*optics) if all(optics) else None
        return Travel(0, closest, max(self._size), in_dioptres=True, blur=blur)

    def _glimpses(self, positions: list[float]) -> Generator[np.ndarray]:
        with closing(self._spooled(positions, scouting=True)) as frames:
            yield from (preview_of(frame.pixels) for frame in frames)

    def _shoot(self, positions: list[float]) -> Generator[Slice]:
        return self._spooled(positions, scouting=False)

    def _spooled(self, positions: list[float], *, scouting: bool) -> Generator[Slice]:
        size = self._preview_size if scouting else self._size
        with _plain_errors():
            on_screen = self._java.screenRotation()  # once, so that all frames are turned alike
            rotation = on_screen if scouting else self._java.gravityRotation()
            try:
                spool = Path(self._java.startSweep(positions, scouting))
                for index in range(len(positions)):
                    facts = self._java.nextSlice()
                    dioptres, seconds = (None if math.isnan(fact) else fact for fact in facts)
                    raw = spool / f"{index}.yuv"
                    pixels = _upright(np.fromfile(raw, np.uint8), size, rotation)
                    raw.unlink()
                    yield Slice(pixels, dioptres, seconds, (on_screen - rotation) % 360)
            finally:
                self._java.endSweep()


def listings() -> list[Listing]:
    abilities = _our_class("Abilities")
    with _plain_errors():
        return [
            Listing(number, abilities.sweeps(number), abilities.ofCamera(number))
            for number in range(abilities.cameras())
        ]


def _our_class(name: str) -> Any:
    try:
        return java_class(name)
    except Exception as error:  # pyjnius, a JVM or the class is missing
        raise CameraError("Android's camera can be used only by the app on a phone") from error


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
