"""What a video's header says and OpenCV does not: mirroring, HDR, and how much of it is shown.

Given HDR tags, OpenCV 4 returns the coded signal, and OpenCV 5 spends seconds on a conversion of
its own that clips at white. So the tags are found here and hidden from both.
"""

from __future__ import annotations

import io
import re
import struct
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from engine.inputs.formats import boxes
from engine.inputs.source import Source
from engine.inputs.stills.profiles import BT2020, HDR_TRANSFERS, HLG, Coding

ORIENTATION_OF_MATRIX = {  # EXIF values, by the signs of a track's a, b, c and d
    (1, 0, 0, 1): 1,
    (-1, 0, 0, 1): 2,
    (-1, 0, 0, -1): 3,
    (1, 0, 0, -1): 4,
    (0, 1, 1, 0): 5,
    (0, 1, -1, 0): 6,
    (0, -1, -1, 0): 7,
    (0, -1, 1, 0): 8,
}
PLAIN = (2, 2, 6)  # unspecified primaries and transfer, and BT.601's matrix, which OpenCV 4 assumes
CODEC_BOXES = (b"hvcC", b"avcC", b"av1C")
SAMPLE_ENTRY_BYTES = 78  # before a video sample entry's inner boxes
CONTEXT_BYTES = 8  # before a codec's tags, so that only true copies of its header match
# HEVC and H.264 may name HLG once more, in a message beside the frames: length, kind and payload.
HLG_MESSAGES = (b"\0\x06\x4e\x01\x93\x01%c\x80", b"\0\x05\x06\x93\x01%c\x80")
MATROSKA, CLUSTER = b"\x1aE\xdf\xa3", b"\x1fC\xb6u"
MATROSKA_TAGS = (b"\x55\xbb\x81", b"\x55\xba\x81", b"\x55\xb1\x81")  # primaries, transfer, matrix
MATROSKA_HEAD_BYTES = 1 << 16

Triple = tuple[int, ...]  # primaries, transfer and matrix, as ITU-T H.273 numbers them
Swaps = tuple[tuple[bytes, bytes], ...]  # bytes in the file, and as many to put in their place


@dataclass(frozen=True)
class VideoHeader:
    orientation: int | None = None  # None leaves it to OpenCV
    shown: float = 1.0  # share of the frames: an edit list hides some that are still counted
    hdr: Coding | None = None
    matrix: int = PLAIN[2]  # of an HDR video, from RGB to what is coded
    swaps: Swaps = ()  # that hide the HDR tags


def read_header(stream: IO[bytes], source: Source) -> VideoHeader:
    """Of MP4, QuickTime, Matroska and WebM files. Others get the defaults."""
    head = stream.read(MATROSKA_HEAD_BYTES)
    if head.startswith(MATROSKA):
        return VideoHeader(**_matroska_colour(head.partition(CLUSTER)[0]))
    movie = next(boxes.find(stream, boxes.whole(source), b"moov"), None)
    for track in boxes.find(stream, movie, b"trak") if movie else ():
        handlers = boxes.find(stream, track, b"mdia", b"hdlr")
        if movie and any(handler.read(stream)[8:12] == b"vide" for handler in handlers):
            orientation, shown = _orientation(stream, movie, track), _shown(stream, movie, track)
            return VideoHeader(orientation, shown, **_track_colour(stream, track))
    return VideoHeader()


def _orientation(stream: IO[bytes], movie: boxes.Box, track: boxes.Box) -> int | None:
    shown = np.eye(2)
    for box, kind, from_end in ((track, b"tkhd", 44), (movie, b"mvhd", 64)):
        for header in boxes.find(stream, box, kind):
            matrix = np.frombuffer(header.read(stream)[-from_end:][:20], ">i4")
            shown = shown @ matrix[[0, 1, 3, 4]].reshape(2, 2)
    return ORIENTATION_OF_MATRIX.get(tuple(np.sign(shown).astype(int).ravel()))


def _shown(stream: IO[bytes], movie: boxes.Box, track: boxes.Box) -> float:
    def fields(box: boxes.Box, path: tuple[bytes, ...], short: str, long: str) -> tuple[int, ...]:
        body = next(boxes.find(stream, box, *path)).read(stream)
        return struct.unpack_from(long if body[0] else short, body)

    (movie_rate,) = fields(movie, (b"mvhd",), ">12xI", ">20xI")  # ticks a second
    (played,) = fields(track, (b"tkhd",), ">20xI", ">28xQ")
    rate, stored = fields(track, (b"mdia", b"mdhd"), ">12xII", ">20xIQ")
    return min(1.0, played * rate / (stored * movie_rate)) if played * stored * movie_rate else 1.0


def _track_colour(stream: IO[bytes], track: boxes.Box) -> dict[str, Any]:
    tags: Triple | None = None
    swaps, codec = [], b""
    for table in boxes.find(stream, track, b"mdia", b"minf", b"stbl", b"stsd"):
        for entry in boxes.inside(stream, table.after(8)):
            for box in boxes.inside(stream, entry.after(SAMPLE_ENTRY_BYTES)):
                body = box.kind + box.read(stream)
                if box.kind in CODEC_BOXES:
                    codec = body
                elif body[:8] in (b"colrnclx", b"colrnclc"):
                    tags = struct.unpack_from(">3H", body, 8)
                    swaps.append((body[:14], body[:8] + struct.pack(">3H", *PLAIN)))
                elif box.kind == b"vpcC":
                    tags = tuple(body[11:14])
                    swaps.append((body[:14], body[:11] + bytes(PLAIN)))
    return _colour(tags, swaps, codec)


def _matroska_colour(head: bytes) -> dict[str, Any]:
    found = [re.search(re.escape(tag) + b".", head, re.DOTALL) for tag in MATROSKA_TAGS]
    places = [match.end() - 1 for match in found if match]
    if len(places) < len(PLAIN):
        return _colour(None, [], head)
    hidden = bytearray(head)
    for place, plain in zip(places, PLAIN, strict=True):
        hidden[place] = plain
    span = slice(max(0, min(places) - CONTEXT_BYTES), max(places) + 1)
    return _colour(tuple(head[p] for p in places), [(head[span], bytes(hidden[span]))], head)


def _colour(tags: Triple | None, swaps: list[tuple[bytes, bytes]], codec: bytes) -> dict[str, Any]:
    """From the container's tags, or else from BT.2100's own in the codec's header."""
    if tags and tags[1] not in (*HDR_TRANSFERS, PLAIN[1]):
        return {}
    stated = bool(tags and tags[1] in HDR_TRANSFERS)
    for sought in [tags] if tags and stated else [(BT2020, t, BT2020) for t in HDR_TRANSFERS]:
        in_codec = _in_codec_header(sought, codec)
        if stated or in_codec:
            hdr = Coding(sought[0], sought[1])
            messages = ((message % HLG, message % PLAIN[1]) for message in HLG_MESSAGES)
            return {"hdr": hdr, "matrix": sought[2], "swaps": (*swaps, *in_codec, *messages)}
    return {}


def _in_codec_header(tags: Triple, codec: bytes) -> Swaps:
    """H.264, HEVC and AV1 all hold the three tags side by side after a set flag, at any bit."""

    def bits(data: bytes) -> str:
        return "".join(f"{byte:08b}" for byte in data)

    coded = bits(codec)
    at = coded.find("1" + bits(bytes(tag % 256 for tag in tags))) + 1
    if not at:
        return ()
    hidden = int(coded[:at] + bits(bytes(PLAIN)) + coded[at + 24 :], 2).to_bytes(len(codec))
    span = slice(max(0, at // 8 - CONTEXT_BYTES), (at + 31) // 8)
    return ((codec[span], hidden[span]),)


class Swapped(io.RawIOBase):
    """A file as it would be with some bytes swapped, wherever they stand."""

    def __init__(self, stream: IO[bytes], swaps: Swaps) -> None:
        self._stream, self._swaps = stream, swaps
        self._margin = max(len(old) for old, _ in swaps)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        start = self._stream.tell()
        before = start - self._stream.seek(max(0, start - self._margin))
        data = self._stream.read(before + len(buffer) + self._margin)
        for old, new in self._swaps:
            data = data.replace(old, new)
        data = data[before : before + len(buffer)]
        buffer[: len(data)] = data
        self._stream.seek(start + len(data))
        return len(data)
