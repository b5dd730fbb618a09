"""Warping: where pixels go, and that parts of a picture equal the whole."""

import cv2
import numpy as np
import pytest

from engine.align import View
from engine.align.motion import Motion, lattice
from engine.model.frames import Frame

SOURCE, SIZE = (800, 600), (760, 580)
MATRIX = np.array([[0.95, 0.01, 0.06], [-0.01, 0.97, 0.005], [0, 0, 1]])
FLOW = (0.004 * np.sin(5 * lattice(33, 25)[..., ::-1])).astype(np.float32)
MOTIONS = {"affine": Motion(MATRIX), "flow": Motion(MATRIX, FLOW)}


def view_of(motion):
    return View(Frame("a", SOURCE, None), motion, np.ones(3, np.float32))


def centres(size):
    return np.dstack(np.meshgrid(np.arange(size[0]), np.arange(size[1]))) + 0.5


@pytest.mark.parametrize("motion", MOTIONS)
@pytest.mark.parametrize("quality", ["linear", "cubic", "lanczos"])
def test_each_pixel_comes_from_where_the_motion_says(motion, quality):
    ruler = centres(SOURCE).astype(np.float32)
    wanted = MOTIONS[motion](centres(SIZE) / SIZE) * SOURCE
    warped, seen = view_of(MOTIONS[motion]).warp(ruler, SIZE, quality=quality)
    margin = np.minimum(wanted, SOURCE - wanted).min(axis=-1)
    assert np.abs(warped - wanted)[margin > 4].max() < 0.15
    assert seen[margin > 1].all()
    assert (margin < -1).any()
    assert not seen[margin < -1].any()


@pytest.mark.parametrize("motion", MOTIONS)
@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_a_tile_equals_that_part_of_the_whole(texture, motion, kind):
    white = np.iinfo(kind).max
    pixels = (cv2.blur(texture(0, SOURCE), (5, 5)).clip(0, 1) * white).astype(kind)
    view = view_of(MOTIONS[motion])
    whole, seen = view.warp(pixels, SIZE)
    for rows, columns in [((0, 1), (0, 760)), ((100, 333), (250, 251)), ((500, 580), (600, 760))]:
        tile, tile_seen = view.warp(pixels, SIZE, rows, columns=columns)
        part = slice(*rows), slice(*columns)
        assert tile.dtype == kind
        # OpenCV 4 rounds positions to 1/32 pixel.
        assert np.abs(tile.astype(int) - whole[part]).max() <= white / 100
        assert np.mean(seen[part] == (True if tile_seen is None else tile_seen)) > 0.98


@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_overshoot_saturates(kind):
    white = np.iinfo(kind).max
    step = np.zeros((20, 20, 3), kind)
    step[:, 10:] = white
    half_pixel = Motion(np.array([[1, 0, 0.5 / 20], [0, 1, 0], [0, 0, 1]]))
    row = view_of(half_pixel).warp(step, (20, 20))[0][5, :, 0]
    assert list(row[7:9]) == [0, 0]
    assert list(row[10:12]) == [white, white]
    assert row[9] == pytest.approx(white / 2, abs=1)


def test_a_flow_followed_by_its_inverse_is_no_motion():
    motion, inner = MOTIONS["flow"], 0.15 + 0.7 * lattice(9, 9)
    assert np.abs((motion.then(motion.inverse())(inner) - inner) * SOURCE).max() < 0.15
