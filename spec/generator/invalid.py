"""The invalid files. Each breaks one rule, and has a right checksum unless that is the rule."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np
from PIL import Image

from focalfmt import Picture, Scene, limits, members
from focalfmt.declarations import DUAL
from focalfmt.hdf5 import writer

END_OF_FILE = 40  # where the superblock keeps the file's length
ABSENT = None

Edit = Callable[[h5py.File, str], object]  # creates the named member


@dataclass(frozen=True)
class Fault:
    rule: str
    member: str
    detail: str
    content: bytes

    @property
    def name(self) -> str:
        return f"{self.rule}--{self.detail}"


def faults(scene: Scene) -> Iterator[Fault]:
    """`scene` is small, has JPEG pictures, and has every member but perhaps B_d."""
    attributes, datasets = members.from_scene(scene)
    datasets = {name: array for name, array in datasets.items() if name in members.TYPES_1_0}
    datasets |= {"B_d_tiles": datasets["B_tiles"], "B_d": datasets["B"]}
    sound = {**attributes, **datasets}
    content = _encoded(sound)
    for rule, member, detail, damaged in _byte_faults(content, datasets):
        yield Fault(rule, member, detail, damaged)
    for rule, member, detail, edit in _storage_faults(datasets["I"]):
        yield Fault(rule, member, detail, _edited(content, member, edit))
    for rule, member, detail, value in (*_declared_faults(sound), *_value_faults(sound)):
        yield Fault(rule, member, detail, _encoded(sound, {member: value}))
    yield Fault("together", "I_d", "B_d-alone", _encoded(sound, dict.fromkeys(DUAL)))
    yield Fault("picture-size", "F_I", "area", _encoded(sound, {"width": 20000, "height": 20000}))
    large = _encoded(sound, {"width": 6000, "height": 6000})
    yield Fault("grid-size", "I", "area", _edited(large, "I", _declared((6000, 6000))))
    large = _edited(large, "F_I", _declared((6000, 6000, 3), "u1", chunks=(6000, 6000, 3)))
    yield Fault("chunk-size", "F_I", "108-megabytes", large)


def added_faults(scene: Scene) -> Iterator[Fault]:
    """Of version 1.1. `scene` is small, and has every member that this version adds."""
    attributes, datasets = members.from_scene(scene)
    sound = {**attributes, **datasets}
    signed = members.checksums(attributes, datasets)
    for rule, member, detail, changes in (
        ("checksum", "checksum_1_1", "absent", {"checksum_1_1": ABSENT}),
        ("checksum", "checksum_1_1", "matte", {**signed, "I_d_matte": sound["I_d_matte"] ^ 1}),
        ("checksum", "checksum_1_1", "lost", {**signed, **dict.fromkeys(members.TYPES_1_1)}),
        ("checksum", "checksum_1_1", "as-1.0", {"checksum_1_1": ABSENT, "version": "1.0"}),
        ("together", "I_d", "matte-alone", dict.fromkeys((*DUAL, "B_d", "B_d_tiles"))),
        ("together", "grain_size", "grain", {"grain_size": ABSENT}),
        ("together", "view_aperture", "view", {"view_aperture": ABSENT}),
        ("type", "I_d_matte", "matte", {"I_d_matte": sound["I_d_matte"].astype("f4")}),
        ("shape", "I_d_matte", "matte", {"I_d_matte": sound["I_d_matte"][1:]}),
        ("shape", "view_focus", "focus", {"view_focus": sound["view_focus"][0]}),
        ("shape", "view_tilt", "tilt", {"view_tilt": sound["view_tilt"][:2]}),
    ):
        yield Fault(rule, member, detail, _encoded(sound, changes))
    for rule, member, detail, index, value in (
        ("tile-range", "I_d_matte_tiles", "past-the-picture", -1, 2**31),
        ("tile-order", "I_d_matte_tiles", "repeated", 1, sound["I_d_matte_tiles"][0]),
        ("grain-range", "grain", "nan", 1, np.nan),
        ("grain-size", "grain_size", "coarse", 0, 3),
        ("view-focus", "view_focus", "past-the-sweep", (0, 1), scene.slices),
        ("view-aperture", "view_aperture", "wide", 0, 33),
        ("view-iris", "view_iris", "half-a-blade", 0, 5.5),
        ("view-highlights", "view_highlights", "negative", 0, -1),
        ("view-tilt", "view_tilt", "nan", 3, np.nan),
    ):
        changed = sound[member].copy()
        changed[index] = value
        yield Fault(rule, member, detail, _encoded(sound, {member: changed}))


def _byte_faults(
    content: bytes, datasets: Mapping[str, np.ndarray]
) -> Iterator[tuple[str, str, str, bytes]]:
    def patched(at: int, data: bytes) -> bytes:
        return content[:at] + data + content[at + len(data) :]

    yield "signature", "/", "jpeg", datasets["F_I"].tobytes()
    yield "superblock", "/", "version-2", patched(8, b"\2")
    yield "complete", "/", "truncated", content[:-100]
    yield "file-size", "/", "3-GiB", patched(END_OF_FILE, struct.pack("<Q", 3 << 30))
    yield "structure", "/", "tree-signature", patched(content.rindex(b"TREE"), b"XXXX")
    lowest_bit = content.index(datasets["I"].tobytes())
    yield "checksum", "checksum", "dataset", patched(lowest_bit, bytes([content[lowest_bit] ^ 1]))
    rotation = content.index(b"Pi_rotation\0") + 48  # past the name, the type and the shape
    yield "checksum", "checksum", "attribute", patched(rotation, struct.pack("<d", 1))


def _storage_faults(depth: np.ndarray) -> Iterator[tuple[str, str, str, Edit]]:
    def linked(link: object) -> Edit:
        return lambda file, name: file.__setitem__(name, link)

    def stored(**options: Any) -> Edit:
        return lambda file, name: file.create_dataset(name, data=depth, **options)

    def virtual(file: h5py.File, name: str) -> None:
        layout = h5py.VirtualLayout(depth.shape, "f4")
        layout[...] = h5py.VirtualSource("other.h5", "I", depth.shape)
        file.create_virtual_dataset(name, layout)

    def one_chunk(chunks: tuple[int, ...], inflated: int) -> Edit:
        def edit(file: h5py.File, name: str) -> None:
            dataset = file.create_dataset(name, depth.shape, "f4", chunks=chunks, compression=9)
            dataset.id.write_direct_chunk((0, 0), zlib.compress(bytes(inflated), 9))

        return edit

    yield "links", "I", "external", linked(h5py.ExternalLink("other.h5", "I"))
    yield "links", "I", "soft", linked(h5py.SoftLink("/response"))
    yield "links", "A", "second-name", lambda file, name: file.__setitem__(name, file["I"])
    outside = [("other.raw", 0, depth.nbytes)]
    yield "external-storage", "I", "raw-file", _declared(depth.shape, external=outside)
    yield "virtual", "I", "dataset", virtual
    yield "filters", "I", "lzf", stored(compression="lzf")
    yield "filters", "x_unknown", "unknown-member", stored(compression="lzf")
    yield "storage", "I", "unlimited", stored(maxshape=(None, None))
    yield "written", "I", "no-data", _declared(depth.shape)
    yield "written", "I", "one-chunk-of-many", one_chunk((4, 4), 64)
    yield "chunk-data", "I", "bomb", one_chunk(depth.shape, 8 << 20)
    yield "chunk-data", "I", "short", one_chunk(depth.shape, 8)
    yield "type", "I", "big-endian", stored(dtype=">f4")
    yield "type", "I", "group", lambda file, name: file.create_group(name)
    yield "slice-count", "Pi_radius", "too-many", _declared((2001, 2001))
    yield "shape", "F_I", "huge", _declared((2**20, 2**20, 3), "u1", chunks=(64, 64, 3))


def _declared_faults(sound: Mapping[str, Any]) -> Iterator[tuple[str, str, str, Any]]:
    yield "format", "format", "absent", ABSENT
    yield "version", "version", "no-minor", "1"
    yield "major-version", "version", "2.0", "2.0"
    yield "checksum", "checksum", "absent", ABSENT
    yield "required", "I", "dataset", ABSENT
    yield "required", "Pi_blades", "attribute", ABSENT
    yield "together", "F_Id", "dual", ABSENT
    yield "together", "B_tiles", "highlights", ABSENT
    yield "type", "I", "float64", sound["I"].astype("f8")
    yield "type", "width", "attribute", float(sound["width"])
    yield "picture-size", "width", "zero", 0
    yield "picture-size", "height", "side", limits.MAX_SIDE + 1
    yield "grid-size", "I", "finer-than-picture", np.repeat(sound["I"], 2, axis=0)
    yield "slice-count", "Pi_radius", "one", sound["Pi_radius"][:1, :1]
    yield "shape", "Pi_softness", "not-square", sound["Pi_softness"][1:]
    yield "shape", "I_d_cover", "tile", sound["I_d_cover"][:, :8]


def _value_faults(sound: Mapping[str, Any]) -> Iterator[tuple[str, str, str, Any]]:
    for rule, member, detail, index, value in (
        ("depth-range", "I", "nan", (3, 5), np.nan),
        ("depth-range", "I_d", "far", (0, 3, 5), 10_001),
        ("radius-range", "Pi_radius", "nan", (-1, 0), np.nan),
        ("radius-range", "Pi_radius", "enormous", (-1, 0), 1e9),
        ("radius-diagonal", "Pi_radius", "blurred", (1, 1), 0.1),
        ("radius-order", "Pi_radius", "shrinks", (-1, 0), 0),
        ("cats-eye-range", "Pi_cats_eye", "closed", (0, 1), 1),
        ("softness-range", "Pi_softness", "negative", (0, 1), -0.1),
        ("response", "response", "flat", 1, 0),
        ("response", "response", "not-to-1", -1, 1.5),
        ("tile-range", "I_d_tiles", "past-the-grid", -1, 2**31),
        ("tile-order", "I_d_tiles", "repeated", 1, sound["I_d_tiles"][0]),
        ("focus-distances", "focus_distances", "zero", 0, 0),
        ("sources", "sources", "not-utf-8", 0, 0xFF),
        ("sources", "sources", "unterminated", -1, ord("x")),
    ):
        changed = sound[member].copy()
        changed[index] = value
        yield rule, member, detail, changed
    yield "blades", "Pi_blades", "odd", 5
    yield "rotation", "Pi_rotation", "infinite", float("inf")

    pixels = Picture(sound["F_I"], sound["width"], sound["height"]).pixels()
    yield "jpeg", "F_I", "truncated", sound["F_I"][:-50]
    yield "jpeg", "F_I", "progressive", _jpeg(pixels, progressive=True)
    yield "jpeg", "F_I", "grey", _jpeg(pixels[..., 0])
    no_tables = sound["F_I"].tobytes().replace(b"\xff\xdb", b"\xff\xfe")  # turned into comments
    yield "jpeg", "F_I", "does-not-decode", np.frombuffer(no_tables, np.uint8)
    yield "jpeg-size", "F_I", "picture", _jpeg(pixels[1:])
    yield "jpeg-size", "thumbnail", "thumbnail", _jpeg(np.zeros((1, 1025, 3), np.uint8))


def _jpeg(pixels: np.ndarray, **options: Any) -> np.ndarray:
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "JPEG", **options)
    return np.frombuffer(stream.getvalue(), np.uint8)


def _declared(shape: tuple[int, ...], dtype: str = "f4", **options: Any) -> Edit:
    return lambda file, name: file.create_dataset(name, shape, dtype, **options)


def _edited(content: bytes, member: str, edit: Edit) -> bytes:
    stream = io.BytesIO(content)
    with h5py.File(stream, "r+", libver="earliest") as file:
        if member in file:
            del file[member]
        edit(file, member)
    return stream.getvalue()


def _encoded(sound: Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> bytes:
    changes = changes or {}
    present = {name: value for name, value in {**sound, **changes}.items() if value is not ABSENT}
    datasets = {name: value for name, value in present.items() if name in members.TYPES}
    attributes = {name: value for name, value in present.items() if name not in datasets}
    due = members.checksums({**sound, **attributes}, datasets)
    attributes |= {name: digest for name, digest in due.items() if name not in changes}
    return writer.encode(attributes, datasets)
