"""A sweep that hardly blurs, against the picture that a large lens would have taken."""

import cv2
import numpy as np
import pytest

import engine
import focalfmt
from engine.align import stack
from engine.simulator import Layer, simulate_burst

SHAPE, SLICES, BLUR, WIDE = (720, 960), 8, 1.9, 6
NEAR, FAR = 1.3, 6.4  # slices
LAMP = 130, 520  # x and y
STEM = 800  # x


def texture(seed, colour, contrast, size):
    noise = cv2.GaussianBlur(np.random.default_rng(seed).normal(size=SHAPE), (0, 0), size)
    return np.float32(np.exp(contrast * noise / noise.std())[..., None] * colour).clip(0, 0.9)


def layers():
    """A printed card and a green stem, before a hedge with a lamp, under a blank sky."""
    back = texture(0, (0.05, 0.12, 0.03), 0.6, 2.5)
    back[:260] = 0.35, 0.42, 0.55
    cv2.circle(back, LAMP, 4, (16, 10, 3), -1)
    front, cover = texture(1, (0.06, 0.15, 0.035), 0.15, 1), np.zeros(SHAPE, np.uint8)
    front[:, :640] = texture(2, (0.4, 0.25, 0.1), 0.06, 1)[:, :640]
    cv2.rectangle(front, (370, 180), (520, 300), (0.02, 0.02, 0.1), -1)
    for x in range(340, 560, 40):
        cv2.polylines(
            front, [np.array([(x, 450), (x + 12, 400), (x + 24, 450)])], 0, (0.01,) * 3, 6
        )
    cv2.fillPoly(cover, [np.array([(300, 110), (590, 120), (600, 600), (305, 590)])], 255)
    cv2.line(cover, (STEM, 330), (STEM, 719), 255, 11)
    cv2.ellipse(cover, (STEM, 380), (90, 35), 20, 0, 360, 255, -1)
    back, front, cover = (cv2.GaussianBlur(own, (0, 0), 0.7) for own in (back, front, cover))
    return [Layer(back, depth=FAR), Layer(front, np.float32(cover / 255), NEAR)]


def convert(frames, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stack, "GRID_PIXELS", 30_000)  # a fifth of the side, as for 12 megapixels
        return engine.convert(frames, order="near-first", align=False, **options)


def psnr(a, b, where=np.s_[20:-20, 20:-20]):
    return 10 * np.log10(255**2 / np.mean((a[where].astype(float) - b[where]) ** 2))


@pytest.fixture(scope="module")
def burst():
    return simulate_burst(layers(), slices=SLICES, blur=BLUR, handheld=False, noise=1.2)


@pytest.fixture(scope="module")
def converted(burst):
    drafts, lines = [], []
    return convert(burst.frames, draft=drafts.append, log=lines.append), drafts, lines


@pytest.fixture(scope="module")
def refocuser(converted):
    return engine.Refocuser(converted[0])


@pytest.fixture(scope="module")
def subject(burst, refocuser):
    return refocuser.render(refocuser.focus_at(450, 520), WIDE), burst.view(NEAR, WIDE)


def test_the_blur_is_measured(refocuser):
    scene = refocuser.scene
    radius = scene.kernels.radius[-1, 0] * scene.width / scene.depth.shape[1]
    assert radius == pytest.approx((SLICES - 1) * BLUR, rel=0.06)


def test_depth_is_flat_across_print_and_does_not_bleed_into_the_sky(burst, refocuser):
    depth = refocuser.depth_map()
    assert np.mean(abs(depth - burst.depth) < 0.25) > 0.95
    assert depth[140:570, 330:570].std() < 0.08
    assert abs(depth[20:95] - FAR).max() < 0.3


def test_a_green_stem_stays_before_a_green_hedge(refocuser):
    assert np.mean(abs(refocuser.depth_map()[440:700, STEM] - NEAR) < 0.5) > 0.9
    assert refocuser.focus_at(STEM, 600) == pytest.approx(NEAR, abs=0.3)


def test_wide_views_and_their_outlines(burst, refocuser, subject):
    outline = cv2.morphologyEx(burst.depth, cv2.MORPH_GRADIENT, np.ones((25, 25))) > 1
    assert psnr(*subject) > 36
    assert psnr(*subject, outline) > 32
    assert psnr(refocuser.render(FAR, WIDE), burst.view(FAR, WIDE)) > 33
    assert psnr(refocuser.render("all"), burst.all_in_focus) > 38


def test_a_small_lamp_opens_into_a_disc_of_its_colour(subject):
    x, y = LAMP
    ours, true = (view[y - 30 : y + 30, x - 30 : x + 30].mean((0, 1)) for view in subject)
    assert true[0] - true[2] > 30
    assert ours == pytest.approx(true, abs=8)


def test_the_file_is_small_and_valid(converted, tmp_path):
    scene = converted[0]
    focalfmt.write(scene, tmp_path / "x.fstk")
    assert not focalfmt.validate(tmp_path / "x.fstk")
    assert (tmp_path / "x.fstk").stat().st_size < 1.25 * scene.picture.data.size


def test_the_close_up_takes_the_place_of_the_fit(converted):
    (line,) = converted[2]
    assert line.split()[:2] == ["close-up:", "objective"]


def test_the_draft_is_small_and_like_the_finished_scene(converted, refocuser):
    scene, (draft,), _ = converted
    assert (draft.slices, draft.sources) == (scene.slices, scene.sources)
    assert draft.width < scene.width
    assert draft.width / draft.height == pytest.approx(scene.width / scene.height, abs=0.01)
    for focus in (NEAR, FAR):
        views = (own.render(focus, 3, max_side=640) for own in (engine.Refocuser(draft), refocuser))
        assert psnr(*views) > 26


def test_quick_gives_the_full_size_and_the_depth(burst):
    scene = convert(burst.frames, quick=True)
    assert (scene.height, scene.width) == SHAPE
    assert scene.dual is None
    assert np.mean(abs(engine.Refocuser(scene).depth_map() - burst.depth) < 0.25) > 0.9


def test_a_noisier_frame_does_not_win_the_blank_sky(burst):
    frames = list(burst.frames)
    noise = np.random.default_rng(3).normal(0, 0.9, frames[2].shape)
    frames[2] = np.uint8((frames[2] + noise + 0.5).clip(0, 255))
    depth = engine.Refocuser(convert(frames, quick=True)).depth_map()
    assert abs(depth[20:95] - FAR).max() < 0.3


def test_a_lens_that_sticks_and_sixteen_bits(burst):
    frames = [burst.frames[n].astype(np.uint16) * 257 for n in (0, 1, 2, 4, 6, 7)]
    again = simulate_burst(layers(), slices=SLICES, blur=BLUR, handheld=False, noise=1.2, seed=1)
    frames.insert(4, again.frame(4).astype(np.uint16) * 257)
    scene = convert(frames)
    radii = scene.kernels.radius[:, 0] * scene.width / scene.depth.shape[1]
    assert radii == pytest.approx(BLUR * np.array([0, 1, 2, 4, 4, 6, 7]), abs=0.7)
    assert psnr(scene.picture.pixels() / 257, burst.all_in_focus) > 38


def test_a_chosen_measure_is_used(burst):
    plain, chosen = (convert(burst.frames, quick=True, measure=own) for own in (None, "LAP2"))
    assert not np.array_equal(plain.depth, chosen.depth)
    assert np.mean(abs(engine.Refocuser(chosen).depth_map() - burst.depth) < 0.5) > 0.85
