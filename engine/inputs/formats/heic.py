"""HEIC frames of 8 to 12 bits, through pillow-heif."""

from __future__ import annotations

import struct
from functools import partial
from typing import Any

import numpy as np

from engine.inputs.source import Source, optional_decoder, refusal
from engine.inputs.stills import exif
from engine.inputs.stills.pixels import resample, to_rgb
from engine.inputs.stills.profiles import of_coding
from engine.inputs.stills.still import Still, check_size
from engine.model.frames import Size


def read_heic(source: Source) -> list[Still]:
    image = _open(source)
    check_size(source.label, image.size)
    if _declared_length(source) > source.length:  # libheif would leave the missing tiles blank
        raise refusal(source.label, "the HEIC is truncated; copy it again")
    coding = image.info.get("nclx_profile") or {}
    named = of_coding(coding.get("color_primaries", 0), coding.get("transfer_characteristics", 0))
    still = Still(
        source.name,
        image.size,
        partial(_decode, source),
        deep=image.info["bit_depth"] > 8,
        lossy=True,
        turned=True,  # by the container's own rotation, which the EXIF tag only repeats
        tags=exif.parse(image.info.get("exif")),
        icc_profile=image.info.get("icc_profile") or named,
    )
    return [still]


def _declared_length(source: Source) -> int:
    """Where the box of coded pictures ends. What phones append after it does not matter."""
    end = 0
    with source.open() as stream:
        while end < source.length:
            stream.seek(end)
            length, kind, long_length = struct.unpack(">I4sQ", stream.read(16).ljust(16, b"\0"))
            length = long_length if length == 1 else length
            end += length
            if kind == b"mdat" or length < 8:  # 0 means "to the end of the file"
                break
    return end


def _open(source: Source) -> Any:
    """The file's primary picture, not yet decoded."""
    pillow_heif = optional_decoder("pillow_heif", source.label, "HEIC")
    file = pillow_heif.open_heif(source.read(), convert_hdr_to_8bit=False)
    return file[file.primary_index]


def _decode(source: Source, size: Size) -> np.ndarray:
    return to_rgb(resample(np.asarray(_open(source)), size))
