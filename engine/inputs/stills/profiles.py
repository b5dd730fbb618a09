"""Colour spaces that a file names by number, and ICC profiles for the wide ones."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from engine.model.tone import srgb_radiance

PRIMARIES = {  # CIE x and y of red, green and blue. White is D65 in each.
    "sRGB": ((0.640, 0.330), (0.300, 0.600), (0.150, 0.060)),
    "Display P3": ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060)),
    "BT.2020": ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)),
    "Adobe RGB": ((0.640, 0.330), (0.210, 0.710), (0.150, 0.060)),
}
BT2020, PQ, HLG = 9, 16, 18  # as ITU-T H.273 numbers primaries, matrices and transfers
SPACE_OF_CODE = {1: "sRGB", BT2020: "BT.2020", 12: "Display P3"}
HDR_TRANSFERS = (PQ, HLG)
D65, D50 = np.array([0.95046, 1, 1.08906]), np.array([0.9642, 1, 0.8249])
BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
ADOBE_GAMMA = 563 / 256
HEADER_BYTES = 128


class Coding(NamedTuple):
    """A picture's colour by the numbers of ITU-T H.273, where 2 is "unspecified"."""

    primaries: int = 2
    transfer: int = 2


def of_coding(coding: Coding) -> bytes:
    """The profile for a picture that is not HDR, or nothing where sRGB will do."""
    space = SPACE_OF_CODE.get(coding.primaries, "sRGB")
    return b"" if space == "sRGB" else profile(space)


def coding_in(icc_profile: bytes) -> Coding:
    """Profiles of HDR pictures repeat the numbers, in a tag of their own."""
    _, found, rest = icc_profile.partition(b"cicp\0\0\0\0")
    return Coding(*rest[:2]) if found else Coding()


@cache
def to_srgb(primaries: int) -> np.ndarray:
    """The matrix for an HDR picture's linear light. Its primaries are BT.2020's unless named."""
    return np.linalg.solve(_to_xyz("sRGB"), _to_xyz(SPACE_OF_CODE.get(primaries, "BT.2020")))


def _to_xyz(space: str) -> np.ndarray:
    x, y = np.array(PRIMARIES[space]).T
    corners = np.array([x, y, 1 - x - y])
    return corners * np.linalg.solve(corners, D65)


@cache
def profile(space: str) -> bytes:
    """A version 2 display profile of a matrix and one curve."""
    adapt = np.linalg.solve(BRADFORD, np.diag((BRADFORD @ D50) / (BRADFORD @ D65)) @ BRADFORD)
    codes = np.linspace(0, 1, 256)
    light = srgb_radiance(codes)
    light = codes**ADOBE_GAMMA if space == "Adobe RGB" else light
    curve = (
        struct.pack(">4s4xI", b"curv", len(light)) + np.rint(light * 65535).astype(">u2").tobytes()
    )
    name = f"{space} compatible\0".encode()
    tags = {
        b"desc": struct.pack(">4s4xI", b"desc", len(name)) + name + bytes(78),
        b"cprt": b"text\0\0\0\0No copyright\0",
        b"wtpt": _xyz(D50),
    }
    for channel, colour in zip((b"r", b"g", b"b"), (adapt @ _to_xyz(space)).T, strict=True):
        tags |= {channel + b"XYZ": _xyz(colour), channel + b"TRC": curve}
    return _packed(tags)


def _xyz(colour: Iterable[float]) -> bytes:
    return struct.pack(">4s4x3i", b"XYZ ", *(round(value * 65536) for value in colour))


def _packed(tags: dict[bytes, bytes]) -> bytes:
    start = HEADER_BYTES + 4 + 12 * len(tags)
    table, body = struct.pack(">I", len(tags)), b""
    for signature, data in tags.items():
        table += struct.pack(">4sII", signature, start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    head = struct.pack(">I4xI12s", start + len(body), 0x02100000, b"mntrRGB XYZ ")
    head += struct.pack(">6H4s28x", 2000, 1, 1, 0, 0, 0, b"acsp") + _xyz(D50)[8:]
    return head.ljust(HEADER_BYTES, b"\0") + table + body
