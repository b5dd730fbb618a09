"""Which format a file has, by its suffix and by its first bytes, and who reads it."""

from __future__ import annotations

import warnings

from engine.inputs.formats.avif import read_avif
from engine.inputs.formats.bmp import read_bmp
from engine.inputs.formats.heic import read_heic
from engine.inputs.formats.jpeg import read_jpeg
from engine.inputs.formats.png import read_png
from engine.inputs.formats.raw import read_raw
from engine.inputs.formats.tiff import read_tiff
from engine.inputs.formats.video import read_video
from engine.inputs.formats.webp import read_webp
from engine.inputs.source import Poll, Source, carry_on, reading, refusal
from engine.inputs.stills.still import Still
from engine.model.frames import Notify

SUFFIXES = {  # pictures first, in the order in which copies of one shot are preferred
    "TIFF": ".tif .tiff",
    "PNG": ".png",
    "JPEG": ".jpg .jpeg .jpe .jfif",
    "HEIC": ".heic .heif .hif",
    "AVIF": ".avif",
    "WebP": ".webp",
    "BMP": ".bmp",
    "RAW": ".3fr .arw .cr2 .cr3 .crw .dcr .dng .erf .iiq .kdc .mef .mos .mrw .nef .nrw .orf .pef "
    ".raf .raw .rw2 .rwl .sr2 .srf .srw",
    "video": ".3gp .avi .m4v .mkv .mov .mp4 .mpeg .mpg .mts .m2ts .webm .wmv",
    "zip": ".zip",
}
KIND_OF_SUFFIX = {suffix: kind for kind, listed in SUFFIXES.items() for suffix in listed.split()}
HEAD_BYTES = 64  # enough for the brands that a file of boxes lists
HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"mif1", b"msf1")
AVIF_BRANDS = (b"avif", b"avis")
VIDEO_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")  # with which MP4 and QuickTime begin
VIDEO_SIGNATURES = (b"\x1aE\xdf\xa3", b"\0\0\1\xba", b"\0\0\1\xb3", b"0&\xb2u")  # MKV, MPEG, WMV
READERS = {
    "TIFF": read_tiff,
    "PNG": read_png,
    "JPEG": read_jpeg,
    "HEIC": read_heic,
    "AVIF": read_avif,
    "WebP": read_webp,
    "BMP": read_bmp,
    "RAW": read_raw,
}
SIGNATURES = {
    b"\xff\xd8\xff": "JPEG",
    b"\x89PNG": "PNG",
    b"II*\0": "TIFF",
    b"MM\0*": "TIFF",
    b"II+\0": "TIFF",
    b"MM\0+": "TIFF",
}


def kind_of_content(source: Source) -> str | None:
    """Pictures are often misnamed, so their first bytes decide. Most RAW files look like TIFF."""
    with reading(source.label), source.open() as stream:
        head = stream.read(HEAD_BYTES)
    named = KIND_OF_SUFFIX.get(source.suffix)
    for signature, kind in SIGNATURES.items():
        if head.startswith(signature):
            return "RAW" if (kind, named) == ("TIFF", "RAW") else kind
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return "WebP"
    if head[4:8] == b"ftyp" and head[8:12] in HEIC_BRANDS + AVIF_BRANDS:
        brands = head[8 : int.from_bytes(head[:4])]
        return "AVIF" if any(brand in brands for brand in AVIF_BRANDS) else "HEIC"
    if head[:2] == b"BM" and head[6:10] == bytes(4):
        return "BMP"
    if named == "RAW":
        return named
    # Never by name alone: FFmpeg would also follow a playlist that is called a video.
    boxed = head[4:8] in VIDEO_BOXES
    stream_packets = named == "video" and b"G" in (head[:1], head[4:5])
    is_video = boxed or stream_packets or head[8:12] == b"AVI " or head.startswith(VIDEO_SIGNATURES)
    return "video" if is_video else None


def read_stills(source: Source, notify: Notify, poll: Poll = carry_on) -> list[Still]:
    """The pictures in a file: one, or the pages of a TIFF, or the slices of a video."""
    if source.length == 0:
        raise refusal(source.label, "the file is empty")
    kind = kind_of_content(source)
    if kind is None:
        raise refusal(source.label, f"not a picture that can be read ({', '.join(SUFFIXES)})")
    with reading(source.label), warnings.catch_warnings(action="ignore"):
        return read_video(source, notify, poll) if kind == "video" else READERS[kind](source)
