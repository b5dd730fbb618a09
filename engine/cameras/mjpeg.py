"""Decodes a webcam's JPEG frames, and refuses those that lost bytes on the way.

libjpeg paints what is missing grey and reports success, so a frame has to be tested.
"""

from __future__ import annotations

import io
import math
import re
from typing import Any

import numpy as np
from PIL import Image

END, RESTART_INTERVAL, SCAN = b"\xff\xd9", 0xDD, 0xDA
MARKER = re.compile(rb"\xff+([^\x00\xff])")  # among the picture's bits, only restarts belong
BAIT = bytes(range(0xFF))  # more than a block takes, and without 0xFF, which starts a marker


def decode(data: bytes) -> np.ndarray | None:
    """RGB pixels, or None if the frame is not whole."""
    try:
        start, interval = _headers(data)
        scan, ended, _ = data[start:].partition(END)
        # Some webcams leave out the last marker, and many pad their frames with zeros.
        head, scan = data[:start], scan.rstrip(b"\xff" if ended else b"\0\xff")
        with _opened(head, scan) as image:
            if _restarts_in_order(image, scan, interval) and not _runs_short(head, scan):
                return np.asarray(image.convert("RGB"))
    except (OSError, ValueError, IndexError, Image.DecompressionBombError):
        pass
    return None


def _headers(data: bytes) -> tuple[int, int]:
    """Where the picture's bits start, and how many blocks lie between its restart markers."""
    at, interval, marker = 2, 0, 0
    while marker != SCAN:
        if data[at] != 0xFF:
            raise ValueError("no marker")
        marker = data[at + 1]
        if marker == RESTART_INTERVAL:
            interval = int.from_bytes(data[at + 4 : at + 6])
        at += 1 if marker == 0xFF else 2 + int.from_bytes(data[at + 2 : at + 4])
    return at, interval


def _restarts_in_order(image: Any, scan: bytes, interval: int) -> bool:
    width, height = (8 * max(layer[axis] for layer in image.layer) for axis in (1, 2))
    blocks = math.ceil(image.width / width) * math.ceil(image.height / height)
    due = math.ceil(blocks / interval) - 1 if interval else 0
    found = b"".join(MARKER.findall(scan))
    order = bytes(0xD0 + n % 8 for n in range(due + 1))
    return found in (order[:due], order)  # one more, after the last block, does no harm


def _runs_short(head: bytes, scan: bytes) -> bool:
    """Bytes put at the end of each run of blocks are read only if that run lacks some."""
    baited = MARKER.sub(lambda marker: BAIT + marker[0], scan) + BAIT
    return _thumbnail(head, scan) != _thumbnail(head, baited)


def _thumbnail(head: bytes, scan: bytes) -> bytes:
    with _opened(head, scan) as image:
        image.draft("RGB", (1, 1))  # one pixel for each block
        return image.tobytes()


def _opened(head: bytes, scan: bytes) -> Image.Image:
    return Image.open(io.BytesIO(head + scan + END), formats=["JPEG"])
