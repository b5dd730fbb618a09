"""The engine against the spec's own renderer."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.model.tone import srgb_response
from focalfmt import Dual, Grain, Highlights, Kernels, Picture, Scene, reference, tiles

ROWS, COLUMNS, SLICES = 72, 100, 6
TOLERANCE = 38  # dB, as the spec demands


def psnr(a, b):
    return 10 * np.log10(np.iinfo(a.dtype).max ** 2 / (np.mean((a.astype(float) - b) ** 2) + 1e-9))


def texture(seed, scale=1):
    coarse = np.random.default_rng(seed).integers(30, 220, (ROWS // 4, COLUMNS // 4, 3), np.uint8)
    return coarse.repeat(4 * scale, 0).repeat(4 * scale, 1)


def make_scene(scale=1, **shape):
    """A near bar, with a matte and something behind it, before a slope that has a lamp on it."""
    y, x = np.mgrid[:ROWS, :COLUMNS]
    slope = np.float32(5 - 2 * y / ROWS)
    cover = np.uint8(255 * np.clip(8 - abs(x - 30 - y / 5), 0, 1))
    depth = np.where(cover > 0, np.float32(0.4), slope)
    depth[50:, 60:] = 1.5
    pixels = texture(1, scale)
    pixels[20 * scale : 23 * scale, 75 * scale : 78 * scale] = 255
    gain = np.zeros((ROWS, COLUMNS, 3), np.uint8)
    gain[20:23, 75:78] = 48
    dual, lit = tiles.occupied(cover > 0), tiles.occupied(gain.any(2))
    steps = np.float32(abs(np.arange(SLICES)[:, None] - np.arange(SLICES)))
    flat = np.ones_like(steps)
    return Scene(
        Picture.lossless(pixels),
        depth,
        replace(Kernels(1.4 * steps, 0.3 * flat, 0.1 * flat), **shape),
        srgb_response(),
        Dual(
            dual,
            tiles.split(cover)[dual],
            tiles.split(slope)[dual],
            Picture.lossless(tiles.to_atlas(tiles.split(texture(2))[dual])),
        ),
        Highlights(lit, tiles.split(gain)[lit]),
    )


def agreement(scene, focus, aperture, without=()):
    ours = engine.Refocuser(scene).render(focus, aperture, without=without)
    return psnr(ours, reference.render(scene, focus, aperture, without))


@pytest.mark.parametrize(
    ("focus", "aperture"),
    [(0, 1), (2.5, 0.3), (5, 1), (4, 2), ([(1, 3)], 1.5), ([(0, 1), (4.5, 5)], 3)],
)
def test_views(focus, aperture):
    assert agreement(make_scene(), focus, aperture) > TOLERANCE


@pytest.mark.parametrize("effect", engine.EFFECTS)
def test_each_effect_can_be_left_out(effect):
    scene = replace(make_scene(), grain=Grain(np.full(2, 0.02), 0.5))
    focus = 4.5 if effect == "dual" else 0.4
    refocuser = engine.Refocuser(scene)
    assert agreement(scene, focus, 1.5, [effect]) > TOLERANCE
    assert psnr(refocuser.render(focus, 1.5), refocuser.render(focus, 1.5, without=[effect])) < 50


def test_a_polygonal_iris():
    assert agreement(make_scene(blades=6, rotation=0.3), 0, 1.5) > TOLERANCE


@pytest.mark.parametrize("focus", [0.4, 4])
def test_a_picture_larger_than_its_grid(focus):
    assert agreement(make_scene(scale=3), focus, 1) > TOLERANCE


@pytest.mark.parametrize("scale", [1, 2])
def test_sixteen_bits(scale):
    scene = make_scene(scale)
    deep = replace(scene, picture=Picture.lossless(scene.picture.data * np.uint16(257)))
    assert agreement(deep, 4, 1) > TOLERANCE
