"""The built page, as `fstk viewer` writes it."""

import hashlib
from pathlib import Path

import pytest

from tools import cli

VIEWER = Path(__file__).parents[2] / "viewer"


def written(path):
    assert cli.run(["viewer", "-o", str(path)]) == 0
    return path.read_bytes()


def test_it_is_built_from_the_sources_as_they_are(tmp_path):
    sources = [path for path in (VIEWER / "src").rglob("*") if path.is_file()]
    names = [path.relative_to(VIEWER).as_posix() for path in sources]
    digest = hashlib.sha256()
    for name in sorted([*names, "build.js", "package-lock.json"]):
        digest.update(f"{name}\n".encode() + (VIEWER / name).read_bytes())
    is_fresh = digest.hexdigest().encode() in written(tmp_path / "viewer.html")
    assert is_fresh, "the page is stale: run make viewer"


@pytest.mark.parametrize("name", ["viewer.html", "focalfmt.js"])
def test_it_is_small_and_keeps_its_librarys_licence(tmp_path, name):
    content = written(tmp_path / name)
    assert len(content) <= 200_000
    assert b"Permission is hereby granted" in content
    assert (b"<html" in content) == name.endswith(".html")


def test_another_suffix_is_refused(tmp_path, capsys):
    assert cli.run(["viewer", "-o", str(tmp_path / "garden.fstk")]) == 1
    assert "must end in .html" in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_the_lock_file_names_no_registry():
    assert '"resolved"' not in (VIEWER / "package-lock.json").read_text()
