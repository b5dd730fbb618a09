"""The settings of the lens: iris, highlights, tilt, the automatic aperture and the stored view."""

import io
from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image

import engine
import focalfmt
from focalfmt import Iris, Picture
from tests.engine.render.staged import GAMMA, mottled, plane, plant, psnr, scene_of, traced

SHAPE = (192, 256)
ROWS = np.linspace(0, 1, SHAPE[0])[:, None]
COLUMNS = np.linspace(0, 1, SHAPE[1])


def night(depth, radiance, blur, scale=1):
    """One lamp, centred on the corner (128, 96), and a speck in the corner that brings a matte."""
    light, speck = np.full((*SHAPE, 3), 1e-3), np.zeros(SHAPE)
    light[94:98, 126:130], speck[:4, :4] = radiance, 1
    scene = scene_of(plane(light, depth), plane(light, 0, speck), blur, scale, matte=scale > 1)
    return engine.Refocuser(scene)


def reach(picture):
    """How far the lamp's light goes in each of 360 directions, clockwise from the right."""
    light = np.float32(picture[..., 1] / 255) ** GAMMA
    rays = cv2.warpPolar(light, (360, 360), (127.5, 95.5), 90, cv2.INTER_LINEAR)
    return (rays > light[96, 128] / 2).sum(1) / 4


@pytest.mark.parametrize("blades", [5, 6, 7, 9])
@pytest.mark.parametrize("radiance", [100, 0.99], ids=["lamp", "layers"])
def test_an_iris_gives_its_polygon_and_an_odd_one_turns_over_in_front(blades, radiance):
    refocuser, angles = night(2.5, radiance, 8), np.radians(np.arange(360))
    for focus, turn in ((0, 0), (5, np.pi)):
        radius = reach(refocuser.render(focus, 1 if radiance > 1 else 0.45, iris=Iris(blades, 0.4)))
        flats = -np.mean(radius * np.exp(1j * blades * (angles - 0.4 - turn)))
        assert abs(np.angle(flats)) < 0.4


def test_a_pentagon_keeps_its_corners():
    radius = reach(night(5, 400, 12).render(0, iris=5))
    assert radius.min() / radius.max() == pytest.approx(np.cos(np.pi / 5), abs=0.04)


def test_a_round_iris_replaces_the_blades_that_were_shot():
    scene = night(5, 100, 6).scene
    refocuser = engine.Refocuser(replace(scene, kernels=replace(scene.kernels, blades=4)))
    assert np.ptp(reach(refocuser.render(0))) > 2.5
    assert np.ptp(reach(refocuser.render(0, iris="round"))) < 1


@pytest.mark.parametrize("radius", [50, 57, 66])
def test_a_small_lamp_opens_into_a_disc_of_its_light_with_a_crisp_rim(radius):
    light = (night(5, 200, radius / 5, scale=2).render(0)[96, 128:, 1] / 255) ** GAMMA
    level = 200 * 16 / (np.pi * radius**2)
    assert light[: radius - 5] == pytest.approx(level, rel=0.06)
    assert light[radius + 5 :].max() < 0.03 * level


@pytest.mark.parametrize("side", [None, 128])
def test_a_gain_multiplies_the_light_of_lamps(side):
    refocuser = night(5, 30, 6)
    plain, more, less = (
        (refocuser.render(0, highlights=gain, max_side=side) / 255) ** GAMMA - 1e-3
        for gain in (1, 3, 0.5)
    )
    assert (more.sum(), less.sum()) == pytest.approx((3 * plain.sum(), plain.sum() / 2), rel=0.08)


def test_a_gain_leaves_what_is_in_focus_alone():
    bright = plane(mottled(SHAPE, (0.8, 0.6, 0.4), contrast=0.2), 2)
    scene = scene_of(bright, replace(bright, cover=0 * bright.cover), 3, scale=1)
    assert psnr(engine.Refocuser(scene).render(2, highlights=8), scene.picture.data) > 55


@pytest.fixture(scope="module")
def table():
    """A table top that recedes upwards and to the right, and a box that stands on it."""
    box = np.zeros(SHAPE)
    box[30:130, 100:160] = 1
    top = plane(mottled(SHAPE, (0.3, 0.2, 0.1)), 4.2 - 4 * ROWS + 0.8 * COLUMNS)
    return top, plane(mottled(SHAPE, (0.1, 0.2, 0.4), 1), top.depth[130, 130], box)


@pytest.mark.parametrize("scale", [1, 2])
def test_a_plane_through_three_points_against_a_traced_one(table, scale):
    refocuser = engine.Refocuser(scene_of(*table, 3, scale))
    focus, tilt = refocuser.plane_through([(30, 170), (230, 150), (40, 20)])
    view, truth = refocuser.render(focus, tilt=tilt), traced(table, table[0].depth, 3)
    assert psnr(view, truth) > 36 > 25 > psnr(refocuser.render(focus), truth)
    assert psnr(view[:, :80], refocuser.scene.picture.data[:, :80]) > 45


def test_two_points_tilt_the_plane_only_along_their_line(table):
    focus, tilt = engine.Refocuser(scene_of(*table, 3)).plane_through([(40, 170), (40, 20)])
    assert (focus, tilt.across, tilt.down) == pytest.approx(
        (table[0].depth[95, 40], 0, -4), abs=0.1
    )


def test_the_subject_is_what_stands_on_the_table(table):
    x, y = engine.Refocuser(scene_of(*table, 3)).subject()
    assert table[1].cover[y, x] == 1


@pytest.mark.parametrize(("blur", "aperture"), [(0.128, 8), (0.01, 16), (5, 1)])
def test_the_automatic_aperture_blurs_by_a_fiftieth_of_the_side(blur, aperture):
    refocuser = engine.Refocuser(scene_of(*plant(), blur))
    assert refocuser.auto_aperture == pytest.approx(aperture, rel=1e-3)
    assert refocuser.view(0, "auto").aperture == refocuser.auto_aperture


def test_the_f_number_is_that_of_a_full_frame_lens():
    def f_number(block):
        return engine.Refocuser(replace(scene_of(*plant(), 1), exif=block)).f_number(4)

    def block(length):
        tag, exif = ExifTags.Base, Image.Exif()
        exif[tag.ExifOffset] = {
            tag.FNumber: 2,
            tag.FocalLength: length,
            tag.FocalLengthIn35mmFilm: 24,
        }
        return exif.tobytes()

    assert f_number(block(6)) == 2
    assert [f_number(own) for own in (b"", b"junk", block(0), block(6)[:30])] == [None] * 4


@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_a_stored_view_opens_again_and_shows_in_the_thumbnail(kind, tmp_path):
    scene = scene_of(*plant(), 4)
    pixels = scene.picture.data * kind(np.iinfo(kind).max // 255)
    refocuser = engine.Refocuser(replace(scene, picture=Picture.lossless(pixels)))
    view = refocuser.view("0-0.5", 1.5, iris=7, highlights=2)
    focalfmt.write(refocuser.with_view(view), tmp_path / "x.fstk")
    opened = focalfmt.read(tmp_path / "x.fstk")
    assert engine.Refocuser(opened).opening_view() == view
    thumbnail = np.asarray(Image.open(io.BytesIO(opened.thumbnail)))
    assert psnr(thumbnail, engine.Refocuser(scene).render_view(view)) > 33
