"""The benchmark's own arithmetic and plumbing. Nothing here depends on speed."""

import json
import shutil
import sys

import pytest

from tools.bench import parts
from tools.bench.__main__ import main
from tools.bench.parts import Figure
from tools.bench.process import Failed, in_alternation, measure


def test_commands_take_turns(tmp_path):
    log = tmp_path / "log"
    in_alternation([["sh", "-c", f'printf {name} >> "$0"', log] for name in "ab"], repeats=3)
    assert log.read_text() == "ababab"


def test_a_failed_command_is_never_timed():
    with pytest.raises(Failed, match="exited with 1: out of luck"):
        measure([sys.executable, "-c", "raise SystemExit('out of luck')"])


def test_bars_run_the_right_way():
    assert Figure("time", 3, "s").meets(4)
    assert not Figure("time", 5, "s").meets(4)
    assert not Figure("likeness", 37, "dB", more_is_better=True).meets(38)


def test_the_whole_set_adds_up_times_and_gives_the_worst_of_the_rest():
    def stack(ours, theirs, memory, likeness):
        times = Figure(parts.OURS, ours, "s"), Figure(parts.THEIRS, theirs, "s")
        alike = Figure("likeness", likeness, "dB", 26, more_is_better=True)
        return [*times, Figure("memory", memory, "MB", 700), alike]

    figures = parts.whole_set([stack(1, 4, 300, 27), stack(9, 1, 500, 30)])
    assert [figure.value for figure in figures] == [10, 5, 500, 27, 2]


def test_a_part_runs_on_a_folder(burst, converted, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(parts, "measure", lambda words: shutil.copy(converted, words[-3]))
    saved = tmp_path / "figures.json"
    assert main([str(burst), "--only", "refocus", "--repeats", "1", "--json", str(saved)]) == 0
    figures = json.loads(saved.read_text())["results"][burst.name]
    assert [figure["bar"] for figure in figures] == [4, 1, 2, 38]
    assert figures[-1]["value"] > 38  # so small a picture is its own preview
    assert "aperture 4 against 1" in capsys.readouterr().out
