"""A USB webcam with a focus motor, through OpenCV and Video4Linux.

Its focus is in units of its own, and it never says where the lens is. So no distances are
recorded, and a move is given a fixed time.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack

import cv2
import numpy as np

from engine.cameras import mjpeg, v4l2
from engine.cameras.camera import (
    CameraError,
    FixedFocus,
    Listing,
    PermissionRefused,
    Slice,
    preview_of,
)
from engine.cameras.motor import MotorCamera, Travel
from engine.model.frames import Size

LARGEST = (10_000, 10_000)  # the driver answers with the closest size that it has
BUFFERS = 2  # frames that the driver queues; they were exposed before the last command
STEP_TIME, TRAVEL_TIME = 0.3, 1.0  # seconds allowed for a small move, and for the whole range
MANUAL_EXPOSURE = 1  # V4L2_EXPOSURE_MANUAL
GAMMA = 2.2  # roughly, from pixel values to exposure time
MJPG = cv2.VideoWriter.fourcc(*"MJPG")
TRIES = 10  # frames in a row that may be damaged


class UvcCamera(MotorCamera):
    def __init__(self, device: int | None, size: Size | None) -> None:
        number, found = _find(device)
        self.label, self._positions = found.name, found.focus
        self._damaged = 0
        capture = self._capture = cv2.VideoCapture(number, cv2.CAP_V4L2)
        try:
            if not capture.isOpened():
                raise CameraError(f"{self.label} does not open; is it in use elsewhere?")
            # Uncompressed, USB 2 carries only a few large frames a second.
            capture.set(cv2.CAP_PROP_FOURCC, MJPG)
            capture.set(cv2.CAP_PROP_FRAME_WIDTH, (size or LARGEST)[0])
            capture.set(cv2.CAP_PROP_FRAME_HEIGHT, (size or LARGEST)[1])
            capture.set(cv2.CAP_PROP_BUFFERSIZE, BUFFERS)
            # For a JPEG that it cannot decode, OpenCV hands out the last picture again.
            self._compressed = capture.get(cv2.CAP_PROP_FOURCC) == MJPG
            capture.set(cv2.CAP_PROP_CONVERT_RGB, not self._compressed)
            rate = capture.get(cv2.CAP_PROP_FPS)
            self._rate = rate if rate > 0 else 30
        except BaseException:
            self.close()
            raise

    def preview(self) -> np.ndarray:
        return preview_of(self._read())

    def remarks(self) -> list[str]:
        if not self._compressed:
            return ["its frames are not compressed, so damage to them cannot be told"]
        return [f"damaged frames left out: {self._damaged}"] if self._damaged else []

    def close(self) -> None:
        self._capture.release()

    def _travel(self) -> Travel:
        side = max(map(self._capture.get, (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT)))
        return Travel(0, len(self._positions) - 1, int(side), notched=True)

    def _glimpses(self, positions: list[float]) -> Generator[np.ndarray]:
        with ExitStack() as restore:
            yield from map(preview_of, self._stepped(positions, restore))

    def _shoot(self, positions: list[float]) -> Generator[Slice]:
        with ExitStack() as restore:  # the driver keeps controls for the next program
            self._lock_exposure(restore)
            self._override(cv2.CAP_PROP_AUTO_WB, 0, restore)
            yield from map(Slice, self._stepped(positions, restore))

    def _stepped(self, positions: list[float], restore: ExitStack) -> Iterator[np.ndarray]:
        self._override(cv2.CAP_PROP_AUTOFOCUS, 0, restore)
        restore.callback(self._capture.set, *self._setting(cv2.CAP_PROP_FOCUS))
        for step, index in enumerate(positions):
            yield self._focused(int(index), STEP_TIME if step else TRAVEL_TIME)

    def _lock_exposure(self, restore: ExitStack) -> None:
        """Many webcams return to their last manual exposure, so match the automatic one's level.

        Where exposure cannot be locked at all, the converter evens out the frames.
        """
        wanted = self._read(after=TRAVEL_TIME).mean()
        if not self._override(cv2.CAP_PROP_AUTO_EXPOSURE, MANUAL_EXPOSURE, restore):
            return
        restore.callback(self._capture.set, *self._setting(cv2.CAP_PROP_EXPOSURE))
        for _ in range(5):
            ratio = max(wanted, 1) / max(self._read(after=STEP_TIME).mean(), 1)
            exposure = self._capture.get(cv2.CAP_PROP_EXPOSURE) * min(ratio**GAMMA, 16)
            if abs(ratio - 1) < 0.05 or exposure <= 0:
                return
            if not self._capture.set(cv2.CAP_PROP_EXPOSURE, max(round(exposure), 1)):
                return

    def _focused(self, index: int, seconds: float) -> np.ndarray:
        if not self._capture.set(cv2.CAP_PROP_FOCUS, self._positions[index]):
            self._read()  # an unplugged camera refuses too, and deserves its own message
            raise FixedFocus(self.label)
        return self._read(after=seconds)

    def _override(self, control: int, value: int, restore: ExitStack) -> bool:
        before = self._setting(control)
        if supported := self._capture.set(control, value):
            restore.callback(self._capture.set, *before)
        return supported

    def _setting(self, control: int) -> tuple[int, float]:
        return control, self._capture.get(control)

    def _read(self, after: float = 0) -> np.ndarray:
        stale = BUFFERS + math.ceil(after * self._rate) if after else 0
        for _ in range(TRIES):
            if not all(self._capture.grab() for _ in range(stale + 1)):
                raise CameraError(
                    f"{self.label} sends no pictures; is it unplugged, or in use elsewhere?"
                )
            if (pixels := self._retrieve()) is not None:
                return pixels
            self._damaged, stale = self._damaged + 1, 0
        raise CameraError(
            f"{self.label} sends damaged pictures; try a smaller size, or another USB port"
        )

    def _retrieve(self) -> np.ndarray | None:
        arrived, data = self._capture.retrieve()
        if not arrived or data is None:
            return None
        if self._compressed:
            return mjpeg.decode(data.tobytes())
        return cv2.cvtColor(data, cv2.COLOR_BGR2RGB)


def listings() -> list[Listing]:
    found = []
    for number in v4l2.numbers():
        try:
            device = v4l2.describe(number)
        except PermissionError:
            found.append(Listing(number, True, "it may not be asked"))
        except OSError:  # no video device
            continue
        else:
            sweeps = len(device.focus) > 1
            focus = f"{len(device.focus)} focus positions" if sweeps else "no focus control"
            if device.captures:
                found.append(Listing(number, sweeps, f"{device.name}, {focus}"))
    return found


def _find(wanted: int | None) -> tuple[int, v4l2.Device]:
    if sys.platform != "linux":
        raise CameraError("a webcam's focus can be swept on Linux only; convert a burst instead")
    errors: list[CameraError] = []
    for number in v4l2.numbers() if wanted is None else [wanted]:
        path = v4l2.path_of(number)
        try:
            device = v4l2.describe(number)
        except PermissionError:
            errors.append(PermissionRefused(f"no permission to use {path}; join the group 'video'"))
        except OSError as error:
            errors.append(CameraError(f"{path} is not a webcam: {error.strerror}"))
        else:
            if device.captures and len(device.focus) > 1:
                return number, device
            if device.captures:
                errors.append(FixedFocus(device.name))
    if errors:
        raise max(errors, key=lambda e: (type(e) is PermissionRefused, type(e) is FixedFocus))
    raise CameraError("no webcam was found" if wanted is None else f"{path} gives no pictures")
