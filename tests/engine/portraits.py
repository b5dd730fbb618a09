"""Writes portrait photos in the layouts that phones use."""

import base64
import hashlib
import io
import struct

import numpy as np
import pillow_heif
from PIL import Image

DEPTH, MATTE = b"urn:mpeg:hevc:2015:auxid:2", b"urn:com:apple:photo:2018:aux:portraiteffectsmatte"
NAMESPACES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "GDepth": "http://ns.google.com/photos/1.0/depthmap/",
    "GImage": "http://ns.google.com/photos/1.0/image/",
    "apdi": "http://ns.apple.com/pixeldatainfo/1.0/",
    **{
        name: f"http://ns.google.com/photos/dd/1.0/{name.lower()}/"
        for name in ("Device", "Container", "Item", "Camera", "DepthMap", "Image")
    },
}


def coded(pixels, kind="JPEG", orientation=1):
    exif, stream = Image.Exif(), io.BytesIO()
    exif[274] = orientation
    Image.fromarray(pixels).save(stream, kind, quality=97, subsampling=0, exif=exif)
    return stream.getvalue()


def packet(attributes="", inner=""):
    spaces = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
    body = f"<rdf:RDF {spaces}><rdf:Description {attributes}>{inner}</rdf:Description></rdf:RDF>"
    return f'<x:xmpmeta xmlns:x="adobe:ns:meta/">{body}</x:xmpmeta>'.encode()


def with_xmp(jpeg, main, extended=b"", step=5000):
    head = b"http://ns.adobe.com/xmp/extension/\0" + hashlib.md5(extended).hexdigest().encode()
    bodies = [b"http://ns.adobe.com/xap/1.0/\0" + main] + [
        head + struct.pack(">2I", len(extended), start) + extended[start : start + step]
        for start in range(0, len(extended), step)
    ]
    segments = (b"\xff\xe1" + struct.pack(">H", len(body) + 2) + body for body in bodies)
    return b"".join([jpeg[:2], *segments, jpeg[2:]])


def gdepth(shown, farness, original=None, form="RangeInverse", near=0.5, far=4):
    """`shown` and `original` are JPEGs."""
    parts = {"GDepth": coded(farness, "PNG")} | ({"GImage": original} if original else {})
    data = (f'{name}:Data="{base64.b64encode(part).decode()}"' for name, part in parts.items())
    main = packet(f'GDepth:Format="{form}" GDepth:Near="{near}" GDepth:Far="{far}"')
    return with_xmp(shown, main, packet(" ".join(data).replace('=="', '"')))


def dynamic_depth(shown, farness, original, *, elements=False, before=b"", after=b""):
    """`before` and `after` are unlisted bytes around the appended pictures."""

    def node(tag, prefix, **values):
        if elements:
            inner = "".join(f"<{prefix}:{k}>{v}</{prefix}:{k}>" for k, v in values.items())
            return f'<{tag} rdf:parseType="Resource">{inner}</{tag}>'
        return f"<{tag} " + " ".join(f'{prefix}:{k}="{v}"' for k, v in values.items()) + "/>"

    files = {"primary_image": b"", "a/original": original, "a/depthmap": coded(farness)}
    items = (
        node("Container:Item", "Item", Mime="image/jpeg", Length=len(data), DataURI=uri)
        for uri, data in files.items()
    )
    listed = "".join(f"<rdf:li>{item}</rdf:li>" for item in items)
    depth = {"Format": "RangeInverse", "Near": 0.5, "Far": 4, "DepthURI": "a/depthmap"}
    camera = node("Camera:DepthMap", "DepthMap", **depth)
    camera += node("Camera:Image", "Image", ItemSemantic="Original", ItemURI="a/original")
    inner = f"<Container:Directory><rdf:Seq>{listed}</rdf:Seq></Container:Directory>"
    extended = packet(inner=f"{inner}<Device:Camera>{camera}</Device:Camera>")
    return with_xmp(shown, packet(), extended) + before + b"".join(files.values()) + after


def apple_note(kind, least=0.5, most=4):
    values = {"AuxiliaryImageType": kind, "FloatMinValue": least, "FloatMaxValue": most}
    return packet(inner="".join(f"<apdi:{k}>{v}</apdi:{k}>" for k, v in values.items()))


def apple_jpeg(shown, disparity, matte):
    extras = (disparity, "disparity"), (matte, MATTE.decode())
    return shown + b"".join(with_xmp(coded(plane), apple_note(kind)) for plane, kind in extras)


def box(kind, *parts):
    return struct.pack(">I4s", 8 + sum(map(len, parts)), kind) + b"".join(parts)


def apple_heic(picture, planes, note=b"", quarter_turns=0):
    """`planes` are by their URN. All are stored as given, to be shown turned anticlockwise."""
    properties, links, streams = [], b"", []
    for item, (urn, pixels) in enumerate([(None, picture), *planes.items()], start=1):
        stream = io.BytesIO()
        pillow_heif.from_pillow(Image.fromarray(pixels)).save(stream, quality=90)
        data = stream.getvalue()
        starts = [data.index(kind) - 4 for kind in (b"hvcC", b"ispe")]
        own = [data[at : at + int.from_bytes(data[at : at + 4])] for at in starts]
        own += [box(b"auxC", bytes(4), urn, b"\0")] if urn else []
        own.append(box(b"irot", bytes([quarter_turns])))
        numbers = len(properties) + 1 + np.arange(len(own), dtype=np.uint8)
        links += struct.pack(">HB", item, len(own)) + numbers.tobytes()
        properties += own
        streams.append(data[data.index(b"mdat") + 4 :])
    items = range(1, len(streams) + 1)
    entries = (box(b"infe", struct.pack(">B3xH2x4sx", 2, item, b"hvc1")) for item in items)
    owners = (box(b"auxl", struct.pack(">3H", item, 1, 1)) for item in items[1:])
    described = [
        box(b"hdlr", struct.pack(">8x4s13x", b"pict")),
        box(b"pitm", struct.pack(">4xH", 1)),
        box(b"iinf", struct.pack(">4xH", len(items)), *entries),
        box(b"iref", bytes(4), *owners),
        box(
            b"iprp", box(b"ipco", *properties), box(b"ipma", struct.pack(">4xI", len(items)), links)
        ),
    ]

    def head(start):
        starts = start + np.cumsum([0, *map(len, streams)])
        places = (struct.pack(">H2xH2I", i, 1, starts[i - 1], len(streams[i - 1])) for i in items)
        where = box(b"iloc", struct.pack(">4xBxH", 0x44, len(items)), *places)
        return box(b"ftyp", b"heic\0\0\0\0mif1heic") + box(b"meta", bytes(4), *described, where)

    return head(len(head(0)) + 8) + box(b"mdat", *streams, note)
