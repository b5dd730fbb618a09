"""Whole conversions of sweeps that are unusual: uneven, noisy, bladed, sparse or unsteady."""

import cv2
import numpy as np
import pytest

import engine
from engine.model.tone import Tone, srgb_response
from engine.simulator import Layer, simulate_burst
from tests.engine.test_convert import convert, ramp
from tests.engine.test_faults import disc, texture

SHAPE = 96, 144


def noisy(pictures, codes=1.0):
    random = np.random.default_rng(0)
    return [np.uint8((p + random.normal(0.5, codes, p.shape)).clip(0, 255)) for p in pictures]


@pytest.mark.parametrize("foci", [[0, 3, 3, 3], [0, 0, 0, 3], [0, 1, 1, 4, 5], [0, *[3] * 11]])
def test_repeated_and_uneven_focus(foci):
    wall, leaf = texture(1, (0.2, 0.15, 0.1), SHAPE), texture(2, (0.05, 0.2, 0.3), SHAPE)
    layers = [Layer(wall, depth=foci[-1]), Layer(leaf, disc(72, 48, 30, SHAPE), 0)]
    burst = simulate_burst(layers, blur=2.5, handheld=False, cats_eye=0)
    scene = convert(noisy(map(burst.view, foci)))
    assert scene.kernels.radius[0] == pytest.approx(2.5 * np.array(foci), rel=0.15, abs=0.5)


def test_a_six_bladed_iris_is_recovered():
    shape, turn = (160, 200), 0.3
    wall = texture(3, (0.03,) * 3, shape)
    for x, y in [(45, 45), (150, 50), (55, 115), (145, 115)]:
        wall += 60 * disc(x, y, 1.2, shape)[..., None]
    y, x = (np.indices((244, 244)) - 121.5) / 4
    normals = turn + np.arange(6) * np.pi / 3
    reach = np.max([x * np.cos(a) + y * np.sin(a) for a in normals], axis=0)

    def frame(radius):
        kernel = cv2.resize(np.float32(reach <= radius), (61, 61), interpolation=cv2.INTER_AREA)
        light = cv2.filter2D(wall, -1, kernel / kernel.sum())
        return Tone(srgb_response()).encode(light.transpose(2, 0, 1).copy()).transpose(1, 2, 0)

    kernels = convert(noisy(frame(max(3 * n, 0.5)) for n in range(6, -1, -1))).kernels
    assert kernels.blades == 6
    assert kernels.rotation % (np.pi / 3) == pytest.approx(turn, abs=0.08)


def test_a_background_of_noise_gets_one_smooth_depth():
    shape = 160, 240
    night = Layer(np.full((*shape, 3), 0.03, np.float32), depth=20)
    beetle = Layer(texture(4, (0.1, 0.1, 0.1), shape), disc(50, 80, 40, shape), 3)
    burst = simulate_burst([night, beetle], slices=8, blur=1.5, shake=0, breathing=0.04, noise=7)
    depth = engine.Refocuser(engine.convert(burst.frames, order="near-first")).depth_map()
    assert abs(np.median(depth[60:100, 30:70]) - 3) < 0.3
    assert depth[:, 120:].std() < 0.3


def notes(frames):
    said = []
    convert(frames, notify=said.append)
    return " ".join(said)


def test_a_good_sweep_gets_no_warning():
    assert notes(ramp(SHAPE[::-1], 6, 1.5, noise=6).frames) == ""


def test_gaps_are_named():
    frames = ramp((144, 200), 12, 1.5).frames
    assert "leaves gaps" in notes([frames[0], frames[-1]])


def test_a_bad_fit_is_named():
    """Leaves shake all over the picture, each in its own way."""
    random, places = np.random.default_rng(0), np.float32(np.indices(SHAPE)[::-1])

    def shaken(frame):
        flow = [cv2.resize(random.normal(0, 3, (8, 12)), SHAPE[::-1]) for _ in places]
        return cv2.remap(
            frame, *np.float32(places + flow), cv2.INTER_CUBIC, None, cv2.BORDER_REFLECT
        )

    layers = [Layer(texture(5, (0.15, 0.2, 0.1), SHAPE, 0.8), depth=1)]
    frames = simulate_burst(layers, slices=4, blur=1.5, handheld=False).frames
    assert "fits the frames badly" in notes([shaken(frame) for frame in frames])
