import errno
import os
import struct
import sys
from collections import deque
from dataclasses import astuple
from itertools import cycle

import cv2
import numpy as np
import pytest

from engine.cameras import (
    CameraError,
    FixedFocus,
    PermissionRefused,
    available_cameras,
    open_camera,
    uvc,
    v4l2,
)

FOCUS, AUTOFOCUS = cv2.CAP_PROP_FOCUS, cv2.CAP_PROP_AUTOFOCUS
EXPOSURE, AUTO_EXPOSURE, AUTO_WB = (
    cv2.CAP_PROP_EXPOSURE,
    cv2.CAP_PROP_AUTO_EXPOSURE,
    cv2.CAP_PROP_AUTO_WB,
)
MJPG, YUYV = (cv2.VideoWriter.fourcc(*name) for name in ("MJPG", "YUYV"))
TEXTURE = np.random.default_rng(0).uniform(0.5, 1.5, (48, 64)).astype(np.float32)


class Webcam:
    """Both the driver and OpenCV's view of it. Frames queue up, the lens takes its time, and
    manual exposure starts from an old, dark value. The first 16 x 16 pixels' blue is the lens's
    position. As in OpenCV, a JPEG that does not decode leaves the last picture as a success."""

    def __init__(
        self, focus=(0, 250, 5), subject=60, lacks=(), frames=10**6, captures=True, mjpg=True
    ):
        self.focus, self.subject, self.frames_left, self.captures = focus, subject, frames, captures
        controls = {FOCUS: 10, AUTOFOCUS: 1, EXPOSURE: 20, AUTO_EXPOSURE: 3, AUTO_WB: 1}
        self.controls = {key: value for key, value in controls.items() if key not in lacks}
        self.lens, self.queue, self.is_open, self.damage = 10, deque(), False, iter(())
        self.formats, self.format, self.converts = [YUYV] + [MJPG] * mjpg, YUYV, True
        self.buffer = np.zeros((*TEXTURE.shape, 3), np.uint8)

    def ioctl(self, request, question):
        answer = bytearray(question)
        if (request, len(question)) == (0x80685600, 104):
            answer[16:22] = b"Webcam"
            struct.pack_into("II", answer, 84, 0x84A00001, 0x1 if self.captures else 0x800000)
        elif (request, len(question)) == (0xC0445624, 68) and self.focus:
            assert struct.unpack_from("I", question) == (0x009A090A,)
            struct.pack_into("iiiiI", answer, 40, *self.focus, 0, 0x10)  # flagged inactive
        else:
            raise OSError(errno.EINVAL, "Invalid argument")
        return bytes(answer)

    def isOpened(self):
        return self.is_open

    def release(self):
        self.is_open = False

    def get(self, control):
        stream = {cv2.CAP_PROP_FPS: 30, cv2.CAP_PROP_FOURCC: self.format}
        stream |= {cv2.CAP_PROP_FRAME_WIDTH: 64, cv2.CAP_PROP_FRAME_HEIGHT: 48}
        return float((stream | self.controls).get(control, -1))

    def set(self, control, value):
        if control == cv2.CAP_PROP_FOURCC and value in self.formats:
            self.format = value
            return True
        if control == cv2.CAP_PROP_CONVERT_RGB:
            self.converts = bool(value)
            return True
        if control not in self.controls or self.frames_left < 0:
            return False
        if control == FOCUS and (self.controls.get(AUTOFOCUS) or value % self.focus[2]):
            return False
        if control == EXPOSURE and self.controls.get(AUTO_EXPOSURE) != 1:
            return False
        self.controls[control] = value
        return True

    def grab(self):
        self.frames_left -= 1
        while len(self.queue) < 3:
            self.lens += np.clip(self.controls.get(FOCUS, 0) - self.lens, -9, 9)
            manual = self.controls.get(AUTO_EXPOSURE) == 1
            self.queue.append((self.lens, self.controls[EXPOSURE] if manual else 300))
        self.grabbed = self.queue.popleft()
        return self.frames_left >= 0

    def retrieve(self):
        lens, exposure = self.grabbed
        blur = 50 if self.subject is None else 0.3 + abs(lens - self.subject) / 30
        grey = cv2.GaussianBlur(TEXTURE, (0, 0), blur) * 120 * (exposure / 300) ** (1 / 2.2)
        pixels = np.dstack([grey] * 3).clip(0, 255).astype(np.uint8)
        pixels[:16, :16] = lens, *[round((120 - 0.114 * lens) / 0.886)] * 2  # as bright for all
        if self.format == YUYV:
            return True, pixels if self.converts else cv2.cvtColor(pixels, cv2.COLOR_BGR2YUV_YUYV)
        data = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 100])[1].ravel()
        data = next(self.damage, np.copy)(data)
        if not self.converts:
            return True, data[None] if data.size else None
        if data.size and (decoded := cv2.imdecode(data, cv2.IMREAD_COLOR)) is not None:
            self.buffer = decoded
        return True, self.buffer.copy()


DAMAGES = [
    lambda data: data[300:],
    lambda data: data[:0],
    lambda data: data[:-400],
    lambda data: np.delete(data, np.s_[-612:-100]),
]


@pytest.fixture
def attach(monkeypatch, tmp_path):
    def attach(*webcams):
        by_inode = {}
        for number, webcam in enumerate(webcams):
            (tmp_path / f"video{number}").touch()
            by_inode[(tmp_path / f"video{number}").stat().st_ino] = webcam

        def capture(number, backend):
            webcams[number].is_open = backend == cv2.CAP_V4L2
            return webcams[number]

        monkeypatch.setattr(sys, "platform", "linux")
        monkeypatch.setattr(v4l2, "DEVICES", tmp_path)
        monkeypatch.setattr(v4l2, "_ask", lambda fd, *a: by_inode[os.fstat(fd).st_ino].ioctl(*a))
        monkeypatch.setattr(cv2, "VideoCapture", capture)
        return webcams

    return attach


def positions(slices):
    return [5 * round(each.pixels[0, 0, 2] / 5) for each in slices]


@pytest.mark.parametrize("lacks", [(), (AUTO_WB, AUTO_EXPOSURE), (AUTOFOCUS,)])
def test_a_sweep_spans_the_subject_keeps_its_brightness_and_restores_all(attach, lacks):
    *_, webcam = attach(Webcam(focus=None), Webcam(captures=False), Webcam(lacks=lacks))
    before = dict(webcam.controls)
    assert "uvc" in available_cameras()
    with open_camera("uvc") as camera:
        slices = list(camera.sweep(5))
    near, *_, far = positions(slices)
    assert 60 < near <= 80 and 40 <= far < 60
    assert [each.pixels[16:].mean() for each in slices] == pytest.approx([120] * 5, rel=0.06)
    assert [each.dioptres for each in slices] == [None] * 5
    assert (webcam.controls, webcam.is_open, camera.label) == (before, False, "Webcam")


def test_a_blank_view_is_swept_over_the_whole_range(attach):
    attach(Webcam(subject=None))
    with open_camera("uvc") as camera:
        assert positions(camera.sweep(6)) == [250, 200, 150, 100, 50, 0]


def test_no_position_is_shot_twice(attach):
    attach(Webcam(focus=(0, 40, 10), subject=0))
    with open_camera("uvc") as camera:
        assert positions(camera.sweep(5)) == [40, 30, 20, 10, 0]
        with pytest.raises(CameraError, match="only 5 focus positions"):
            next(camera.sweep(6))


def test_an_abandoned_sweep_restores_the_controls(attach):
    (webcam,) = attach(Webcam())
    before = dict(webcam.controls)
    with open_camera("uvc") as camera:
        sweep = camera.sweep(5)
        next(sweep)
        assert [webcam.controls[key] for key in (AUTOFOCUS, AUTO_EXPOSURE, AUTO_WB)] == [0, 1, 0]
        sweep.close()
    assert webcam.controls == before


@pytest.mark.parametrize("damage", DAMAGES)
def test_damaged_frames_are_never_slices(attach, damage):
    (webcam,) = attach(Webcam())
    with open_camera("uvc") as camera:
        whole = [each.pixels for each in camera.sweep(5)]
        assert camera.remarks() == []
        webcam.damage = cycle([damage, damage, np.copy])
        np.testing.assert_array_equal([each.pixels for each in camera.sweep(5)], whole)
        assert "damaged frames" in camera.remarks()[0]
        webcam.damage = cycle([damage])
        with pytest.raises(CameraError, match="damaged pictures; try a smaller size"):
            camera.preview()


def test_a_webcam_without_jpeg_is_left_to_opencv(attach):
    attach(Webcam(mjpg=False))
    with open_camera("uvc") as camera:
        assert camera.preview()[0, 0].tolist() == [134, 134, 10]


def test_each_webcam_is_listed_with_its_focus(attach):
    attach(Webcam(focus=None), Webcam(captures=False), Webcam())
    assert [astuple(each) for each in uvc.listings()] == [
        (0, False, "Webcam, no focus control"),
        (2, True, "Webcam, 51 focus positions"),
    ]


@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [({"frames": 150}, CameraError, "unplugged"), ({"lacks": [FOCUS]}, FixedFocus, "cannot be")],
)
def test_a_webcam_that_fails_in_mid_sweep_says_so(attach, fault, error, message):
    attach(Webcam(**fault))
    with open_camera("uvc") as camera, pytest.raises(error, match=message):
        list(camera.sweep(5))


@pytest.mark.parametrize(
    ("webcams", "device", "error", "message"),
    [
        ([], None, CameraError, "no webcam was found"),
        ([], 3, CameraError, "video3 is not a webcam: No such file"),
        ([{"captures": False}], 0, CameraError, "video0 gives no pictures"),
        ([{"focus": None}, {"captures": False}], None, FixedFocus, "focus of Webcam"),
    ],
)
def test_a_webcam_that_cannot_be_used_says_why(attach, webcams, device, error, message):
    attach(*(Webcam(**each) for each in webcams))
    assert "uvc" not in available_cameras()
    with pytest.raises(error, match=message):
        open_camera("uvc", device=device)


def test_a_refused_permission_names_the_group(attach, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    attach(Webcam())
    monkeypatch.setattr(v4l2, "describe", refuse)
    with pytest.raises(PermissionRefused, match="group 'video'"):
        open_camera("uvc")


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's ioctl")
def test_the_kernels_own_refusal_of_a_file_that_is_no_camera(monkeypatch, tmp_path):
    monkeypatch.setattr(v4l2, "DEVICES", tmp_path)
    (tmp_path / "video0").touch()
    with pytest.raises(CameraError, match="video0 is not a webcam"):
        open_camera("uvc")
