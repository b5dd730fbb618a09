"""Portrait-mode photos convert with no flag, against the simulated camera's truth."""

import base64

import cv2
import numpy as np
import pytest

import engine
import focalfmt
from engine import InputError
from engine.simulator import simulate_burst
from tests.engine import fuzz, portraits
from tests.engine.portraits import DEPTH, MATTE, coded
from tools.cli import run


@pytest.fixture(scope="module")
def truth():
    return simulate_burst(size=(240, 160), slices=16, blur=0.3, handheld=False)


@pytest.fixture(scope="module")
def farness(truth):
    return np.rint(truth.depth.clip(0, 15) * 17).astype(np.uint8)


@pytest.fixture
def converted(tmp_path):
    def converted(data, **options):
        (tmp_path / "photo").write_bytes(data)
        return engine.convert(tmp_path / "photo", **options)

    return converted


def check(scene, truth, least=35):
    assert np.mean(abs(scene.visible_depth() - truth.depth) > 1) < 0.03
    assert cv2.PSNR(scene.picture.pixels(), truth.all_in_focus) > least
    assert scene.dual is not None


def even_in_distance(truth):
    metres = 1 / (2 - truth.depth.clip(0, 15) / 15 * 1.75)
    return np.rint((metres - 0.5) / 3.5 * 255).astype(np.uint8)


def test_gdepth_starts_from_the_unblurred_original(truth, farness, converted):
    notes = []
    data = portraits.gdepth(coded(truth.view(2)), farness, coded(truth.all_in_focus))
    check(converted(data, notify=notes.append), truth)
    assert "unblurred original" in notes[0]


def test_gdepth_that_is_even_in_distance(truth, converted):
    data = portraits.gdepth(coded(truth.all_in_focus), even_in_distance(truth), form="RangeLinear")
    check(converted(data), truth)


@pytest.mark.parametrize("layout", [{}, {"elements": True, "after": b"clip"}, {"before": b"gain"}])
def test_dynamic_depth(truth, farness, converted, layout):
    pictures = coded(truth.view(2)), farness, coded(truth.all_in_focus)
    check(converted(portraits.dynamic_depth(*pictures, **layout)), truth)


@pytest.mark.parametrize(("orientation", "turns"), [(6, 1), (3, 2)])
@pytest.mark.parametrize("parts_upright", [False, True])
def test_the_parts_may_lie_either_way(truth, farness, converted, orientation, turns, parts_upright):
    shown = coded(np.rot90(truth.view(2), turns), orientation=orientation)
    depth, original = (
        np.rot90(a, turns * (not parts_upright)) for a in (farness, truth.all_in_focus)
    )
    check(converted(portraits.gdepth(shown, depth, coded(original))), truth)


def test_an_iphone_s_disparity_or_depth(truth, farness, converted):
    lying = np.rot90(truth.all_in_focus, -1), {DEPTH: np.rot90(255 - farness, -1)}
    check(converted(portraits.apple_heic(*lying, quarter_turns=1)), truth, least=27)
    planes, note = {DEPTH: even_in_distance(truth)}, portraits.apple_note("depth")
    check(converted(portraits.apple_heic(truth.all_in_focus, planes, note)), truth, least=27)


@pytest.mark.parametrize("container", ["HEIC", "JPEG"])
def test_a_matte_gives_the_outline_where_colour_and_depth_cannot(converted, container):
    picture = np.random.default_rng(0).integers(100, 140, (320, 480, 3), np.uint8)
    matte = cv2.circle(np.zeros((320, 480), np.uint8), (240, 160), 80, 255, -1)
    matte[158:162, 320:350] = 255  # a strand, which the depth lacks
    disparity = cv2.circle(np.full((80, 120), 30, np.uint8), (60, 40), 21, 220, -1)
    if container == "HEIC":
        scene = converted(portraits.apple_heic(picture, {DEPTH: disparity, MATTE: matte}))
    else:
        scene = converted(portraits.apple_jpeg(coded(picture), disparity, matte))
    near = scene.visible_depth() < 7
    assert np.count_nonzero(near != (matte > 0)) < 40
    assert near[159:161, 325:345].all()


def test_our_depth_jpeg_round_trips(tmp_path):
    first, photo, second = (str(tmp_path / name) for name in ("a.fstk", "a.jpg", "b.fstk"))
    frames = simulate_burst(size=(200, 140), slices=5, blur=1.2, handheld=False).frames
    focalfmt.write(engine.convert(frames, align=False), first)
    assert run(["export", first, "--depth-jpeg", photo]) == 0
    assert run(["convert", photo, "-o", second]) == 0
    before, after = focalfmt.read(first), focalfmt.read(second)
    assert after.slices == before.slices
    assert np.median(abs(after.visible_depth() - before.visible_depth().clip(0, 4))) < 0.05
    for focus in (0, 4):
        views = [engine.Refocuser(scene).render(focus) for scene in (before, after)]
        assert cv2.PSNR(*views) > cv2.PSNR(views[0], before.picture.pixels()) + 3


def test_refusals(truth, farness, converted):
    shown = coded(truth.all_in_focus)
    whole = portraits.dynamic_depth(shown, farness, shown)
    bomb = b'<!DOCTYPE x [<!ENTITY a "RangeLinear">]>' + portraits.packet('GDepth:Format="&a;"')
    huge = coded(farness, "PNG").replace(b"\0\0\0\xf0\0\0\0\xa0", b"\0\0\x30\0\0\0\x20\0")
    huge = portraits.packet(f'GDepth:Data="{base64.b64encode(huge).decode()}"')
    for data, cause in [
        (shown, "no depth in it; give .* a portrait-mode photo"),
        (portraits.apple_heic(truth.all_in_focus, {}), "no depth in it"),
        (portraits.with_xmp(shown, bomb), "no depth in it"),
        (portraits.with_xmp(shown, portraits.packet('GDepth:Format="RangeLinear"')), "was removed"),
        (portraits.with_xmp(shown, portraits.packet(), huge), "limit of 64 MP"),
        (whole[:-500], "depth map is damaged"),
        (portraits.gdepth(coded(truth.all_in_focus[:, :150]), farness), "before cropping"),
        (portraits.gdepth(shown, farness * 0), "flat"),
    ]:
        with pytest.raises(InputError, match=f"photo.*{cause}"):
            converted(data)


def test_a_short_run_of_the_fuzzer(tmp_path):
    path = tmp_path / "photo"
    assert {fuzz.verdict(path, None) for _ in fuzz.cases(60, 0, path)} == {"converted", "refused"}


def test_progress_and_cancelling(truth, farness, converted):
    data, shares = portraits.gdepth(coded(truth.all_in_focus), farness), []
    converted(data, progress=lambda stage, share: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] == 1
    shares = [0]
    with pytest.raises(engine.Cancelled):
        converted(
            data, progress=lambda _, share: shares.append(share), cancel=lambda: shares[-1] > 0.2
        )
