"""What is written is what is read, by either writer and either reader."""

import subprocess
import sys
from dataclasses import replace

import h5py
import numpy as np
import pyfive
import pytest

import focalfmt
from focalfmt import Picture, members, tiles
from focalfmt.hdf5 import chunks
from tests.focalfmt.platforms import PLATFORMS, on
from tests.focalfmt.scenes import any_scene, identical, random_scene


@pytest.mark.parametrize("seed", range(25))
def test_any_scene_survives_each_writer_and_reader(seed, platform, path):
    scene = any_scene(seed)
    with on(platform):
        focalfmt.write(scene, path)
    for reader in PLATFORMS:
        with on(reader):
            assert identical(focalfmt.read(path), scene)
    assert focalfmt.validate(path) == []


@pytest.mark.parametrize("chunk_bytes", [chunks.CHUNK_BYTES, 3000, 100])
@pytest.mark.parametrize("encoding", ["jpeg", "uint16"])
def test_h5py_and_pyfive_read_every_member_unaided(
    encoding, chunk_bytes, platform, path, monkeypatch
):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", chunk_bytes)
    scene = random_scene(size=(131, 70), encoding=encoding)
    with on(platform):
        focalfmt.write(scene, path)
    attributes, datasets = members.signed(*members.from_scene(scene))
    for library in (h5py, pyfive):
        with library.File(str(path), "r") as file:
            assert set(file) == set(members.TYPES)
            for name, array in datasets.items():
                assert identical(np.array(file[name][...]), array), name
            for name, value in attributes.items():
                assert file.attrs[name] == (value.encode() if isinstance(value, str) else value)
    assert identical(focalfmt.read(path), scene)


def test_unknown_members_and_a_later_minor_version_are_ignored(platform, path):
    scene = random_scene()
    with on(platform):
        focalfmt.write(scene, path)
    with h5py.File(path, "r+") as file:
        file.attrs.update(version="1.12", note="x" * 500, table=np.eye(3), nothing=h5py.Empty("f"))
        file["vendor/I"] = np.zeros(3, [("a", "f2"), ("b", "?")])
        file["I"].attrs["unit"] = "slices"
        for number in range(40):
            file.create_dataset(f"größe {number}", (5,), "f8", maxshape=(None,))
    for reader in PLATFORMS:
        with on(reader):
            assert identical(focalfmt.read(path), scene)


def test_the_container_adds_little_even_with_every_member(platform, path):
    with on(platform):
        focalfmt.write(random_scene(size=(200, 300)), path)
    with h5py.File(path) as file:
        stored = sum(dataset.id.get_storage_size() for dataset in file.values())
    assert path.stat().st_size - stored < 33_000


def test_the_same_scene_gives_the_same_bytes(platform, path):
    with on(platform):
        focalfmt.write(random_scene(), path)
        first = path.read_bytes()
        focalfmt.write(focalfmt.read(path), path)
    assert path.read_bytes() == first


def test_wide_swapped_and_strided_arrays_are_stored_as_the_spec_says(path):
    scene = random_scene(encoding="uint16")
    loose = replace(
        scene,
        picture=Picture.lossless(np.asfortranarray(scene.picture.data).astype(">u2")),
        depth=scene.depth.astype(np.float64),
        dual=replace(scene.dual, tiles=scene.dual.tiles.astype(np.int64)),
    )
    focalfmt.write(loose, path)
    assert identical(focalfmt.read(path), scene)


def test_an_undecodable_file_name_does_not_stop_a_write(path):
    focalfmt.write(replace(random_scene(slices=2), sources=("caf\udce9.jpg", "b\n.jpg")), path)
    assert focalfmt.read(path).sources == ("caf?.jpg", "b\n.jpg")


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"depth": np.full((40, 48), np.nan)}, "depth-range"),
        ({"depth": np.zeros((41, 48))}, "grid-size"),
        ({"picture": Picture.lossless(np.zeros((40, 48, 3)))}, "type"),
        ({"sources": ("one.jpg",)}, "sources"),
        ({"sources": ("a\0b", "c", "d")}, "sources"),
        ({"thumbnail": b"not a JPEG"}, "jpeg"),
    ],
)
def test_an_invalid_scene_is_not_written(change, rule, path):
    path.write_bytes(b"older")
    with pytest.raises(focalfmt.FormatError) as refusal:
        focalfmt.write(replace(random_scene(), **change), path)
    assert refusal.value.violation.rule == rule
    assert path.read_bytes() == b"older"


def test_tiles_and_the_atlas_lie_where_the_spec_says():
    grid = np.random.default_rng(0).integers(0, 256, (130, 150, 3), np.uint8)
    cut = tiles.split(grid)
    assert np.array_equal(cut[23], grid[32:48, 48:64])
    assert np.array_equal(tiles.to_atlas(cut)[16:32, 32:48], cut[66])
    assert np.array_equal(tiles.scatter(np.arange(90), cut, (130, 150)), grid)


def test_a_phone_needs_neither_h5py_nor_opencv(path):
    focalfmt.write(random_scene(), path)
    script = """
import sys
sys.modules.update(h5py=None, cv2=None, engine=None)
import focalfmt
focalfmt.write(focalfmt.read(sys.argv[1]), sys.argv[1])
assert "pyfive" in sys.modules
"""
    subprocess.run([sys.executable, "-c", script, path], check=True)
    assert identical(focalfmt.read(path), random_scene())
