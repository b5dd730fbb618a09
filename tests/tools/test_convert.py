"""fstk convert, capture and demo, on small simulated bursts."""

import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import engine
import focalfmt
from engine import simulator
from engine.inputs import open_burst
from tests.tools.planes import sharp_halves, two_planes
from tools.cli import demo

NAMES = tuple(f"IMG_{number}.png" for number in range(4))


@pytest.fixture
def requests(monkeypatch):
    """What the engine is asked for, while it only reads the frames and gives a known scene."""
    asked = []

    def convert(inputs, **settings):
        asked.append(settings)
        for frame in open_burst(inputs).frames:
            frame.load(frame.size)
        return two_planes()

    monkeypatch.setattr(engine, "convert", convert)
    return asked


def test_a_folder_becomes_a_valid_file(converted):
    assert focalfmt.validate(converted) == []
    assert focalfmt.read(converted).sources == NAMES


def test_options_shape_the_file(fstk, burst):
    options = "--megapixels 0.0216 --order far-first --no-align --lossless --measure lap2"
    out = fstk("convert", *sorted(burst.iterdir()), *options.split(), "-o", "out.fstk").out
    assert out.startswith("out.fstk: 4 slices, 180 x 120")
    scene = focalfmt.read("out.fstk")
    assert (scene.sources, scene.picture.is_jpeg) == (NAMES[::-1], False)


def test_location_and_measure_are_opt_in(fstk, burst, requests):
    fstk("convert", burst, "-o", "out.fstk")
    fstk("convert", burst, "-o", "out.fstk", "--keep-location", "--measure", "WAV1")
    found = [(each["keep_location"], each["measure"] is not None) for each in requests]
    assert found == [(False, False), (True, True)]


@pytest.mark.parametrize(("flags", "sharp"), [([], "near"), (["--near-is", "dark"], "far")])
def test_a_picture_and_its_depth_map(fstk, flags, sharp):
    scene = two_planes()
    Image.fromarray(scene.picture.data).save("photo.png")
    Image.fromarray(np.where(scene.depth, 40, 200).astype(np.uint8)).save("map.png")
    fstk("convert", "photo.png", "--depth", "map.png", *flags, "-o", "out.fstk")
    fstk("refocus", "out.fstk", "--focus", 0, "--aperture", 3, "-o", "out.png")
    assert sharp_halves(Image.open("out.png")) == [sharp]


def test_a_batch_goes_on_after_a_failure_and_names_it(fstk, burst, requests):
    shutil.copytree(burst, "card/a broken")
    shutil.copytree(burst, "card/b [花]")
    Path("card/a broken/IMG_2.png").write_bytes((burst / "IMG_2.png").read_bytes()[:500])
    outcome = fstk("convert", "--batch", "card", "-o", "done", code=1)
    assert outcome.out.splitlines()[-1] == "converted 1 of 2; failed: a broken"
    assert "IMG_2.png" in outcome.err
    assert list(Path("done").iterdir()) == [Path("done/b [花].fstk")]


def test_two_sweeps_in_one_folder_are_refused_and_a_batch_splits_them(fstk, burst):
    shutil.copytree(burst, "card")
    for number, name in enumerate(NAMES, 20):
        Image.open(burst / name).rotate(180).save(f"card/IMG_{number}.png")
    assert "--batch" in fstk("convert", "card", "-o", "both.fstk", code=1).err
    assert fstk("convert", "--batch", "card", "-o", "done").out.endswith("converted 2 of 2\n")
    expected = {f"card-{Path(NAMES[0]).stem}.fstk", "card-IMG_20.fstk"}
    assert {path.name for path in Path("done").iterdir()} == expected


@pytest.fixture
def faulty(fstk, burst):
    """Beside the good frames, a folder for each way in which a burst can be unusable."""
    first = Image.open(burst / NAMES[0])
    for name in ("good", "cut", "sizes"):
        shutil.copytree(burst, name)
    for name in ("empty", "same", "unrelated"):
        Path(name).mkdir()
    first.save("cut/IMG_4.jpg")
    Path("cut/IMG_4.jpg").write_bytes(Path("cut/IMG_4.jpg").read_bytes()[:2500])
    first.resize((100, 100)).save("sizes/IMG_4.png")
    for number in range(3):
        first.save(f"same/{number}.png")
        blobs = np.random.default_rng(number).integers(0, 256, (16, 24, 3), np.uint8)
        Image.fromarray(blobs).resize(first.size).save(f"unrelated/{number}.png")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("good/IMG_0.png", "IMG_0.png: a single frame"),
        ("empty", "empty: "),
        ("good/IMG_0.png missing.png", "missing.png: no such file"),
        ("cut", "IMG_4.jpg"),
        ("sizes", "IMG_4.png"),
        ("same", ".png"),
        ("unrelated", ".png"),
        ("good -o good/IMG_1.png", "also an input"),
        ("good -o out.jpg", "must end in .fstk"),
        ("good --measure XYZ9", "XYZ9"),
        ("good --near-is dark", "needs --depth"),
        ("good/IMG_0.png good/IMG_1.png --depth good/IMG_2.png", "one picture"),
        ("--batch empty -o done", "empty"),
    ],
)
def test_refusals(faulty, refused, words, cause):
    assert cause in refused("convert", "-o", "out.fstk", *words.split())


CAPTURE = ["capture", "--camera", "simulated", "--size", "144x96", "--slices", 3]


def test_capture_leaves_only_the_file(fstk):
    fstk(*CAPTURE, "--nearest", 0.5, "-o", "shot.fstk")
    assert list(Path().iterdir()) == [Path("shot.fstk")]
    facts = json.loads(fstk("info", "shot.fstk", "--json").out)
    assert (facts["slices"], facts["focus_distances"][0]) == (3, 0.5)


def test_capture_keeps_the_frames_if_converting_fails(fstk, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(engine, "convert", exhausted)
    said = fstk(*CAPTURE, "-o", "shot.fstk", code=1).err
    (folder,) = Path().iterdir()
    assert folder.name in said
    assert len(list(folder.glob("*.jpg"))) == 3


def test_an_impossible_sweep_leaves_nothing(refused):
    assert "slices" in refused(*CAPTURE, "--slices", 1, "-o", "shot.fstk")


def test_demo_says_where_its_results_are(fstk, monkeypatch, requests):
    small = partial(simulator.simulate_burst, size=(192, 128))
    monkeypatch.setattr(simulator, "simulate_burst", small)
    said = [line.partition(":")[0] for line in fstk("demo", "-o", "tour").out.splitlines()]
    assert sorted(map(Path, said)) == sorted(Path("tour").iterdir())
    assert len(list(Path("tour/burst").iterdir())) == demo.SLICES
    assert np.asarray(Image.open("tour/sheet.jpg")).std() > 30


def test_demo_takes_the_users_frames(fstk, burst, requests):
    fstk("demo", burst)
    assert requests[0]["megapixels"] == demo.MEGAPIXELS
    assert {path.name for path in Path("out").iterdir()} == {"demo.fstk", "demo.html", "sheet.jpg"}


def test_the_app_refuses_a_missing_file(refused):
    assert "missing.fstk" in refused("app", "missing.fstk")


def test_verbose_logs_an_objective_that_falls_and_changes_no_result(fstk, burst, converted):
    lines = fstk("convert", burst, "--order", "near-first", "-v", "-o", "x.fstk").err.splitlines()
    values = [float(line.split("objective ")[1].split()[0]) for line in lines if "(data " in line]
    assert len(values) > 5
    assert np.mean(np.diff(values) < 0) > 0.5
    assert values[-1] < 0.9 * values[0]
    assert np.array_equal(focalfmt.read("x.fstk").depth, focalfmt.read(converted).depth)


def test_save_steps_draws_every_stage(fstk, burst):
    fstk("convert", burst, "--megapixels", 0.01, "--save-steps", "steps", "-o", "x.fstk")
    paths = sorted(Path("steps").iterdir())
    assert [path.name[0] for path in paths] == list("12345678")
    assert {Image.open(path).size[::-1] for path in paths} == {focalfmt.read("x.fstk").depth.shape}
    depth = np.asarray(Image.open("steps/5-depth.png"), int)
    assert depth[-5, :, 0].mean() > depth[5, :, 0].mean() + 50  # the near ground is red


def test_steps_are_not_saved_among_the_frames(refused, burst):
    assert "folder of its own" in refused("convert", burst, "--save-steps", burst, "-o", "x.fstk")
