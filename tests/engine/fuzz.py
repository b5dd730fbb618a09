"""Mutate portrait photos, and require a one-line refusal or a Scene that makes a valid file.

A photo has no checksum, so damage to its pixels may pass. tests/fuzz.py runs this at length.
"""

import re

import numpy as np

import engine
from focalfmt import members
from focalfmt.declarations import check_declarations
from focalfmt.values import check_values
from tests.engine import portraits
from tests.engine.portraits import DEPTH, MATTE, coded
from tests.focalfmt.fuzz import damaged

VALUE = re.compile(rb'(?<=[">])[\w./+-]{1,24}(?=["<])')  # of an attribute or an element
VALUES = (b"0", b"-1", b"1", b"9", b"nan", b"inf", b"1e38", b"1e-9", b"1e999", b"", b"depth")
VALUES += (b"RangeLinear", b"a/original", b"99999")


def originals():
    rng = np.random.default_rng(0)
    near = np.hypot(*(np.indices((64, 64)) - 32)) < 18
    picture = np.uint8(rng.integers(0, 30, (64, 64, 3)) + near[..., None] * (200, 90, 0))
    matte, farness = near * np.uint8(255), np.where(near, 20, 200).astype(np.uint8)
    shown = coded(picture, orientation=3)
    ours = 'xmlns:f="urn:x-focalfmt:/focalfmt/1.0/" f:Slices="00005" f:Blur="0.0100"'
    return [
        portraits.gdepth(shown, farness, coded(picture)),
        portraits.gdepth(shown, farness, form="RangeLinear", near="0.500", far="4.000"),
        portraits.with_xmp(portraits.gdepth(shown, farness), portraits.packet(ours)),
        portraits.dynamic_depth(shown, farness, shown),
        portraits.dynamic_depth(shown, farness, shown, elements=True),
        portraits.apple_jpeg(shown, ~farness, matte),
        portraits.apple_heic(picture, {DEPTH: ~farness, MATTE: matte}, quarter_turns=1),
        portraits.apple_heic(
            picture, {DEPTH: farness}, portraits.apple_note("depth", "0.500", "4.000")
        ),
    ]


def reworded(rng, content):
    """With another value in the XMP, as long as the first, so that all else stays in place."""
    found = list(VALUE.finditer(content))
    if not found:
        return damaged(rng, content)
    start, stop = found[rng.integers(len(found))].span()
    value = VALUES[rng.integers(len(VALUES))].ljust(stop - start)[: stop - start]
    return content[:start] + value + content[stop:]


def scrambled(rng, content):
    """A few bytes anywhere: `damaged` prefers binary fields to text and coded pixels."""
    data = np.frombuffer(content, np.uint8).copy()
    data[rng.integers(len(data), size=3)] = rng.integers(256, size=3)
    return data.tobytes()


def cases(count, seed, path):
    starts = originals()
    for index in range(count):
        rng = np.random.default_rng([seed, index])
        mutate = (damaged, damaged, reworded, scrambled)[rng.integers(4)]
        path.write_bytes(mutate(rng, starts[rng.integers(len(starts))]))
        yield None


def verdict(path, _original):
    try:
        scene = engine.convert(path)
    except engine.InputError as error:
        assert str(error).isprintable(), f"not one plain line: {str(error)!r}"
        assert path.name in str(error), f"it does not name the file: {error}"
        return "refused"
    datasets = members.from_scene(scene)
    assert not (violations := check_declarations(*datasets) or check_values(*datasets)), violations
    return "converted"
