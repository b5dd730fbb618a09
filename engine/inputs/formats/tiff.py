"""TIFF files: one picture, or a whole stack as pages."""

from __future__ import annotations

import logging
import math
import struct
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import IO, Any

import numpy as np
from PIL.ExifTags import Base

from engine.inputs.formats.tiff_pages import Page, needs_libtiff, samples_of
from engine.inputs.source import Source, optional_decoder, refusal
from engine.inputs.stills import exif
from engine.inputs.stills.pixels import resample, to_codes, to_rgb, white_of
from engine.inputs.stills.still import Still, check_count, check_size
from engine.model.frames import Size
from focalfmt.limits import MAX_SLICES

LOSSY_COMPRESSIONS = (6, 7)  # old and new JPEG
MAX_SAMPLES = 5  # for each pixel: four inks and alpha
MAX_CHANNELS = 3  # of a microscope's file, which become red, green and blue
MAX_PAGES = MAX_CHANNELS * MAX_SLICES
TRUNCATED = "the TIFF is truncated; copy it again"

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # or it prints beside our message


def read_tiff(source: Source) -> list[Still]:
    tifffile = optional_decoder("tifffile", source.label, "TIFF")
    with source.open_file() as stream:
        tags = exif.from_tiff(stream)
        stream.seek(0)
        # An OME-TIFF may list other files, which are not to be opened.
        with tifffile.TiffFile(stream, _multifile=False) as tiff:
            headers = _headers(tiff, stream, source)
            slices = _slices(tiff, headers, source)
            if tiff.is_imagej or tiff.is_ome or tiff.is_shaped:  # it describes the file's layout
                tags.picture.pop(Base.ImageDescription, None)
            stills = [_still(source, pages, headers[pages[0].number], tags) for pages in slices]
    if len(stills) == 1:
        return stills
    return [replace(s, name=f"{s.name} page {n}") for n, s in enumerate(stills, start=1)]


def read_samples(source: Source) -> np.ndarray:
    """The first page's numbers as they are stored, for a map that is not a picture."""
    tifffile = optional_decoder("tifffile", source.label, "TIFF")
    with source.open_file() as stream, tifffile.TiffFile(stream) as tiff:
        page = Page(0, tiff.pages[0].offset)
    return samples_of(source, page)


def _headers(tiff: Any, stream: IO[bytes], source: Source) -> list[Any]:
    headers = list(islice(tiff.pages, MAX_PAGES + 1))
    if len(headers) > MAX_PAGES:
        check_count(source.label, len(headers))
    stream.seek(tiff.pages.next_page_offset)
    if not headers or struct.unpack(tiff.tiff.offsetformat, stream.read(tiff.tiff.offsetsize))[0]:
        raise refusal(source.label, TRUNCATED)
    for header in headers:
        _check_page(header, source)
    return headers


def _slices(tiff: Any, headers: list[Any], source: Source) -> list[list[Page]]:
    """For each slice, its page; or its pages, where a microscope gave each channel one."""
    whole = [h for h in headers if not h.is_reduced and not h.is_mask] or headers[:1]
    pages = [Page(header.index, header.offset) for header in whole]
    declared = (tiff.imagej_metadata or {}).get("images", 1) if len(headers) == 1 else 1
    if declared > 1:  # past 4 GB, ImageJ describes the first page only, and the others follow it
        check_count(source.label, declared // MAX_CHANNELS)
        if headers[0].dataoffsets[0] + declared * headers[0].nbytes > source.length:
            raise refusal(source.label, TRUNCATED)
        pages = [Page(0, headers[0].offset, n * headers[0].nbytes) for n in range(declared)]
    numbers = _page_numbers(tiff, len(pages), source.label)
    check_count(source.label, len(numbers))
    return [[pages[number] for number in row] for row in numbers]


def _check_page(header: Any, source: Source) -> None:
    check_size(source.label, (header.imagewidth, header.imagelength))
    if header.is_tiled:
        check_size(source.label, (header.tilewidth, header.tilelength))
    if header.samplesperpixel > MAX_SAMPLES or header.imagedepth > 1 or header.dtype is None:
        raise refusal(source.label, "its pixels are not grey, RGB or CMYK; save one slice a page")
    if max(map(sum, zip(header.dataoffsets, header.databytecounts, strict=True))) > source.length:
        raise refusal(source.label, TRUNCATED)


def _page_numbers(tiff: Any, count: int, label: str) -> np.ndarray:
    """(slices, channels), from the axes that ImageJ and OME files declare."""
    numbers = np.arange(count)
    if count == 1 or not (tiff.is_imagej or tiff.is_ome):
        return numbers[:, None]
    series = tiff.series[0]
    axes = {a: n for a, n in zip(series.axes, series.shape, strict=True) if a not in "YXS"}
    if math.prod(axes.values()) != count:
        return numbers[:, None]
    if sum(n > 1 for axis, n in axes.items() if axis != "C") > 1:
        raise refusal(label, "it holds a series of stacks; save one time point or position")
    # Writers call the pages channels when nobody has told them what they are.
    composite = tiff.is_ome or tiff.imagej_metadata.get("mode") == "composite"
    one_picture = composite and count <= MAX_CHANNELS
    if "C" not in axes or (axes["C"] == count and not one_picture):
        return numbers[:, None]
    if axes["C"] > MAX_CHANNELS:
        raise refusal(label, f"it has {axes['C']} channels; save at most {MAX_CHANNELS} of them")
    by_axis = numbers.reshape(tuple(axes.values()))
    return np.moveaxis(by_axis, list(axes).index("C"), -1).reshape(-1, axes["C"])


def _still(source: Source, pages: list[Page], header: Any, tags: exif.Tags) -> Still:
    orientation = int(header.tags.valueof(Base.Orientation, 1))
    tags = tags.with_orientation(orientation)
    size = header.imagewidth, header.imagelength
    turned = needs_libtiff(header)
    deep = header.dtype.kind != "b" and header.dtype.itemsize > 1
    deep = deep and header.photometric.name not in ("PALETTE", "SEPARATED")
    return Still(
        source.name,
        size[::-1] if turned and tags.orientation >= 5 else size,
        partial(_decode, source, pages),
        deep=deep,
        lossy=header.compression in LOSSY_COMPRESSIONS,
        range_unknown=deep,
        turned=turned,
        tags=tags,
        icc_profile=header.tags.valueof(Base.InterColorProfile) or b"",
    )


def _decode(source: Source, pages: list[Page], size: Size) -> np.ndarray:
    samples = samples_of(source, pages[0])
    if len(pages) > 1:
        planes = [samples, *(samples_of(source, page) for page in pages[1:])]
        planes += [np.zeros_like(samples)] * (MAX_CHANNELS - len(planes))
        samples = np.dstack([plane[..., 0] for plane in planes])
    return _as_rgb(to_codes(samples, white_of([samples])), size)


def _as_rgb(codes: np.ndarray, size: Size) -> np.ndarray:
    """Grey is quicker to shrink before it becomes RGB, but alpha has to be applied first."""
    grey = codes.shape[2] == 1
    return to_rgb(resample(codes, size)) if grey else resample(to_rgb(codes), size)
