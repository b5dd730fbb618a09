"""The spec, its frozen files, our readers and our renderers all agree."""

import json
import re
import runpy
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest

import engine
import focalfmt
from focalfmt import limits, members, reference
from spec.generator.invalid import faults
from tests.focalfmt.platforms import on
from tests.focalfmt.scenes import identical, random_scene

ROOT = Path(__file__).parents[2]
FILES = ROOT / "spec" / "conformance"
SPEC = (ROOT / "spec" / "FORMAT.md").read_text("utf-8")
MANIFEST = json.loads((FILES / "manifest.json").read_text())
ADDED = json.loads((FILES / "manifest-1.1.json").read_text())
MANIFEST |= {kind: MANIFEST[kind] + ADDED[kind] for kind in ("valid", "invalid")}
RULES = dict(re.findall(r"^\| `([a-z-]+)` \| (.*MUST.*) \|$", SPEC, re.MULTILINE))
VIEWS = [{"file": entry["file"], **view} for entry in MANIFEST["valid"] for view in entry["views"]]


def each(name, entries, key="file"):
    return pytest.mark.parametrize(name, entries, ids=[Path(entry[key]).stem for entry in entries])


def psnr(picture, view):
    expected = cv2.imread(str(FILES / view["picture"]), cv2.IMREAD_UNCHANGED)[..., ::-1]
    assert (picture.shape, picture.dtype) == (expected.shape, expected.dtype)
    return cv2.PSNR(picture, expected, np.iinfo(expected.dtype).max)


def settings(view):
    own = {name: value for name, value in view.items() if name not in ("file", "picture")}
    return own | {name: tuple(own[name]) for name in ("iris", "tilt") if name in own}


def first_view(name):
    view = next(view for view in VIEWS if view["file"].replace("valid/", "") == f"{name}.fstk")
    return focalfmt.read(FILES / view["file"]), view


def test_every_must_is_a_rule_with_an_invalid_file():
    assert SPEC.replace('"MUST"', "").count("MUST") == len(RULES)
    assert {entry["rule"] for entry in MANIFEST["invalid"]} == set(RULES)


def test_the_manifest_lists_every_file():
    listed = {entry["file"] for entry in MANIFEST["valid"] + MANIFEST["invalid"]}
    listed |= {view["picture"] for view in VIEWS}
    assert listed == {path.relative_to(FILES).as_posix() for path in FILES.glob("**/*valid/*")}


def test_the_spec_states_our_members_limits_and_tolerance():
    for name, types in members.TYPES.items():
        assert re.search(rf"^\| `{name}` \|.*\b({types[0]}|as for `F_I`)", SPEC, re.MULTILINE)
    for rule, limit in [
        ("picture-size", limits.MAX_PIXELS),
        ("picture-size", limits.MAX_SIDE),
        ("grid-size", limits.MAX_GRID_PIXELS),
        ("slice-count", limits.MAX_SLICES),
        ("depth-range", limits.MAX_DEPTH),
        ("radius-range", limits.MAX_RADIUS),
        ("cats-eye-range", limits.MAX_CATS_EYE),
        ("jpeg-size", limits.MAX_THUMBNAIL_SIDE),
        ("file-size", limits.MAX_STRUCTURES),
    ]:
        assert f" {limit:,}" in RULES[rule]
    assert f" {MANIFEST['min_psnr']} dB" in SPEC


def test_the_writer_in_the_spec_makes_a_valid_file(tmp_path, monkeypatch, platform):
    monkeypatch.chdir(tmp_path)
    (code,) = re.findall(r"```python\n(.*?)```", SPEC, re.DOTALL)
    Path("example.py").write_text(code)
    written = runpy.run_path("example.py")["datasets"]
    with on(platform):
        assert focalfmt.validate("board.fstk") == []
        assert np.array_equal(focalfmt.read("board.fstk").picture.pixels(), written["F_I"])


@each("entry", MANIFEST["invalid"])
def test_validate_names_the_rule_and_the_member(entry, platform):
    with on(platform):
        violations = focalfmt.validate(FILES / entry["file"])
        with pytest.raises(focalfmt.FormatError, match=entry["rule"]):
            focalfmt.read(FILES / entry["file"]).picture.pixels()
    assert [(found.rule, found.member) for found in violations] == [
        (entry["rule"], entry["member"])
    ]


def test_the_generator_breaks_the_rules_that_it_names(path):
    for fault in faults(random_scene(1, size=(32, 32))):
        path.write_bytes(fault.content)
        assert [violation.rule for violation in focalfmt.validate(path)] == [fault.rule], fault.name


@each("entry", MANIFEST["valid"])
def test_a_valid_file_is_read_and_written_again(entry, platform, path):
    with on(platform):
        assert focalfmt.validate(FILES / entry["file"]) == []
        scene = focalfmt.read(FILES / entry["file"])
        focalfmt.write(scene, path)
    assert all(getattr(scene, fact) == entry[fact] for fact in ("width", "height", "slices"))
    assert identical(focalfmt.read(path), scene)


@each("view", VIEWS, "picture")
def test_the_engine_is_within_the_tolerance(view):
    refocuser = engine.Refocuser(focalfmt.read(FILES / view["file"]))
    assert psnr(refocuser.render(**settings(view)), view) >= MANIFEST["min_psnr"]


@pytest.mark.parametrize("name", ["complete", "coarse-grid", "16-bit", "cats-eye", "1.1/complete"])
def test_the_reference_still_draws_the_expected_picture(name):
    scene, view = first_view(name)
    assert psnr(reference.render(scene, **settings(view)), view) > 55


@pytest.mark.parametrize("effect", engine.EFFECTS)
def test_a_renderer_without_an_effect_does_not_conform(effect):
    def score(view):
        refocuser = engine.Refocuser(focalfmt.read(FILES / view["file"]))
        return psnr(refocuser.render(**settings(view), without=[effect]), view)

    assert any(score(view) < MANIFEST["min_psnr"] for view in VIEWS)


@pytest.mark.parametrize("name", ["square", "soft"])
def test_a_kernel_shape_shows_in_its_expected_picture(name):
    scene, view = first_view(name)
    plain = replace(scene.kernels, blades=0, softness=0 * scene.kernels.softness)
    ours, wrong = (
        engine.Refocuser(candidate).render(view["focus"], view["aperture"])
        for candidate in (scene, replace(scene, kernels=plain))
    )
    assert psnr(ours, view) > psnr(wrong, view) + 1
