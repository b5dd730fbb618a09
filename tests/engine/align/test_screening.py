"""Frames that are left out, bursts that are refused, and bursts that must not be."""

import cv2
import numpy as np
import pytest

from engine.errors import InputError, SeveralSweeps
from engine.simulator import Layer, simulate_burst


def noisy(pixels, seed, sigma=2.0):
    noise = np.random.default_rng(seed).normal(0, sigma, pixels.shape)
    return np.clip(np.rint(pixels + noise), 0, 255).astype(np.uint8)


def coded(radiance):
    return (255 * radiance.clip(0, 1) ** (1 / 2.2)).astype(np.uint8)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda pixels: pixels * 0, "darker"),
        (lambda pixels: noisy(pixels * 0.05, 0), "darker"),
        (lambda pixels: noisy(np.full(pixels.shape, 110.0), 0), "blank"),
        (lambda pixels: noisy(pixels * 5.0, 0), "burnt out"),
        (lambda pixels: pixels[::-1].copy(), "does not align"),
    ],
)
def test_a_spoilt_frame_is_named_and_left_out(run, garden, spoil, reason):
    frames = list(garden.frames)
    frames[2] = spoil(frames[2])
    outcome = run(frames)
    assert outcome.order == [0, 1, 3, 4, 5, 6]
    (note,) = outcome.notes
    assert "2.png" in note
    assert reason in note


def test_a_repeated_frame_changes_nothing(run, garden):
    outcome = run([*garden.frames, garden.frames[2]])
    assert outcome.notes == ["left out 7.png: it repeats 2.png"]
    assert np.array_equal(outcome.places(), run(garden.frames).places())


def test_unrelated_pictures_are_refused(run, texture):
    with pytest.raises(InputError, match=r"\d.png and \d.png are unrelated"):
        run([coded(texture(seed)) for seed in range(4)])


def test_copies_of_one_picture_are_refused(run, garden):
    with pytest.raises(InputError, match=r"do not differ in focus: 0.png and 2.png"):
        run([garden.frames[0]] * 3)


@pytest.mark.parametrize("handheld", [False, True])
def test_shots_at_one_focus_are_refused_and_nothing_else_is_said(run, handheld):
    burst = simulate_burst(size=(360, 240), slices=4, blur=0, handheld=handheld, flicker=0.1)
    notes = []
    with pytest.raises(InputError, match=r"0.png to 3.png do not differ in focus"):
        run([*burst.frames, burst.frames[0] * 0], notes=notes)
    assert notes == []


def test_one_usable_frame_is_refused(run, garden):
    with pytest.raises(InputError, match=r"1.png cannot be used"):
        run([garden.frames[0], garden.frames[1] * 0])


@pytest.mark.parametrize(("size", "slices"), [((24, 16), 3), ((96, 64), 4), ((240, 160), 2)])
def test_tiny_and_short_bursts_are_accepted(run, size, slices):
    outcome = run(simulate_burst(size=size, slices=slices).frames, order="near-first")
    assert (outcome.order, outcome.notes) == (list(range(slices)), [])


def test_faint_texture_is_accepted(run, tripod):
    frames = [noisy(120 + pixels * 0.06, seed, 0.6) for seed, pixels in enumerate(tripod.frames)]
    outcome = run(frames, order="near-first")
    assert (outcome.order, outcome.notes) == (list(range(7)), [])
    assert outcome.errors(tripod.warps).max() < 0.5


def test_a_small_specimen_on_a_blank_slide_is_accepted(run, texture):
    cover = cv2.circle(np.zeros((240, 320), np.float32), (200, 90), 16, 1, -1)
    scene = [Layer(np.full((240, 320, 3), 0.7, np.float32), depth=4), Layer(texture(0), cover, 2)]
    burst = simulate_burst(scene, slices=5, blur=1.5, handheld=False)
    outcome = run(burst.frames, order="near-first")
    assert (outcome.order, outcome.notes) == (list(range(5)), [])
    on_specimen = np.linalg.norm(outcome.places()[2] - (200, 90), axis=-1) < 20
    assert outcome.errors(burst.warps)[:, on_specimen].max() < 0.3


def test_blur_too_fine_for_the_small_copies_is_found_at_full_size(run, texture):
    sharp = coded(texture(0, (2000, 1500)))
    assert len(run([sharp, cv2.GaussianBlur(sharp, (3, 3), 0)]).views) == 2


@pytest.mark.parametrize(
    ("crop", "first", "resized"), [(0, False, True), (8, True, True), (6, False, False)]
)
def test_a_camera_s_merged_picture_is_left_out(run, garden, crop, first, resized):
    merged = garden.all_in_focus[crop : 240 - crop, crop : 360 - crop]
    merged = noisy(cv2.resize(merged, garden.size) if resized else merged, 0, 1)
    outcome = run([merged, *garden.frames] if first else [*garden.frames, merged])
    assert outcome.order == list(range(first, 7 + first))
    (note,) = outcome.notes
    assert note.startswith(f"left out {0 if first else 7}.png")
    assert "merged" in note


def test_the_frame_between_two_others_is_no_merged_picture(run, texture):
    depth = np.where(np.arange(240) < 120, 1.45, 0.55).astype(np.float32)[:, None].repeat(320, 1)
    burst = simulate_burst([Layer(texture(0), depth=depth)], slices=3, blur=2, handheld=False)
    assert run(burst.frames, order="near-first").notes == []


@pytest.fixture(scope="module")
def subject(texture):
    """Sweeps over one backdrop, with one of several things in front of it."""
    slope = np.linspace(4, 1, 240, dtype=np.float32)[:, None].repeat(320, axis=1)

    def sweep(number, seed=0):
        cover = cv2.circle(np.zeros((240, 320), np.float32), (120 + 50 * number, 130), 35, 1, -1)
        near = Layer(texture(number + 1, tint=np.roll((0.4, 0.1, 0.1), number)), cover, depth=0)
        return simulate_burst(
            [Layer(texture(0), depth=slope), near], slices=5, blur=1.2, seed=seed
        ).frames

    return sweep


@pytest.mark.parametrize(("other", "step"), [(1, 1), (1, -1), (0, 1)])
def test_two_sweeps_over_one_backdrop_are_refused(run, subject, other, step):
    with pytest.raises(SeveralSweeps, match=r"2 sweeps.* 5.png.*--batch") as refusal:
        run([*subject(0), *subject(other, seed=1)[::step]])
    assert refusal.value.starts == ("5.png",)


def test_sweeps_of_two_scenes_are_refused_as_such(run, garden):
    with pytest.raises(SeveralSweeps, match=r"start again at 7.png"):
        run([*garden.frames, *(pixels[::-1, ::-1].copy() for pixels in garden.frames[:3])])


def test_a_thing_that_moves_halfway_does_not_split_a_sweep(run, subject):
    assert run([*subject(0)[:3], *subject(1)[3:]]).order == list(range(5))


@pytest.mark.parametrize("chosen", [(0, 1, 7, 11), (0, 1, 2, 10, 11)])
def test_a_gap_does_not_split_a_sweep(run, texture, chosen):
    depth = np.linspace(11, 0, 144, dtype=np.float32)[:, None].repeat(200, axis=1)
    scene = [Layer(texture(0, (200, 144), contrast=0.5), depth=depth)]
    burst = simulate_burst(scene, slices=12, blur=1.5, handheld=False)
    assert len(run([burst.frame(index) for index in chosen]).views) == len(chosen)


def test_a_few_frames_that_are_shot_again_are_no_second_sweep(run, garden):
    again = [noisy(garden.frames[index], index, 1) for index in (0, 4, 5)]
    assert len(run([*garden.frames, *again]).views) == 10


def test_a_stuck_lens_keeps_its_frames_with_the_odd_one_at_an_end(run, garden):
    frames = [noisy(garden.frames[5], seed) for seed in range(7)]
    frames.insert(4, garden.frames[0])
    outcome = run(frames)
    assert (outcome.order[0], len(outcome.order)) == (4, 8)


@pytest.mark.parametrize(("blur", "warned"), [(0.3, True), (0.8, False)])
def test_almost_no_change_of_focus_draws_a_warning(run, texture, blur, warned):
    burst = simulate_burst([Layer(texture(0), depth=0)], slices=5, blur=blur, handheld=False)
    notes = run(burst.frames, order="near-first").notes
    assert ["hardly changes" in note for note in notes] == [True] * warned
