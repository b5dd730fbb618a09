"""Converting simulated bursts, against what the simulator knows."""

import cv2
import numpy as np
import pytest

import engine
import focalfmt
from engine.align import stack
from engine.simulator import Layer, simulate_burst

SIZE, SLICES, BLUR = (300, 200), 8, 1.7


def psnr(a, b):
    return 10 * np.log10(255**2 / np.mean((a[8:-8, 8:-8].astype(float) - b[8:-8, 8:-8]) ** 2))


def convert(frames, **options):
    return engine.convert(frames, order="near-first", align=False, **options)


def ramp(size, slices, blur, **camera):
    """A textured plane that leans from the last slice to the first."""
    noise = np.random.default_rng(0).normal(size=(size[1], size[0], 3))
    light = np.float32(0.12 * np.exp(2.5 * cv2.GaussianBlur(noise, (0, 0), 1.2))).clip(0, 0.9)
    depth = np.linspace(slices - 1, 0, size[1], dtype=np.float32)[:, None].repeat(size[0], 1)
    return simulate_burst(
        [Layer(light, depth=depth)], slices=slices, blur=blur, handheld=False, **camera
    )


@pytest.fixture(scope="module")
def garden():
    burst = simulate_burst(size=SIZE, slices=SLICES, blur=BLUR, handheld=False)
    return burst, convert(burst.frames)


def test_the_slices_and_views_that_were_never_shot_come_back(garden):
    burst, scene = garden
    refocuser = engine.Refocuser(scene)
    assert np.mean([psnr(refocuser.render(n), burst.frames[n]) for n in range(SLICES)]) > 33.5
    assert psnr(refocuser.render(2.5, 2), burst.view(2.5, 2)) > 31
    assert psnr(refocuser.render("all"), burst.all_in_focus) > 29


@pytest.mark.parametrize(("effect", "focus"), [("dual", 7), ("bokeh", 0), ("occlusion", 2)])
def test_each_effect_pays(garden, effect, focus):
    burst, scene = garden
    refocuser, truth = engine.Refocuser(scene), burst.view(focus)
    assert (
        psnr(refocuser.render(focus), truth)
        > psnr(refocuser.render(focus, without=[effect]), truth) + 0.5
    )


def test_the_lens_is_measured():
    burst = ramp(SIZE, SLICES, BLUR, cats_eye=0.4)
    scene = convert(burst.frames)
    assert scene.kernels.radius[-1, 0] == pytest.approx((SLICES - 1) * BLUR, rel=0.15)
    assert scene.kernels.cats_eye.mean() == pytest.approx(
        0.4 / 2, abs=0.08
    )  # each disc from the centre
    assert np.mean(abs(scene.depth - burst.depth) < 0.5) > 0.95


def test_a_contrasty_tone_curve_is_noticed():
    frames = ramp(SIZE, SLICES, BLUR).frames
    plain, steep = (
        convert([np.uint8(255 * (f / 255) ** power + 0.5) for f in frames]) for power in (1, 1.4)
    )
    assert plain.response[128] / plain.response[64] == pytest.approx(4.2, rel=0.15)  # as sRGB
    assert steep.response[128] / steep.response[64] == pytest.approx(4.2 ** (1 / 1.4), rel=0.15)


@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_detail_finer_than_the_grid_comes_from_the_frames(monkeypatch, kind):
    monkeypatch.setattr(stack, "GRID_PIXELS", 10_000)
    burst, factor = ramp(SIZE, 5, 1.5), np.iinfo(kind).max // 255
    scene = convert([frame.astype(kind) * kind(factor) for frame in burst.frames])
    assert scene.depth.size < 11_000
    assert scene.picture.pixels().dtype == kind
    assert psnr(scene.picture.pixels() / factor, burst.all_in_focus) > 33.5


def test_a_stack_longer_than_what_is_kept_in_memory():
    burst = ramp((96, 200), 60, 0.15)
    scene = convert(burst.frames)
    assert scene.slices == 60
    assert np.median(abs(scene.depth - burst.depth)) * 0.15 < 0.3
    assert psnr(scene.picture.pixels(), burst.all_in_focus) > 37


@pytest.mark.parametrize(
    ("size", "slices", "megapixels"), [((33, 17), 2, None), ((97, 40), 3, 1e-9)]
)
def test_tiny_bursts_give_valid_files(tmp_path, size, slices, megapixels):
    scene = convert(ramp(size, slices, 2).frames, megapixels=megapixels)
    focalfmt.write(scene, tmp_path / "x.fstk")
    assert focalfmt.read(tmp_path / "x.fstk").slices == slices


@pytest.mark.parametrize("measure", ["LAP2", "wav1", {"GRA6": 1, "LAP1": 2}])
def test_a_measure_is_taken_by_its_name(measure):
    burst = ramp((96, 64), 4, 1.5)
    assert np.mean(abs(convert(burst.frames, measure=measure).depth - burst.depth) < 0.5) > 0.9


def test_progress_rises_to_one_and_cancel_stops_it():
    frames, seen = ramp((96, 64), 4, 1).frames, []
    convert(frames, progress=lambda stage, share: seen.append(share))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)
    seen.clear()
    with pytest.raises(engine.Cancelled):
        convert(
            frames,
            progress=lambda stage, share: seen.append(share),
            cancel=lambda: max(seen, default=0) > 0.4,
        )
    assert max(seen) < 0.7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"megapixels": 0}, "megapixels"),
        ({"megapixels": float("nan")}, "megapixels"),
        ({"measure": {"WAV9": 1}}, "WAV9.* is not the code"),
        ({"measure": "LAP9"}, "no such measure"),
        ({"measure": 2}, "measure must be"),
        ({"measure": {"LAP2": -1}}, "weight of LAP2"),
        ({"focus_distances": [1]}, "1 focus distances were given for 3 frames"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(engine.InputError, match=message):
        convert(ramp((96, 64), 3, 2).frames, **options)
