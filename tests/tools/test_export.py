"""fstk export, read back by other software."""

import io
import json
import subprocess
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image, ImageSequence

import focalfmt
from engine.outputs import focus_pull
from tests.tools.planes import HEIGHT, PROFILE, SLICES, WIDTH, sharp_halves, two_planes
from tools.export import WRITERS


def test_stills(fstk, planes):
    fstk("export", planes, "--all-in-focus", "sharp.png", "--depth", "z.png", "--slices", "a/b")
    scene = two_planes()
    assert np.array_equal(Image.open("sharp.png"), scene.picture.data)
    assert np.array_equal(Image.open("z.png"), scene.depth / (SLICES - 1) * 65535)
    assert sorted(Path("a/b").iterdir()) == [Path(f"a/b/slice_00{n}.png") for n in range(SLICES)]
    fstk("refocus", planes, "--focus", 2, "-o", "two.png")
    assert Path("two.png").read_bytes() == Path("a/b/slice_002.png").read_bytes()


def video_frames(path):
    video, frames = cv2.VideoCapture(path), []
    while (read := video.read())[0]:
        frames.append(read[1][..., ::-1])
    return frames


def assert_pulls_there_and_back(frames):
    shown = [sharp_halves(frames[index]) for index in (0, len(frames) // 2, -1)]
    assert shown == [["near"], ["far"], ["near"]]
    sharp = two_planes().picture.data
    assert frames[0][:HEIGHT, :30].mean((0, 1)) == pytest.approx(sharp[:, :30].mean((0, 1)), abs=5)


@pytest.mark.parametrize("name", ["pull.gif", "pull.WEBP"])
def test_animated_sweep(fstk, planes, name):
    fstk("export", planes, "--sweep", name)
    with Image.open(name) as animation:
        assert animation.info["loop"] == 0
        frames = [np.asarray(f.convert("RGB")) for f in ImageSequence.Iterator(animation)]
    assert_pulls_there_and_back(frames)


def test_video_sweep_is_h264(fstk, planes):
    fstk("export", planes, "--sweep", "pull.mp4")
    assert b"avc1" in Path("pull.mp4").read_bytes()
    assert_pulls_there_and_back(video_frames("pull.mp4"))


def test_video_sweep_without_the_encoder_says_so(fstk, planes, monkeypatch):
    monkeypatch.setattr(focus_pull, "find_spec", lambda name: None)
    assert "pip install" in fstk("export", planes, "--sweep", "pull.mp4").err
    assert_pulls_there_and_back(video_frames("pull.mp4"))


@pytest.fixture
def exiftool(program):
    path = program("exiftool", "libimage-exiftool-perl")
    return lambda *words: subprocess.run([path, *words], capture_output=True, check=True).stdout


def test_exiftool_reads_the_depth_jpeg(fstk, planes, exiftool):
    fstk("export", planes, "--depth-jpeg", "deep.jpg")
    (tags,) = json.loads(exiftool("-json", "-n", "deep.jpg"))
    found = [tags[name] for name in ("Format", "Near", "Far", "Units", "Mime", "Model")]
    assert found == ["RangeInverse", 0.25, 1000, "m", "image/png", "Pinhole 3"]
    assert not {"Warning", "GPSLatitude"} & set(tags)
    depth = Image.open(io.BytesIO(exiftool("-b", "-DepthImage", "deep.jpg")))
    assert np.array_equal(depth, two_planes().depth / (SLICES - 1) * 255)
    picture = Image.open("deep.jpg")
    assert (sharp_halves(picture), picture.info["icc_profile"]) == (["near", "far"], PROFILE)


def test_a_depth_map_too_long_for_one_segment(fstk, exiftool):
    depth = np.random.default_rng(0).integers(0, SLICES, (600, 600)).astype(np.float32)
    picture = focalfmt.Picture.lossless(np.zeros((600, 600, 3), np.uint8))
    focalfmt.write(two_planes(picture=picture, depth=depth, focus_distances=None), "noisy.fstk")
    fstk("export", "noisy.fstk", "--depth-jpeg", "deep.jpg")
    assert Path("deep.jpg").read_bytes().count(b"/xmp/extension/") > 1
    found = Image.open(io.BytesIO(exiftool("-b", "-DepthImage", "deep.jpg")))
    assert np.array_equal(found, depth * 85)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "nothing to export"),
        ("--depth z.jpg --slices new", "must end in .png"),
        ("--sweep pull.avi", ".mp4 or .gif"),
        ("--all-in-focus x.png --depth x.png", "two outputs"),
        ("--depth z.png --page p.html --aperture 99", "aperture"),
    ],
)
def test_bad_exports_are_refused(refused, planes, options, cause):
    assert cause in refused("export", planes, *options.split())


def test_one_failure_undoes_every_output(refused, planes, monkeypatch):
    def disk_fills(export, path, progress):
        path.write_text("half a page")
        raise OSError(28, "full")

    monkeypatch.setitem(WRITERS, "page", disk_fills)
    Path("sharp.png").write_text("an earlier picture")
    line = refused("export", planes, "--all-in-focus", "sharp.png", "--page", "p.html")
    assert "p.html: cannot be written: No space left" in line


def test_max_side_applies_to_every_still(fstk, planes):
    fstk("export", planes, "--max-side", 48, "--all-in-focus", "a.png", "--depth", "z.png")
    assert Image.open("a.png").size == Image.open("z.png").size == (48, round(48 * HEIGHT / WIDTH))
