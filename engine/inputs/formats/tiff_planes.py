"""One plane of a TIFF page as a grey TIFF of its own, for a decoder that knows no planes."""

from __future__ import annotations

import struct
from itertools import accumulate
from typing import IO, Any

LONG = 4  # a tag's type
HEADER_BYTES = 8


def grey_tiff(stream: IO[bytes], header: Any, plane: int) -> bytes:
    """The plane's strips or tiles are copied as they are, still compressed."""
    count = len(header.dataoffsets) // header.samplesperpixel
    own = slice(plane * count, (plane + 1) * count)
    parts = []
    for offset, length in zip(header.dataoffsets[own], header.databytecounts[own], strict=True):
        stream.seek(offset)
        parts.append(stream.read(length))
    lengths = [len(part) for part in parts]
    *offsets, end = accumulate(lengths, initial=HEADER_BYTES)
    tags = {
        256: [header.imagewidth],
        257: [header.imagelength],
        258: [header.bitspersample],
        259: [header.compression],
        262: [1],  # black is zero
        274: [header.tags.valueof(274, 1)],  # orientation
        317: [header.predictor],
        339: [header.sampleformat],
    }
    if header.is_tiled:
        tags |= {322: [header.tilewidth], 323: [header.tilelength], 324: offsets, 325: lengths}
    else:
        tags |= {273: offsets, 278: [header.rowsperstrip], 279: lengths}
    order = header.parent.byteorder  # that of the samples, so it has to stay
    head = struct.pack(f"{order}2sHI", b"II" if order == "<" else b"MM", 42, end)
    return b"".join([head, *parts, _directory(tags, end, order)])


def _directory(tags: dict[int, list[int]], start: int, order: str) -> bytes:
    entries, lists = struct.pack(f"{order}H", len(tags)), b""
    after = start + 2 + 12 * len(tags) + 4
    for tag, values in sorted(tags.items()):
        value = values[0] if len(values) == 1 else after + len(lists)
        entries += struct.pack(f"{order}HHII", tag, LONG, len(values), value)
        if len(values) > 1:
            lists += struct.pack(f"{order}{len(values)}I", *values)
    return entries + bytes(4) + lists
