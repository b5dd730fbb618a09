"""A JPEG that carries its depth map as GDepth metadata, in extended XMP."""

from __future__ import annotations

import base64
import hashlib
import io
import struct
from pathlib import Path

import numpy as np
from PIL import Image

from tools.export.source import Advance, Export
from tools.export.stills import write_all_in_focus

GDEPTH = 'xmlns:GDepth="http://ns.google.com/photos/1.0/depthmap/"'
XMP_NOTE = 'xmlns:xmpNote="http://ns.adobe.com/xmp/note/"'
OURS = 'xmlns:focalfmt="urn:x-focalfmt:/focalfmt/1.0/"'
MAIN_XMP = b"http://ns.adobe.com/xap/1.0/\0"
EXTENDED_XMP = b"http://ns.adobe.com/xmp/extension/\0"
APP0, APP1 = b"\xff\xe0", b"\xff\xe1"
CHUNK = 65400  # bytes of extended XMP that fit a segment beside its header

MAP_SIDE = 2048  # pixels: viewers stretch the map over the picture
NOMINAL_RANGE = (1.0, 10.0)  # near and far where the camera recorded no distances
INFINITY = 1000.0  # metres: GDepth's far plane must be a number


def write_depth_jpeg(export: Export, path: Path, *, progress: Advance) -> None:
    write_all_in_focus(export, path, progress=progress)
    levels, attributes = _range_inverse(export)
    png = io.BytesIO()
    Image.fromarray(levels).save(png, "PNG")
    extended = _packet(GDEPTH, f'GDepth:Data="{base64.b64encode(png.getvalue()).decode()}"')
    digest = hashlib.md5(extended, usedforsecurity=False).hexdigest().upper()
    attributes += _sweep(export)
    main = _packet(GDEPTH, XMP_NOTE, *attributes, f'xmpNote:HasExtendedXMP="{digest}"')
    segments = [MAIN_XMP + main] + [
        EXTENDED_XMP
        + digest.encode()
        + struct.pack(">2I", len(extended), start)
        + extended[start : start + CHUNK]
        for start in range(0, len(extended), CHUNK)
    ]
    path.write_bytes(_with_segments(path.read_bytes(), segments))


def _range_inverse(export: Export) -> tuple[np.ndarray, list[str]]:
    """8-bit levels, even in inverse distance with black near, and the attributes that say so."""
    fractions = export.depth_fractions(min(export.max_side or MAP_SIDE, MAP_SIDE))
    near, far = NOMINAL_RANGE  # a sweep's steps are about even in inverse distance already
    units = []
    if export.scene.focus_distances is not None:
        metres = np.minimum(export.scene.focus_distances.astype(float), INFINITY)
        if 0 < metres[0] < metres[-1] and (np.diff(metres) >= 0).all():
            near, far, units = metres[0], metres[-1], ['GDepth:Units="m"']
            at_slices = (1 / near - 1 / metres) / (1 / near - 1 / far)
            fractions = np.interp(fractions, np.linspace(0, 1, len(metres)), at_slices)
    return np.rint(fractions * 255).astype(np.uint8), [
        'GDepth:Format="RangeInverse"',
        f'GDepth:Near="{near:.6g}"',
        f'GDepth:Far="{far:.6g}"',
        'GDepth:Mime="image/png"',
        *units,
    ]


def _sweep(export: Export) -> list[str]:
    """What converting the JPEG again needs, to give the same slices and about the same blur."""
    scene = export.scene
    blur = (scene.kernels.radius[0, -1] + scene.kernels.radius[-1, 0]) / 2 / max(scene.depth.shape)
    return [OURS, f'focalfmt:Slices="{scene.slices}"', f'focalfmt:Blur="{blur:.6g}"']


def _packet(*attributes: str) -> bytes:
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description rdf:about="" {" ".join(attributes)}/>'
        "</rdf:RDF></x:xmpmeta>"
    ).encode()


def _with_segments(jpeg: bytes, payloads: list[bytes]) -> bytes:
    """Insert APP1 segments after the JFIF and EXIF ones, which readers expect first."""
    at = 2
    while jpeg[at : at + 2] in (APP0, APP1):
        at += 2 + int.from_bytes(jpeg[at + 2 : at + 4])
    segments = (APP1 + struct.pack(">H", len(payload) + 2) + payload for payload in payloads)
    return b"".join([jpeg[:at], *segments, jpeg[at:]])
