"""Edits on a red disc before a green wall, whose true depth is known."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import engine
import focalfmt
from focalfmt import Dual, Kernels, Matte, Picture, Scene, Tilt, View, tiles

GRID, SCALE, NEAR, FAR = (64, 96), 2, 1.0, 4.0
ROWS, COLUMNS = np.indices(GRID) + 0.5
FROM_CENTRE = np.hypot(COLUMNS - 32, ROWS - 32)
DISC = FROM_CENTRE < 18
TRUTH = np.where(DISC, NEAR, FAR).astype(np.float32)


def enlarged(plane):
    return plane.repeat(SCALE, 0).repeat(SCALE, 1)


def disc_scene(depth=TRUTH, **members):
    noise = np.random.default_rng(0).normal(0, 6, (*enlarged(DISC).shape, 1))
    pixels = np.where(enlarged(DISC)[..., None], (190, 70, 60), (80, 140, 70)) + noise
    steps = np.array([0, 1, 2.5, 4, 5, 5.5], np.float32)
    radius = np.abs(steps[:, None] - steps)
    kernels, response = Kernels(radius, 0 * radius, 0 * radius), np.float32([0, 0.25, 1])
    return Scene(Picture.lossless(pixels.astype(np.uint8)), depth, kernels, response, **members)


def outlined_scene():
    """With a faint fringe round the disc, the wall behind its rim, and a matte."""
    band = np.abs(FROM_CENTRE - 16) < 4
    cover, listed = (np.where(DISC, 255, 60) * band).astype(np.uint8), tiles.occupied(band)
    behind = np.full((len(listed), 16, 16, 3), (80, 140, 70), np.uint8)
    dual = Dual(
        listed,
        tiles.split(cover)[listed],
        tiles.split(band * np.float32(FAR))[listed],
        Picture.lossless(tiles.to_atlas(behind)),
        matte=Matte.from_plane(enlarged(DISC) * np.uint8(255), enlarged(band)),
    )
    return disc_scene(np.where(DISC | band, NEAR, FAR).astype(np.float32), dual=dual)


def exported(scene, max_side=None):
    return np.rint(engine.Refocuser(scene).depth_map(max_side) / 5 * 65535).astype(np.uint16)


def written(scene, tmp_path):
    focalfmt.write(scene, tmp_path / "edited.fstk")
    return focalfmt.read(tmp_path / "edited.fstk")


def test_a_stroke_mends_a_mistake_up_to_the_outline_and_does_not_cross_it():
    mistake = ~DISC & (np.hypot(COLUMNS - 52, ROWS - 32) < 7)
    scene = disc_scene(np.where(mistake, NEAR, TRUTH))
    mended = engine.paint_depth(scene, [(106, 56), (106, 72)], 20, FAR)  # half of it on the disc
    assert np.array_equal(mended.visible_depth(), TRUTH)
    assert (scene.depth[mistake] == NEAR).all()


def test_a_painted_outline_is_as_fine_as_the_picture(tmp_path):
    rows, columns = np.indices((4 * GRID[0], 4 * GRID[1])) + 0.5
    disc = np.hypot(columns - 128, rows - 128) < 72
    pixels = np.where(disc[..., None], (190, 70, 60), (80, 140, 70)).astype(np.uint8)
    flat = replace(disc_scene(np.full_like(TRUTH, FAR)), picture=Picture.jpeg(pixels))
    painted = written(engine.paint_depth(flat, [(128, 128)], 80, NEAR), tmp_path)
    wrong = (engine.Refocuser(painted).depth_map() < 2) != disc
    stairs = DISC.repeat(4, 0).repeat(4, 1) != disc
    assert wrong.sum() < stairs.sum() / 4


def test_where_there_is_no_edge_a_stroke_has_its_own_shape():
    painted = engine.paint_depth(disc_scene(), [(150, 40), (150, 90)], 16, 2).visible_depth() == 2
    away = np.hypot(COLUMNS - 75.25, ROWS - ROWS.clip(20.25, 45.25))
    assert painted[away < 7].all() and not painted[away > 9].any()


def test_strokes_may_leave_the_picture_or_cover_all_of_it():
    scene = disc_scene()
    assert engine.paint_depth(scene, [(-500, -500)], 10, 0) is scene
    assert engine.paint_depth(scene, [(170, 5), (900, 5)], 4, 0).visible_depth()[2, 85:].max() == 0
    assert engine.paint_depth(scene, [(5, 5)], 1e4, 0).visible_depth().max() == 0


@pytest.mark.parametrize(
    "stroke", [([], 5, 0), ([(1, np.nan)], 5, 0), ([(1, 1)], 0, 0), ([(1, 1)], 5, 6)]
)
def test_an_impossible_stroke_is_refused(stroke):
    with pytest.raises(engine.InputError):
        engine.paint_depth(disc_scene(), *stroke)


@pytest.mark.parametrize(("near", "far"), [(0, FAR), (NEAR, 5)])
def test_both_surfaces_of_an_outline_follow_an_edit_of_one_side(near, far, tmp_path):
    scene = outlined_scene()
    edited = written(engine.replace_depth(scene, np.where(DISC, near, far) / 5), tmp_path)
    cover, behind, _ = edited.dual.dense(GRID)
    assert np.array_equal(cover, scene.dual.dense(GRID)[0])
    assert (edited.depth[cover > 0] == near).all() and (behind[cover > 0] == far).all()
    assert np.array_equal(edited.dual.matte.tiles, scene.dual.matte.tiles)


def test_an_outline_that_is_painted_away_leaves_no_trace(tmp_path):
    scene = outlined_scene()
    flat = written(engine.replace_depth(scene, np.full(GRID, FAR / 5)), tmp_path)
    assert flat.dual is None and (flat.depth == FAR).all()

    half = np.where(COLUMNS < 32, FAR, TRUTH) / 5
    edited = written(engine.replace_depth(scene, half), tmp_path)
    cover, known = edited.dual.dense(GRID)[0], edited.dual.matte.dense(enlarged(DISC).shape)[1]
    assert not cover[:, :28].any() and not known[:, :48].any()
    assert np.array_equal(cover[:, 41:], scene.dual.dense(GRID)[0][:, 41:]) and known.any()
    assert np.array_equal(edited.visible_depth(), np.where(COLUMNS < 32, FAR, TRUTH))


@pytest.mark.parametrize("max_side", [None, 131, 50])
@pytest.mark.parametrize("bits", [16, 8])
def test_an_untouched_export_changes_nothing(max_side, bits, tmp_path):
    scene = outlined_scene()
    scene = replace(scene, depth=scene.depth + np.float32(COLUMNS > 70) * np.float32(ROWS / 30))
    levels = exported(scene, max_side)
    Image.fromarray(levels if bits == 16 else (levels >> 8).astype(np.uint8)).save(
        tmp_path / "d.png"
    )
    assert engine.replace_depth(scene, tmp_path / "d.png") is scene


def test_a_retouch_leaves_no_depths_between_the_sides_of_an_outline():
    scene = disc_scene()
    assert engine.replace_depth(scene, exported(scene) // 2).visible_depth() == pytest.approx(
        TRUTH / 2, abs=0.02
    )
    painted = exported(scene)
    painted[:, :64] = 0
    expected = np.where(COLUMNS < 32, 0, TRUTH)
    assert np.array_equal(engine.replace_depth(scene, painted).visible_depth(), expected)


def test_a_transparent_part_of_the_map_is_left_alone():
    layer = np.zeros((*GRID, 4), np.uint8)
    layer[:10] = 255
    expected = np.where(ROWS < 10, 5, TRUTH)
    assert np.array_equal(engine.replace_depth(disc_scene(), layer).visible_depth(), expected)


def test_a_swap_puts_a_reversed_scene_right(tmp_path):
    right = disc_scene(sources=tuple("abcdef"))
    radius = right.kernels.radius[::-1, ::-1].copy()
    wrong = replace(
        right,
        depth=5 - TRUTH,
        kernels=replace(right.kernels, radius=radius),
        sources=tuple("fedcba"),
        view=View(((3.0, 4.0),), 2, tilt=Tilt(0.5, 0.5, 1, -0.5)),
    )
    swapped = written(engine.swap_near_and_far(wrong), tmp_path)
    assert swapped.sources == right.sources
    assert swapped.view == View(((1, 2),), 2, tilt=Tilt(0.5, 0.5, -1, 0.5))
    assert swapped.thumbnail == engine.Refocuser(right).with_view(swapped.view).thumbnail
    assert np.array_equal(*(engine.Refocuser(each).render(1, 2) for each in (swapped, right)))


def test_a_swap_keeps_the_surface_that_is_seen():
    swapped = engine.swap_near_and_far(outlined_scene())
    assert swapped.dual is None and np.array_equal(swapped.depth, 5 - TRUTH)
