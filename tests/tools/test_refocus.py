"""fstk refocus, info and validate, on a scene that is known exactly."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.tools.planes import HEIGHT, SLICES, WIDTH, Tag, sharp_halves, two_planes


@pytest.mark.parametrize(
    ("options", "sharp"),
    [
        ("--focus 0", ["near"]),
        ("--focus 3", ["far"]),
        ("--focus 1.5 --aperture 2", []),
        ("--focus 0-1", ["near"]),
        ("--focus 0,3", ["near", "far"]),
        ("--focus all", ["near", "far"]),
        ("--at 10,30", ["near"]),
        ("--at 90,30", ["far"]),
        ("--at 90,30 --at 10,30", ["near", "far"]),
        ("--through 10,30 20,30", ["near"]),
        ("--focus 3 --aperture auto --iris 5 --iris-rotation -20 --highlights 2", ["far"]),
        ("--view", ["near"]),
        ("--focus 0 --aperture 0", ["near", "far"]),
        ("--focus 0 --without dual,bokeh --without occlusion,vignetting", ["near"]),
    ],
)
def test_focus_falls_where_it_is_asked_for(fstk, planes, options, sharp):
    fstk("refocus", planes, *options.split(), "-o", "out.png")
    assert sharp_halves(Image.open("out.png")) == sharp


def test_without_changes_the_picture(fstk, planes):
    fstk("refocus", planes, "--focus", 0, "-o", "with.png")
    fstk("refocus", planes, "--focus", 0, "--without", "occlusion", "-o", "without.png")
    assert not np.array_equal(Image.open("with.png"), Image.open("without.png"))


def test_a_view_travels_with_the_file(fstk, planes):
    view = ["--through", "10,30", "90,40", "--aperture=2.5", "--iris=7", "--iris-rotation=90"]
    view += ["--highlights=3"]
    fstk("refocus", planes, *view, "-o", "shared.fstk")
    facts = json.loads(fstk("info", "shared.fstk", "--json").out)
    assert facts["view"]["iris"] == {"blades": 7, "rotation": pytest.approx(np.pi / 2)}
    assert (facts["camera"], facts["location"]) == ("Pinhole 3", False)
    assert "aperture 2.5, iris of 7 blades, highlights 3, tilt" in fstk("info", "shared.fstk").out

    def drawn(*arguments):
        fstk("refocus", *arguments, "-o", "out.png")
        return np.asarray(Image.open("out.png"), int)

    assert abs(drawn("shared.fstk", "--view") - drawn(planes, *view)).max() <= 1
    assert np.array_equal(drawn("shared.fstk"), drawn(planes))


def test_max_side_scales_down(fstk, planes):
    fstk("refocus", planes, "--max-side", 40, "-o", "out.jpg")
    assert Image.open("out.jpg").size == (40, 26)


def test_location_is_kept_only_on_request(fstk, planes):
    fstk("refocus", planes, "-o", "shared.jpg")
    fstk("refocus", planes, "--keep-location", "-o", "own.jpg")
    assert Tag.GPSInfo not in Image.open("shared.jpg").getexif()
    assert Tag.GPSInfo in Image.open("own.jpg").getexif()


@pytest.mark.parametrize(
    ("options", "cause", "code"),
    [
        ("--focus 4", "planes.fstk: focus 4 is out of range", 1),
        ("--focus -1", "out of range", 1),
        ("--focus nan", "'nan'", 1),
        ("--focus near", "'near'", 1),
        ("--at 97,0", "outside the 97 x 63", 1),
        ("--at -5,3", "outside", 1),
        ("--at 5", "such as 640,480", 2),
        ("--focus 1 --at 5,5", "not allowed", 2),
        ("--aperture -1", "0 or more", 2),
        ("--aperture nan", "finite", 2),
        ("--aperture 1e9", "aperture", 1),
        ("--aperture wide", "'wide'", 2),
        ("--iris 4", "5 to 9 blades, not '4'", 1),
        ("--iris-rotation 10", "needs an iris", 1),
        ("--highlights 17", "from 0 to 16", 1),
        ("--through 5,5", "two or three points", 1),
        ("--through 5,5 5,5", "must differ", 1),
        ("--through 5,5 20,5 90,5", "in a line", 1),
        ("--through 5,5 200,5", "outside", 1),
        ("-o out.fstk --max-side 40", "only for pictures", 1),
        ("--without flare", "dual, bokeh", 1),
        ("--aperture -inf", "finite", 2),
        ("--threads 257", "256 at most", 2),
        ("--threads 0", "more than 0", 2),
        ("-o out.xyz", ".jpg, .png", 1),
        ("-o nowhere/out.png", "nowhere does not exist", 1),
        ("-o .", "is a folder", 1),
        (f"-o {'x' * 300}.png", "too long", 1),
    ],
)
def test_bad_options_are_refused(refused, planes, options, cause, code):
    assert cause in refused("refocus", planes, "-o", "out.png", *options.split(), code=code)


def test_the_input_is_never_the_output(refused, planes):
    shutil.copy(planes, "scene.png")
    Path("link.png").symlink_to("scene.png")
    assert "also an input" in refused("refocus", "scene.png", "-o", "link.png")


@pytest.mark.parametrize("command", ["info", "refocus -o x.png", "export --depth x.png"])
def test_a_missing_or_damaged_file_is_named(refused, planes, command):
    Path("short.fstk").write_bytes(planes.read_bytes()[:3000])
    for name in ("missing.fstk", "short.fstk"):
        assert name in refused(*command.split(), name)


def test_info_tells_what_the_file_holds(fstk, planes):
    facts = json.loads(fstk("info", planes, "--json").out)
    assert (facts["width"], facts["height"], facts["slices"]) == (WIDTH, HEIGHT, SLICES)
    assert facts["sources"] == list(two_planes().sources)
    assert facts["focus_distances"] == [0.25, 0.5, 2, None]
    assert (facts["largest_blur"], facts["location"]) == (4.5, True)
    text = fstk("info", planes).out
    for fact in ("97 x 63", "写真.jpg at 2 m", "at infinity", "Pinhole 3", "2024:05:06"):
        assert fact in text


def test_validate_names_rule_and_member(fstk, planes):
    assert json.loads(fstk("validate", planes, "--json").out) == {"valid": True, "violations": []}
    Path("text.fstk").write_text("no HDF5 here")
    (fault,) = json.loads(fstk("validate", "text.fstk", "--json", code=1).out)["violations"]
    assert fault["member"] == "/"
    assert f"rule {fault['rule']}" in fstk("validate", "text.fstk", code=1).out
