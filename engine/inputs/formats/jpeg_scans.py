"""Whether a JPEG's coded data is all there.

A decoder that runs out of data before a marker paints the rest grey, and reports no error. Bytes
put in front of that marker change the picture only if the decoder ran out.

After a small loss it may instead finish early, with the rest of the picture off in tone or colour.
Some cameras leave spare bytes too, so those count only together with such a seam.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from engine.inputs.stills.pixels import from_pillow

SCAN, END, RESTART_INTERVAL = 0xDA, 0xD9, 0xDD  # markers
MAX_SEGMENTS = 4096  # a photo with embedded pictures has a few hundred
BLANK = 128  # the grey of a block that got no data
SEAM = 4  # codes by which the picture steps one way, across three quarters of its width
SPARE_BYTES = 12  # at the end of a scan: more than one block's invisible detail
LUMA = (0.299, 0.587, 0.114)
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


def decoded_if_whole(data: bytes, reduction: int) -> np.ndarray | None:
    """RGB, reduced 1, 2, 4 or 8 times. Checking a sound picture mostly costs nothing more."""
    found = list(segments(data))
    scans = [segment for segment in found if segment.marker == SCAN]
    if not scans or found[-1].marker != END:
        return None
    restarts = [m.start() for s in scans for m in _RESTART.finditer(data, s.start, s.end)]
    try:
        pixels = _decoded(data, reduction)
        if len(scans) == 1:
            said = [data[s.start : s.end] for s in found if s.marker == RESTART_INTERVAL]
            side = _unit_size(data) // reduction
            blank = _ends_blank(pixels, side, int.from_bytes(said[-1]) if said else 0)
            if len(blank) > len(restarts) + 1:
                return None
            if not restarts and _has_seam(pixels, side[0]) and _ends_early(data, scans[0].end):
                return None
            if not blank.any():
                return pixels
        cuts = sorted([0, len(data), *restarts, *(scan.end for scan in scans)])
        filled = FILLER.join(data[start:stop] for start, stop in pairwise(cuts))
        fine = min(reduction, 2)  # a progressive scan may hold only fine detail
        plain = pixels if fine == reduction else _decoded(data, fine)
        return pixels if np.array_equal(plain, _decoded(filled, fine)) else None
    except OSError:  # a cut has left bytes that read as a marker
        return None


def _unit_size(data: bytes) -> np.ndarray:
    """Rows and columns of the unit of blocks that is coded in one piece."""
    with JpegImageFile(io.BytesIO(data)) as image:
        factors = [layer[1:3] for layer in image.layer] if len(image.layer) > 1 else [(1, 1)]
    return 8 * np.max(factors, axis=0)[::-1]


def _has_seam(pixels: np.ndarray, rows: int) -> bool:
    """A seam starts within one row of units, and ends under that place in the next."""
    steps = np.diff(pixels[:, :: max(1, pixels.shape[1] // 64)].astype(np.int16), axis=0)
    at = np.arange(rows - 1, len(steps) - 1, rows)
    sudden = steps[at] - (steps[at - 1] + steps[at + 1]) / 2  # less the picture's own slope
    if len(sudden) < 2:
        return False
    low, high = np.quantile(sudden[1:] + sudden[:-1], (0.25, 0.75), axis=1)
    return bool((low > SEAM).any() or (high < -SEAM).any())


def _ends_early(data: bytes, end: int) -> bool:
    if len(set(data[end - SPARE_BYTES : end])) <= 2:  # plain padding
        return False
    return np.array_equal(_decoded(data, 1), _decoded(data[: end - SPARE_BYTES] + data[end:], 1))


def _ends_blank(pixels: np.ndarray, side: np.ndarray, interval: int) -> np.ndarray:
    """For the last unit before each marker, whether it may have got no data."""
    down, across = -(-np.array(pixels.shape[:2]) // side)
    step = interval or down * across
    last = np.minimum(np.arange(0, down * across, step) + step, down * across) - 1
    corners = np.stack(np.divmod(last, across), axis=1) * side
    middles = np.minimum(corners + side // 2, np.array(pixels.shape[:2]) - 1)
    seen = pixels[middles[:, 0], middles[:, 1]]
    rim = (middles == corners).any(axis=1)  # where the next unit's colour is blended in
    return (seen == BLANK).all(axis=1) | (rim & (abs(seen @ LUMA - BLANK) < 1))


def _decoded(data: bytes, reduction: int) -> np.ndarray:
    """By Pillow, which unlike OpenCV keeps libjpeg's complaints off stderr."""
    with JpegImageFile(io.BytesIO(data)) as image:
        image.draft(None, (image.width // reduction, image.height // reduction))
        return from_pillow(image)
