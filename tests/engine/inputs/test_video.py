"""A video gives one slice for each distinct focus."""

import re
import shutil
import struct

import cv2
import numpy as np
import pytest

from engine import Cancelled, InputError, convert
from engine.inputs import open_burst
from engine.simulator import simulate_burst

SIZE = (240, 160)


@pytest.fixture(scope="module")
def glide():
    """A sweep in 25 fine steps. Every fourth frame makes a stack of 7."""
    return simulate_burst(size=SIZE, slices=25, blur=0.25, handheld=False, noise=0).frames


@pytest.fixture
def film(glide, tmp_path):
    def film(steps, name="sweep.mp4", codec="mp4v", shake=0.0):
        random = np.random.default_rng(0)
        video = cv2.VideoWriter(str(tmp_path / name), cv2.VideoWriter.fourcc(*codec), 30, SIZE)
        for step in steps:
            shift = np.hstack([np.eye(2), random.normal(0, shake, (2, 1))])
            flags = {"flags": cv2.INTER_LANCZOS4, "borderMode": cv2.BORDER_REFLECT}
            frame = cv2.warpAffine(glide[step], shift, SIZE, **flags)
            frame = frame + random.normal(0, 1.5, frame.shape)
            video.write(frame.clip(0, 255).astype(np.uint8)[..., ::-1])
        video.release()
        return tmp_path / name

    return film


def steps_taken(path, steps):
    return [steps[int(frame.name.split()[-1]) - 1] for frame in open_burst(path).frames]


STOPS = list(range(0, 25, 4))


@pytest.mark.parametrize(
    "steps",
    [
        STOPS,
        np.repeat(STOPS, 2),
        np.repeat(STOPS, 9),
        np.repeat(STOPS, [30, 3, 8, 4, 12, 5, 20]),
        np.repeat(STOPS + STOPS[::-1], 4),
    ],
    ids=["once", "twice", "resting", "uneven", "there and back"],
)
def test_a_lens_that_steps(film, steps):
    assert steps_taken(film(steps, shake=0.7), steps) == STOPS


def test_frames_that_caught_the_lens_travelling_are_left_out(film):
    steps = np.repeat(range(0, 25, 2), [6, 1] * 6 + [6])
    assert steps_taken(film(steps), steps) == STOPS


@pytest.mark.parametrize("halfway", [0, 40])
def test_a_lens_that_glides_between_waits(film, halfway):
    steps = sorted([0] * 10 + list(range(25)) + [12] * halfway + [24] * 10)
    taken = steps_taken(film(steps), steps)
    assert taken[0] <= 1
    assert taken[-1] >= 23
    assert len(taken) <= 25
    assert np.diff(taken).max() <= 4


@pytest.mark.parametrize(
    ("name", "codec", "least"),
    [("a.MOV", "mp4v", 28), ("a.avi", "MJPG", 28), ("a.mkv", "FFV1", 40)],
)
def test_pixels(film, glide, likeness, tmp_path, name, codec, least):
    path = film(STOPS, name, codec).rename(tmp_path / f"花 %d {name}")
    assert likeness(path, glide[::4]) > least
    archive = shutil.make_archive(tmp_path / "sent" / "video", "zip", tmp_path, path.name)
    assert likeness(archive, glide[::4]) > least


@pytest.mark.parametrize(
    ("matrix", "shown"),
    [
        ((0, 1, -1, 0), lambda frame: np.rot90(frame, -1)),
        ((0, -1, 1, 0), np.rot90),
        ((-1, 0, 0, -1), lambda frame: frame[::-1, ::-1]),
        ((-1, 0, 0, 1), np.fliplr),
        ((1, 0, 0, -1), np.flipud),
        ((0, 1, 1, 0), lambda frame: frame.swapaxes(0, 1)),
        ((0, -1, -1, 0), lambda frame: frame.swapaxes(0, 1)[::-1, ::-1]),
    ],
)
def test_a_phone_s_rotation_and_mirroring_are_applied(film, glide, likeness, matrix, shown):
    path = film(STOPS[:3])
    data = bytearray(path.read_bytes())
    struct.pack_into(">5i", data, data.index(b"tkhd") + 44, *np.insert(matrix, 2, 0) << 16)
    path.write_bytes(data)
    assert likeness(path, [shown(glide[step]) for step in STOPS[:3]]) > 28


def test_frames_that_an_edit_hides_are_not_missed_but_lost_ones_are(film):
    def notes_on(path):
        notes = []
        open_burst(path, notify=notes.append)
        return " ".join(notes)

    path = film(np.repeat(STOPS, 4))
    data = bytearray(path.read_bytes())
    for place in (data.index(b"tkhd") + 24, data.index(b"elst") + 12):  # both hold the duration
        struct.pack_into(">I", data, place, struct.unpack_from(">I", data, place)[0] // 2)
    path.write_bytes(data)
    assert re.fullmatch(r"sweep\.mp4: took 4 of 1[45] frames, one for each focus", notes_on(path))
    path = film(np.repeat(STOPS, 4), "sweep.avi", "MJPG")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "may be truncated" in notes_on(path)


@pytest.mark.parametrize("zipped", [False, True])
def test_opening_can_be_cancelled_at_every_frame(film, tmp_path, zipped):
    path, asked = film(np.repeat(STOPS, 4)), []
    if zipped:
        path = shutil.make_archive(tmp_path / "sent" / "video", "zip", tmp_path, path.name)
    open_burst(path, poll=lambda: asked.append(True))
    assert len(asked) > 2 * 25  # it is played twice
    stages, answers = [], iter([False] * 9 + [True])
    with pytest.raises(Cancelled):
        convert(path, cancel=lambda: next(answers), progress=lambda *now: stages.append(now))
    assert max(done for _, done in stages) == 0


def test_refusals(film):
    path = film([8] * 30, shake=0.7)
    with pytest.raises(InputError, match=r"sweep\.mp4: its frames do not differ in focus"):
        open_burst(path)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"sweep\.mp4: .*truncated"):
        open_burst(path)
    path.write_text("#EXTM3U\n#EXTINF:1,\nother.ts\n")
    with pytest.raises(InputError, match=r"sweep\.mp4: not a picture"):
        open_burst(path)
