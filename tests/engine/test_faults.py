"""The faults that users of focus stackers report most, each on a scene with known truth."""

import cv2
import numpy as np
import pytest

import engine
from engine.simulator import Layer, simulate_burst

ROWS, COLUMNS = 160, 240


def texture(seed, colour, shape=(ROWS, COLUMNS), contrast=0.5):
    random = np.random.default_rng(seed)
    noise = sum(
        cv2.GaussianBlur(random.normal(size=shape), (0, 0), sigma) * sigma for sigma in (0.8, 2, 5)
    )
    return np.float32(np.exp(contrast * noise / noise.std())[..., None] * colour).clip(0, 0.9)


def disc(x, y, radius, shape=(ROWS, COLUMNS)):
    rows, columns = np.indices(shape)
    return np.float32(radius + 0.5 - np.hypot(columns - x, rows - y)).clip(0, 1)


def convert(layers, align=False, **camera):
    burst = simulate_burst(layers, handheld=False, **camera)
    return burst, engine.Refocuser(engine.convert(burst.frames, order="near-first", align=align))


def difference(picture, truth):
    return picture.astype(float) - truth


def psnr(picture, truth):
    return 10 * np.log10(255**2 / np.mean(difference(picture, truth) ** 2))


# A subject that is clipped all over hides how bright it is, so its glow is only known roughly.
@pytest.mark.parametrize(("brightness", "most"), [(0.55, 4), (1.0, 4), (2.0, 6)])
def test_no_glow_round_a_bright_subject_before_a_background_that_is_never_sharp(brightness, most):
    shape = (280, 320)
    night = Layer(texture(1, (0.01, 0.01, 0.015), shape), depth=12)
    subject = Layer(
        texture(2, (0.4,) * 3, shape, 0.2) * brightness / 0.4, disc(160, 140, 55, shape), 1
    )
    burst, refocuser = convert([night, subject], slices=10, blur=5)  # up to 40 pixels
    error = difference(refocuser.render("all"), burst.all_in_focus).mean(2)
    distance = np.hypot(*(np.indices(shape) - np.reshape([140, 160], (2, 1, 1)))) - 55
    rings = [
        error[(distance >= start) & (distance < start + 3)].mean() for start in range(3, 60, 3)
    ]
    assert difference(burst.frames[-1], burst.all_in_focus)[abs(distance - 10) < 2].mean() > 60
    assert max(map(abs, rings)) < most


def test_glints_stay_small_and_become_clean_discs():
    places = [(50, 45), (125, 40), (195, 110)]
    wall = texture(3, (0.03,) * 3) + sum(15 * disc(x, y, 1.2)[..., None] for x, y in places)
    leaf = Layer(texture(4, (0.1, 0.2, 0.05)), disc(90, 130, 35), 0)
    burst, refocuser = convert([Layer(wall, depth=7), leaf], slices=8, blur=1.6)
    sharp, blurred = refocuser.render("all")[..., 1], refocuser.render(0)[..., 1]
    for x, y in places:
        around, inside = disc(x, y, 18) > 0, disc(x, y, 8) > 0
        assert (sharp[around] > 150).sum() <= 1.5 * (burst.all_in_focus[around, 1] > 150).sum()
        error = difference(blurred, burst.view(0)[..., 1])
        assert abs(error[inside]).mean() < 8
        assert blurred[inside].std() < 6
        assert abs(error[around & (disc(x, y, 15) == 0)]).mean() < 4


def test_the_far_surface_does_not_show_through_a_near_edge():
    cover = disc(120, 80, 45)
    green, red = texture(5, (0.01, 0.3, 0.01)), texture(6, (0.3, 0.01, 0.01))
    burst, refocuser = convert([Layer(green, depth=7), Layer(red, cover, 0)], slices=8, blur=1.8)
    rim = (disc(120, 80, 43) == 1) & (disc(120, 80, 35) == 0)
    assert difference(burst.frames[-1], burst.all_in_focus)[rim, 1].mean() > 25
    leak = difference(refocuser.render("all"), burst.all_in_focus)[rim, 1]
    assert abs(leak.mean()) < 3
    assert np.quantile(leak, 0.99) < 15


def test_a_blank_wall_takes_a_smooth_depth_from_around_it():
    blank = disc(150, 80, 50)[..., None]
    wall = Layer(texture(7, (0.2, 0.18, 0.15)) * (1 - blank) + 0.35 * blank, depth=6)
    post = Layer(texture(8, (0.1, 0.1, 0.2)), disc(20, 80, 40), 0)
    burst, refocuser = convert([wall, post], slices=8, blur=1.5, noise=2)
    inside = disc(150, 80, 45) > 0
    assert abs(refocuser.depth_map()[inside] - 6).max() < 0.75
    assert abs(difference(refocuser.render(0, 2), burst.view(0, 2))[inside]).max() < 8


def test_aligned_frames_are_not_made_worse_by_aligning():
    slope = np.linspace(5, 0, ROWS, dtype=np.float32)[:, None].repeat(COLUMNS, 1)
    layers = [Layer(texture(9, (0.2, 0.2, 0.2)), depth=slope)]
    scores = []
    for align in (False, True):
        burst, refocuser = convert(layers, align, slices=6, blur=1.5)
        scores.append(psnr(refocuser.render("all"), burst.all_in_focus))
    assert scores[1] > scores[0] - 0.1 > 33


@pytest.mark.parametrize("speed", [5, 24])
def test_something_that_moves_appears_once(speed):
    wall = Layer(texture(10, (0.1, 0.12, 0.15), contrast=0.3), depth=5)
    post = Layer(texture(11, (0.1, 0.15, 0.1)), disc(120, 165, 40), 0)
    ball = Layer(texture(12, (0.7, 0.03, 0.03), contrast=0.2), disc(120, 55, 12), 4, (speed, 0))
    _, refocuser = convert([wall, post, ball], slices=8, blur=1)
    picture = refocuser.render("all").astype(int)
    redness = picture[..., 0] - picture[..., 1]
    ball_area = np.pi * 12**2
    assert 0.85 < (redness > 100).sum() / ball_area < 1.15
    beside = cv2.dilate(np.uint8(redness > 100), np.ones((9, 9))) == 0
    assert (redness[beside] > 12).sum() < 0.05 * ball_area
