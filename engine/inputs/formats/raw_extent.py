"""Whether a RAW file holds all of its sensor's data.

LibRaw develops what is missing into garbage, or prints a line of its own, and does either only
after the pixels are allocated.
"""

from __future__ import annotations

import struct
from itertools import islice

import tifffile

from engine.inputs.formats import boxes
from engine.inputs.source import Source

TRUE_COUNTS = (".arw", ".cr2", ".dng", ".nef", ".nrw", ".pef")  # other makers' byte counts are not
MAX_DIRECTORIES = 8  # beside and below the first, which hold the sensor's data and its previews
LEAST_BITS = 0.5  # for each pixel: no maker's compression gets near, but a lossy DNG's may
RW2_FORMAT, RW2_OFFSET = 0x2D, 0x118  # tags
RW2_FIXED_RATES = range(4, 8)  # the formats that give every pixel at least RW2_LEAST_BITS
RW2_LEAST_BITS = 9


def is_cut_short(source: Source, pixels: int = 0) -> bool:
    """By what the file declares, and by the number of its sensor's pixels once that is known."""
    with source.open() as stream:
        head = stream.read(4096)
    if source.suffix != ".dng" and source.length * 8 < LEAST_BITS * pixels:
        return True
    if head.startswith(b"FUJIFILM"):
        return sum(struct.unpack_from(">2I", head, 100)) > source.length
    if head.startswith(b"IIU\0"):
        return _panasonic_end(head, pixels) > source.length
    if head[4:8] == b"ftyp":
        return boxes.is_cut_short(source)
    return source.suffix in TRUE_COUNTS and _strips_end(source) > source.length


def _panasonic_end(head: bytes, pixels: int) -> int:
    start = int.from_bytes(head[4:8], "little") + 2
    count = int.from_bytes(head[start - 2 : start], "little")
    places = range(start, min(start + 12 * count, len(head) - 12), 12)
    tags = dict(struct.unpack_from("<H6xI", head, place) for place in places)
    fixed = tags.get(RW2_FORMAT, 0) & 0xFFFF in RW2_FIXED_RATES
    return tags.get(RW2_OFFSET, 0) + fixed * pixels * RW2_LEAST_BITS // 8


def _strips_end(source: Source) -> int:
    try:
        with (
            source.open() as stream,
            tifffile.TiffFile(stream, name="raw", size=source.length) as file,
        ):
            beside, below = file.pages, file.pages.first.pages or ()
            pages = [*islice(beside, MAX_DIRECTORIES), *islice(below, MAX_DIRECTORIES)]
            return max(
                page.dataoffsets[-1] + page.databytecounts[-1] for page in pages if page.dataoffsets
            )
    except Exception:  # not laid out as TIFF says, which is for LibRaw to judge
        return 0
