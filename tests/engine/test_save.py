"""Saved pictures, read back by Pillow and OpenCV."""

import cv2
import numpy as np
import pytest
from PIL import Image

from engine import InputError
from engine.outputs.save import eight_bits, save_picture
from tests.tools.planes import PROFILE, Tag, two_planes

SUFFIXES = [".jpg", ".JPEG", ".png", ".webp", ".tif"]
RAMPS = np.dstack([*np.indices((300, 20)) * 200, np.full((300, 20), 50001)]).astype(np.uint16)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("keep_location", [False, True])
def test_profile_and_upright_exif_are_kept(tmp_path, suffix, keep_location):
    path = tmp_path / f"out{suffix}"
    save_picture(eight_bits(RAMPS), path, two_planes(), keep_location=keep_location)
    with Image.open(path) as image:
        exif = image.getexif()
        shot = exif.get_ifd(Tag.ExifOffset)
        assert image.info["icc_profile"] == PROFILE
        assert (exif[Tag.Model], exif[Tag.Orientation]) == ("Pinhole 3", 1)
        assert shot[Tag.DateTimeOriginal] == "2024:05:06 07:08:09"
        assert (shot[Tag.ExifImageWidth], shot[Tag.ExifImageHeight]) == (20, 300)
        assert Tag.MakerNote not in shot
        assert bool(exif.get_ifd(Tag.GPSInfo)) == keep_location
        assert np.abs(np.asarray(image) - RAMPS / 257).max() < 5


@pytest.mark.parametrize("suffix", [".png", ".tiff"])
@pytest.mark.parametrize("pixels", [RAMPS, eight_bits(RAMPS)], ids=["16", "8"])
def test_lossless_formats_keep_every_bit(tmp_path, suffix, pixels):
    path = tmp_path / f"out{suffix}"
    save_picture(pixels, path, two_planes())
    assert np.array_equal(cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., ::-1], pixels)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("exif", [b"", b"rubbish", two_planes().exif[:40]])
def test_absent_or_damaged_exif_costs_no_picture(tmp_path, suffix, exif):
    path = tmp_path / f"out{suffix}"
    save_picture(RAMPS, path, two_planes(exif=exif, icc_profile=b""))
    assert cv2.imread(str(path)).shape == RAMPS.shape


def test_sixteen_bits_round_to_the_nearest_of_eight():
    levels = np.arange(65536, dtype=np.uint16)
    assert np.array_equal(eight_bits(levels), np.rint(levels / 257))


def test_a_picture_too_long_for_its_format_is_refused(tmp_path):
    with pytest.raises(InputError, match="16383 pixels"):
        save_picture(np.zeros((1, 16384, 3), np.uint8), tmp_path / "out.webp", two_planes())
    assert list(tmp_path.iterdir()) == []
