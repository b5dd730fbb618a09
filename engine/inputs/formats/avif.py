"""AVIF frames. Pillow reads them at 8 bits, and OpenCV at 10 and 12 where it was built to."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import cv2
import numpy as np
from PIL import features

from engine.inputs.formats import boxes
from engine.inputs.source import Source, refusal, silence_opencv
from engine.inputs.stills import exif
from engine.inputs.stills.opencv import from_opencv
from engine.inputs.stills.pixels import from_pillow, resample, widen
from engine.inputs.stills.profiles import Coding
from engine.inputs.stills.still import Still, check_size
from engine.model.frames import Size

HIGH_BIT_DEPTH, TWELVE_BIT = 0x40, 0x20  # flags in the third byte of an av1C box


def read_avif(source: Source) -> list[Still]:
    if boxes.is_cut_short(source):
        raise refusal(source.label, "the AVIF is truncated; copy it again")
    with _open(source) as image:
        check_size(source.label, image.size)
        if image.n_frames > 1:
            raise refusal(source.label, "an animated AVIF; give its frames as pictures, or a video")
        bits, coding = _depth_and_coding(source)
        deep = bits > 8 and cv2.haveImageWriter(".avif")
        still = Still(
            source.name,
            image.size,
            partial(_decode_deep, source, bits) if deep else partial(_decode, source),
            deep=deep,
            lossy=True,
            tags=exif.parse(image.info.get("exif")),  # Pillow puts the container's rotation there
            icc_profile=image.info.get("icc_profile") or b"",
            coding=coding,
        )
    return [still]


def _open(source: Source) -> Any:
    if not features.check("avif"):
        raise refusal(source.label, "this Pillow was built without AVIF; give the frames as JPEGs")
    from PIL.AvifImagePlugin import AvifImageFile

    with source.open() as stream:
        return AvifImageFile(stream)


def _depth_and_coding(source: Source) -> tuple[int, Coding]:
    bits, coding = 8, Coding()
    with source.open() as stream:
        meta = next(boxes.find(stream, boxes.whole(source), b"meta")).after(4)
        for box in _primary_properties(stream, meta):
            body = box.read(stream)
            if box.kind == b"colr" and body.startswith(b"nclx"):
                coding = Coding(*struct.unpack_from(">4x2H", body))
            elif box.kind == b"pixi":
                bits = body[5]
            elif box.kind == b"av1C" and body[2] & HIGH_BIT_DEPTH:
                bits = 12 if body[2] & TWELVE_BIT else 10
    return bits, coding


def _primary_properties(stream: IO[bytes], meta: boxes.Box) -> Iterator[boxes.Box]:
    """Those of the picture itself, and not of its alpha, thumbnail or gain map."""
    primary = int.from_bytes(next(boxes.find(stream, meta, b"pitm")).read(stream)[4:])
    listed = list(boxes.inside(stream, next(boxes.find(stream, meta, b"iprp", b"ipco"))))
    table = next(boxes.find(stream, meta, b"iprp", b"ipma")).read(stream)
    name_bytes, index_bytes = 4 if table[0] else 2, 1 + (table[3] & 1)
    at = 8
    while at < len(table):
        first = at + name_bytes + 1
        item = int.from_bytes(table[at : first - 1])
        at = first + table[first - 1] * index_bytes
        for place in range(first, at, index_bytes) if item == primary else ():
            index = int.from_bytes(table[place : place + index_bytes])
            if index := index % (1 << 8 * index_bytes - 1):  # the top bit says "essential"
                yield listed[index - 1]


def _decode(source: Source, size: Size) -> np.ndarray:
    with _open(source) as image:
        return resample(from_pillow(image), size)


def _decode_deep(source: Source, bits: int, size: Size) -> np.ndarray:
    silence_opencv()
    samples = cv2.imdecode(np.frombuffer(source.read(), np.uint8), cv2.IMREAD_UNCHANGED)
    if samples is None:  # OpenCV is stricter than Pillow
        return widen(_decode(source, size), 8)
    return widen(from_opencv(samples, size), bits)
