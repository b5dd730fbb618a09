"""An iPhone's depth or disparity image and its matte, in a HEIC or after a JPEG."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from engine.inputs.formats import heic
from engine.inputs.formats.jpeg_scans import segments
from engine.inputs.portraits import xmp
from engine.inputs.portraits.portrait import (
    Portrait,
    check_map_size,
    disparity_of,
    embedded_map,
    shares,
)
from engine.inputs.source import Source
from engine.inputs.stills.still import Still

MATTE = "urn:com:apple:photo:2018:aux:portraiteffectsmatte"
KIND = "pixeldatainfo:AuxiliaryImageType"
MAPS = ("depth", "disparity")
EVEN_IN_DISTANCE = 2  # one of H.265's ways to represent depth; the others grow with disparity
MAX_PICTURES = 16  # after a JPEG: a gain map, depth, and mattes of hair, skin, teeth and sky


def from_heic(still: Still, source: Source, data: bytes) -> Portrait | None:
    image = heic.open_primary(source)
    if not image.info.get("depth_images"):
        return None
    depth = image.info["depth_images"][0]
    values = _plane(still, "depth map", depth)
    notes = (xmp.merged(xmp.records(packet)) for packet in xmp.packets_in(data))
    said = next((note for note in notes if note.get(KIND) in MAPS), None)
    coded = depth.info.get("metadata", {})
    if said:
        values = _disparity(values, said)
    elif coded.get("representation_type") == EVEN_IN_DISTANCE:
        values = disparity_of(1 - values, coded.get("z_near", 0), coded.get("z_far", 0))
    mattes = (image.get_aux_image(item) for item in image.info.get("aux", {}).get(MATTE, ()))
    return Portrait(still, values, next((_plane(still, "matte", m) for m in mattes), None))


def from_jpeg(still: Still, data: bytes) -> Portrait | None:
    disparity = matte = None
    for picture in islice(_further_pictures(data), MAX_PICTURES):
        said = xmp.merged(xmp.of_jpeg(picture))
        if said.get(KIND) in MAPS:
            disparity = _disparity(embedded_map(still, "depth map", picture), said)
        elif said.get(KIND) == MATTE:
            matte = embedded_map(still, "matte", picture)
    return None if disparity is None else Portrait(still, disparity, matte)


def _plane(still: Still, part: str, image: Any) -> np.ndarray:
    check_map_size(still, part, image.size)
    return shares(heic.samples_of(image))


def _disparity(values: np.ndarray, said: xmp.Record) -> np.ndarray:
    if said[KIND] == "disparity":
        return values
    near, far = (xmp.number(said, f"pixeldatainfo:Float{end}Value") for end in ("Min", "Max"))
    return disparity_of(values, near, far)


def _further_pictures(data: bytes) -> Iterator[bytes]:
    """The JPEGs that follow the first."""

    def length(picture: bytes) -> int:
        return max((segment.end for segment in segments(picture)), default=len(picture))

    end = length(data)
    while (start := data.find(b"\xff\xd8\xff", end)) >= 0:
        data = data[start:]
        end = length(data)
        yield data[:end]
