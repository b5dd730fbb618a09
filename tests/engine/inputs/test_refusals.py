"""Bad input gets one line that names the file and the cause, and nothing else is printed."""

import shutil
import struct
import zipfile

import cv2
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image

from engine import InputError
from engine.inputs import open_burst


@pytest.fixture
def refused(capfd):
    def refused(inputs, pattern):
        capfd.readouterr()
        with pytest.raises(InputError, match=pattern) as caught:
            open_burst(inputs)
        assert "\n" not in str(caught.value)
        assert capfd.readouterr() == ("", "")

    return refused


def test_nothing_to_convert(save, tmp_path, refused):
    refused(tmp_path, "folder is empty")
    refused(tmp_path / "gone\n.jpg", "gone.*no such file")
    refused(tmp_path / "*.jpg", "no file matches")
    refused([], "no frames")
    refused([1, 2], "path or an RGB array")
    refused(save(["one.jpg"]), "one.jpg: a single frame")
    (tmp_path / "notes.jpg").write_text("not a picture")
    refused(tmp_path / "notes.jpg", "notes.jpg: not a picture")
    (tmp_path / "notes.jpg").write_text("")
    refused(tmp_path / "notes.jpg", "notes.jpg: the file is empty")


def test_several_bursts_point_to_batch(save, tmp_path, refused):
    save(".png", folder="all/a")
    save(".png", folder="all/b")
    refused(tmp_path / "all", "--batch")
    refused(shutil.make_archive(tmp_path / "both", "zip", tmp_path / "all"), "both.zip.*--batch")


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".tif", ".bmp", ".avif"])
@pytest.mark.parametrize("kept", [0.02, 0.6, 0.99])
def test_truncated_frame(save, refused, suffix, kept):
    path = save(suffix) / f"2{suffix}"
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    refused(path.parent, f"2{suffix}: .*truncated")


def test_truncated_stacks(frames, save, tmp_path, refused):
    tifffile.imwrite(tmp_path / "z.tif", np.stack(frames))
    shutil.make_archive(tmp_path / "z", "zip", save(".png"))
    for path in (tmp_path / "z.tif", tmp_path / "z.zip"):
        path.write_bytes(path.read_bytes()[:-3000])
        refused(path, f"{path.name}: .*truncated")


def test_a_jpeg_with_a_clip_after_its_end_is_whole(save):
    path = save(".jpg") / "2.jpg"
    path.write_bytes(path.read_bytes() + b"\0\0\0\x18ftypmp42" * 50)
    assert len(open_burst(path.parent).frames) == 4


@pytest.mark.parametrize(
    "options",
    [{}, {"subsampling": 0}, {"restart_marker_rows": 1}, {"progressive": True}, {"optimize": True}],
)
@pytest.mark.parametrize(("place", "lost"), [(0.3, 512), (0.5, 4096), (0.8, 512)])
def test_a_jpeg_with_bytes_missing_from_its_middle(save, capfd, options, place, lost):
    path = save(".jpg", quality=95, **options) / "2.jpg"
    data = path.read_bytes()
    start = int(place * len(data))
    path.write_bytes(data[:start] + data[start + lost :])
    burst = open_burst(path.parent)
    burst.frames[1].load(burst.size)
    with pytest.raises(InputError, match=r"2\.jpg: .*damaged"):
        burst.frames[2].load((40, 28))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("options", [{}, {"restart_marker_blocks": 3}, {"progressive": True}])
@pytest.mark.parametrize("shape", [(50, 70, 3), (50, 70), (5, 30, 3)])
def test_a_jpeg_that_really_is_grey_is_whole(save, likeness, options, shape):
    folder = save(".jpg", [np.full(shape, 128, np.uint8)] * 2, **options)
    assert likeness(folder, [np.full((*shape[:2], 3), 128, np.uint8)] * 2) > 100


def test_a_small_loss_that_leaves_bytes_over_is_told_from_a_camera_s_spare_bytes(frames, tmp_path):
    path, refusals = tmp_path / "a.jpg", 0
    Image.fromarray(frames[0]).save(path, quality=95)
    data = path.read_bytes()
    path.write_bytes(data[:-2] + bytes(range(1, 200)) + data[-2:])
    open_burst([path, path]).frames[0].load((160, 112))
    for start in range(2000, 6000, 100):
        path.write_bytes(data[:start] + data[start + 5 :])
        try:
            open_burst([path, path]).frames[0].load((160, 112))
        except InputError:
            refusals += 1
    assert refusals >= 5  # of 40, none of which runs out of data


def test_a_cropped_merged_picture_is_left_out(frames, save, likeness):
    notes = []
    burst = open_burst(save(".png", [*frames, frames[1][8:-8, 12:-12]]), notify=notes.append)
    assert likeness(burst) > 100
    assert "left out 4.png" in notes[0]


def test_a_frame_that_goes_bad_after_its_header_was_read(save):
    folder = save(".jpg")
    burst = open_burst(folder)
    (folder / "0.jpg").unlink()
    (folder / "1.jpg").write_bytes(b"junk" * 99)
    for frame, cause in zip(burst.frames, ["no such file", "damaged"], strict=False):
        with pytest.raises(InputError, match=f"{frame.name}: .*{cause}"):
            frame.load(burst.size)


def test_a_frame_of_quite_another_size(frames, save, refused):
    refused(save(".png", [frames[0][:60], *frames[1:]]), "0.png: its size is 160 x 60")


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_too_many_pixels_by_the_header(save, tmp_path, refused, suffix):
    path = save(suffix) / f"1{suffix}"
    if suffix == ".tif":
        with tifffile.TiffFile(path, mode="r+") as tiff:
            for tag in ("ImageWidth", "ImageLength"):
                tiff.pages[0].tags[tag].overwrite(16000)
    else:
        layout, sides = (">HH", (112, 160)) if suffix == ".jpg" else (">II", (160, 112))
        sizes = struct.pack(layout, *sides), struct.pack(layout, 16000, 16000)
        path.write_bytes(path.read_bytes().replace(*sizes, 1))
    refused(path.parent, f"1{suffix}: 16000 x 16000 .* 250 MP")
    refused(shutil.make_archive(tmp_path / "z", "zip", path.parent), f"z.zip/1{suffix}.* 250 MP")


def test_too_many_slices(tmp_path, refused):
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        for number in range(2001):
            archive.writestr(f"{number}.jpg", b"never opened")
    refused(tmp_path / "z.zip", "z.zip.*2,000 slices")
    tifffile.imwrite(tmp_path / "z.tif", np.zeros((2001, 8, 8), np.uint8))
    refused(tmp_path / "z.tif", "z.tif.*2,000 slices")
    refused(np.zeros((2001, 8, 8, 3), np.uint8), "2,000 slices")


def test_a_zip_member_that_unpacks_to_far_too_much(tmp_path, refused):
    with zipfile.ZipFile(tmp_path / "z.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("1.jpg", bytes(65 << 20))
    refused(tmp_path / "z.zip", "1.jpg: it unpacks to 65 MiB")


def test_a_series_of_stacks(tmp_path, refused):
    series = np.zeros((2, 5, 8, 8), np.uint8)
    tifffile.imwrite(tmp_path / "z.tif", series, imagej=True, metadata={"axes": "TZYX"})
    refused(tmp_path / "z.tif", "z.tif: .*one time point")


def test_bad_arrays(frames, refused):
    refused([frames[0], np.zeros((4, 4, 7))], "frame 1: shape")
    refused([frames[0], frames[1] * np.nan], "frame 1: .*NaN")


@pytest.mark.parametrize(
    "suffix", [".jpg", ".png", ".webp", ".tif", ".tiff", ".bmp", ".heic", ".avif"]
)
def test_damage_anywhere_gives_a_frame_or_a_refusal(frames, tmp_path, suffix):
    path, small = tmp_path / f"a{suffix}", frames[0][:32, :32]
    if suffix == ".heic":
        pillow_heif.from_bytes("RGB", (32, 32), small.tobytes()).save(path)
    elif suffix == ".tiff":
        tifffile.imwrite(path, small, compression="zlib")
    elif suffix == ".avif":
        Image.fromarray(small).save(path)
    else:
        cv2.imwrite(str(path), small)
    whole, random, refusals = np.fromfile(path, np.uint8), np.random.default_rng(0), 0
    for _ in range(60):
        data = whole.copy()
        data[random.integers(-200, 200, 3)] = random.integers(0, 256, 3)
        data.tofile(path)
        try:
            assert open_burst([path, path]).frames[0].load((16, 16)).shape == (16, 16, 3)
        except InputError as error:
            assert path.name in str(error)
            refusals += 1
    assert refusals
