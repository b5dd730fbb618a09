"""Camera RAW frames, developed by LibRaw to 16-bit sRGB, each in the same way."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from PIL.ExifTags import Base
from PIL.TiffImagePlugin import IFDRational

from engine.inputs.source import Source, optional_decoder, refusal
from engine.inputs.stills import exif
from engine.inputs.stills.pixels import resample, to_rgb
from engine.inputs.stills.still import Still, check_size
from engine.model.frames import Size

ORIENTATION_OF_FLIP = (1, 2, 4, 3, 5, 8, 6, 7)  # LibRaw's numbers to EXIF's
SRGB_CURVE = (2.4, 12.92)  # power, and slope at black


def read_raw(source: Source) -> list[Still]:
    with source.open() as stream:
        tags = exif.from_tiff(stream)
    _check_whole(source)
    with _opened(source) as raw:
        sizes = raw.sizes
        check_size(source.label, (sizes.raw_width, sizes.raw_height))
        _check_whole(source, sizes.raw_width * sizes.raw_height)
        if not tags.camera and hasattr(type(raw), "other"):  # not in the last rawpy for Intel Macs
            tags = _basic_tags(raw.other, tags)
    size = sizes.width, sizes.height
    tags = tags.with_orientation(ORIENTATION_OF_FLIP[sizes.flip % 8])
    return [Still(source.name, size, partial(_develop, source, size), deep=True, tags=tags)]


def _check_whole(source: Source, pixels: int = 0) -> None:
    from engine.inputs.formats.raw_extent import is_cut_short  # tifffile is slow to import

    if is_cut_short(source, pixels):
        raise refusal(source.label, "the RAW file is truncated; copy it again")


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    rawpy = optional_decoder("rawpy", source.label, "camera RAW")
    try:
        with rawpy.RawPy() as raw, source.open() as stream:
            raw.open_buffer(stream)
            yield raw
    except rawpy.LibRawError as error:
        cause = "the RAW file is damaged, or from a camera that the installed rawpy does not know"
        raise refusal(source.label, cause) from error


def _basic_tags(shot: Any, tags: exif.Tags) -> exif.Tags:
    """What LibRaw knows of the shot, for formats such as CR3 that keep EXIF in their own way."""
    numbers = {
        Base.ExposureTime: shot.shutter_speed,
        Base.FNumber: shot.aperture,
        Base.FocalLength: shot.focal_length,
    }
    camera: dict[int, Any] = {
        tag: IFDRational(round(value * 10**5), 10**5) for tag, value in numbers.items() if value > 0
    }
    if shot.iso_speed > 0:
        camera[Base.ISOSpeedRatings] = round(shot.iso_speed)
    if shot.timestamp.year > 1970:
        camera[Base.DateTimeOriginal] = shot.timestamp.strftime("%Y:%m:%d %H:%M:%S")
    return exif.Tags(tags.picture, camera, tags.location)


def _develop(source: Source, stored: Size, size: Size) -> np.ndarray:
    with _opened(source) as raw:
        pixels = raw.postprocess(
            half_size=2 * size[0] <= stored[0] and 2 * size[1] <= stored[1],  # no demosaicing
            use_camera_wb=True,
            no_auto_bright=True,  # this and the next would follow each frame's own highlights
            adjust_maximum_thr=0,
            gamma=SRGB_CURVE,
            output_bps=16,
            user_flip=0,
        )
    return to_rgb(resample(pixels, size))
