"""Outlines finer than the grid: views against a ray tracer, taps, and the depth map."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import engine
from engine.render import stage
from focalfmt import Grain, Matte, reference
from tests.engine.render.staged import plant, psnr, scene_of, traced

BLUR = 4  # picture pixels for each slice
FAR, NEAR = plant()
SCENE, PLAIN = scene_of(FAR, NEAR, BLUR), scene_of(FAR, NEAR, BLUR, matte=False)
OUTLINE = cv2.morphologyEx(NEAR.cover, cv2.MORPH_GRADIENT, np.ones((13, 13))) > 0


def likeness(scene, focus, truth):
    return psnr(engine.Refocuser(scene).render(focus)[OUTLINE], truth[OUTLINE])


@pytest.mark.parametrize(("focus", "least", "gain"), [(0, 35, 6), (0.5, 35, 4), (5, 28, 1)])
def test_an_outline_is_as_a_lens_would_draw_it(focus, least, gain):
    truth = traced([FAR, NEAR], focus, BLUR)
    assert likeness(SCENE, focus, truth) > max(least, likeness(PLAIN, focus, truth) + gain)


def test_a_noisy_matte_is_still_better_than_none():
    noise = np.random.default_rng(0).normal(0, 0.08, NEAR.cover.shape)
    guess = np.uint8(255 * (cv2.GaussianBlur(NEAR.cover, (0, 0), 0.7) + noise).clip(0, 1))
    noisy = replace(SCENE, dual=replace(SCENE.dual, matte=Matte.from_plane(guess, OUTLINE)))
    truth = traced([FAR, NEAR], 0, BLUR)
    assert likeness(noisy, 0, truth) > likeness(PLAIN, 0, truth) + 2


def test_any_matte_leaves_the_picture_alone_where_all_is_sharp():
    junk = np.random.default_rng(0).integers(0, 256, OUTLINE.shape, np.uint8)
    scene = replace(SCENE, dual=replace(SCENE.dual, matte=Matte.from_plane(junk, junk >= 0)))
    assert psnr(engine.Refocuser(scene).render(2, 1e-3), scene.picture.data) > 55


def test_a_lamp_that_is_too_bright_does_not_blacken_the_edge_before_it():
    far = replace(FAR, radiance=FAR.radiance.copy())
    far.radiance[92:100, 110:118] = 20
    scene = replace(scene_of(far, NEAR, BLUR), highlights=None)
    assert engine.Refocuser(scene).render(0)[88:104, 106:122, 0].min() > 120


@pytest.mark.parametrize(("scale", "by_strips"), [(4, False), (2, True)])
@pytest.mark.parametrize("focus", [0.3, 4.8])
def test_the_graphs_follow_the_reference(scale, by_strips, focus, monkeypatch):
    monkeypatch.setattr(stage, "_SMALL_PIXELS", 0 if by_strips else 10**6)
    scene = replace(scene_of(FAR, NEAR, 2, scale), grain=Grain(np.full(2, 0.02), 0.6))
    least = 42 if by_strips else 45  # dB: strips only weaken the detail that blocks blur
    assert psnr(engine.Refocuser(scene).render(focus), reference.render(scene, focus)) > least


@pytest.mark.parametrize("side", [200, 128, 64, 40])
def test_a_smaller_view_looks_like_the_full_one_scaled_down(side):
    refocuser = engine.Refocuser(SCENE)
    small = refocuser.render(0, max_side=side)
    full = cv2.resize(refocuser.render(0), small.shape[1::-1], interpolation=cv2.INTER_AREA)
    assert psnr(small, full) > 36


@pytest.mark.parametrize(
    ("x", "y", "depth"),
    [(70, 96, 0), (160, 50, 0), (164, 50, 0), (210, 50, 0), (185, 50, 5), (120, 96, 5), (0, 0, 5)],
    ids=["disc", "stem", "beside the stem", "hair", "between", "beside the disc", "corner"],
)
def test_a_tap_finds_what_was_meant(x, y, depth):
    assert engine.Refocuser(SCENE).focus_at(x, y) == depth


def test_a_tap_ignores_one_stray_pixel():
    depth = SCENE.depth.copy()
    depth[5, 5] = 0
    assert engine.Refocuser(replace(SCENE, depth=depth)).focus_at(21, 21) == 5


@pytest.mark.parametrize("side", [None, 100, 30])
@pytest.mark.parametrize("scene", [SCENE, PLAIN], ids=["matte", "none"])
def test_the_depth_map_has_nothing_between_the_sides_of_an_outline(scene, side):
    assert set(engine.Refocuser(scene).depth_map(side).round(3).ravel()) == {0, 5}


def test_the_depth_map_follows_the_matte():
    wrong = (engine.Refocuser(SCENE).depth_map() < 2.5) != (NEAR.cover > 0.5)
    assert not wrong[abs(NEAR.cover - 0.5) > 0.05].any()
