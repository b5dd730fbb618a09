import errno
import math
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from engine.cameras import Camera, CameraError, available_cameras, open_camera, record
from engine.cameras.camera import PREVIEW_SIDE, Slice
from engine.errors import Cancelled
from engine.inputs import open_burst
from engine.simulator import simulate_burst


class Ramp(Camera):
    """Each frame is brighter than the last."""

    label = "Ramp"

    def __init__(self, fails_at=None, size=(32, 24)):
        self.fails_at, self.size, self.locked = fails_at, size, False

    def sweep(self, slices):
        self.locked = True
        try:
            for index in range(slices):
                if index == self.fails_at:
                    raise CameraError("unplugged")
                yield Slice(np.full((*self.size[::-1], 3), 10 * index, np.uint8))
        finally:
            self.locked = False

    preview = close = None


def test_a_simulated_sweep_reads_back_with_its_distances_and_label(tmp_path):
    steps = []
    with open_camera("simulated", size=(120, 80), nearest=0.25) as camera:
        paths = record(camera, tmp_path / "new", 5, progress=lambda _, done: steps.append(done))
    burst = open_burst(paths)
    assert [frame.focus_distance for frame in burst.frames] == pytest.approx(
        [0.25, 1 / 3, 0.5, 1, math.inf]
    )
    assert b"Simulated camera" in burst.exif
    assert steps == [0, 0.2, 0.4, 0.6, 0.8, 1]
    truths = simulate_burst(size=(120, 80), slices=5).frames
    for frame, truth in zip(burst.frames, truths, strict=True):
        assert np.abs(frame.load(frame.size) - truth.astype(int)).mean() < 2.5


def test_the_simulated_preview_is_alive():
    with open_camera("simulated", size=(80, 120)) as camera:
        first, *later = (camera.preview() for _ in range(8))
    assert camera.simulated
    assert first.shape == (120, 80, 3)
    assert any((first != each).any() for each in later)


def test_frames_are_shown_small_and_saved_whole_with_no_invented_distance(tmp_path):
    shown = []
    paths = record(Ramp(size=(2 * PREVIEW_SIDE, 64)), tmp_path, 2, show=shown.append)
    assert [each.shape for each in shown] == [(32, PREVIEW_SIDE, 3)] * 2
    frames = open_burst(paths).frames
    assert [(each.size, each.focus_distance) for each in frames] == [((1920, 64), None)] * 2


def test_a_camera_that_cannot_plan_is_asked_for_ten_slices(tmp_path):
    assert len(record(Ramp(), tmp_path)) == 10


def test_cancelling_unlocks_the_camera(tmp_path):
    camera, shown = Ramp(), []
    with pytest.raises(Cancelled):
        record(camera, tmp_path, 9, show=shown.append, cancel=lambda: len(shown) == 2)
    assert not camera.locked
    assert len(list(tmp_path.iterdir())) == 2


def test_frames_shot_before_a_failure_are_kept_and_never_overwritten(tmp_path):
    with pytest.raises(CameraError, match="unplugged"):
        record(Ramp(fails_at=3), tmp_path, 9)
    with pytest.raises(CameraError, match="already holds a sweep"):
        record(Ramp(), tmp_path, 2)
    assert [np.asarray(Image.open(p)).mean() for p in sorted(tmp_path.iterdir())] == [0, 10, 20]


@pytest.mark.parametrize("slices", [2, 9])
def test_a_full_disk_is_reported_and_leaves_no_torn_frame(tmp_path, monkeypatch, slices):
    def save(_, path, *__, **___):
        path.write_bytes(b"\xff\xd8")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Image.Image, "save", save)
    camera = Ramp()
    with pytest.raises(OSError, match=r"No space left.*slice_000"):
        record(camera, tmp_path, slices)
    assert not camera.locked
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("slices", [1, 0, 201, 2.5, "3"])
def test_a_bad_number_of_slices_is_refused(tmp_path, slices):
    with pytest.raises(CameraError, match="from 2 to 200 slices"):
        record(Ramp(), tmp_path, slices)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("pinhole", {}, "there are: android, picamera, uvc, simulated"),
        ("simulated", {"nearest": 0}, "above 0 metres"),
        ("simulated", {"nearest": math.nan}, "above 0 metres"),
        ("simulated", {"size": (0, 5)}, "too small"),
        ("uvc", {"device": -1}, "counted from 0"),
    ],
)
def test_bad_settings_are_refused(kind, options, message):
    with pytest.raises(CameraError, match=message):
        open_camera(kind, **options)


def test_a_phone_offers_its_own_camera_first(monkeypatch):
    monkeypatch.setenv("ANDROID_PRIVATE", "somewhere")
    assert available_cameras() == ["android", "simulated"]


def test_naming_a_camera_error_loads_no_opencv():
    script = "import sys, engine.cameras; sys.exit('cv2' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
