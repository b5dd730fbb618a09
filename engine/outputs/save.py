"""Saves a rendered picture with its scene's colour profile and EXIF."""

from __future__ import annotations

import struct
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, Image

from engine.errors import InputError
from focalfmt import Scene
from focalfmt.atomic import replacing

Tag = ExifTags.Base

QUALITY = 95  # of JPEG and WebP: the same as the picture inside a .fstk file
PNG_EFFORT = 1  # zlib level: several times quicker than the default, for slightly larger files
PNG_STRIP = 256  # rows compressed at a time, so that a large picture is never copied whole
EXIF_PREFIX = b"Exif\0\0"
JPEG_EXIF_LIMIT = 65533  # bytes in one JPEG segment

# Tags of the first directory that tell about the shot. Its others describe the source's pixels.
DESCRIPTIVE = (
    Tag.ImageDescription,
    Tag.Make,
    Tag.Model,
    Tag.Software,
    Tag.DateTime,
    Tag.Artist,
    Tag.Copyright,
)
# Both hold offsets into the source's EXIF, and maker notes can hide a location.
UNMOVABLE = (Tag.MakerNote, Tag.ExifInteroperabilityOffset)


def save_picture(
    pixels: np.ndarray, path: str | PathLike[str], scene: Scene, *, keep_location: bool = False
) -> None:
    """Write upright RGB pixels, uint8 or uint16, as JPEG, PNG, WebP or TIFF by the path's suffix.

    PNG and TIFF keep 16 bits. An existing file is replaced only once the new one is whole.
    """
    path = Path(path)
    size = pixels.shape[1], pixels.shape[0]
    check_format(path, max(size))
    exif = exif_for(scene, size, keep_location=keep_location)
    with replacing(path) as temporary, temporary.open("wb") as file:
        _FORMATS[path.suffix.lower()].write(file, pixels, exif, scene.icc_profile)


def check_format(path: Path, longest_side: int = 1) -> None:
    """Raise InputError unless a picture this many pixels long can be saved under this name."""
    form = _FORMATS.get(path.suffix.lower())
    if form is None:
        raise InputError(f"{path}: a picture's name must end in .jpg, .png, .webp or .tif")
    if longest_side > form.longest_side:
        raise InputError(f"{path}: this format stops at {form.longest_side} pixels a side")


def exif_for(scene: Scene, size: tuple[int, int], *, keep_location: bool = False) -> Image.Exif:
    """The scene's EXIF, for an upright picture of (width, height). Damaged EXIF is left out."""
    exif = Image.Exif()
    if not scene.exif:
        return exif
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            source = Image.Exif()
            source.load(scene.exif)
            exif.update({tag: source[tag] for tag in DESCRIPTIVE if tag in source})
            exif[Tag.Orientation] = 1
            shot = source.get_ifd(Tag.ExifOffset)
            exif[Tag.ExifOffset] = {
                **{tag: value for tag, value in shot.items() if tag not in UNMOVABLE},
                Tag.ExifImageWidth: size[0],
                Tag.ExifImageHeight: size[1],
            }
            if keep_location and source.get_ifd(Tag.GPSInfo):
                exif[Tag.GPSInfo] = source.get_ifd(Tag.GPSInfo)
            exif.tobytes()  # a value of the wrong type shows only on writing
    except Exception:  # Pillow raises many kinds on damaged EXIF; the picture matters more
        return Image.Exif()
    return exif


def eight_bits(pixels: np.ndarray) -> np.ndarray:
    """uint8 or uint16 pixels as uint8, rounded to the nearest level."""
    if pixels.dtype == np.uint8:
        return pixels
    return ((np.minimum(pixels, 65535 - 128) + 128) // 257).astype(np.uint8)


def _block(exif: Image.Exif) -> bytes:
    return exif.tobytes() if len(exif) else b""


def _jpeg(file: BinaryIO, pixels: np.ndarray, exif: Image.Exif, icc: bytes) -> None:
    block = _block(exif)
    fitting = block if len(block) <= JPEG_EXIF_LIMIT else b""
    image = Image.fromarray(eight_bits(pixels))
    image.save(file, "JPEG", quality=QUALITY, subsampling=0, exif=fitting, icc_profile=icc)


def _webp(file: BinaryIO, pixels: np.ndarray, exif: Image.Exif, icc: bytes) -> None:
    image = Image.fromarray(eight_bits(pixels))
    image.save(file, "WEBP", quality=QUALITY, exif=_block(exif), icc_profile=icc)


def _png(file: BinaryIO, pixels: np.ndarray, exif: Image.Exif, icc: bytes) -> None:
    """Written here because Pillow has no 16-bit RGB."""

    def chunk(kind: bytes, data: bytes) -> None:
        checksum = zlib.crc32(data, zlib.crc32(kind))
        file.write(struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum))

    height, width, _ = pixels.shape
    file.write(b"\x89PNG\r\n\x1a\n")
    chunk(b"IHDR", struct.pack(">2I5B", width, height, 8 * pixels.itemsize, 2, 0, 0, 0))
    if icc:
        chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(icc))
    if len(exif):
        chunk(b"eXIf", exif.tobytes().removeprefix(EXIF_PREFIX))
    deflater = zlib.compressobj(PNG_EFFORT, strategy=zlib.Z_RLE)
    above = np.zeros((1, width * 3 * pixels.itemsize), np.uint8)
    for top in range(0, height, PNG_STRIP):
        strip = np.ascontiguousarray(pixels[top : top + PNG_STRIP], pixels.dtype.newbyteorder(">"))
        rows = strip.reshape(len(strip), -1).view(np.uint8)
        up_filter = np.full((len(rows), 1), 2, np.uint8)  # each byte less the one above it
        lines = np.hstack([up_filter, np.diff(rows, axis=0, prepend=above)])
        chunk(b"IDAT", deflater.compress(lines.data))
        above = rows[-1:]
    chunk(b"IDAT", deflater.flush())
    chunk(b"IEND", b"")


def _tiff(file: BinaryIO, pixels: np.ndarray, exif: Image.Exif, icc: bytes) -> None:
    """EXIF is a TIFF header already: describe the pixels in it, and append them as one strip."""
    height, width, _ = pixels.shape
    exif.endian = "<"
    exif.update(
        {
            Tag.ImageWidth: width,
            Tag.ImageLength: height,
            Tag.BitsPerSample: (8 * pixels.itemsize,) * 3,
            Tag.Compression: 1,
            Tag.PhotometricInterpretation: 2,
            Tag.StripOffsets: 0,  # Pillow counts this one from the header's end
            Tag.SamplesPerPixel: 3,
            Tag.RowsPerStrip: height,
            Tag.StripByteCounts: pixels.nbytes,
        }
    )
    if icc:
        exif[Tag.InterColorProfile] = icc
    file.write(exif.tobytes().removeprefix(EXIF_PREFIX))
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder("<")).data)


@dataclass(frozen=True)
class _Format:
    write: Callable[[BinaryIO, np.ndarray, Image.Exif, bytes], None]
    longest_side: int = 2**31 - 1  # pixels


_FORMATS = {
    ".jpg": _Format(_jpeg, 65500),
    ".jpeg": _Format(_jpeg, 65500),
    ".png": _Format(_png),
    ".webp": _Format(_webp, 16383),
    ".tif": _Format(_tiff),
    ".tiff": _Format(_tiff),
}
