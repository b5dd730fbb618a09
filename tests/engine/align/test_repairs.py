"""Faults in the frames of a simulated sweep: each is named, and undone at any size."""

import cv2
import numpy as np
import pytest

import engine
from engine.align import register
from engine.model.frames import Burst, Frame
from engine.model.tone import srgb_radiance
from engine.simulator import Layer, simulate_burst


def lit(pixels, factor):
    light = (srgb_radiance(pixels / 255) * factor).clip(0, 1)
    codes = np.interp(light, srgb_radiance(np.arange(256) / 255), np.arange(256))
    return np.rint(codes).astype(np.uint8)


def psnr(picture, truth):
    return 10 * np.log10(255**2 / (np.mean((picture.astype(float) - truth) ** 2) + 1e-9))


def loaded(view, size=None):
    return view.frame.load(size or view.frame.size) * view.gain


@pytest.fixture(scope="module")
def drifting(texture):
    """Soft print on a slope, through a lens that breathes a great deal."""
    depth = np.linspace(6, 0, 240, dtype=np.float32)[:, None].repeat(320, axis=1)
    scene = [Layer(texture(0, contrast=0.1), depth=depth)]
    return simulate_burst(scene, slices=7, blur=1.5, breathing=0.1, shake=1, noise=0.5)


@pytest.mark.parametrize(
    ("factor", "word"),
    [
        (2.5, "much brighter"),
        (np.array([0.25, 0.18, 0.1]), "much darker"),
        (np.linspace(0.25, 0.7, 360)[:, None], "much darker"),
    ],
)
def test_a_misfired_frame_is_relit(run, garden, factor, word):
    frames = list(garden.frames)
    frames[2] = lit(frames[2], factor)
    outcome = run(frames)
    assert outcome.order == list(range(7))
    assert psnr(loaded(outcome.views[2]), garden.frames[2]) > 35
    assert outcome.errors(garden.warps).max() < 0.3
    (note,) = outcome.notes
    assert note.startswith(f"2.png is {word}")


@pytest.mark.parametrize(
    ("cycles", "height", "upright", "phases"),
    [
        (5.0, 0.15, False, [0, 4, 1, 5, 2, 3, 0.5]),
        (1.7, 0.3, False, [0, 4, 1, 5, 2, 3, 0.5]),
        (11.3, 0.4, True, np.arange(7) * 0.4),  # so slowly that most of the bands stay in the mean
    ],
)
def test_the_bands_of_a_flickering_lamp_are_removed(run, garden, cycles, height, upright, phases):
    place = np.linspace(0, 1, 360)[:, None] if upright else np.linspace(0, 1, 240)[:, None, None]
    frames = [
        lit(pixels, 1 + height * np.sin(2 * np.pi * cycles * place + phase))
        for pixels, phase in zip(garden.frames, phases, strict=True)
    ]
    outcome = run(frames)
    assert outcome.order == list(range(7))
    assert outcome.errors(garden.warps).max() < 0.4
    outcome.registration.release()
    for view, clean in zip(outcome.views, garden.frames, strict=True):
        small = cv2.resize(clean, (180, 120), interpolation=cv2.INTER_AREA)
        for picture, truth in ((loaded(view), clean), (loaded(view, (180, 120)), small)):
            assert psnr(picture * truth.mean() / picture.mean(), truth) > 39
    (note,) = outcome.notes
    assert "flickering lamp" in note


def test_a_flash_that_fails_on_the_subject_alone_is_found(run, drifting):
    rows, columns = np.indices((240, 320, 1))[:2]
    frames = list(drifting.frames)
    frames[3] = lit(frames[3], 1 - 0.6 * np.exp(-((np.hypot(rows - 120, columns - 160) / 70) ** 4)))
    outcome = run(frames, order="near-first")
    assert outcome.notes == ["3.png is lit unlike the other frames, and was matched to them"]
    assert (
        psnr(loaded(outcome.views[3]), drifting.frames[3])
        > psnr(frames[3], drifting.frames[3]) + 12
    )


@pytest.mark.parametrize("brightness", [0.8, 2.0, 6.0])
def test_the_glow_of_a_bright_subject_is_no_misfire(run, texture, brightness):
    cover = cv2.circle(np.zeros((240, 320), np.float32), (160, 120), 50, 1, -1)
    dark, bright = texture(0, tint=(0.01,) * 3), texture(1, tint=(brightness,) * 3, contrast=0.1)
    scene = [Layer(dark, depth=8), Layer(bright, cover, depth=1)]
    burst = simulate_burst(scene, slices=5, blur=8, handheld=False)
    assert run(burst.frames, order="near-first").notes == []


def test_blinds_are_not_taken_for_bands(run, texture):
    slats = 1 + 0.6 * np.sin(np.arange(240, dtype=np.float32) / 3)[:, None, None]
    burst = simulate_burst([Layer(texture(0, contrast=0.1) * slats, depth=1)], slices=6, blur=2)
    assert run(burst.frames, order="near-first").notes == []


@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_hot_and_dead_pixels_are_filled(run, drifting, kind):
    unit = np.iinfo(kind).max // 255
    frames = [pixels.astype(kind) * unit for pixels in drifting.frames]
    for pixels in frames:
        pixels[30, 40, 0] = pixels[200:202, 290:292] = pixels[120, 160, 2] = 255 * unit
        pixels[60, 250] = 0
    outcome = run(frames, order="near-first")
    assert outcome.notes == ["removed 4 hot or dead pixels"]
    outcome.registration.release()
    for view, clean in zip(outcome.views, drifting.frames, strict=True):
        assert np.abs(view.frame.load(drifting.size) / unit - clean).max() < 20


def test_a_glint_is_not_a_hot_pixel(run, texture):
    wall = texture(0, contrast=0.05)
    wall[20:220:25, 20:300:25] = 3
    burst = simulate_burst([Layer(wall, depth=2)], slices=5, blur=0.8, handheld=False)
    assert "pixel" not in " ".join(run(burst.frames, order="near-first").notes)


@pytest.mark.parametrize(("width", "depth"), [(2, 0.35), (4, 0.2)])
def test_the_shadows_of_dust_are_divided_out(run, drifting, width, depth):
    places = [(40, 40), (280, 50), (270, 200), (50, 195), (160, 121)]  # the last hardly drifts
    rows, columns = np.indices((240, 320))
    squares = np.min([(columns - x) ** 2 + (rows - y) ** 2 for x, y in places], axis=0)
    shade = 1 - depth * np.exp(-squares / (2 * width**2))[..., None]
    outcome = run(
        [np.rint(p * shade).astype(np.uint8) for p in drifting.frames], order="near-first"
    )
    assert outcome.notes == ["removed 5 spots of sensor dust"]
    for view, clean in zip(outcome.views, drifting.frames, strict=True):
        assert np.abs(loaded(view) - clean).max() < 0.5 * depth * 125


def test_dust_on_a_blank_backdrop_is_not_aligned_in_place_of_the_subject(run, texture):
    cover = cv2.circle(np.zeros((240, 320), np.float32), (160, 120), 45, 1, -1)
    depth = np.linspace(9, -3, 240, dtype=np.float32)[:, None].repeat(320, axis=1).clip(0, 6)
    scene = [
        Layer(np.full((240, 320, 3), 0.5, np.float32), depth=6),
        Layer(texture(0), cover, depth),
    ]
    burst = simulate_burst(scene, slices=7, blur=1.5, breathing=0.05, shake=3)
    rows, columns = np.indices((240, 320, 1))[:2]
    squares = (columns % 53 - 26) ** 2 + (rows % 60 - 30) ** 2
    shade = 1 - 0.3 * np.exp(-squares / 12) * (np.hypot(columns - 160, rows - 120) > 70)
    outcome = run([np.rint(p * shade).astype(np.uint8) for p in burst.frames], order="near-first")
    assert "sensor dust" in outcome.notes[0]
    on_subject = np.linalg.norm(outcome.places()[3] - (160, 120), axis=-1) < 40
    assert outcome.errors(burst.warps)[:, on_subject].max() < 0.3


@pytest.mark.parametrize("jpeg", [False, True])
def test_black_borders_are_missing_data(run, tripod, jpeg):
    frames = []
    for index, pixels in enumerate(tripod.frames):
        move = cv2.getRotationMatrix2D((180, 120), 0.3 * (index - 2), 1)
        move[:, 2] += 2 * index - 4, index
        frames.append(pixels * cv2.warpAffine(np.ones_like(pixels), move, tripod.size))
        if jpeg:
            frames[-1] = cv2.imdecode(cv2.imencode(".jpg", frames[-1])[1], cv2.IMREAD_COLOR)
    for align in (True, False):
        outcome = run(frames, align=align)
        size = outcome.registration.size
        assert "borders of" in outcome.notes[0]
        assert (outcome.order, size == tripod.size) == (list(range(7)), not align)
        for view, clean in zip(outcome.views, tripod.frames, strict=True):
            picture, seen = view.warp(view.frame.load(tripod.size), size)
            error = picture.mean(axis=2) - view.warp(clean, size)[0].mean(axis=2)
            assert (seen is None) == align
            inner = align or cv2.erode(seen.view(np.uint8), None) > 0  # its edge is rounded
            assert np.abs(error[inner]).max() < (25 if jpeg else 0.1)  # JPEG alone errs by 18
            assert align or seen.mean() > 0.85


def test_a_black_backdrop_is_no_border(run, texture):
    cover = np.zeros((240, 320), np.float32)
    cover[25:-25, 30:-30] = 1
    scene = [Layer(np.zeros((240, 320, 3), np.float32), depth=4), Layer(texture(0), cover, depth=0)]
    burst = simulate_burst(scene, slices=5, blur=2, handheld=False, noise=0)
    outcome = run(burst.frames, order="near-first")
    assert (outcome.notes, outcome.registration.size) == ([], burst.size)


def test_a_sweep_with_every_fault_gives_the_picture_and_depth_of_the_clean_one(texture):
    size = 240, 160
    depth = np.linspace(5, 0, 160, dtype=np.float32)[:, None].repeat(240, axis=1)
    scene = [Layer(texture(0, size, contrast=0.2), depth=depth)]
    burst = simulate_burst(scene, slices=6, blur=1.5, handheld=False)
    rows = np.linspace(0, 25, 160)[:, None, None]
    frames = [lit(p, 1 + 0.15 * np.sin(rows + 2.2 * k)) for k, p in enumerate(burst.frames)]
    frames[3] = lit(frames[3], 2.5)
    for pixels in frames:
        pixels[40, 50] = pixels[100, 200] = 255
    notes = []
    faulty = engine.convert([*frames, burst.all_in_focus], notify=notes.append)
    ours, clean = engine.Refocuser(faulty), engine.Refocuser(engine.convert(burst.frames))
    assert len(notes) == 4
    assert psnr(ours.render("all"), clean.render("all")) > 38
    assert np.mean(np.abs(ours.depth_map() - clean.depth_map()) < 0.5) > 0.9


def test_each_frame_is_decoded_once_until_it_is_released(garden):
    decoded = []

    def frame(index):
        def load(size):
            decoded.append(index)
            return cv2.resize(garden.frames[index], size, interpolation=cv2.INTER_AREA)

        return Frame(str(index), garden.size, load)

    registration = register(Burst(tuple(map(frame, range(7))), garden.size), notify=print)
    for view in registration.views:
        assert view.frame.load((200, 130)).shape == (130, 200, 3)
    assert sorted(decoded) == list(range(7))
    registration.release()
    assert np.array_equal(registration.views[1].frame.load(garden.size), garden.frames[1])
    assert len(decoded) == 8
