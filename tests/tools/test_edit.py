import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import focalfmt
from tests.tools.planes import sharp_halves


def test_a_retouched_export_changes_what_is_sharp(fstk, planes):
    fstk("export", planes, "--depth", "depth.png")
    assert "the same depth" in fstk("edit", planes, "--depth", "depth.png", "-o", "a.fstk").out
    assert Path("a.fstk").read_bytes() == planes.read_bytes()
    levels = np.array(Image.open("depth.png"))
    levels[:, 60:] = 0
    Image.fromarray(levels).save("depth.png")
    assert "38.1%" in fstk("edit", planes, "--depth", "depth.png", "-o", "b.fstk").out
    fstk("refocus", "b.fstk", "--focus", 0, "-o", "b.png")
    assert sharp_halves(Image.open("b.png")) == ["near", "far"]


def test_a_swap_brings_the_far_half_to_slice_0(fstk, planes):
    fstk("edit", planes, "--swap", "-o", "swapped.fstk")
    fstk("refocus", "swapped.fstk", "--focus", 0, "-o", "near.png")
    assert sharp_halves(Image.open("near.png")) == ["far"]
    assert focalfmt.validate("swapped.fstk") == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o out.fstk", "nothing to edit"),
        ("--swap -o own.fstk", "also an input"),
        ("--swap -o link.fstk", "also an input"),
        ("--swap -o out.png", "must end in .fstk"),
        ("--depth missing.png -o out.fstk", "missing.png"),
        ("--depth square.png -o out.fstk", "the same shape"),
        ("--depth red.png -o out.fstk", "in colour"),
        ("--depth metres.npy -o out.fstk", "from 0 to 1"),
    ],
)
def test_refusals_lose_nothing(refused, planes, words, cause):
    Path("link.fstk").hardlink_to(shutil.copy(planes, "own.fstk"))
    Image.new("L", (80, 80)).save("square.png")
    Image.new("RGB", (97, 63), "red").save("red.png")
    np.save("metres.npy", np.full((63, 97), 2.5))
    assert cause in refused("edit", "own.fstk", *words.split())
