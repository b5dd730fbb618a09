"""JPEG frames, decoded at 1/2, 1/4 or 1/8 scale when no more is wanted."""

from __future__ import annotations

import os
from typing import IO

import cv2
import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from engine.inputs.formats.jpeg_scans import decoded_if_whole
from engine.inputs.source import Source, refusal
from engine.inputs.stills import exif
from engine.inputs.stills.pixels import resample
from engine.inputs.stills.profiles import profile
from engine.inputs.stills.still import Decode, Still, check_size
from engine.model.frames import Size

END_OF_IMAGE = b"\xff\xd9"
SEARCH_BYTES = 1 << 20  # read at a time, in search of the end
# Two reductions in a row blur more than one, unless the second shrinks by at least this much.
SPARE = 1.5
SCALE_FLAGS = {  # these only set the scale; IMREAD_COLOR_RGB still gives colour
    8: cv2.IMREAD_REDUCED_GRAYSCALE_8,
    4: cv2.IMREAD_REDUCED_GRAYSCALE_4,
    2: cv2.IMREAD_REDUCED_GRAYSCALE_2,
    1: 0,
}


def read_jpeg(source: Source) -> list[Still]:
    # Not Image.open, whose guard against bombs refuses pictures that are within our limit.
    with source.open() as stream, JpegImageFile(stream) as image:
        check_size(source.label, image.size)
        if not _reaches_end(stream):
            raise refusal(source.label, "the JPEG is truncated; copy it again")
        tags = exif.parse(image.info.get("exif"))
        named = profile("Adobe RGB") if tags.adobe_rgb else b""
        still = Still(
            source.name,
            image.size,
            _decoder(source, image.size, inks=image.mode == "CMYK"),
            lossy=True,
            source=source,
            tags=tags,
            icc_profile=image.info.get("icc_profile") or named,
        )
    return [still]


def tags_despite_damage(source: Source) -> exif.Tags:
    """The tags of a JPEG whose end is missing. Anything else has none."""
    try:
        with source.open() as stream, JpegImageFile(stream) as image:
            return exif.parse(image.info.get("exif"))
    except (OSError, SyntaxError, ValueError):
        return exif.Tags()


def _decoder(source: Source, stored: Size, *, inks: bool) -> Decode:
    """The first decoding also checks the coded data. The others are OpenCV's, to the same bits."""
    whole = False

    def decode(size: Size) -> np.ndarray:
        nonlocal whole
        if whole and not inks:
            return decode_whole(source, stored, size)
        scale = _scale_for(stored, size)
        pixels = decoded_if_whole(source.read(), scale)
        if pixels is None:
            raise refusal(source.label, "the JPEG is damaged, with data missing; copy it again")
        whole = True
        return _resized(pixels, stored, scale, size)

    return decode


def _reaches_end(stream: IO[bytes]) -> bool:
    """Whether the picture ends, for a stream that stands at the start of the coded data."""
    start = stream.tell()
    stream.seek(-len(END_OF_IMAGE), os.SEEK_END)
    if stream.read() == END_OF_IMAGE:
        return True
    stream.seek(start)  # phones append a video or other data after the end
    last = b""
    while chunk := stream.read(SEARCH_BYTES):
        if END_OF_IMAGE in last + chunk:
            return True
        last = chunk[-1:]
    return False


def _scale_for(stored: Size, size: Size) -> int:
    room = min(stored[0] / size[0], stored[1] / size[1])
    return next(s for s in SCALE_FLAGS if s == 1 or s == room or s * SPARE <= room)


def decode_whole(source: Source, stored: Size, size: Size) -> np.ndarray:
    """For a JPEG of that stored size, which is known to be whole."""
    scale = _scale_for(stored, size)
    # OpenCV frees the GIL throughout, and makes fewer copies than Pillow.
    flags = SCALE_FLAGS[scale] | cv2.IMREAD_COLOR_RGB | cv2.IMREAD_IGNORE_ORIENTATION
    pixels = _decode_in_place(source, stored, flags) if scale == 1 else None
    if pixels is None:
        pixels = cv2.imdecode(np.frombuffer(source.read(), np.uint8), flags)
    if pixels is None:
        raise refusal(source.label, "the JPEG is damaged or truncated")
    return _resized(pixels, stored, scale, size)


def _resized(pixels: np.ndarray, stored: Size, scale: int, size: Size) -> np.ndarray:
    if stored[0] % scale == 0 and stored[1] % scale == 0:
        return resample(pixels, size)
    return _resample_part(pixels, size, size[0] * scale / stored[0], size[1] * scale / stored[1])


def _decode_in_place(source: Source, stored: Size, flags: int) -> np.ndarray | None:
    """With half the peak memory of imdecode, which copies its result. None if that fails."""
    name = str(source.path or "")
    if not name or not (name.isascii() or (os.name == "posix" and name.isprintable())):
        return None  # OpenCV cannot open it
    pixels = np.empty((stored[1], stored[0], 3), np.uint8)
    # On a bad header, imread hands the array back untouched.
    pixels[-1] = mark = np.arange(3 * stored[0]).reshape(-1, 3) * 101 % 256
    decoded = cv2.imread(name, pixels, flags) if os.access(name, os.R_OK) else None
    return pixels if decoded is pixels and not np.array_equal(pixels[-1], mark) else None


def _resample_part(pixels: np.ndarray, size: Size, across: float, down: float) -> np.ndarray:
    """Scale by exact factors, for pixels whose last row and column reach past the picture."""
    if (round(pixels.shape[1] * across), round(pixels.shape[0] * down)) == pixels.shape[1::-1]:
        # OpenCV would copy these unscaled, because their number does not change.
        shift = np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2]])
        return cv2.warpAffine(pixels, shift, size, borderMode=cv2.BORDER_REPLICATE)
    scaled = cv2.resize(pixels, None, fx=across, fy=down, interpolation=cv2.INTER_AREA)
    return np.ascontiguousarray(scaled[: size[1], : size[0]])
