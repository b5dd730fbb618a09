"""Finding the bursts among many files."""

import shutil
from datetime import datetime, timedelta

import numpy as np
import pytest
import tifffile
from PIL import Image
from PIL.ExifTags import IFD, Base

from engine import InputError
from engine.inputs import find_bursts
from tests.engine.portraits import gdepth


@pytest.fixture
def shoot(save):
    def shoot(seconds, folder="card", first=1):
        for number, second in enumerate(seconds, first):
            exif, moment = Image.Exif(), datetime(2026, 12, 31, 23, 59) + timedelta(seconds=second)
            exif[IFD.Exif] = {Base.DateTimeOriginal: f"{moment:%Y:%m:%d %H:%M:%S}"}
            path = save([f"IMG_{number % 10000:04}.JPG"], folder=folder, exif=exif)
        return path

    return shoot


def counts(*inputs, notify=None):
    return {name: len(paths) for name, paths in find_bursts(inputs, notify=notify)}


def test_each_subfolder_and_each_packed_stack(frames, save, tmp_path):
    top = save(["cover.jpg"], folder="all")
    save(".png", folder="all/a/previews")
    shutil.make_archive(top / "A", "zip", save(".png", folder="all/a"))
    save(["only.png"], folder="all/lone")
    (top / "empty").mkdir()
    tifffile.imwrite(top / "z.tif", np.stack(frames))
    notes = []
    assert counts(top, notify=notes.append) == {"A": 1, "z": 1, "a-2": 4, "lone": 1}
    assert all(name in " ".join(notes) for name in ("cover.jpg", "previews", "empty"))


def test_a_card_is_split_at_pauses(shoot, tmp_path):
    folder = shoot([0, 0, 1, 1, 30, 55, 56, 57, 70, 71], "card/DCIM/100CANON", first=9997)
    for path in list(folder.iterdir()):
        shutil.copy(path, path.with_suffix(".jpeg.xmp"))
    notes = []
    assert counts(tmp_path / "card", notify=notes.append) == {
        "DCIM-100CANON-IMG_9997": 4,
        "DCIM-100CANON-IMG_0002": 3,
        "DCIM-100CANON-IMG_0005": 2,
    }
    assert "IMG_0001.JPG (single" in notes[-1]


def test_focusing_by_hand_is_slow_and_uneven(shoot):
    assert list(counts(shoot([0, 6, 11, 30, 36, 300, 305, 320])).values()) == [5, 3]


def test_pairs_of_frames(shoot):
    assert list(counts(shoot([0, 1, 60, 61, 120, 121])).values()) == [2, 2, 2]


def test_a_subject_s_own_folder_allows_a_longer_pause(shoot):
    assert counts(shoot([0, 1, 2, 40, 41], "all/moth").parent) == {"moth": 5}


def test_a_damaged_frame_stays_with_its_burst(shoot):
    folder = shoot([0, 1, 2, 60, 61, 62])
    for name in ("IMG_0004.JPG", "IMG_0002.JPG"):
        (folder / name).write_bytes((folder / name).read_bytes()[:-100])
    assert counts(folder) == {"card-IMG_0001": 3, "card-IMG_0004": 3}


def test_files_without_times_are_one_burst(save):
    assert counts(save(".png")) == {"burst": 4}
    assert counts(*save(".png").iterdir()) == {"0": 4}


def test_a_portrait_photo_among_sweeps_is_a_burst_of_its_own(shoot):
    folder = shoot([0, 1, 2, 60, 120])
    photo = folder / "IMG_0004.JPG"
    photo.write_bytes(gdepth(photo.read_bytes(), np.uint8(np.arange(64).reshape(8, 8))))
    assert counts(folder) == {"card": 3, "IMG_0004": 1}


def test_nothing_found(tmp_path):
    with pytest.raises(InputError, match="no bursts"):
        find_bursts([tmp_path])
