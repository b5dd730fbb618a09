"""A USB webcam with a focus motor, through OpenCV and Video4Linux.

Its focus is in units of its own, and it never says where the lens is. So no distances are
recorded, and a move is given a fixed time.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Generator
from contextlib import ExitStack

import cv2
import numpy as np

from engine.cameras import v4l2
from engine.cameras.camera import (
    Camera,
    CameraError,
    FixedFocus,
    PermissionRefused,
    Slice,
    preview_of,
)
from engine.model.frames import Size

LARGEST = (10_000, 10_000)  # the driver answers with the closest size that it has
BUFFERS = 2  # frames that the driver queues; they were exposed before the last command
STEP_TIME, TRAVEL_TIME = 0.3, 1.0  # seconds allowed for a small move, and for the whole range
MANUAL_EXPOSURE = 1  # V4L2_EXPOSURE_MANUAL
GAMMA = 2.2  # roughly, from pixel values to exposure time
SCOUTED = 8  # positions tried in search of the nearest subject
TILES = (8, 6)  # across and down: a subject has to fill much of one to count
CLEAR_PEAK = 2.0  # a tile's best sharpness over its worst, above which it is more than noise


class UvcCamera(Camera):
    def __init__(self, device: int | None, size: Size | None) -> None:
        number, found = _find(device)
        self.label, self._positions = found.name, found.focus
        capture = self._capture = cv2.VideoCapture(number, cv2.CAP_V4L2)
        try:
            if not capture.isOpened():
                raise CameraError(f"{self.label} does not open; is it in use elsewhere?")
            # Uncompressed, USB 2 carries only a few large frames a second.
            capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
            capture.set(cv2.CAP_PROP_FRAME_WIDTH, (size or LARGEST)[0])
            capture.set(cv2.CAP_PROP_FRAME_HEIGHT, (size or LARGEST)[1])
            capture.set(cv2.CAP_PROP_BUFFERSIZE, BUFFERS)
            rate = capture.get(cv2.CAP_PROP_FPS)
            self._rate = rate if rate > 0 else 30
        except BaseException:
            self.close()
            raise

    def preview(self) -> np.ndarray:
        return preview_of(self._read())

    def sweep(self, slices: int) -> Generator[Slice]:
        if slices > len(self._positions):
            raise CameraError(
                f"{self.label} has only {len(self._positions)} focus positions; shoot fewer slices"
            )
        with ExitStack() as restore:  # the driver keeps controls for the next program
            self._lock_exposure(restore)
            self._override(cv2.CAP_PROP_AUTO_WB, 0, restore)
            self._override(cv2.CAP_PROP_AUTOFOCUS, 0, restore)
            restore.callback(self._capture.set, *self._setting(cv2.CAP_PROP_FOCUS))
            nearest = max(self._scout(), slices - 1)
            for step, index in enumerate(np.linspace(nearest, 0, slices)):
                yield Slice(self._focused(int(index + 0.5), STEP_TIME if step else TRAVEL_TIME))

    def close(self) -> None:
        self._capture.release()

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

    def _scout(self) -> int:
        """The index of a position just in front of the nearest subject.

        A webcam focuses down to a few centimetres, so a room fills only the far end of its range.
        """
        last = len(self._positions) - 1
        tried = np.unique(np.rint(last * np.linspace(0, 1, SCOUTED) ** 2)).astype(int).tolist()
        views = (self._focused(index, STEP_TIME if index else TRAVEL_TIME) for index in tried)
        sharpness = np.array([_sharpness(view) for view in views])
        clear = sharpness.max(axis=0) > CLEAR_PEAK * sharpness.min(axis=0)
        if not clear.any():
            return last
        return tried[min(sharpness.argmax(axis=0)[clear].max() + 1, len(tried) - 1)]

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
        for _ in range(3):  # a JPEG can arrive damaged
            if not all(self._capture.grab() for _ in range(stale + 1)):
                break
            decoded, pixels = self._capture.retrieve()
            if decoded:
                return cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB)
            stale = 0
        raise CameraError(f"{self.label} sends no pictures; is it unplugged, or in use elsewhere?")


def _sharpness(pixels: np.ndarray) -> np.ndarray:
    grey = cv2.cvtColor(preview_of(pixels), cv2.COLOR_RGB2GRAY)
    detail = cv2.Laplacian(cv2.GaussianBlur(grey, (3, 3), 0), cv2.CV_32F)
    return 1 + cv2.resize(detail * detail, TILES, interpolation=cv2.INTER_AREA)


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
