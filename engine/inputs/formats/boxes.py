"""The nested boxes that HEIC, AVIF, CR3, MP4 and QuickTime files are made of."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

from engine.inputs.source import Source

MAX_BOXES = 4096  # side by side in one box; a phone's picture has about a hundred
MAX_BODY_BYTES = 1 << 20  # read from one box: those that matter are headers
HEAD = struct.Struct(">I4sQ")  # length, kind, and the length again if it needs 64 bits


class Box(NamedTuple):
    kind: bytes
    start: int  # of its body, in bytes from the start of the file
    end: int  # as declared, which may be past the end of the file

    def after(self, skipped: int) -> Box:
        """Without the fields that come before its inner boxes."""
        return self._replace(start=self.start + skipped)

    def read(self, stream: IO[bytes]) -> bytes:
        stream.seek(self.start)
        return stream.read(max(0, min(self.end - self.start, MAX_BODY_BYTES)))


def whole(source: Source) -> Box:
    return Box(b"", 0, source.length)


def inside(stream: IO[bytes], box: Box) -> Iterator[Box]:
    start = box.start
    for _ in range(MAX_BOXES):
        if start + 8 > box.end:
            return
        stream.seek(start)
        length, kind, long_length = HEAD.unpack(stream.read(HEAD.size).ljust(HEAD.size, b"\0"))
        head, length = (16, long_length) if length == 1 else (8, length or box.end - start)
        if length < head:
            return
        yield Box(kind, start + head, start + length)
        start += length


def find(stream: IO[bytes], box: Box, *path: bytes) -> Iterator[Box]:
    """Every box that is reached through boxes of these kinds."""
    for inner in inside(stream, box):
        if inner.kind == path[0]:
            yield from find(stream, inner, *path[1:]) if path[1:] else (inner,)


def is_cut_short(source: Source) -> bool:
    """Whether the coded pictures end after the file. What phones append does not matter."""
    with source.open() as stream:
        data = next(find(stream, whole(source), b"mdat"), None)
    return data is not None and data.end > source.length
