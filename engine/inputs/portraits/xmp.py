"""The properties in XMP, also where it is spread over many segments of a JPEG."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from contextlib import suppress
from xml.etree import ElementTree

from engine.inputs.formats.jpeg_scans import segments

MAIN = b"http://ns.adobe.com/xap/1.0/\0"
EXTENDED = b"http://ns.adobe.com/xmp/extension/\0"
APP1 = 0xE1
PART_HEAD = struct.Struct(">32sII")  # the whole's digest and length, and this part's offset
MAX_PACKET_BYTES = 64 << 20  # room for a 12 MP original and its depth, in Base64
MAX_TAGS = 20_000  # in one packet
MAX_PACKETS = 64

# The simple properties of one element, by names such as "depthmap:Near": the last word of the
# namespace, since writers differ in their prefixes, and then the property's own name.
Record = dict[str, str]


def of_jpeg(data: bytes) -> list[Record]:
    """Those of the first picture in the data."""
    packets: list[bytes] = []
    parts: dict[bytes, dict[int, bytes]] = {}
    for segment in segments(data):
        body = data[segment.start : segment.end] if segment.marker == APP1 else b""
        if body.startswith(MAIN):
            packets.append(body[len(MAIN) :])
        elif body.startswith(EXTENDED) and len(body) >= len(EXTENDED) + PART_HEAD.size:
            digest, _, offset = PART_HEAD.unpack_from(body, len(EXTENDED))
            parts.setdefault(digest, {})[offset] = body[len(EXTENDED) + PART_HEAD.size :]
    packets += filter(None, map(_joined, parts.values()))
    return [record for packet in packets[:MAX_PACKETS] for record in records(packet)]


def _joined(parts: dict[int, bytes]) -> bytes | None:
    """None if a part is missing from the middle, where the XML itself might not show it."""
    whole = bytearray()
    for offset, part in sorted(parts.items()):
        if offset != len(whole):
            return None
        whole += part
    return bytes(whole)


def packets_in(data: bytes) -> Iterator[bytes]:
    """Those that stand in a file in one piece, which is what XMP's wrapper is for."""
    end = 0
    for _ in range(MAX_PACKETS):
        start = data.find(b"<x:xmpmeta", end)
        end = data.find(b"</x:xmpmeta>", start) + len(b"</x:xmpmeta>")
        if not 0 <= start < end:
            return
        yield data[start:end]


def records(packet: bytes) -> list[Record]:
    """In the order written. A packet that is malformed or past the limits has none."""
    if len(packet) > MAX_PACKET_BYTES or packet.count(b"<") > MAX_TAGS:
        return []
    text = packet[: packet.rfind(b">") + 1].decode(errors="replace").lstrip()
    if "<!DOCTYPE" in text or "\0" in text:  # entities can expand without bound
        return []
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError:
        return []
    return [
        {_short(name): value for name, value in element.items()}
        | {_short(child.tag): (child.text or "").strip() for child in element if not len(child)}
        for element in root.iter()
    ]


def merged(found: list[Record]) -> Record:
    """The first value of each name."""
    return {name: value for record in reversed(found) for name, value in record.items()}


def number(record: Record, name: str) -> float:
    """NaN if there is none."""
    with suppress(KeyError, ValueError):
        return float(record[name])
    return math.nan


def _short(name: str) -> str:
    namespace, _, own = name.rpartition("}")
    words = [word for word in namespace.split("/") if word[:1].isalpha()]
    return f"{words[-1].lower() if words else ''}:{own}"
