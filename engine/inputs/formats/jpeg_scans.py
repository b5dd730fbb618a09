"""Whether a JPEG's coded data is all there.

A decoder that runs out of data before a marker paints the rest grey, and reports no error. Bytes
put in front of that marker change the picture only if the decoder ran out.
"""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

SCAN, END, RESTART_INTERVAL = 0xDA, 0xD9, 0xDD  # markers
MAX_SEGMENTS = 4096  # a photo with embedded pictures has a few hundred
BLANK = 128  # the grey of a block that got no data
FILLER = bytes.fromhex("5a936cb5") * 16  # any bits that do not decode to nothing
_MARKER = re.compile(rb"\xff[^\x00\xff\xd0-\xd7]")
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")


class Segment(NamedTuple):
    marker: int
    start: int  # of its body
    end: int  # for a scan, that of its coded data


def segments(data: bytes) -> Iterator[Segment]:
    """Those of the first picture in the data, up to and with its end marker."""
    at = 2
    for _ in range(MAX_SEGMENTS):
        found = _MARKER.search(data, at)
        if found is None:
            return
        marker, at = data[found.end() - 1], found.end()
        if marker == END:
            yield Segment(marker, at, at)
            return
        start, at = at + 2, at + max(2, int.from_bytes(data[at : at + 2]))
        if marker == SCAN:
            following = _MARKER.search(data, at)
            at = following.start() if following else len(data)
        yield Segment(marker, start, at)


def is_whole(data: bytes) -> bool:
    try:
        return _lasts_to_each_marker(data)
    except OSError:  # a cut has left bytes that read as a marker
        return False


def _lasts_to_each_marker(data: bytes) -> bool:
    found = list(segments(data))
    scans = [segment for segment in found if segment.marker == SCAN]
    if not scans or found[-1].marker != END:
        return False
    restarts = [m for scan in scans for m in _RESTART.finditer(data, scan.start, scan.end)]
    if len(scans) == 1:
        intervals = [data[s.start : s.end] for s in found if s.marker == RESTART_INTERVAL]
        ends = _interval_ends(data, int.from_bytes(intervals[-1]) if intervals else 0)
        if len(ends) > len(restarts) + 1:
            return False
        if not (ends == BLANK).all(axis=(1, 2)).any():  # which spares most pictures two decodings
            return True
    cuts = sorted([0, len(data), *(s.end for s in scans), *(m.start() for m in restarts)])
    filled = FILLER.join(data[start:stop] for start, stop in pairwise(cuts))
    return np.array_equal(_decoded(data, "RGB", 2), _decoded(filled, "RGB", 2))


def _interval_ends(data: bytes, interval: int) -> np.ndarray:
    """(intervals, rows, columns): the luma of the blocks in the last unit before each marker."""
    with JpegImageFile(io.BytesIO(data)) as image:
        _, across, down, _ = image.layer[0] if len(image.layer) > 1 else (0, 1, 1, 0)
        columns, rows = (math.ceil(side / 8) for side in image.size)
        tiny = min(image.size) < 8  # which Pillow would not reduce that far
    blocks = np.atleast_3d(_decoded(data, "L", 1 if tiny else 8))[..., 0]
    blocks = blocks[::8, ::8] if tiny else blocks
    blocks = np.pad(blocks, ((0, -rows % down), (0, -columns % across)), constant_values=BLANK)
    rows_of_units = blocks.reshape(-1, down, blocks.shape[1] // across, across).swapaxes(1, 2)
    units = rows_of_units.reshape(-1, down, across)
    step = interval or len(units)
    return units[np.minimum(np.arange(0, len(units), step) + step, len(units)) - 1]


def _decoded(data: bytes, mode: str, reduction: int) -> np.ndarray:
    """By Pillow, which unlike OpenCV keeps libjpeg's complaints off stderr."""
    with JpegImageFile(io.BytesIO(data)) as image:
        image.draft(mode, (max(1, image.width // reduction), max(1, image.height // reduction)))
        return np.asarray(image)
