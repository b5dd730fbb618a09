"""Google's two ways to put depth in a JPEG.

GDepth keeps the map, and the picture before its blur, in the XMP as Base64. Dynamic Depth appends
them to the file, and lists their lengths in the XMP.
"""

from __future__ import annotations

import base64
import binascii
from dataclasses import replace
from itertools import accumulate

from engine.inputs.formats.jpeg_scans import segments
from engine.inputs.portraits import xmp
from engine.inputs.portraits.portrait import Portrait, damaged, disparity_of, embedded, embedded_map
from engine.inputs.stills.still import Still
from engine.inputs.upright import turn_to_match
from focalfmt.limits import MAX_SLICES

DEPTH, ORIGINAL = "depth map", "unblurred original"
SIGNATURES = (b"\xff\xd8\xff", b"\x89PNG")
MAX_SWEEP_BLUR = 0.25  # of the long side


def from_jpeg(still: Still, data: bytes) -> Portrait | None:
    records = xmp.of_jpeg(data)
    said = xmp.merged(records)
    if "depthmap:DepthURI" in said:
        depth, original = _appended(still, data, records, said["depthmap:DepthURI"])
    elif "depthmap:Format" in said or "depthmap:Data" in said:
        depth = _from_base64(still, DEPTH, said.get("depthmap:Data", ""))
        original = _from_base64(still, ORIGINAL, said.get("image:Data", ""))
    else:
        return None
    farness = embedded_map(still, DEPTH, depth)
    near, far = (xmp.number(said, f"depthmap:{end}") for end in ("Near", "Far"))
    linear = said.get("depthmap:Format") == "RangeLinear"
    return Portrait(
        _as_the_photo(still, original) if original else still,
        disparity_of(farness, near, far) if linear else 1 - farness,
        unblurred=bool(original),
        sweep=None if linear else _sweep(said),
    )


def _from_base64(still: Still, part: str, text: str) -> bytes:
    try:
        return base64.b64decode(f"{text}==")  # cameras leave the padding out
    except (binascii.Error, ValueError):
        raise damaged(still, part) from None


def _appended(
    still: Still, data: bytes, records: list[xmp.Record], depth_uri: str
) -> tuple[bytes, bytes]:
    """The depth map, and the original or nothing."""
    originals = [
        r.get("image:ItemURI") for r in records if r.get("image:ItemSemantic") == "Original"
    ]
    # Photos with a gain map list their items twice, and only the list by meaning has them all.
    for key, names in (
        ("item:Semantic", ("Depth", "Original")),
        ("item:DataURI", (depth_uri, originals[0] if originals else "android/original_image")),
    ):
        primary, *items = [record for record in records if key in record] or [{}]
        for contents in _layouts(data, primary, items):
            found = dict(zip((item[key] for item in items), contents, strict=True))
            wanted = [found[name] for name in names if name in found]
            if names[0] in found and all(bytes(part[:4]).startswith(SIGNATURES) for part in wanted):
                return bytes(wanted[0]), b"".join(wanted[1:])
    raise damaged(still, DEPTH)


def _layouts(data: bytes, primary: xmp.Record, items: list[xmp.Record]) -> list[list[memoryview]]:
    """The items as they would lie just after the picture, and at the very end of the file: what
    is not listed may come before them or after."""
    lengths = [_count(item, "item:Length") for item in items]
    steps = [n + _count(item, "item:Padding") for n, item in zip(lengths, items, strict=True)]
    picture_end = max(segment.end for segment in segments(data))
    layouts = []
    for first in (picture_end + _count(primary, "item:Padding"), len(data) - sum(steps)):
        if picture_end <= first <= len(data) - sum(steps):
            starts = accumulate(steps, initial=first)
            spans = zip(starts, lengths, strict=False)
            layouts.append([memoryview(data)[start : start + n] for start, n in spans])
    return layouts


def _count(record: xmp.Record, name: str) -> int:
    count = xmp.number(record, name)
    return int(count) if 0 <= count < 2**32 else 0


def _as_the_photo(photo: Still, data: bytes) -> Still:
    """The original, with the photo's name, tags and colours, and the same way up."""
    _, original = embedded(photo, ORIGINAL, data)
    turn = turn_to_match(original, photo, photo.tags.orientation) or photo.tags.orientation
    profile = original.icc_profile or photo.icc_profile
    tags = photo.tags.with_orientation(turn)
    return replace(original, name=photo.name, tags=tags, icc_profile=profile)


def _sweep(said: xmp.Record) -> tuple[int, float] | None:
    slices, blur = _count(said, "focalfmt:Slices"), xmp.number(said, "focalfmt:Blur")
    return (slices, blur) if 2 <= slices <= MAX_SLICES and 0 < blur <= MAX_SWEEP_BLUR else None
