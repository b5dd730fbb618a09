"""HEIC frames of 8 to 12 bits, through pillow-heif."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from engine.inputs.formats import boxes
from engine.inputs.source import Source, optional_decoder, refusal
from engine.inputs.stills import exif
from engine.inputs.stills.pixels import resample, to_rgb
from engine.inputs.stills.profiles import Coding
from engine.inputs.stills.still import Still, check_size
from engine.model.frames import Size


def read_heic(source: Source) -> list[Still]:
    image = open_primary(source)
    check_size(source.label, image.size)
    if boxes.is_cut_short(source):  # libheif would leave the missing tiles blank
        raise refusal(source.label, "the HEIC is truncated; copy it again")
    coding = image.info.get("nclx_profile") or {}
    still = Still(
        source.name,
        image.size,
        partial(_decode, source),
        deep=image.info["bit_depth"] > 8,
        lossy=True,
        source=source,
        turned=True,  # by the container's own rotation, which the EXIF tag only repeats
        tags=exif.parse(image.info.get("exif")),
        icc_profile=image.info.get("icc_profile") or b"",
        coding=Coding(coding.get("color_primaries", 2), coding.get("transfer_characteristics", 2)),
    )
    return [still]


def open_primary(source: Source) -> Any:
    """The file's primary picture, not yet decoded."""
    pillow_heif = optional_decoder("pillow_heif", source.label, "HEIC")
    file = pillow_heif.open_heif(source.read(), convert_hdr_to_8bit=False)
    return file[file.primary_index]


def _decode(source: Source, size: Size) -> np.ndarray:
    return resample(to_rgb(samples_of(open_primary(source))), size)


def samples_of(image: Any) -> np.ndarray:
    """A copy, because pillow-heif frees the pixels with the image, whoever still looks at them."""
    return np.array(image)
