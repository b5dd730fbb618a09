import json
import sys

import numpy as np
import pytest
from PIL import Image

from engine import runtime
from engine.errors import InputError
from engine.estimate.measures import CODES, respond
from engine.inputs import open_burst
from engine.simulator import simulate_burst
from tools import study
from tools.study import sampling
from tools.study.sampling import CUT, MARGIN, STRIDE, TILE, cut_tiles, sample_stack, sample_tiles

CHARTS = ("ranking", "correlation", "dendrogram", "gap", "profiles")


def save(frames, folder):
    folder.mkdir()
    for index, frame in enumerate(frames):
        Image.fromarray(frame).save(folder / f"{index}.png")
    return folder


@pytest.fixture(scope="module")
def frames():
    return simulate_burst(size=(210, 140), slices=5, blur=1.5).frames


@pytest.fixture(scope="module")
def studied(tmp_path_factory, frames):
    root = tmp_path_factory.mktemp("study")
    upright = [np.ascontiguousarray(frame.swapaxes(0, 1)) for frame in frames[:0:-1]]
    (root / "notes.txt").write_text("shot on Monday")
    paths = [save(frames, root / "garden"), save(upright, root / r"$\x$ é"), root / "notes.txt"]
    fractions, notes = [], []
    study.run(paths, root / "out", progress=lambda _, f: fractions.append(f), notify=notes.append)
    return paths, root / "out", fractions, notes


def test_the_study_writes_its_findings(studied):
    found = json.loads((studied[1] / "study.json").read_text())
    scores = found["consensus"]
    assert (
        sorted(scores) == sorted(CODES) == sorted(c for group in found["clusters"] for c in group)
    )
    assert list(scores.values()) == sorted(scores.values(), reverse=True)
    assert scores["LAP2"] > 0.6 > scores["MIS6"]
    assert found["composite"] == [group[0] for group in found["clusters"][:5]]
    total = sum(scores[code] for code in found["composite"])
    expected = {code: scores[code] / total for code in found["composite"]}
    assert found["weights"] == pytest.approx(expected, abs=2e-4)


def test_the_study_runs_both_checks(studied):
    found = json.loads((studied[1] / "study.json").read_text())
    top_ten, subsets = found["checks"]["top_ten"], found["checks"]["subsets"]
    assert len(set(top_ten["measures"])) == 10
    assert top_ten["consensus"] != found["consensus"]
    assert top_ten["consensus"] == pytest.approx(found["consensus"], abs=0.2)
    assert [(len(s["stacks"]), len(s["composite"])) for s in subsets.values()] == [(1, 5)] * 4


def test_the_study_draws_five_charts_and_leaves_nothing_else(studied):
    output = studied[1]
    assert {path.stem for path in output.iterdir()} == {*CHARTS, "study"}
    for name in CHARTS:
        with Image.open(output / f"{name}.png") as chart:
            assert np.asarray(chart.convert("L")).std() > 10


def test_the_study_tells_its_progress_and_what_it_left_out(studied):
    _, _, fractions, notes = studied
    assert (min(fractions), max(fractions), fractions[-1]) == (0, 1, 1)
    assert np.diff(sorted(fractions)).max() < 0.2
    assert any("notes.txt" in note for note in notes)


def test_the_result_depends_neither_on_threads_nor_on_the_order_of_stacks(studied, tmp_path):
    paths, output, _, _ = studied
    runtime.configure(threads=1)
    try:
        study.run(paths[::-1], tmp_path)
    finally:
        runtime.configure()
    for path in output.iterdir():
        assert (tmp_path / path.name).read_bytes() == path.read_bytes(), path.name


def test_the_result_can_be_used_as_a_measure(studied, frames):
    measure = study.load_measure(studied[1] / "study.json")
    sharp = frames[2][:32, :32]
    soft = np.asarray(Image.fromarray(sharp).reduce(4).resize((32, 32)))
    assert measure(np.stack([soft, sharp, soft])).mean(axis=(1, 2)).argmax() == 1


def test_tiles_give_the_profiles_of_the_whole_picture():
    stack = np.random.default_rng(8).integers(0, 256, (2, CUT + 8, 2 * CUT + 16, 3), np.uint8)
    sample = sample_tiles(np.stack([cut_tiles(one) for one in stack]), tick=lambda share: None)
    wanted = np.zeros(stack.shape[1:3], bool)
    top, left = 4 + MARGIN, CUT + 12 + MARGIN  # of the second tile
    wanted[top : top + TILE : STRIDE, left : left + TILE : STRIDE] = True
    whole = np.stack([respond(stack, index, CODES, wanted=wanted) for index in (0, 1)], axis=1)
    total = whole.sum(axis=1, keepdims=True)
    expected = np.divide(whole, total, out=np.full_like(whole, 0.5), where=total > 0)
    errors = np.abs(sample.profiles[:, :, 1].reshape(whole.shape) - expected).max(axis=(1, 2))
    for code, error in zip(CODES, errors, strict=True):
        assert error < (0.02 if code == "WAV4" else 1e-4), code  # a curvelet's tails never end


def test_a_long_16_bit_stack_is_thinned(frames, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_SLICES", 3)
    notes = []
    deep = open_burst([frame.astype(np.uint16) * 257 for frame in frames])
    sample = sample_stack(deep, notify=notes.append, tick=lambda share: None)
    assert sample.profiles.shape[1] == 3
    assert "took 3 evenly spaced slices of the 5" in notes
    assert sample.brightness == pytest.approx(np.mean(frames) / 255, abs=0.1)


def test_a_bad_stack_is_named_before_any_work(studied, tmp_path):
    stages = []
    with pytest.raises(InputError, match="zebra"):
        study.run(
            [studied[0][0], tmp_path / "zebra"], tmp_path, progress=lambda *a: stages.append(a)
        )
    assert not stages


@pytest.mark.parametrize(
    ("cut", "cause"),
    [
        (lambda frames: [frame[:80] for frame in frames], "it takes 96 x 96"),
        (lambda frames: frames[:1], "a single frame"),
    ],
)
def test_an_unusable_stack_is_refused_by_name(frames, tmp_path, cut, cause):
    with pytest.raises(InputError, match=f"odd.*{cause}"):
        study.run([save(cut(frames), tmp_path / "odd")], tmp_path / "out")
    assert not list(tmp_path.glob("out/*"))


def test_a_missing_extra_is_named(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "maxflow", None)
    with pytest.raises(InputError, match=r"needs PyMaxflow: .*\[study\]"):
        study.run([tmp_path], tmp_path)
