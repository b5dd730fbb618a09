"""The samples of one TIFF page.

tifffile reads every layout, but needs an 80 MB package for LZW and JPEG. Pillow and OpenCV each
carry a libtiff, so they decode those instead.
"""

from __future__ import annotations

import mmap
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from PIL import Image
from PIL.ExifTags import Base
from PIL.TiffImagePlugin import TiffImageFile

from engine.inputs.source import Source, refusal, silence_opencv
from engine.inputs.stills.pixels import from_cmyk, from_pillow

WHITE_IS_ZERO, PALETTE, CMYK, YCBCR, LAB = 0, 3, 5, 6, 8  # photometric interpretations
PLAIN_COMPRESSIONS = (1, 8, 32946, 34925)  # none, both deflates and LZMA
FLOAT_PREDICTOR = 3
SEPARATE_PLANES = 2


@dataclass(frozen=True)
class Page:
    number: int
    offset: int  # bytes, of its header
    shift: int = 0  # bytes by which its pixels follow those that the header describes


def needs_libtiff(header: Any) -> bool:
    """Whether Pillow or OpenCV decodes the page. Both also apply its orientation tag."""
    return (
        header.compression not in PLAIN_COMPRESSIONS
        or header.predictor >= FLOAT_PREDICTOR
        or header.bitspersample not in (1, 8, 16, 32, 64)
        or header.photometric in (YCBCR, LAB)
    )


def samples_of(source: Source, page: Page) -> np.ndarray:
    """(rows, columns, channels): grey or RGB, perhaps with alpha, in the type that is stored."""
    import tifffile

    with source.open_file() as stream, tifffile.TiffFile(stream) as tiff:
        tiff.filehandle.seek(page.offset)  # quicker than a walk through the pages before it
        header = tifffile.TiffPage(tiff, page.number)
        if needs_libtiff(header):
            return np.atleast_3d(_through_libtiff(source, page, header))
        header.dataoffsets = tuple(offset + page.shift for offset in header.dataoffsets)
        planes = header.asarray(squeeze=False, maxworkers=1)[:, 0]
        samples = planes[0] if len(planes) == 1 else np.dstack(tuple(planes))
        return _as_light(samples, header)


def _as_light(samples: np.ndarray, header: Any) -> np.ndarray:
    if header.photometric == WHITE_IS_ZERO and samples.dtype.kind in "ub":
        return ~samples
    if header.photometric == PALETTE:
        colours = header.colormap.T
        colours = colours >> 8 if colours.max() > 255 else colours
        return colours.astype(np.uint8).take(samples[..., 0], axis=0)
    if header.photometric == CMYK:
        inks = (samples[..., :4] >> (header.bitspersample - 8)).astype(np.uint8)
        image = Image.frombytes("CMYK", (inks.shape[1], inks.shape[0]), inks.tobytes())
        return from_cmyk(image, header.tags.valueof(Base.InterColorProfile) or b"")
    return samples


def _through_libtiff(source: Source, page: Page, header: Any) -> np.ndarray:
    # OpenCV makes no copy and keeps 16 bits, but ignores ink profiles and darkens by alpha.
    shallow = header.bitspersample <= 8
    if header.photometric == CMYK or (shallow and header.samplesperpixel not in (1, 3)):
        with source.open_file() as stream, TiffImageFile(stream) as image:
            image.seek(page.number)
            return from_pillow(image)
    how = getattr(header.compression, "name", header.compression)
    unreadable = refusal(source.label, f"its {how} data cannot be decoded; save it uncompressed")
    if not shallow and header.samplesperpixel > 1 and header.planarconfig == SEPARATE_PLANES:
        raise unreadable  # OpenCV would take the planes for interleaved samples
    silence_opencv()
    with source.open_file() as stream:
        data = np.frombuffer(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
    wanted = page.number, page.number + 1
    decoded, pages = cv2.imdecodemulti(data, cv2.IMREAD_UNCHANGED, range=wanted)
    if not decoded:
        raise unreadable
    samples: np.ndarray = pages[0]
    if samples.ndim == 3:
        samples[..., [0, 2]] = samples[..., [2, 0]]
    inverted = not shallow and header.photometric == WHITE_IS_ZERO and samples.dtype.kind == "u"
    return ~samples if inverted else samples
