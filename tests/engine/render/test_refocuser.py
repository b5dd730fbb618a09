"""What a caller of Refocuser can rely on."""

import subprocess
import sys
from itertools import pairwise

import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import engine
import focalfmt
from engine.model.tone import srgb_response
from engine.simulator import simulate_burst
from focalfmt import Kernels, Picture, Scene, reference

SLICES = 8


def psnr(a, b):
    return 10 * np.log10(255**2 / (np.mean((a.astype(float) - b) ** 2) + 1e-9))


@pytest.fixture(scope="module")
def scene():
    """The garden's true picture and depth, large enough for the renderer's usual grade."""
    burst = simulate_burst(size=(400, 280), slices=SLICES, blur=1.0)
    steps = np.float32(abs(np.arange(SLICES)[:, None] - np.arange(SLICES)))
    kernels = Kernels(steps, np.full_like(steps, 0.3), np.full_like(steps, 0.1))
    return Scene(Picture.lossless(burst.all_in_focus), burst.depth, kernels, srgb_response())


@pytest.fixture(scope="module")
def refocuser(scene):
    return engine.Refocuser(scene)


def test_a_large_view_agrees_with_the_reference(scene, refocuser):
    assert psnr(refocuser.render(2.5, 1.2), reference.render(scene, 2.5, 1.2)) > 42


@pytest.mark.parametrize(("focus", "aperture"), [("all", 2), ("0-7", 1), ("0-4,3-7", 1), (3, 0)])
def test_everything_sharp_is_the_picture_itself(scene, refocuser, focus, aperture):
    assert_array_equal(refocuser.render(focus, aperture), scene.picture.data)


def test_ways_to_say_the_same_focus(refocuser):
    assert_array_equal(refocuser.render(" 6-7 , 1.0"), refocuser.render([1, (7, 6)]))
    assert_array_equal(refocuser.render("3.5"), refocuser.render(np.float32(3.5)))


def test_disjoint_ranges_blur_only_what_is_between(scene, refocuser):
    error = abs(refocuser.render("0-0.5,6-7", 3).astype(int) - scene.picture.data).mean(2)

    def well_inside(mask):
        return cv2.erode(np.uint8(mask), np.ones((21, 21))) > 0

    assert error[well_inside(scene.depth >= 6)].mean() < 0.5
    assert error[well_inside(abs(scene.depth - 2.5) < 1)].mean() > 8


@pytest.mark.parametrize("focus", [0, 2.4, 7])
def test_a_preview_looks_like_the_full_view_scaled_down(refocuser, focus):
    preview = refocuser.render(focus, 1.5, max_side=300)
    assert preview.shape == (210, 300, 3)
    full = cv2.resize(refocuser.render(focus, 1.5), (300, 210), interpolation=cv2.INTER_AREA)
    assert psnr(preview, full) > 38


def test_a_focus_pull_has_no_jumps(refocuser):
    views = [refocuser.render(focus, 2).astype(float) for focus in np.linspace(1, 4, 31)]
    moves = np.array([np.sqrt(np.mean((a - b) ** 2)) for a, b in pairwise(views)])
    assert (moves[1:-1] / np.maximum(moves[:-2], moves[2:])).max() < 1.5


def test_a_point_gives_the_depth_there(scene, refocuser):
    assert refocuser.focus_at(200, 5) == pytest.approx(
        min(scene.depth[5, 200], SLICES - 1), abs=0.1
    )
    with pytest.raises(engine.InputError, match="outside the 400 x 280 picture"):
        refocuser.focus_at(400, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"focus": 7.5}, "7.5 is out of range"),
        ({"focus": "-1"}, "-1 is out of range"),
        ({"focus": float("nan")}, "is not a slice"),
        ({"focus": "1-2-3"}, "is not a slice"),
        ({"focus": []}, "is not a slice"),
        ({"focus": None}, "is not a slice"),
        ({"focus": 1, "aperture": -1}, "aperture"),
        ({"focus": 1, "aperture": float("nan")}, "aperture"),
        ({"focus": 1, "max_side": 0}, "max_side"),
        ({"focus": 1, "without": ["halo"]}, "no effect is named 'halo'"),
    ],
)
def test_bad_requests(refocuser, arguments, message):
    with pytest.raises(engine.InputError, match=message):
        refocuser.render(**arguments)


def test_refocusing_imports_no_opencv(scene, tmp_path):
    focalfmt.write(scene, tmp_path / "x.fstk")
    program = (
        "import sys, engine, focalfmt;"
        "engine.Refocuser(focalfmt.read(sys.argv[1])).render(1, max_side=99);"
        "sys.exit('cv2' in sys.modules or 'onnx' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "x.fstk"], check=True)
