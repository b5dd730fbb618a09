"""BMP frames, as microscope cameras write them."""

from __future__ import annotations

import struct
from functools import partial

from PIL.BmpImagePlugin import BmpImageFile

from engine.inputs.source import Source, refusal
from engine.inputs.stills.opencv import decode_plain
from engine.inputs.stills.still import Still, check_size


def read_bmp(source: Source) -> list[Still]:
    with source.open() as stream, BmpImageFile(stream) as image:
        check_size(source.label, image.size)
        stream.seek(0)
        if struct.unpack("<2xI", stream.read(6))[0] > source.length:
            raise refusal(source.label, "the BMP is truncated; copy it again")
        return [Still(source.name, image.size, partial(decode_plain, source))]
