"""Planning a sweep, with the simulator's thin lens as the truth."""

from functools import cache

import cv2
import numpy as np
import pytest

from engine.cameras import CameraError, record
from engine.cameras.camera import Slice
from engine.cameras.motor import MotorCamera, Travel, blur_per_dioptre
from engine.errors import Cancelled
from engine.simulator import Layer
from engine.simulator.optics import expose

WIDTH, HEIGHT = 480, 320
BLUR = 1.25  # pixels a dioptre in these previews, as in a phone's


def texture(seed):
    random = np.random.default_rng(seed)
    noise = random.standard_normal((HEIGHT, WIDTH), np.float32)
    octaves = sum(cv2.GaussianBlur(noise, (0, 0), sigma) * sigma for sigma in (0.7, 2, 6))
    return np.dstack([0.2 * np.exp(0.6 * octaves)] * 3)


def card(dioptres, left, top, side, radiance=None):
    cover = np.zeros((HEIGHT, WIDTH), np.float32)
    cover[top : top + side, left : left + side] = 1
    return Layer(texture(1) if radiance is None else radiance, cover, dioptres)


GREY = np.full((HEIGHT, WIDTH, 3), 0.2, np.float32)
SCENES = {
    "room": [Layer(texture(0), depth=0.3), card(2.2, 100, 100, 150)],
    "desk": [Layer(texture(0), depth=3.0), card(6.5, 100, 100, 150)],
    "small subject": [Layer(texture(0), depth=0.3), card(4.0, 300, 150, 45)],
    "blank subject": [Layer(texture(0), depth=0.5), card(3.0, 100, 60, 200, GREY / 8)],
    "blank wall": [Layer(GREY, depth=0.3), card(2.2, 100, 100, 150)],
    "television": [Layer(texture(0), depth=0.3), card(2.2, 100, 100, 150)],
    "nothing": [Layer(GREY)],
}


@cache
def view(scene, dioptres):
    return 255 * expose(SCENES[scene], dioptres, BLUR, 0)[..., :3].clip(0, 1) ** (1 / 2.2)


class Handheld(MotorCamera):
    """Its picture shakes, grows as it focuses nearer, flickers and has noise."""

    label = "Handheld"

    def __init__(self, scene, nearest=None, **travel):
        self.scene, self._nearest, self.free = scene, nearest, True
        self.travel = {"frame_side": 1920, "in_dioptres": True, "blur": BLUR / WIDTH} | travel

    def _travel(self):
        return Travel(**{"farthest": 0, "nearest": 10} | self.travel)

    def _glimpses(self, positions):
        random, self.free = np.random.default_rng(2), False
        try:
            for dioptres in positions:
                warp = cv2.getRotationMatrix2D(
                    (240, 160), random.normal(0, 0.2), 1.05 + dioptres / 150
                )
                warp[:, 2] += random.normal(0, 3, 2)
                codes = cv2.warpAffine(
                    view(self.scene, dioptres), warp, (WIDTH, HEIGHT), flags=cv2.INTER_CUBIC
                )
                if self.scene == "television":
                    codes[200:280, 320:420] = 128 + (codes[:80, :100] - 128) * random.uniform(0, 1)
                    codes[200:280:8, 320:420] *= random.choice([0.5, 1])
                codes = codes * random.uniform(0.9, 1.1) + random.normal(0, 3, codes.shape)
                yield codes.clip(0, 255).astype(np.uint8)
        finally:
            self.free = True

    def _shoot(self, positions):
        yield from (Slice(np.zeros((16, 16, 3), np.uint8), each) for each in positions)

    preview = close = None


def positions(camera, slices=None):
    return [each.dioptres for each in camera.plan(slices).shoot()]


@pytest.mark.parametrize(
    ("scene", "nearest", "farthest"),
    [
        *(("room", 2.2, 0.3), ("desk", 6.5, 3.0), ("small subject", 4.0, 0.3)),
        *(("blank subject", 3.0, 0.5), ("blank wall", 2.2, 2.2), ("television", 2.2, 0.3)),
    ],
)
def test_a_sweep_holds_every_subject_and_little_more(scene, nearest, farthest):
    shot = positions(Handheld(scene))
    assert nearest <= shot[0] < nearest + 0.7
    assert farthest - 0.7 < shot[-1] <= farthest
    assert np.diff(shot) == pytest.approx(shot[1] - shot[0])
    assert (shot[0] - shot[1]) * BLUR * 1920 / WIDTH <= 2


def test_the_number_of_slices_follows_the_depth_of_field_unless_it_is_given():
    counts = [Handheld("", 0.25, frame_side=side).plan().slices for side in (480, 1920, 3840, 9600)]
    assert counts == [5, 11, 21, 24]
    assert len(positions(Handheld("room"), 3)) == 3


def test_an_unknown_lens_has_its_depth_of_field_measured():
    known, unknown = (Handheld("desk", blur=blur).plan().slices for blur in (BLUR / WIDTH, None))
    assert unknown == pytest.approx(known, rel=0.35)


def test_a_given_distance_is_kept_and_nothing_is_scouted():
    assert positions(Handheld("no such scene", 0.5), 3) == [2, 1, 0]
    with pytest.raises(CameraError, match=r"does not focus beyond 2.00 m"):
        Handheld("", 5, farthest=0.5).plan()


def test_a_blank_view_is_swept_from_a_default_distance_or_over_the_whole_travel():
    assert positions(Handheld("nothing"), 3) == [5, 2.5, 0]
    assert positions(Handheld("nothing", in_dioptres=False, blur=None)) == pytest.approx(
        np.linspace(10, 0, 10)
    )


def test_scouting_is_shown_and_can_be_cancelled(tmp_path):
    camera, shown, steps = Handheld("room"), [], []
    with pytest.raises(Cancelled):
        record(camera, tmp_path, show=shown.append, cancel=lambda: len(shown) == 2)
    assert (camera.free, list(tmp_path.iterdir())) == (True, [])
    paths = record(camera, tmp_path, progress=lambda *step: steps.append(step))
    shooting = [("shooting", done / len(paths)) for done in range(len(paths) + 1)]
    assert steps == [("scouting", 0)] * 8 + shooting


def test_a_phones_lens_blurs_by_five_pixels_a_dioptre():
    assert 4000 * blur_per_dioptre(6.8, 1.85, 9.6) == pytest.approx(5.2, abs=0.02)
