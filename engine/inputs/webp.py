"""WebP frames, and the BMP frames that microscope cameras write."""

from __future__ import annotations

import struct
from functools import partial

import cv2
import numpy as np
from PIL.BmpImagePlugin import BmpImageFile

from engine.inputs import exif
from engine.inputs.pixels import resample
from engine.inputs.source import Source, refusal, silence_opencv
from engine.inputs.still import Still, check_size
from engine.model.frames import Size
from focalfmt.limits import MAX_METADATA_BYTES

SIZE_BYTES = 10  # at the start of a chunk, enough to hold the picture's size
MAX_CHUNKS = 64  # a still picture has at most six


def read_webp(source: Source) -> list[Still]:
    chunks = _chunks(source)
    if b"ANIM" in chunks:
        raise refusal(source.label, "an animated WebP; give its frames as pictures, or a video")
    if b"VP8L" in chunks:
        (bits,) = struct.unpack_from("<xI", chunks[b"VP8L"])
        size = (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
    else:
        width, height = struct.unpack_from("<6xHH", chunks.get(b"VP8 ", b""))
        size = width & 0x3FFF, height & 0x3FFF
    check_size(source.label, size)
    still = Still(
        source.name,
        size,
        partial(_decode, source),
        lossy=b"VP8L" not in chunks,
        tags=exif.parse(chunks.get(b"EXIF")),
        icc_profile=chunks.get(b"ICCP", b""),
    )
    return [still]


def read_bmp(source: Source) -> list[Still]:
    with source.open() as stream, BmpImageFile(stream) as image:
        check_size(source.label, image.size)
        stream.seek(0)
        if struct.unpack("<2xI", stream.read(6))[0] > source.length:
            raise refusal(source.label, "the BMP is truncated; copy it again")
        return [Still(source.name, image.size, partial(_decode, source))]


def _chunks(source: Source) -> dict[bytes, bytes]:
    """Metadata chunks whole, and the start of the others. Pillow would set up a whole canvas."""
    chunks = {}
    with source.open() as stream:
        end = 8 + struct.unpack("<4xI4x", stream.read(12))[0]
        if end > source.length:
            raise refusal(source.label, "the WebP is truncated; copy it again")
        for _ in range(MAX_CHUNKS):
            start = stream.tell() + 8
            if start > end:
                break
            kind, length = struct.unpack("<4sI", stream.read(8))
            wanted = MAX_METADATA_BYTES if kind in (b"EXIF", b"ICCP") else SIZE_BYTES
            chunks[kind] = stream.read(min(length, wanted))
            stream.seek(start + length + length % 2)
    return chunks


def _decode(source: Source, size: Size) -> np.ndarray:
    silence_opencv()
    flags = cv2.IMREAD_COLOR | cv2.IMREAD_IGNORE_ORIENTATION
    pixels = cv2.imdecode(np.frombuffer(source.read(), np.uint8), flags)
    if pixels is None:
        raise refusal(source.label, "the file is damaged or truncated")
    pixels = resample(pixels, size)
    return cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB, dst=pixels)
