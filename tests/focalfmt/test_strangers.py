"""A damaged or hostile file gets one clear line, or gives exactly the original Scene."""

import os
import struct
import tracemalloc
import zlib

import h5py
import numpy as np
import pytest

import focalfmt
from focalfmt import limits, members
from focalfmt.hdf5 import layout, libraries
from tests.focalfmt import fuzz
from tests.focalfmt.platforms import on
from tests.focalfmt.scenes import identical, random_scene


def refusal(path):
    with pytest.raises(focalfmt.FormatError) as caught:
        focalfmt.read(path)
    assert str(caught.value).startswith(f"{path}: ") and str(caught.value).isprintable()
    return caught.value.violation


@pytest.fixture
def scene(path):
    scene = random_scene(size=(33, 33), slices=2, extras=False)
    with on("phone"):
        focalfmt.write(scene, path)
    return scene


@pytest.mark.filterwarnings("error")
def test_a_short_run_of_the_fuzzer(path):
    verdicts = {fuzz.verdict(path, original) for original in fuzz.cases(200, 1, path)}
    assert {"accepted", "structure", "checksum", "jpeg"} <= verdicts


def test_the_fuzzer_would_catch_a_blind_checksum(path, monkeypatch):
    monkeypatch.setattr(members, "_digest", lambda *_: "0" * 64)
    with pytest.raises(AssertionError, match="silently different"):
        for original in fuzz.cases(200, 1, path):
            fuzz.verdict(path, original)


def test_a_flipped_bit_never_changes_the_scene(scene, path, platform):
    content, refused = path.read_bytes(), 0
    places = [at for at in range(len(content)) if any(content[at : at + 8])][::13]
    for at in places:
        path.write_bytes(content[:at] + bytes([content[at] ^ 1 << at % 8]) + content[at + 1 :])
        try:
            with on(platform):
                assert identical(focalfmt.read(path), scene), at
        except focalfmt.FormatError:
            refused += 1
    assert refused > len(places) / 2


def test_truncation_anywhere_is_named(scene, path):
    content = path.read_bytes()
    for length in [*range(8, len(content), 97), len(content) - 1]:
        path.write_bytes(content[:length])
        assert refusal(path).rule == "complete"


@pytest.mark.parametrize(("name", "value"), [("Pi_blades", 8), ("Pi_rotation", 0.5), ("width", 34)])
def test_a_changed_attribute_is_refused_before_a_library_reads(
    name, value, scene, path, monkeypatch
):
    with h5py.File(path, "r+") as file:
        file.attrs[name] = value
    monkeypatch.setattr(libraries, "decode", lambda *_: pytest.fail("a library saw the file"))
    assert refusal(path).rule == "checksum"


def test_a_compression_bomb_is_not_inflated(scene, path, platform):
    with h5py.File(path, "r+") as file:
        file["I"].id.write_direct_chunk((0, 0), zlib.compress(bytes(40 << 20), 1))
    tracemalloc.start()
    try:
        with on(platform):
            assert refusal(path).rule == "chunk-data"
        assert tracemalloc.get_traced_memory()[1] < 2 << 20
    finally:
        tracemalloc.stop()


def test_a_tree_that_holds_itself_is_refused(scene, path):
    content = bytearray(path.read_bytes())
    node = content.index(b"TREE\1")
    content[node + 5] = 1  # its level: the child is now a node
    struct.pack_into("<Q", content, node + layout.TREE_NODE.size + layout.chunk_key(2).size, node)
    path.write_bytes(content)
    assert (refusal(path).rule, refusal(path).member) == ("structure", "I")


def test_a_group_that_holds_itself_is_refused(scene, path):
    with h5py.File(path, "r+") as file:
        file["a/b"] = file.create_group("a")
    assert refusal(path).rule == "links"


def test_a_link_hidden_in_an_unknown_group_is_refused(scene, path):
    with h5py.File(path, "r+") as file:
        file["x/y/out"] = h5py.ExternalLink("other.h5", "/")
    assert refusal(path).rule == "links"


def test_a_hostile_name_stays_text(scene, path):
    with h5py.File(path, "r+") as file:
        file["\x1b[2J\nvalid"] = h5py.SoftLink("/I")
    assert refusal(path).member == r"\x1b[2J\nvalid"


def test_the_walk_is_bounded(scene, path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURES", 200)
    assert focalfmt.validate(path) == []
    with h5py.File(path, "r+") as file:
        del file["I"]
        file.create_dataset("I", data=scene.depth, chunks=(2, 2))
    assert refusal(path).rule == "file-size"


def test_a_higher_major_version_is_named_whatever_else_it_holds(path):
    with h5py.File(path, "w", libver="earliest") as file:
        file.attrs.update(format="fstk", version="3.1")
        file.create_dataset("I", data=np.zeros(4), compression="lzf")
    assert "3.1 is too new" in refusal(path).message


def test_what_is_not_a_scene_at_all(path):
    with pytest.raises(FileNotFoundError):
        focalfmt.read(path)
    with pytest.raises(OSError, match=path.parent.name):
        focalfmt.read(path.parent)
    path.touch()
    assert refusal(path).message == "is empty"
    h5py.File(path, "w", libver="earliest").close()
    assert refusal(path).rule == "format"


@pytest.mark.posix
def test_a_pipe_is_not_waited_for(path):
    os.mkfifo(path)
    assert refusal(path).rule == "signature"


def test_a_lack_of_memory_names_the_file(scene, path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(libraries, "decode", exhausted)
    with pytest.raises(OSError, match=f"memory.*{path.name}"):
        focalfmt.read(path)
