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

from engine.inputs.formats.tiff_planes import grey_tiff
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
            return _without_extras(np.atleast_3d(_through_libtiff(source, page, header)), header)
        header.dataoffsets = tuple(offset + page.shift for offset in header.dataoffsets)
        planes = header.asarray(squeeze=False, maxworkers=1)[:, 0]
        samples = planes[0] if len(planes) == 1 else np.dstack(tuple(planes))
        return _without_extras(_as_light(samples, header), header)


def _without_extras(samples: np.ndarray, header: Any) -> np.ndarray:
    """A further channel is alpha only if the file says so."""
    colours = 3 if samples.shape[2] >= 3 else 1
    return samples[..., : colours + any(header.extrasamples[:1])]


def _as_light(samples: np.ndarray, header: Any) -> np.ndarray:
    if header.photometric == WHITE_IS_ZERO and samples.dtype.kind in "ub":
        return np.dstack([~samples[..., :1], samples[..., 1:]])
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
    with source.open_file() as stream:
        if not shallow and header.samplesperpixel > 1 and header.planarconfig == SEPARATE_PLANES:
            # OpenCV would take the planes for interleaved samples.
            files = (grey_tiff(stream, header, plane) for plane in range(header.samplesperpixel))
            return np.dstack([_by_opencv(source, file, 0, header) for file in files])
        file = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    samples = _by_opencv(source, file, page.number, header)
    if samples.ndim == 3:
        samples[..., [0, 2]] = samples[..., [2, 0]]
    inverted = not shallow and header.photometric == WHITE_IS_ZERO and samples.dtype.kind == "u"
    return ~samples if inverted else samples


def _by_opencv(source: Source, file: bytes | mmap.mmap, number: int, header: Any) -> np.ndarray:
    silence_opencv()
    data = np.frombuffer(file, np.uint8)
    decoded, pages = cv2.imdecodemulti(data, cv2.IMREAD_UNCHANGED, range=(number, number + 1))
    if not decoded:
        how = getattr(header.compression, "name", header.compression)
        raise refusal(source.label, f"its {how} data cannot be decoded; save it uncompressed")
    return pages[0]
