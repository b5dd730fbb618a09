"""Grain is measured in a picture, and put back where a view blurs it away."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

import engine
from engine.pack.grain import measured_grain
from focalfmt import Picture
from tests.engine.render.staged import coded, mottled, plane, scene_of

SHAPE = (256, 512)
DARK, LIGHT = np.s_[..., :200, 1], np.s_[..., -200:, 1]


def noisy_wall(size=0.7):
    """Grey 64 with noise of 4 codes on the left, and 192 with 2.5 on the right."""
    noise = cv2.GaussianBlur(np.random.default_rng(0).standard_normal(SHAPE), (0, 0), size)
    left = np.arange(SHAPE[1]) < SHAPE[1] // 2
    grey = np.where(left, 64, 192) + np.where(left, 4, 2.5) * noise / noise.std()
    return np.uint8(np.dstack([grey] * 3) + 0.5)


def refocuser(scale, matte):
    wall, speck = plane(np.zeros((*SHAPE, 3)), 5), np.zeros(SHAPE)
    speck[:4, 254:258] = 1
    wall.radiance += 0.1
    scene, pixels = scene_of(wall, plane(wall.radiance, 0, speck), 3, scale, matte), noisy_wall()
    return engine.Refocuser(
        replace(scene, picture=Picture.lossless(pixels), grain=measured_grain(pixels))
    )


@pytest.mark.parametrize("size", [0.5, 0.7])
@pytest.mark.parametrize("deep", [False, True])
def test_strength_and_size_are_measured(size, deep):
    grain = measured_grain(noisy_wall(size) * np.uint16(257) if deep else noisy_wall(size))
    assert 255 * grain.strength[[2, 6]] == pytest.approx([4, 2.5], rel=0.1)
    assert grain.size == pytest.approx(size, abs=0.05)


def test_a_large_picture_is_measured_alike():
    grain = measured_grain(np.tile(noisy_wall(), (6, 4, 1)))
    assert 255 * grain.strength[[2, 6]] == pytest.approx([4, 2.5], rel=0.05)


def test_texture_and_flat_colour_are_not_grain():
    assert measured_grain(coded(mottled(SHAPE, (0.2, 0.2, 0.2), contrast=0.1))) is None
    assert measured_grain(np.full((*SHAPE, 3), 99, np.uint8)) is None
    assert measured_grain(noisy_wall()[:20]) is None


@pytest.mark.parametrize(("scale", "matte"), [(1, False), (4, False), (4, True)])
def test_a_blank_wall_is_as_grainy_at_any_focus(scale, matte):
    own = refocuser(scale, matte)
    sharp = own.scene.picture.data
    for focus in (0, 4, 4.5, 4.8, 5):
        view = own.render(focus)
        for side in (DARK, LIGHT):
            assert 0.7 < view[side].std() / sharp[side].std() < 1.02, focus
    assert own.render(0, without=["grain"])[DARK].std() < 0.2 * sharp[DARK].std()
    assert np.array_equal(own.render(4.95)[DARK], own.render(4.95, without=["grain"])[DARK])


@pytest.mark.parametrize("side", [384, 256, 128])
def test_a_smaller_view_has_the_grain_of_the_smaller_picture(side):
    own, dark = refocuser(4, True), np.s_[:, : side // 3, 1]
    blurred, sharp = (own.render(focus, max_side=side)[dark].std() for focus in (0, "all"))
    assert 0.7 < blurred / sharp < 1.1
