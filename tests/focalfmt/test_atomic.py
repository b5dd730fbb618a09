"""After Ctrl-C, a kill or a full disk, the old file is still whole."""

import errno
import signal
import subprocess
import sys

import pytest

import focalfmt
from focalfmt.atomic import replacing
from tests.focalfmt.platforms import on
from tests.focalfmt.scenes import random_scene


@pytest.fixture
def old(path):
    path.write_bytes(b"old")
    return path


def test_an_interrupt_leaves_only_the_old_file(old):
    with pytest.raises(KeyboardInterrupt), replacing(old) as temporary:
        temporary.write_bytes(b"half")
        raise KeyboardInterrupt
    assert [file.read_bytes() for file in old.parent.iterdir()] == [b"old"]


@pytest.mark.posix
def test_a_kill_leaves_the_old_file_and_nothing_that_passes_for_a_scene(old):
    script = """
import os, signal, sys
from focalfmt.atomic import replacing
with replacing(sys.argv[1]) as temporary:
    temporary.write_bytes(b"half")
    os.kill(os.getpid(), signal.SIGKILL)
"""
    assert subprocess.run([sys.executable, "-c", script, old]).returncode == -signal.SIGKILL
    assert [file.read_bytes() for file in old.parent.glob("*.fstk")] == [b"old"]


@pytest.mark.posix
def test_a_write_that_runs_out_of_room_names_the_file(old, platform):
    import resource

    scene, before = random_scene(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, before[1]))
    try:
        with pytest.raises(OSError) as caught, on(platform):
            focalfmt.write(scene, old)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (caught.value.errno, caught.value.filename) == (errno.EFBIG, str(old))
    assert [file.read_bytes() for file in old.parent.iterdir()] == [b"old"]


@pytest.mark.posix
def test_a_link_and_the_permissions_stay(old):
    old.chmod(0o640)
    link = old.with_name("link.fstk")
    link.symlink_to(old)
    with replacing(link) as temporary:
        temporary.write_bytes(b"new")
    assert link.is_symlink() and old.read_bytes() == b"new"
    assert old.stat().st_mode & 0o777 == 0o640


def test_the_longest_name_can_be_written_and_keeps_its_suffix(tmp_path):
    path = tmp_path / ("庭" * 83 + ".png")
    with replacing(path) as temporary:
        assert temporary.suffix == ".png"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["missing/scene.fstk", "."])
def test_an_impossible_path_is_named(name, tmp_path):
    with pytest.raises(OSError) as caught, replacing(tmp_path / name):
        pytest.fail("work began")
    assert caught.value.filename == str(tmp_path / name)
