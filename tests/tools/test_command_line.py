"""What holds for the fstk command as a whole."""

import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import focalfmt
from tools import cli

ROOT = Path(__file__).parents[2]
COMMANDS = re.findall(r"^    (\w+) ", cli.build_parser().format_help(), re.MULTILINE)


def python(code, *words, **settings):
    command = [sys.executable, "-c", f"import sys; from tools import cli\n{code}", *words]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, **settings)


def test_every_command_is_listed():
    expected = (
        "demo convert refocus export viewer edit info validate evaluate capture app doctor study"
    )
    assert " ".join(COMMANDS) == expected


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_that_parse_and_flags_that_the_manual_names(fstk, command):
    text = fstk(command, "--help").out
    examples = text.partition("examples:\n")[2].splitlines()
    assert any(line.startswith(f"  fstk {command}") for line in examples)
    for line in examples:
        cli.build_parser().parse(shlex.split(line)[1:])
    manual = (ROOT / "docs" / "commands.md").read_text()
    assert [flag for flag in re.findall(r"--[a-z-]+\b(?!-)", text) if flag not in manual] == []


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], {"numpy", "cv2", "onnxruntime"}),
        (["info", "FILE"], {"cv2", "onnxruntime"}),
        (["refocus", "FILE", "-o", "OUT"], {"cv2", "onnx", "kivy"}),
    ],
)
def test_commands_load_only_what_they_need(planes, tmp_path, words, unwanted):
    words = [{"FILE": planes, "OUT": tmp_path / "out.png"}.get(word, word) for word in words]
    done = python(
        "try: sys.exit(cli.main())\nfinally: print(*sys.modules, file=sys.stderr)", *words
    )
    assert done.returncode == 0
    assert unwanted & set(done.stderr.split()) == set()


def test_a_mistyped_command_gets_one_line(refused):
    assert "convrt" in refused("convrt", code=2)


def test_an_unavailable_provider_lists_the_available_ones(refused, planes):
    line = refused("refocus", planes, "--provider", "abacus", "-o", "out.png")
    assert "abacus" in line
    assert "cpu" in line


def test_threads_reach_the_engine(planes, tmp_path):
    code = "cli.main(); from engine import runtime; print(runtime.thread_count())"
    done = python(code, "refocus", planes, "--threads", "7", "-o", tmp_path / "out.png")
    assert done.stdout.split()[-1] == "7"


def test_a_fault_of_ours_is_one_line_too(fstk, planes, monkeypatch):
    monkeypatch.setattr(focalfmt, "read", lambda path: [][0])
    (line,) = fstk("info", planes, code=1).err.splitlines()
    assert "IndexError" in line
    monkeypatch.setenv("FSTK_DEBUG", "1")
    with pytest.raises(IndexError):
        fstk("info", planes)


def test_a_name_cannot_break_the_line_or_steer_the_terminal(refused):
    assert r"two\nlines\x1b[2J.fstk" in refused("info", "two\nlines\x1b[2J.fstk")


@pytest.mark.posix
def test_a_terminal_gets_a_progress_bar_and_a_pipe_none(fstk, planes, tmp_path):
    import pty
    import termios

    assert fstk("export", planes, "--slices", "piped").err == ""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    code = "import sys; from tools import cli; cli.console.BAR_DELAY = 0; sys.exit(cli.main())"
    command = [sys.executable, "-c", code, "export", planes, "--slices", tmp_path / "shown"]
    with subprocess.Popen(command, stderr=terminal, stdout=subprocess.DEVNULL, cwd=ROOT):
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux ends a terminal's output
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert re.search(rb"\d+%\|", shown)


@pytest.mark.posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_in_mid_write_leaves_the_old_file_whole(planes, tmp_path, name):
    old, how = tmp_path / "old.png", signal.Signals[name]
    old.write_bytes(b"an earlier picture")
    code = (
        "import os, signal, zlib; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"zlib.compressobj = lambda *_, **__: os.kill(os.getpid(), {int(how)})\n"
        "sys.exit(cli.main())"
    )
    done = python(code, "refocus", planes, "-o", old)
    assert old.read_bytes() == b"an earlier picture"
    if how == signal.SIGKILL:
        assert done.returncode == -how
    else:
        assert (done.returncode, done.stderr) == (130, "fstk: error: interrupted\n")
        assert list(tmp_path.iterdir()) == [old]


@pytest.mark.posix
@pytest.mark.parametrize("words", ["refocus -o old.tif", "export --sweep old.mp4"])
def test_a_full_disk_leaves_the_old_file_whole(planes, tmp_path, words):
    *words, name = words.split()
    old = tmp_path / name
    old.write_bytes(b"an earlier picture")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    done = python(f"{limit}; sys.exit(cli.main())", *words, old, planes)
    assert done.returncode == 1
    assert done.stderr == f"fstk: error: {old}: cannot be written: File too large\n"
    assert old.read_bytes() == b"an earlier picture"
    assert list(tmp_path.iterdir()) == [old]
