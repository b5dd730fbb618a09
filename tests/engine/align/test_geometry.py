"""Alignment against the simulated camera's true motion, in pixels."""

import cv2
import numpy as np
import pytest

from engine.simulator import Layer, simulate_burst


def slope(near, far, size=(320, 240)):
    return np.linspace(far, near, size[1], dtype=np.float32)[:, None].repeat(size[0], axis=1)


def test_breathing_on_a_tripod_is_removed_without_flow(run, texture):
    burst = simulate_burst([Layer(texture(0), depth=slope(0, 6))], slices=7, blur=0.8, shake=0)
    outcome = run(burst.frames)
    assert outcome.errors(burst.warps).max() < 0.1
    assert all(view.motion.flow is None for view in outcome.views)
    assert outcome.views[0].magnification == pytest.approx(1.01, abs=5e-4)


def test_shake_is_removed_and_the_field_is_what_every_frame_sees(run, garden):
    outcome = run(garden.frames)
    errors = outcome.errors(garden.warps)
    assert errors.mean() < 0.08
    assert errors.max() < 0.25
    assert 0.92 <= np.prod(outcome.registration.size) / np.prod(garden.size) < 1
    for view, pixels in zip(outcome.views, garden.frames, strict=True):
        assert view.warp(pixels, outcome.registration.size)[1] is None


def test_the_middle_frame_is_only_cropped(run, garden):
    outcome = run(garden.frames)
    warped, _ = outcome.views[3].warp(garden.frames[3], outcome.registration.size)
    assert np.shares_memory(warped, garden.frames[3])


def test_aligned_frames_are_left_exactly_as_they_are(run, tripod):
    outcome = run(tripod.frames)
    assert outcome.registration.size == tripod.size
    for view, pixels in zip(outcome.views, tripod.frames, strict=True):
        assert np.array_equal(view.warp(pixels, tripod.size)[0], pixels)
        assert np.array_equal(view.gain, [1, 1, 1])


def test_aligning_can_be_turned_off(run, garden):
    outcome = run(garden.frames, align=False)
    assert outcome.registration.size == garden.size
    assert all(view.motion.is_identity for view in outcome.views)


def test_wide_blur_under_a_contrasty_tone_curve_is_not_taken_for_motion(run):
    burst = simulate_burst(size=(360, 240), slices=9, blur=2.0)
    codes = np.linspace(0, 1, 256)
    curve = np.rint(255 * (0.4 * codes + 0.6 * codes**2 * (3 - 2 * codes))).astype(np.uint8)
    outcome = run([curve[pixels] for pixels in burst.frames])
    assert all(view.motion.flow is None for view in outcome.views)
    assert outcome.errors(burst.warps).max() < 0.5


def test_flow_follows_parallax(run, texture):
    cover = cv2.circle(np.zeros((240, 320), np.float32), (120, 130), 80, 1, -1)
    near = Layer(texture(1, tint=(0.3, 0.15, 0.1)), cover, depth=0, motion=(0.8, 0))
    burst = simulate_burst([Layer(texture(0), depth=4), near], slices=5, blur=0.7, handheld=False)
    places = run(burst.frames).places()
    moved = places[-1] - places[0]
    radius = np.linalg.norm(places[2] - (120, 130), axis=-1)
    assert np.abs(moved[radius < 45] - (3.2, 0)).mean() < 0.15
    assert np.abs(moved[radius > 115]).mean() < 0.15


def test_flow_follows_distortion_that_changes_with_focus(run, texture):
    burst = simulate_burst([Layer(texture(0), depth=slope(0, 4))], slices=5, handheld=False)
    grid = np.dstack(np.meshgrid(np.arange(320), np.arange(240)))

    def distorted(points, index):
        offset = points - (159.5, 119.5)
        return points + (index - 2) * offset * (offset**2).sum(-1, keepdims=True) / 200**3

    frames = [
        cv2.remap(pixels, distorted(grid, i).astype(np.float32), None, cv2.INTER_LANCZOS4, None, 2)
        for i, pixels in enumerate(burst.frames)
    ]
    places = run(frames).places()
    shown = np.array([distorted(points, index) for index, points in enumerate(places)])
    assert np.linalg.norm(shown - places[2], axis=-1).mean() < 0.08


def test_a_large_jolt_keeps_the_area_and_masks_what_the_frame_misses(run, tripod):
    frames = list(tripod.frames)
    jolt = cv2.getRotationMatrix2D((180, 120), 2, 1)
    jolt[:, 2] += 24, -12
    frames[1] = cv2.warpAffine(frames[1], jolt, tripod.size, borderMode=cv2.BORDER_REFLECT)
    warps = tripod.warps.copy()
    warps[1] = jolt
    outcome = run(frames)
    assert outcome.errors(warps).max() < 0.3
    assert np.prod(outcome.registration.size) >= 0.92 * np.prod(tripod.size)
    _, seen = outcome.views[1].warp(frames[1], outcome.registration.size)
    assert seen[:, :300][40:].all()
    assert not seen[:, -1].any()


def test_a_frame_cropped_by_a_few_percent_is_laid_on_the_others(run, garden):
    frames = list(garden.frames)
    frames[1] = frames[1][:-4, :-12]
    assert run(frames).errors(garden.warps).max() < 0.4


def test_two_hundred_fine_steps_are_all_kept_in_order_and_do_not_drift(run, texture):
    size = 128, 96
    scene = [Layer(texture(0, size), depth=slope(0, 199, size))]
    burst = simulate_burst(scene, size=(120, 88), slices=200)
    outcome = run(burst.frames)
    assert outcome.order == list(range(200))
    assert outcome.notes == []
    assert outcome.errors(burst.warps).max() < 0.2


def test_flicker_and_white_balance_are_matched(run, tripod):
    factors = np.random.default_rng(0).uniform(0.9, 1.0, (7, 3))
    pairs = zip(tripod.frames, factors, strict=True)
    outcome = run([np.rint(pixels * factor).astype(np.uint8) for pixels, factor in pairs])
    matched = factors * [view.gain for view in outcome.views]
    assert np.ptp(matched, axis=0).max() < 0.012


def test_sixteen_bit_frames_align_alike(run, garden):
    deep = run([pixels.astype(np.uint16) * 257 for pixels in garden.frames])
    assert np.array_equal(deep.places(), run(garden.frames).places())


def test_progress_ends_at_one_and_an_error_in_it_stops_the_work(run, garden):
    shares = []
    run(garden.frames[:3], tick=shares.append)
    assert 0 < min(shares) < 0.2
    assert max(shares) == shares[-1] == 1
    with pytest.raises(ZeroDivisionError):
        run(garden.frames, tick=lambda share: share / 0)


def test_a_spreading_glow_is_not_taken_for_a_zoom(run, texture):
    cover = cv2.circle(np.zeros((240, 320), np.float32), (160, 120), 50, 1, -1)
    dark, bright = texture(0, tint=(0.01,) * 3), texture(1, tint=(0.7,) * 3)
    scene = [Layer(dark, depth=12), Layer(bright, cover, depth=0)]
    burst = simulate_burst(scene, slices=7, blur=7, handheld=False)
    outcome = run(burst.frames)
    assert outcome.order == list(range(7))
    assert all(view.motion.is_identity for view in outcome.views)
