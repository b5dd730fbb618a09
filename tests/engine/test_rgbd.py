"""One picture and a depth map, against the simulated camera's truth."""

import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image

import focalfmt
from engine import InputError, Refocuser, scene_from_depth
from engine.inputs.stills.pixels import turn
from engine.simulator import simulate_burst


@pytest.fixture(scope="module")
def truth():
    return simulate_burst(size=(300, 200), slices=16, blur=0.3, handheld=False)


@pytest.fixture(scope="module")
def disparity(truth):
    return np.rint(230 - 14 * truth.depth).astype(np.uint8)


def wrong(scene, truth):
    """The share of pixels more than a slice from the truth."""
    return np.mean(np.abs(scene.visible_depth() - truth.depth) > 1)


def with_holes(plane, mark=0):
    plane, random = plane.copy(), np.random.default_rng(0)
    for y, x in random.integers(0, (190, 290), (60, 2)):
        plane[y : y + 10, x : x + 10] = mark
    return plane


def test_views_look_like_the_camera_s(truth, disparity, tmp_path):
    focalfmt.write(scene_from_depth(truth.all_in_focus, with_holes(disparity)), tmp_path / "a.fstk")
    refocuser = Refocuser(focalfmt.read(tmp_path / "a.fstk"))
    for focus in (5, 14):
        view = truth.view(focus)
        assert cv2.PSNR(refocuser.render(focus), view) > cv2.PSNR(truth.all_in_focus, view) + 3


def test_lamps_spread_into_bright_discs(truth, disparity):
    refocuser, view = Refocuser(scene_from_depth(truth.all_in_focus, disparity)), truth.view(2)
    dull = refocuser.render(2, without=["bokeh"])
    assert cv2.PSNR(refocuser.render(2), view) > cv2.PSNR(dull, view) + 1


def test_a_lamp_takes_the_colour_of_its_rim():
    light = np.full((200, 300, 3), 0.02)
    spot = np.exp(-np.square(np.indices((200, 300)).T - (100, 150)).sum(axis=2).T / 6)
    light += spot[..., None] * (16, 8, 3)
    scene = scene_from_depth(light.clip(0, 1) ** (1 / 2.2), np.indices((200, 300))[1] + 1.0)
    red, green, blue = scene.highlights.factors((200, 300))[100, 150]
    assert red > green > blue > 1


def test_a_coarse_map_gets_a_matte_along_the_picture_s_outline():
    random = np.random.default_rng(0)
    y, x = np.indices((800, 1200))
    fringe = 200 + 3 * np.sin(90 * np.arctan2(y - 400, x - 600))  # finer than the map's pixels
    near = np.hypot(y - 400, x - 600) < fringe
    picture = np.where(near[..., None], (190, 120, 90), (60, 110, 70))
    picture = (picture + random.normal(0, 3, picture.shape)).astype(np.uint8)
    scene = scene_from_depth(picture, cv2.resize(np.where(near, 9.0, 1.0), (150, 100)))
    matte, known = scene.dual.matte.dense(near.shape)
    outline = abs(np.hypot(y - 400, x - 600) - 200) < 3
    assert known[cv2.morphologyEx(near.view(np.uint8), cv2.MORPH_GRADIENT, None) > 0].all()
    assert np.mean((matte > 127) != near, where=known) < 0.005
    assert np.mean((matte > 127) != near, where=outline) < 0.02
    cover, behind, colour = scene.dual.dense(scene.depth.shape)
    assert (behind[cover == 255] > 14).all()
    assert np.median(colour[cover == 255], axis=0) == pytest.approx((60, 110, 70), abs=3)
    assert scene.grain.strength.mean() == pytest.approx(3 * 0.67 / 255, rel=0.3)  # 0.67 in grey


@pytest.mark.parametrize("name", ["a.png", "mm.png", "m.tif", "m.npy", "m.pfm", "a.pgm", "a.webp"])
def test_each_kind_of_map_with_holes(truth, disparity, tmp_path, name):
    path, metres, notes = tmp_path / name, 1 / (2 - truth.depth / 8.5), []
    if name == "m.npy":
        np.save(path, with_holes(metres, np.nan))
    elif name == "m.tif":
        tifffile.imwrite(path, with_holes(metres, -1))
    else:
        millimetres = with_holes((1000 * metres).astype(np.uint16))
        maps = {"mm.png": millimetres, "m.pfm": with_holes(metres, np.inf)}
        cv2.imwrite(str(path), maps.get(name, with_holes(disparity)))
    near_is = "dark" if name[0] == "m" else "bright"
    scene = scene_from_depth(truth.all_in_focus, path, near_is=near_is, notify=notes.append)
    assert wrong(scene, truth) < 0.015  # of which the holes are 0.09
    assert "holes" in notes[0]


@pytest.mark.parametrize("white", [255, 65535])
def test_a_stretched_map_s_zeros_are_its_nearest_surface(truth, white):
    plane = np.rint(truth.depth / 15 * white).astype(np.min_scalar_type(white))
    assert wrong(scene_from_depth(truth.all_in_focus, plane, near_is="dark"), truth) < 0.01
    assert wrong(scene_from_depth(truth.all_in_focus, white - plane), truth) < 0.01
    holed = with_holes(plane.clip(1))
    assert wrong(scene_from_depth(truth.all_in_focus, holed, near_is="dark"), truth) < 0.03


def test_a_missing_sky_is_far(truth, disparity):
    plane = np.where(truth.depth > 14, 0, disparity)
    assert scene_from_depth(truth.all_in_focus, plane).depth[truth.depth > 14].mean() > 14.5


def test_a_small_map_s_edges_move_onto_the_picture_s(truth, disparity):
    small = cv2.resize(disparity, (75, 50), interpolation=cv2.INTER_AREA)
    enlarged = (230 - cv2.resize(small, (300, 200)).astype(float)) / 14
    plain = np.mean(np.abs(enlarged - truth.depth) > 1)
    assert wrong(scene_from_depth(truth.all_in_focus, small), truth) < 0.7 * plain


@pytest.mark.parametrize(
    ("orientation", "width"), [(2, 300), (3, 300), (6, 300), (7, 200), (8, 200)]
)
def test_a_map_that_lacks_the_photo_s_orientation_tag(
    truth, disparity, tmp_path, orientation, width
):
    exif = Image.Exif()
    exif[274] = orientation
    back = {6: 8, 8: 6}.get(orientation, orientation)
    Image.fromarray(turn(truth.all_in_focus[:, :width], back)).save(tmp_path / "a.jpg", exif=exif)
    for plane in (disparity[:, :width], turn(disparity[:, :width], back)):
        depth = scene_from_depth(tmp_path / "a.jpg", plane).visible_depth()
        assert np.corrcoef(depth.ravel(), truth.depth[:, :width].ravel())[0, 1] > 0.98


def test_size_and_bits(truth, disparity):
    deep = truth.all_in_focus.astype(np.uint16) * 256 + 7
    assert np.array_equal(scene_from_depth(deep, disparity).picture.pixels(), deep)
    small = scene_from_depth(deep, disparity, megapixels=0.015, lossless=False)
    assert (small.width, small.height, small.picture.is_jpeg) == (150, 100, True)


def test_refusals(truth, disparity, tmp_path):
    for plane, cause in [
        (disparity[:100], "same shape"),
        (disparity * 0, "all holes"),
        (disparity * 0 + 9, "flat"),
        (cv2.applyColorMap(disparity, cv2.COLORMAP_TURBO), "in colour"),
        (tmp_path / "gone.png", r"gone\.png: no such file"),
    ]:
        with pytest.raises(InputError, match=cause):
            scene_from_depth(truth.all_in_focus, plane)
    with pytest.raises(InputError, match="near_is"):
        scene_from_depth(truth.all_in_focus, disparity, near_is="up")
