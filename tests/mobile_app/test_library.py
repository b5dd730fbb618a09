import errno
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest
from PIL import Image

import engine
import focalfmt
from mobile_app import exports, wording
from mobile_app.library import Library
from mobile_app.photo import Photo
from mobile_app.settings import Settings
from mobile_app.viewing import Viewing

VIEW = Viewing(6, ((1.0, 2.0),), aperture=2.0, extended=True)


def test_the_same_bytes_are_added_once_and_a_namesake_is_numbered(library, garden, garden_file):
    first = library.add(garden_file)
    assert library.add(garden_file) == first
    focalfmt.write(replace(garden, depth=garden.depth * 0), garden_file)
    assert library.add(garden_file).name == "garden-2.fstk"


@pytest.mark.parametrize("name", ["庭" * 82, ".hidden", "[b]x*", "caf\udce9"])
def test_any_name_can_be_added_and_is_listed(library, garden_file, name):
    added = library.add(garden_file.rename(garden_file.with_name(f"{name}.fstk")))
    assert [entry.path for entry in library.entries()] == [added]


def test_undo_brings_back_the_view_and_overwrites_nothing(library, garden_file):
    file = library.add(garden_file)
    library.remember(file, VIEW)
    library.undo(library.delete(file))
    assert library.last_viewing(file, 6) == VIEW
    deletion = library.delete(file)
    file.write_bytes(b"newer")
    library.undo(deletion)
    assert file.read_bytes() == b"newer" and len(library.entries()) == 2
    assert library.last_viewing(library.picture_path("garden-2"), 6) == VIEW


def test_a_second_window_does_not_empty_the_first_ones_trash(library, garden_file):
    deletion = library.delete(library.add(garden_file))
    with Library(library.root):
        pass
    library.undo(deletion)
    assert len(library.entries()) == 1


def test_the_thumbnail_is_the_last_viewing(library, garden, garden_file):
    file = library.add(garden_file)
    assert np.array_equal(library.thumbnail(file), garden.picture.pixels())
    sent = engine.Refocuser(garden).with_view(VIEW.view)
    focalfmt.write(sent, garden_file)
    expected = engine.Refocuser(garden).render("1-2", 2)
    assert np.array_equal(library.thumbnail(library.add(garden_file)), expected)
    library.remember(file, VIEW, np.full((90, 120, 3), 200, np.uint8))
    assert library.thumbnail(file).mean() == pytest.approx(200, abs=1)


@pytest.mark.parametrize("text", ["", "[]", '{"slices": 1e9, "megapixels": [], "camera": 3}'])
def test_damaged_settings_take_their_defaults(library, text):
    library.settings.write_text(text)
    assert Settings.load(library.settings) == Settings()


def test_saving_and_sharing_overwrite_nothing(library, garden_file, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (tmp_path / "user-dirs.dirs").write_text('XDG_PICTURES_DIR="$HOME/Bilder"\n')
    photo = Photo.open(library, garden_file)
    for _ in range(2):
        assert exports.save(library, photo, VIEW) == "Saved in ~/Bilder/focalfmt"
    assert {path.name for path in tmp_path.glob("Bilder/*/*")} == {"garden.jpg", "garden-2.jpg"}
    exports.share(library, photo, VIEW, exports.FORMS[0], tmp_path, print)
    assert focalfmt.read(garden_file).view is None
    assert focalfmt.read(tmp_path / "garden-2.fstk").view == VIEW.view


def test_focus_is_told_in_metres_where_the_camera_gave_them(library, garden, garden_file):
    assert Photo.open(library, garden_file).describe(VIEW) == "1.0\N{EN DASH}2.0"
    distances = np.array([0.2, 0.25, 1 / 3, 0.5, 1, np.inf], np.float32)
    focalfmt.write(replace(garden, focus_distances=distances), garden_file)
    words = [
        Photo.open(library, garden_file).describe(Viewing(6, ((at, at),))) for at in (0, 4.5, 5)
    ]
    assert words == ["0.2 m", "2 m", "∞"]


def test_errors_and_dates_in_plain_words():
    assert wording.explain(OSError(errno.ENOSPC, "No space")).startswith("The storage is full")
    refused = PermissionError(errno.EACCES, "Permission denied", "/a/b.jpg")
    assert wording.explain(refused) == "Permission denied: b.jpg."
    moment = datetime(2026, 3, 1, 9, 5).timestamp()
    assert wording.when(moment, date(2026, 3, 2)) == "Yesterday, 09:05"
    assert wording.when(moment, date(2027, 1, 1)) == "1 Mar 2026"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (
            "unsure; if so, use --order far-first",
            "Unsure; if so, use Swap, under More and Fix depth.",
        ),
        ("two sweeps; name one, or use --batch", "Two sweeps; name one."),
        ("a.zip: two folders; unpack it for --batch", "a.zip: two folders."),
        ("left out a, or --b.jpg", "Left out a, or --b.jpg."),
    ],
)
def test_advice_names_no_flag_of_the_command(line, said):
    assert wording.advice(line) == said


def test_apertures_in_words():
    pairs = (0, None), (1, 7.1), (2.5, None), (2.5, 2.84), (0.5, 14.2), (9, 0.789)
    words = ["Pinhole", "As shot", "2.5\N{MULTIPLICATION SIGN}", "f/2.8", "f/14", "f/0.79"]
    assert [wording.aperture(*pair) for pair in pairs] == words


@pytest.mark.parametrize("aperture", [0, 3])
def test_a_focus_pull_goes_from_near_to_far_through_an_open_lens(
    library, garden_file, tmp_path, aperture
):
    photo, viewing = Photo.open(library, garden_file), replace(VIEW, aperture=aperture)
    pull = next(form for form in exports.FORMS if form.name == "Focus pull")
    exports.share(library, photo, viewing, pull._replace(suffix=".gif"), tmp_path, lambda _: None)
    ends = [engine.Refocuser(photo.scene).render(at, aperture or "auto") for at in (0, 5)]
    with Image.open(tmp_path / "garden.gif") as movie:
        for frame, end in ((0, 0), (movie.n_frames // 2, 1)):
            movie.seek(frame)
            errors = [
                np.abs(np.asarray(movie.convert("RGB"), float) - each).mean() for each in ends
            ]
            assert np.argmin(errors) == end


def test_a_web_page_holds_the_view_and_the_name(library, garden_file, tmp_path):
    photo, pages = Photo.open(library, garden_file), []
    page = next(form for form in exports.FORMS if form.name == "Web page")
    for name, viewing in (("garden", VIEW), ("garden-2", VIEW.focused_on(4))):
        exports.share(library, photo, viewing, page, tmp_path, print)
        pages.append((tmp_path / f"{name}.html").read_text(encoding="utf-8"))
    assert "<title>garden</title>" in pages[0] and pages[0] != pages[1]
