"""What EXIF says about a frame, and the part of it that is fit to be shared."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import IO, Any

from PIL import Image
from PIL.ExifTags import IFD, Base, Interop

MAX_EXIF_BYTES = 65_000  # it has to fit one JPEG segment
MAX_VALUE_LENGTH = 4000  # characters or numbers, so that one long comment cannot crowd out the rest
INFINITY = 0xFFFFFFFF  # SubjectDistance's numerator for "infinitely far"
SRGB, ADOBE_RGB = 1, "R03"  # as ColorSpace and InteropIndex name them

# Tags are kept by name, so that unknown ones, XMP and IPTC, which may hold a place, never pass.
PICTURE_TAGS = (
    *(Base.ImageDescription, Base.Make, Base.Model, Base.Software, Base.DateTime),
    *(Base.Artist, Base.Copyright, Base.XResolution, Base.YResolution, Base.ResolutionUnit),
    *(Base.Rating, Base.XPTitle, Base.XPComment, Base.XPAuthor, Base.XPKeywords, Base.XPSubject),
)
CAMERA_TAGS = frozenset(tag for tag in Base if tag >= Base.ExposureTime and tag <= Base.Gamma) - {
    # Opaque blocks, pointers into the old file, and places.
    *(Base.MakerNote, Base.IPTCNAA, Base.ImageResources, Base.InterColorProfile),
    *(IFD.Exif, IFD.GPSInfo, IFD.Interop),
    # True of one frame's stored pixels only.
    *(Base.ExifImageWidth, Base.ExifImageHeight, Base.SubjectLocation, 0x9214),
    *(Base.SubjectDistance, Base.ImageUniqueID),
}


@dataclass(frozen=True, eq=False)
class Tags:
    """The three EXIF directories that matter. The embedded thumbnail is never read."""

    picture: dict[int, Any] = field(default_factory=dict)
    camera: dict[int, Any] = field(default_factory=dict)
    location: dict[int, Any] = field(default_factory=dict)
    adobe_rgb: bool = False  # cameras say so in EXIF, and embed no profile

    @property
    def orientation(self) -> int:
        value = self.picture.get(Base.Orientation)
        return value if isinstance(value, int) and 1 <= value <= 8 else 1

    def with_orientation(self, orientation: int) -> Tags:
        return replace(self, picture=self.picture | {Base.Orientation: orientation})

    @property
    def focus_distance(self) -> float | None:
        """Metres, or None where the camera did not know."""
        value: Any = self.camera.get(Base.SubjectDistance)
        if getattr(value, "numerator", 0) == INFINITY:
            return math.inf
        try:
            return float(value) if float(value) > 0 else None
        except (TypeError, ValueError, ZeroDivisionError):
            return None

    @property
    def taken(self) -> float | None:
        """Seconds on the camera's clock."""
        stamp = self.camera.get(Base.DateTimeOriginal) or self.picture.get(Base.DateTime)
        try:
            moment = datetime.strptime(str(stamp)[:19], "%Y:%m:%d %H:%M:%S")
        except ValueError:
            return None
        digits = str(self.camera.get(Base.SubsecTimeOriginal, "")).strip("\0 ")
        fraction = float(f"0.{digits}") if digits.isdecimal() else 0.0
        return moment.replace(tzinfo=UTC).timestamp() + fraction


def parse(block: bytes | None) -> Tags:
    """Tags from an EXIF block. Damaged EXIF is no reason to refuse a picture."""
    exif = Image.Exif()
    try:
        with warnings.catch_warnings(action="ignore"):
            exif.load(block or b"")
    except Exception:
        return Tags()
    return _from_directories(exif)


def from_tiff(stream: IO[bytes]) -> Tags:
    """Tags from a TIFF file, or from one of the many RAW formats that are laid out like one."""
    exif = Image.Exif()
    try:
        with warnings.catch_warnings(action="ignore"):
            exif.load_from_fp(stream)
    except Exception:
        return Tags()
    return _from_directories(exif)


def _from_directories(exif: Image.Exif) -> Tags:
    found: list[dict[int, Any]] = []
    with warnings.catch_warnings(action="ignore"):
        for directory in (None, IFD.Exif, IFD.GPSInfo):
            try:
                if directory is None:
                    wanted = (*PICTURE_TAGS, Base.Orientation)
                    found.append({tag: exif[tag] for tag in wanted if tag in exif})
                else:
                    found.append(dict(exif.get_ifd(directory)))
            except Exception:
                found.append({})
    picture, camera, location = found
    camera.pop(Base.MakerNote, None)
    return Tags(picture, camera, location, _says_adobe_rgb(exif, camera))


def _says_adobe_rgb(exif: Image.Exif, camera: dict[int, Any]) -> bool:
    if camera.get(Base.ColorSpace) == SRGB or IFD.Interop not in camera:
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            return exif.get_ifd(IFD.Interop).get(Interop.InteropIndex) == ADOBE_RGB
    except Exception:
        return False


def shareable(tags: Tags, *, keep_location: bool) -> bytes:
    """A new EXIF block for upright pixels, starting with b"Exif\\0\\0"; or nothing."""
    picture = {tag: value for tag, value in tags.picture.items() if tag in PICTURE_TAGS}
    camera = {tag: value for tag, value in tags.camera.items() if tag in CAMERA_TAGS}
    location = tags.location if keep_location else {}
    exif = Image.Exif()
    exif.update(_writable(picture, None))
    for directory, values in ((IFD.Exif, camera), (IFD.GPSInfo, location)):
        if kept := _writable(values, directory):
            exif[directory] = kept
    if not exif:
        return b""
    exif[Base.Orientation] = 1
    with warnings.catch_warnings(action="ignore"):
        block = exif.tobytes()
    return block if len(block) <= MAX_EXIF_BYTES else b""


def _writable(values: dict[int, Any], directory: int | None) -> dict[int, Any]:
    """Cameras store tags with the wrong type, and Pillow then cannot write them: leave those."""
    kept = {}
    for tag, value in values.items():
        if isinstance(value, str):
            # Pillow reads text as Latin-1 and writes it as ASCII. As bytes, UTF-8 survives.
            value = value if value.isascii() else value.encode("latin-1", "replace")
        if isinstance(value, str | bytes | tuple) and len(value) > MAX_VALUE_LENGTH:
            continue
        trial = Image.Exif()
        trial.update({tag: value} if directory is None else {directory: {tag: value}})
        try:
            with warnings.catch_warnings(action="ignore"):
                trial.tobytes()
        except Exception:
            continue
        kept[tag] = value
    return kept
