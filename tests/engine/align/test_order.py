"""The order of the frames, and which end is near."""

import cv2
import numpy as np
import pytest

from engine.align.motion import Motion
from engine.align.occlusion import earlier_occludes, find_edges, strip_detail
from engine.errors import InputError
from engine.simulator import Layer, simulate_burst


@pytest.fixture(scope="module")
def wall(texture):
    """A wall that recedes sideways, without breathing: nothing tells its near end."""
    depth = np.linspace(0, 4, 320, dtype=np.float32)[None].repeat(240, axis=0)
    return simulate_burst([Layer(texture(0), depth=depth)], slices=5, handheld=False)


def occluded(texture, cover, seed=0):
    near = Layer(texture(seed + 1, tint=(0.3, 0.15, 0.1)), cover.astype(np.float32), depth=0)
    scene = [Layer(texture(seed, tint=(0.1, 0.2, 0.2)), depth=4), near]
    return simulate_burst(scene, slices=5, blur=1.5, handheld=False).frames


@pytest.mark.parametrize("order", [[6, 5, 4, 3, 2, 1, 0], [3, 0, 6, 2, 5, 1, 4]])
def test_reversed_and_shuffled_frames_give_the_same_result(run, garden, order):
    clean, other = run(garden.frames), run([garden.frames[index] for index in order])
    assert clean.order == [order[place] for place in other.order] == list(range(7))
    assert np.array_equal(clean.places(), other.places())
    assert np.array_equal([v.gain for v in clean.views], [v.gain for v in other.views])
    assert clean.notes == []
    assert len(other.notes) == (order != sorted(order, reverse=True))


def test_an_even_count_reversed_has_the_same_middle(run, garden):
    frames = garden.frames[:6]
    assert np.array_equal(run(frames).places(), run(frames[::-1]).places())


@pytest.mark.parametrize("seed", [0, 2])
def test_an_outline_is_sharp_with_the_surface_in_front(texture, seed):
    disc = cv2.circle(np.zeros((240, 320)), (160, 120), 80, 1, -1)
    for cover in (disc, 1 - disc):
        frames = occluded(texture, cover, seed)
        edges = find_edges(np.mean(frames, axis=0).astype(np.uint8))
        detail = [strip_detail(edges, pixels[..., 1], Motion()) for pixels in frames]
        assert earlier_occludes(edges, detail) > 2.5
        assert earlier_occludes(edges, detail[::-1]) < -2.5


@pytest.mark.parametrize("step", [1, -1])
def test_an_aligned_sweep_with_its_whole_scene_in_the_last_two_slices(run, texture, step):
    size = 960, 720
    cover = np.zeros(size[::-1], np.float32)
    for x, y in [(150, 130), (480, 200), (820, 120), (300, 420), (760, 400)]:  # hanging things
        cv2.circle(cover, (x, y), 90, 1, -1)
    near = Layer(texture(1, size, tint=(0.3, 0.15, 0.1)), cover, depth=7)
    scene = [Layer(texture(0, size, tint=(0.1, 0.2, 0.2)), depth=8), near]
    outcome = run(simulate_burst(scene, slices=9, blur=1.3, handheld=False).frames[::step])
    assert (outcome.order, outcome.notes) == (list(range(9))[::step], [])


def test_occlusion_outweighs_a_far_subject_low_in_the_frame(run, texture):
    arch = 1 - cv2.circle(np.zeros((240, 320)), (160, 150), 80, 1, -1)
    assert run(occluded(texture, arch)[::-1]).order == [4, 3, 2, 1, 0]


def test_the_ground_is_nearer_at_the_bottom(run, wall):
    floor = [np.rot90(pixels).copy() for pixels in wall.frames]
    outcome = run(floor[::-1])
    assert (outcome.order, outcome.notes) == ([4, 3, 2, 1, 0], [])


def test_the_picture_is_larger_when_focused_near(run, wall):
    frames = simulate_burst(wall.layers, slices=5, breathing=0.04, shake=0).frames
    outcome = run(frames[::-1])
    assert (outcome.order, outcome.notes) == ([4, 3, 2, 1, 0], [])


@pytest.mark.parametrize("step", [1, -1])
def test_a_guess_is_announced_with_the_option_that_reverses_it(run, wall, step):
    frames = wall.frames[::step]
    guess = run(frames)
    (note,) = guess.notes
    assert f"assumed {guess.order[0]}.png" in note
    corrected = run(frames, order=note.split("--order ")[1])
    assert (corrected.order, corrected.notes) == (guess.order[::-1], [])


@pytest.mark.parametrize(
    "distances", [[9.0, 3.0, 2.0, 1.0, 0.7, 0.5, 0.4], [np.inf, np.inf, 1, 1, None, 0.5, 0.5]]
)
def test_recorded_distances_overrule_the_pictures(run, garden, distances):
    assert run(garden.frames, distances).order == [6, 5, 4, 3, 2, 1, 0]


def test_a_distance_that_never_changes_is_ignored(run, garden):
    assert run(garden.frames[::-1], [1.5] * 7).order == [6, 5, 4, 3, 2, 1, 0]


def test_a_stated_order_is_obeyed(run, garden):
    assert run(garden.frames, order="far-first").order == [6, 5, 4, 3, 2, 1, 0]
    assert run(garden.frames[::-1], order="near-first").order == list(range(7))
    with pytest.raises(InputError, match="near-first"):
        run(garden.frames, order="nearest")


def test_a_frame_blurred_by_shake_keeps_its_place(run, garden):
    frames = list(garden.frames)
    frames[2] = cv2.blur(frames[2], (7, 3))
    assert run(frames).order == list(range(7))
