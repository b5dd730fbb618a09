import sys
from collections import deque
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from engine.cameras import CameraError, FixedFocus, open_camera, picamera


class FakePicamera2:
    """Controls act four frames late, and the glass trails the reported position by two more.

    The main picture's red is 10 x the glass's dioptres, and its green is the exposure.
    """

    sensor_resolution = (1152, 648)

    def __init__(
        self, model="imx708", reach=15.0, busy=False, frames=10**6, stuck=False, subject=None
    ):
        self.subject = subject
        self.reach, self.busy, self.frames_left, self.stuck = reach, busy, frames, stuck
        self.camera_properties = {"Model": model}
        self.camera_controls = dict.fromkeys(["ExposureTime", "AnalogueGain", "AwbEnable"])
        self.camera_controls["ColourGains"] = None
        if model == "imx708":
            self.camera_controls |= {"AfMode": (0, 2, 0), "LensPosition": (0.0, 32.0, 1.0)}
        self.asked, self.delay = {}, deque([{}] * 4)
        self.positions = deque([1.0] * 3, 3)
        self.frame = self.held = self.waiting = 0
        self.is_open = False

    def create_still_configuration(self, main, lores, buffer_count):
        for stream in (main, lores):
            stream["size"] = tuple(side - side % 2 for side in stream["size"])
        return {"main": main, "lores": lores, "buffer_count": buffer_count}

    def configure(self, config):
        if (
            config["lores"]["format"] != "YUV420"
            or config["lores"]["size"] > config["main"]["size"]
        ):
            raise RuntimeError("lores stream must be YUV, and no larger than main")
        self.config = config

    def camera_configuration(self):
        return self.config

    def set_controls(self, controls):
        if unknown := controls.keys() - self.camera_controls.keys():
            raise RuntimeError(f"Control {unknown} is not advertised by libcamera")
        self.asked = self.asked | controls

    def start(self):
        self.started = True

    def close(self):
        assert not self.waiting, "the real one would hang"
        self.is_open = False

    def cancel_all_and_flush(self):
        self.waiting = 0

    def capture_request(self, wait):
        self.frames_left -= 1
        if not self.started or self.frames_left < 0 or self.held >= self.config["buffer_count"]:
            self.waiting += 1
            raise TimeoutError
        self.frame += 1
        self.held += 1
        self.delay.append(self.asked)
        active, position = self.delay.popleft(), self.positions[-1]
        if active.get("AfMode") == 0 and not self.stuck:
            position += np.clip(min(active["LensPosition"], self.reach) - position, -2, 2)
        self.positions.append(float(np.float32(position)))
        automatic = 1000 * min(self.frame, 12) + self.frame  # settles, but never quite
        facts = {
            "ExposureTime": active.get("ExposureTime") or automatic,
            "AnalogueGain": 2.0,
            "ColourGains": (2.0, 1.5),
            "LensPosition": self.positions[-1],
        }
        colour = [round(10 * self.positions[0]), facts["ExposureTime"] % 251, 7]
        return SimpleNamespace(
            get_metadata=lambda: facts,
            make_array=lambda name: self.main(colour) if name == "main" else self.lores(),
            release=lambda: setattr(self, "held", self.held - 1),
        )

    def main(self, colour):
        in_memory = {"BGR888": colour, "RGB888": colour[::-1]}[self.config["main"]["format"]]
        return np.full((*self.config["main"]["size"][::-1], 3), in_memory, np.uint8)

    def lores(self):
        """Pure red, or a pattern at the subject's dioptres, in padded rows."""
        width, height = self.config["lores"]["size"]
        stride = width + 64
        planes = [np.zeros((height // n, stride // n), np.uint8) for n in (1, 2, 2)]
        for plane, n, value in zip(planes, (1, 2, 2), (76, 85, 255), strict=True):
            plane[:, : width // n] = value
        if self.subject:
            pattern = np.random.default_rng(0).integers(0, 256, (height, width), np.uint8)
            sigma = 0.5 + 0.6 * abs(self.positions[0] - self.subject)
            planes[0][:, :width] = cv2.GaussianBlur(pattern, (0, 0), sigma)
        return np.concatenate([plane.ravel() for plane in planes]).reshape(-1, stride)


@pytest.fixture
def attach(monkeypatch):
    def attach(*cameras):
        def picamera2(number):
            if cameras[number].busy:
                raise RuntimeError("Camera __init__ sequence did not complete.")
            cameras[number].is_open = True
            return cameras[number]

        picamera2.global_camera_info = lambda: [each.camera_properties for each in cameras]
        monkeypatch.setitem(sys.modules, "picamera2", SimpleNamespace(Picamera2=picamera2))
        return cameras

    return attach


def test_slices_are_shot_once_the_glass_has_arrived_with_one_settled_exposure(attach):
    fixed, focusing = attach(FakePicamera2("imx219"), FakePicamera2())
    with open_camera("picamera", size=(64, 48), nearest=0.125) as camera:
        slices = list(camera.sweep(5))
    assert camera.label == "Raspberry Pi camera imx708"
    assert [each.dioptres for each in slices] == [8, 6, 4, 2, 0]
    red, green, blue = np.array([each.pixels[0, 0] for each in slices]).T.tolist()
    assert (red, len(set(green)), blue) == ([80, 60, 40, 20, 0], 1, [7] * 5)
    assert slices[0].exposure_time == pytest.approx(0.012, rel=0.01)
    assert focusing.asked["ColourGains"] == (2.0, 1.5)
    assert (focusing.held, focusing.is_open, fixed.is_open) == (0, False, False)


def test_a_sweep_spans_the_subject_that_previews_found(attach):
    (fake,) = attach(FakePicamera2(subject=3))
    with open_camera("picamera", size=(320, 180)) as camera:
        plan = camera.plan()
        assert fake.asked["AfMode"] == 2
        near, *between, far = (each.dioptres for each in plan.shoot())
    assert (3 < near < 4, 2 < far < 3, len(between), fake.held) == (True, True, 3, 0)


def test_the_modules_lens_decides_the_number_of_slices(attach):
    """4.74 mm at f/1.8 blurs by 1.11 pixels a dioptre at this size: 9 steps cover 15 dioptres."""
    attach(FakePicamera2())
    with open_camera("picamera", nearest=0.01) as camera:
        assert camera.plan().slices == 10
    with open_camera("picamera", nearest=0.1) as camera:
        assert camera.plan().slices == 7


def test_each_camera_is_listed_and_given_back(attach):
    fakes = attach(FakePicamera2("imx219"), FakePicamera2())
    assert [(each.sweeps, each.facts) for each in picamera.listings()] == [
        (False, "imx219, no focus motor"),
        (True, "Raspberry Pi camera imx708, 1152 x 648, focus from 0 to 32 dioptres"),
    ]
    assert not any(each.is_open for each in fakes)


def test_a_lens_that_reaches_less_than_it_advertises_is_swept_from_its_end(attach):
    attach(FakePicamera2(reach=12))
    with open_camera("picamera", size=(64, 48), nearest=0.01) as camera:
        assert [each.dioptres for each in camera.sweep(3)] == [12, 6, 0]


@pytest.mark.parametrize(
    ("size", "shape"), [(None, (540, 960)), ((9999, 9999), (540, 960)), ((101, 75), (74, 100))]
)
def test_the_preview_has_no_padding_and_the_right_colours(attach, size, shape):
    attach(FakePicamera2())
    with open_camera("picamera", size=size) as camera:
        np.testing.assert_array_equal(camera.preview(), np.full((*shape, 3), [254, 0, 0]))


def test_an_abandoned_sweep_leaves_the_camera_automatic(attach):
    (fake,) = attach(FakePicamera2())
    with open_camera("picamera", size=(64, 48)) as camera:
        sweep = camera.sweep(5)
        next(sweep)
        assert fake.asked["ExposureTime"] > 0
        sweep.close()
    automatic = {"AfMode": 2, "ExposureTime": 0, "AnalogueGain": 0, "AwbEnable": True}
    assert automatic.items() <= fake.asked.items()


@pytest.mark.parametrize(
    ("fault", "message"), [({"frames": 30}, "stopped sending"), ({"stuck": True}, "did not reach")]
)
def test_a_camera_that_fails_in_mid_sweep_says_so_and_closes(attach, fault, message):
    (fake,) = attach(FakePicamera2(**fault))
    with pytest.raises(CameraError, match=message), open_camera("picamera") as camera:
        list(camera.sweep(5))
    assert not fake.is_open


@pytest.mark.parametrize(
    ("cameras", "device", "error", "message"),
    [
        ([], None, CameraError, "no Raspberry Pi camera"),
        ([{}], 1, CameraError, "the last is 0"),
        ([{"model": "imx219"}], None, FixedFocus, "imx219 cannot be set"),
        ([{"model": "imx219"}, {"busy": True}], None, CameraError, "1 does not open"),
    ],
)
def test_a_camera_that_cannot_be_used_says_why(attach, cameras, device, error, message):
    attach(*(FakePicamera2(**each) for each in cameras))
    with pytest.raises(error, match=message):
        open_camera("picamera", device=device)


def test_a_missing_picamera2_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "picamera2", None)
    with pytest.raises(CameraError, match="install python3-picamera2"):
        open_camera("picamera")
