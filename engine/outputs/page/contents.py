"""The copy of a scene that goes into a page: nothing private, and no larger than is useful."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from engine.outputs.page.shrink import shrunk
from engine.outputs.save import QUALITY, eight_bits, exif_for
from focalfmt import Picture, Scene

LARGEST_LOSSLESS = 1_000_000  # pixels; a larger picture would make a page too heavy to send
# The JPEG segments that can hold text: comments, and APP1 to APP15 but for Adobe's APP14.
_NOTES = re.compile(rb"\xff[\xe1-\xed\xef\xfe]")
_SCAN = b"\xff\xda"


def copy_for_page(scene: Scene, max_side: int | None) -> Scene:
    if max_side is not None and max_side < max(scene.width, scene.height):
        scene = shrunk(scene, max_side)
    picture = scene.picture
    if not picture.is_jpeg and picture.width * picture.height > LARGEST_LOSSLESS:
        picture = Picture.jpeg(eight_bits(picture.pixels()), QUALITY)
    exif = exif_for(scene, (scene.width, scene.height))
    return replace(
        scene,
        picture=_without_notes(picture),
        dual=scene.dual and replace(scene.dual, colour=_without_notes(scene.dual.colour)),
        sources=(),
        exif=exif.tobytes() if len(exif) else b"",
        thumbnail=b"",
    )


def _without_notes(picture: Picture) -> Picture:
    """Another writer may have left a camera's own EXIF, location and all, inside the stream."""
    if not picture.is_jpeg:
        return picture
    stream = picture.data.tobytes()
    kept, at = [stream[:2]], 2
    while at < len(stream) and not stream.startswith(_SCAN, at):
        end = at + 2 + int.from_bytes(stream[at + 2 : at + 4])
        if not _NOTES.match(stream, at):
            kept.append(stream[at:end])
        at = end
    return replace(picture, data=np.frombuffer(b"".join([*kept, stream[at:]]), np.uint8))
