import errno
import math
import re
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from engine.cameras import CameraError, FixedFocus, PermissionRefused, android, open_camera, record
from engine.doctor import cameras, software
from engine.errors import Cancelled
from engine.inputs import open_burst


def quarters(pixels):
    """The colours of the top left, top right, bottom left and bottom right."""
    height, width = pixels.shape[:2]
    return [pixels[y * height // 4, x * width // 4].tolist() for y in (1, 3) for x in (1, 3)]


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


@pytest.mark.parametrize(
    "fault",
    [
        *("", "planar", "drops frames", "flicker", "no white lock"),
        *("no lens state", "stale position", "echoes position"),
        *("hides exposure lock", "hides white lock", "lens never rests"),
        "lens never rests,echoes position,hides exposure lock,drops frames",
    ],
)
def test_every_slice_is_shot_at_rest_at_its_distance_with_one_exposure(new_phone, fault, tmp_path):
    phone = new_phone(fault)
    with open_camera("android", nearest=0.25) as camera:
        slices = list(camera.sweep(5))
        assert phone.automatic()
        assert camera.preview().shape == (78, 104, 3)
    red, lens, exposure, white = zip(*(quarters(each.pixels) for each in slices), strict=True)
    assert [grey for grey, _, _ in lens] == [80, 60, 40, 20, 0]
    assert [each.dioptres for each in slices] == [4, 3, 2, 1, 0]
    assert exposure == exposure[:1] * 5
    assert red == ([254, 0, 0],) * 5
    assert white == ([250, 250, 250],) * 5
    assert phone.openedId() == "main"
    assert phone.held() == 0
    assert list((tmp_path / "cache/sweep").iterdir()) == []


def test_two_shots_reach_the_disk_with_their_distances(new_phone, tmp_path):
    new_phone()
    with open_camera("android", size=(50, 40), nearest=0.01) as camera:
        for name in ("first", "second"):
            burst = open_burst(record(camera, tmp_path / name, 3))
            assert [each.focus_distance for each in burst.frames] == [0.1, 0.2, math.inf]
            assert burst.size == (56, 42)
            assert b"Fake phone" in burst.exif


def test_a_camera_that_reports_neither_lock_nor_rest_is_remarked_on(new_phone):
    remarks = []
    for faults in ([], ["hides exposure lock", "lens never rests", "no gravity sensor"]):
        new_phone(*faults)
        with open_camera("android", nearest=0.25) as camera:
            list(camera.sweep(2))
            remarks.append(camera.remarks())
    assert remarks[0] == []
    assert re.search("exposure lock.*never reports rest.*no gravity", " ".join(remarks[1]))


def test_counting_frames_may_take_longer_than_the_time_out(new_phone, monkeypatch):
    monkeypatch.setattr(android, "TIMEOUT", 1000)
    new_phone("dim light", "flicker", "hides exposure lock")  # 60 frames of 25 ms for the first
    with open_camera("android", nearest=0.25) as camera:
        assert [each.dioptres for each in camera.sweep(2)] == [4, 0]


@pytest.mark.parametrize("fault", ["", "drops frames", "lens never rests", "no aperture"])
def test_a_sweep_spans_the_room_that_previews_found(new_phone, fault):
    phone, seen = new_phone("room", fault), []
    with open_camera("android") as camera:
        plan = camera.plan(4, seen.append)
        assert (phone.fullFrames(), len(seen), phone.automatic()) == (0, 8, True)
        near, *_, far = (each.dioptres for each in plan.shoot())
        assert camera.preview().shape == (78, 104, 3)
    assert 2.5 < near < 3.1
    assert 0.4 < far < 1
    assert phone.held() == 0


def test_the_lens_decides_the_number_of_slices(new_phone):
    """6.8 mm at f/1.8 blurs by 5.35 pixels a dioptre: 14 steps of 2 pixels cover 5 dioptres."""
    new_phone("room", "12 MP")
    for nearest, slices in ((0.2, 15), (None, 8)):
        with open_camera("android", nearest=nearest) as camera:
            assert camera.plan().slices == slices


def test_an_uncalibrated_lens_is_scouted_and_claims_no_distances(new_phone):
    new_phone("uncalibrated", "room")
    with open_camera("android", nearest=0.5) as camera:
        plan = camera.plan(3)
        assert [each.dioptres for each in plan.shoot()] == [None] * 3
    near, far = map(int, re.findall(r"(\d+)%", plan.reach))
    assert (near, far) == pytest.approx((25, 10), abs=2)


@pytest.mark.parametrize("fault", ["", "refusal breaks it"])
def test_a_camera_that_refuses_its_full_size_shoots_the_next_of_that_shape(new_phone, fault):
    phone = new_phone("limited", fault)
    with open_camera("android", nearest=0.25) as camera:
        assert [each.pixels.shape for each in camera.sweep(2)] == [(42, 56, 3)] * 2
        assert camera.remarks() == ["larger sizes that it refused: 1"]
    assert phone.held() == 0


@pytest.mark.parametrize(
    ("device", "held", "red_quarter"),
    [
        *((None, [3], 1), (None, [275], 0), (None, [80], 3), (None, [180], 2), (0, [275], 3)),
        *((None, [275, -1], 0), (None, [275, 318], 0), (None, [275, 340], 1), (None, [-1], 1)),
    ],
)
def test_with_the_screen_locked_frames_follow_gravity_and_previews_the_screen(
    new_phone, tmp_path, device, held, red_quarter
):
    phone, shown = new_phone(), []
    phone.sensorDegrees = 90
    with open_camera("android", device=device, nearest=0.25) as camera:
        for degrees in held:
            phone.hold(degrees)
        paths = record(camera, tmp_path / "shot", 2, show=shown.append)
        shown.append(camera.preview())

    def reddest(pixels):
        return np.argmax([red - green for red, green, _ in quarters(pixels)])

    assert [reddest(np.asarray(Image.open(path))) for path in paths] == [red_quarter] * 2
    assert [reddest(each) for each in shown] == [1] * 3


@pytest.mark.parametrize(
    ("device", "sensor", "screen", "red_quarter"),
    [(None, 90, 0, 1), (None, 90, 1, 0), (None, 90, 3, 3), (None, 270, 0, 2), (0, 270, 3, 3)],
)
def test_frames_follow_the_screen_until_gravity_is_known(
    new_phone, device, sensor, screen, red_quarter
):
    phone = new_phone()
    phone.sensorDegrees, phone.screenQuarters = sensor, screen
    with open_camera("android", device=device, nearest=0.25) as camera:
        pictures = [camera.preview()]
        for each in camera.sweep(2):
            pictures.append(each.pixels)
            phone.screenQuarters = (screen + 1) % 4
    for pixels in pictures:
        assert quarters(pixels).index([254, 0, 0]) == red_quarter
        assert pixels.shape[:2] == ((104, 78) if red_quarter in (1, 2) else (78, 104))


@pytest.mark.parametrize(
    ("fault", "device", "error", "message"),
    [
        ("no manual focus", None, FixedFocus, "import a burst"),
        ("", 1, FixedFocus, "cannot be set"),
        ("", 3, CameraError, "the last is 2"),
        ("no camera", None, CameraError, "has no camera"),
        ("busy", None, CameraError, "another app"),
        ("disabled", None, CameraError, "switched off"),
        ("bad streams", None, CameraError, "cannot stream frames, not even of 56x42"),
    ],
)
def test_a_camera_that_cannot_be_used_says_why_and_is_given_back(
    new_phone, fault, device, error, message
):
    phone = new_phone(fault)
    with pytest.raises(error, match=message) as caught:
        open_camera("android", device=device)
    assert "\n" not in str(caught.value)
    assert phone.held() == 0


def test_the_doctor_lists_every_camera_and_tries_those_that_sweep(new_phone, monkeypatch):
    monkeypatch.setenv("ANDROID_PRIVATE", "somewhere")
    phone = new_phone("limited", "room", "hides exposure lock")
    report = "\n".join(map(str, [*software.system(), *cameras.examine()]))
    for line in (
        "system: Android 16 on Maker Fake phone",
        "ok     android 0: front, 6.8 mm f/1.8, up to 8000x6000, level LIMITED, manual focus from",
        "note   android 1: rear, 6.8 mm f/1.8, up to 8000x6000, level LIMITED, fixed focus",
        "ok     android 2: 3 slices of 56 x 42",
        "ok     android 2: subjects from 0.",
        "note   android 2: larger sizes that it refused: 1",
        "note   android 2: it never reports its exposure lock",
    ):
        assert line in report
    assert ("FAILED" in report, phone.held()) == (False, 0)
    phone.permitted = False
    assert "FAILED android: this app may not use the camera" in str(next(cameras.examine()))


def test_a_refused_permission(new_phone):
    phone = new_phone()
    phone.permitted = False
    with pytest.raises(PermissionRefused, match="settings"):
        open_camera("android")
    assert phone.held() == 0


def test_a_camera_that_opens_after_the_time_out_is_closed(new_phone, monkeypatch):
    monkeypatch.setattr(android, "TIMEOUT", 400)
    phone = new_phone("opens late")
    with pytest.raises(CameraError, match="did not open"):
        open_camera("android")
    assert eventually(lambda: phone.held() == 0)


def test_time_outs(new_phone, monkeypatch):
    monkeypatch.setattr(android, "TIMEOUT", 1000)
    new_phone().frameLimit = 0
    with open_camera("android") as camera, pytest.raises(CameraError, match="stopped sending"):
        camera.preview()
    with open_camera("android") as camera, pytest.raises(CameraError, match="stopped sending"):
        next(camera.sweep(3))


def test_cancelling_while_scouting_returns_to_the_preview(new_phone, tmp_path):
    phone = new_phone("room")
    with open_camera("android") as camera:
        with pytest.raises(Cancelled):
            record(camera, tmp_path / "shot", cancel=lambda: True)
        assert (phone.automatic(), phone.fullFrames()) == (True, 0)
        assert camera.preview().shape == (78, 104, 3)
    assert phone.held() == 0


def test_cancelling_returns_to_the_preview(new_phone, tmp_path):
    phone, shown = new_phone(), []
    with open_camera("android", nearest=0.2) as camera:
        with pytest.raises(Cancelled):
            record(camera, tmp_path / "shot", 200, show=shown.append, cancel=lambda: bool(shown))
        assert phone.automatic()
        assert list((tmp_path / "cache/sweep").iterdir()) == []


def test_losing_the_camera_in_mid_sweep_keeps_what_was_shot(new_phone, tmp_path):
    phone = new_phone()
    with open_camera("android", nearest=0.2) as camera:
        with pytest.raises(CameraError, match="taken away"):
            record(camera, tmp_path / "shot", 200, show=lambda _: phone.takeCameraAway())
        with pytest.raises(CameraError, match="taken away"):
            next(camera.sweep(2))
    assert (tmp_path / "shot/slice_000.jpg").exists()
    assert phone.held() == 0


def test_slices_on_disk_outlast_the_loss_of_the_camera(new_phone):
    phone = new_phone()
    with open_camera("android", nearest=0.2) as camera:
        sweep = camera.sweep(4)
        next(sweep)
        assert eventually(phone.automatic)
        phone.takeCameraAway()
        assert eventually(lambda: phone.held() <= 3)
        assert len(list(sweep)) == 3


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's /dev/full")
def test_a_full_disk(new_phone, tmp_path):
    phone, spool = new_phone(), tmp_path / "cache/sweep"
    phone.frameLimit = 0

    def fill_the_disk():
        eventually(spool.exists)
        (spool / "1.yuv").symlink_to("/dev/full")
        phone.frameLimit = 10**6

    threading.Thread(target=fill_the_disk).start()
    with open_camera("android", nearest=0.2) as camera:
        with pytest.raises(OSError, match="No space") as caught:
            list(camera.sweep(3))
        assert caught.value.errno == errno.ENOSPC
        assert eventually(phone.automatic)
        assert camera.preview().shape == (78, 104, 3)
