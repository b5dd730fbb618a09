"""PNG frames of 1 to 16 bits."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO

import cv2
import numpy as np

from engine.inputs.source import Source, refusal
from engine.inputs.stills import exif
from engine.inputs.stills.opencv import from_opencv
from engine.inputs.stills.profiles import Coding
from engine.inputs.stills.still import Still, check_size
from engine.model.frames import Size
from focalfmt.limits import MAX_METADATA_BYTES

SIGNATURE_BYTES = 8
PIXEL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
NOTE_CHUNKS = (b"eXIf", b"iCCP", b"cICP")
DAMAGED = "the PNG is truncated or damaged; copy it again"


def read_png(source: Source) -> list[Still]:
    with source.open() as stream:
        width, height, bits = struct.unpack(">16xIIB", stream.read(25))
        check_size(source.label, (width, height))
        notes = {
            kind: stream.read(length)
            for kind, length in _chunks(stream, source)
            if kind in NOTE_CHUNKS and length <= MAX_METADATA_BYTES
        }
    still = Still(
        source.name,
        (width, height),
        partial(_decode, source),
        deep=bits == 16,
        range_unknown=bits == 16 and b"cICP" not in notes,
        tags=exif.parse(notes.get(b"eXIf")),
        icc_profile=_profile(notes.get(b"iCCP", b"")),
        coding=Coding(*notes.get(b"cICP", b"")[:2]),
    )
    return [still]


def read_samples(source: Source) -> np.ndarray:
    """Grey, BGR or BGRA. OpenCV keeps 16 bits of colour, which Pillow does not."""
    # Its libpng prints complaints, so it gets only the chunks that it needs, already checked.
    with source.open() as stream:
        data = bytearray(stream.read(SIGNATURE_BYTES))
        for kind, length in _chunks(stream, source):
            if kind in PIXEL_CHUNKS:
                body, checksum = stream.read(length), stream.read(4)
                if zlib.crc32(body, zlib.crc32(kind)) != int.from_bytes(checksum):
                    raise refusal(source.label, DAMAGED)
                for part in (struct.pack(">I4s", length, kind), body, checksum):
                    data += part
    pixels = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    if pixels is None:
        raise refusal(source.label, DAMAGED)
    return pixels


def _chunks(stream: IO[bytes], source: Source) -> Iterator[tuple[bytes, int]]:
    """Each chunk's kind and length, with the stream at its body. Refuses a file with no end."""
    stream.seek(SIGNATURE_BYTES)
    while len(head := stream.read(8)) == 8:
        length, kind = struct.unpack(">I4s", head)
        end = stream.tell() + length + 4
        if not kind.isalpha() or end > source.length:
            break
        yield kind, length
        if kind == b"IEND":
            return
        stream.seek(end)
    raise refusal(source.label, DAMAGED)


def _profile(chunk: bytes) -> bytes:
    _name, _, packed = chunk.partition(b"\0")
    inflater = zlib.decompressobj()
    try:
        profile = inflater.decompress(packed[1:], MAX_METADATA_BYTES)
    except zlib.error:
        return b""
    return profile if inflater.eof else b""


def _decode(source: Source, size: Size) -> np.ndarray:
    return from_opencv(read_samples(source), size)
