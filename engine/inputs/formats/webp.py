"""WebP frames."""

from __future__ import annotations

import struct
from functools import partial

from engine.inputs.source import Source, refusal
from engine.inputs.stills import exif
from engine.inputs.stills.opencv import decode_plain
from engine.inputs.stills.still import Still, check_size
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
        partial(decode_plain, source),
        lossy=b"VP8L" not in chunks,
        tags=exif.parse(chunks.get(b"EXIF")),
        icc_profile=chunks.get(b"ICCP", b""),
    )
    return [still]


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
