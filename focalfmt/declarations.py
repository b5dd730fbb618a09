"""The rules on attributes, types and shapes, which are checked before any dataset is read."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

from focalfmt import limits
from focalfmt.errors import Violation, broken
from focalfmt.members import BLOBS, FORMAT_NAME, MAJOR, NUMBERS, TYPES, Attributes
from focalfmt.tiles import TILE, atlas_shape, tile_counts

REQUIRED = ("F_I", "I", "Pi_radius", "Pi_cats_eye", "Pi_softness", "response")
DUAL = ("I_d_tiles", "I_d_cover", "I_d", "F_Id")
TOGETHER = (
    DUAL,
    ("B_tiles", "B"),
    ("B_d_tiles", "B_d"),
    ("I_d_matte_tiles", "I_d_matte"),
    ("grain", "grain_size"),
    ("view_focus", "view_aperture"),
)
NEEDS = {"B_d": "I_d", "I_d_matte": "I_d"}
NEEDS |= dict.fromkeys(("view_iris", "view_highlights", "view_tilt"), "view_focus")
FIXED_LENGTHS = {"grain_size": 1, "view_aperture": 1, "view_highlights": 1}
FIXED_LENGTHS |= {"view_iris": 2, "view_tilt": 4}
TILE_SHAPES: dict[str, dict[str, tuple[int, ...]]] = {
    "I_d_tiles": {"I_d_cover": (TILE, TILE), "I_d": (TILE, TILE)},
    "B_tiles": {"B": (TILE, TILE, 3)},
    "B_d_tiles": {"B_d": (TILE, TILE, 3)},
    "I_d_matte_tiles": {"I_d_matte": (TILE, TILE)},
}

Shape = tuple[int, ...]


class Declared(Protocol):
    """An array, or a dataset that has not been read."""

    @property
    def shape(self) -> Shape: ...

    @property
    def dtype(self) -> Any: ...


def require_version(attributes: Attributes) -> None:
    """Raise unless this is a .fstk file of a version to which the other rules apply."""
    if attributes.get("format") != FORMAT_NAME:
        raise broken("format", "format", f'is not "{FORMAT_NAME}": this is not a .fstk file')
    version = attributes.get("version")
    parts = isinstance(version, str) and re.fullmatch(r"([1-9][0-9]{0,8})\.[0-9]{1,9}", version)
    if not parts:
        raise broken("version", "version", 'is not text of the form major.minor, such as "1.0"')
    if int(parts[1]) > MAJOR:
        advice = f"this program reads {MAJOR}.x, so update focalfmt"
        raise broken("major-version", "version", f"{version} is too new: {advice}")


def check_declarations(attributes: Attributes, datasets: Mapping[str, Declared]) -> list[Violation]:
    """Each step relies on those before it, so the first that finds fault is the last."""
    shapes = {name: dataset.shape for name, dataset in datasets.items()}
    return (
        [*_presence(attributes, shapes), *_types(attributes, datasets)]
        or [*_sizes(attributes, shapes)]
        or [*_shapes(attributes, datasets)]
    )


def tile_total(index: str, attributes: Attributes, datasets: Mapping[str, Declared]) -> int:
    """How many tiles a list can choose from: the picture's for the matte, or else the grid's."""
    is_matte = index == "I_d_matte_tiles"
    rows, columns = (attributes["height"], attributes["width"]) if is_matte else datasets["I"].shape
    return math.prod(tile_counts((rows, columns)))


def _presence(attributes: Attributes, shapes: Mapping[str, Shape]) -> Iterator[Violation]:
    missing = [name for name in NUMBERS if name not in attributes]
    for name in missing + [name for name in REQUIRED if name not in shapes]:
        yield Violation("required", name, "is missing")
    for names in TOGETHER:
        present = [name for name in names if name in shapes]
        if present:
            for name in (name for name in names if name not in shapes):
                yield Violation("together", name, f"is missing, though {present[0]} is there")
            continue
        for name, needed in NEEDS.items():
            if name in shapes and needed in names:
                yield Violation("together", needed, f"is missing, though {name} is there")


def _types(attributes: Attributes, datasets: Mapping[str, Declared]) -> Iterator[Violation]:
    for name, kind in NUMBERS.items():
        if name in attributes and not isinstance(attributes[name], kind):
            wanted = "integer" if kind is int else "floating-point number"
            yield Violation("type", name, f"must be a single {wanted}")
    for name, dataset in datasets.items():
        if dataset.dtype is None or str(dataset.dtype) not in TYPES[name]:
            yield Violation("type", name, f"must be little-endian {' or '.join(TYPES[name])}")


def _sizes(attributes: Attributes, shapes: Mapping[str, Shape]) -> Iterator[Violation]:
    width, height = attributes["width"], attributes["height"]
    for name in ("width", "height"):
        if not 1 <= attributes[name] <= limits.MAX_SIDE:
            allowed = f"1 to {limits.MAX_SIDE:,} pixels"
            yield Violation("picture-size", name, f"is {attributes[name]:,}, outside {allowed}")
            return
    if width * height > limits.MAX_PIXELS:
        limit = f"{limits.MAX_PIXELS // 10**6} MP"
        yield Violation("picture-size", "F_I", f"is {width} x {height}, over the limit of {limit}")

    grid = shapes["I"]
    if len(grid) != 2 or not (1 <= grid[0] <= height and 1 <= grid[1] <= width):
        yield Violation("grid-size", "I", f"has shape {grid}, not within {(height, width)}")
    elif math.prod(grid) > limits.MAX_GRID_PIXELS:
        limit = f"{limits.MAX_GRID_PIXELS:,} pixels"
        yield Violation("grid-size", "I", f"has shape {grid}, over the limit of {limit}")

    table = shapes["Pi_radius"]
    if not table or not limits.MIN_SLICES <= table[0] <= limits.MAX_SLICES:
        allowed = f"{limits.MIN_SLICES} to {limits.MAX_SLICES:,} slices"
        yield Violation("slice-count", "Pi_radius", f"has shape {table}, outside {allowed}")


def _shapes(attributes: Attributes, datasets: Mapping[str, Declared]) -> Iterator[Violation]:
    slices = datasets["Pi_radius"].shape[0]
    exact: dict[str, Shape] = {name: (length,) for name, length in FIXED_LENGTHS.items()}
    exact["focus_distances"] = (slices,)
    if "view_focus" in datasets:
        ranges = (*datasets["view_focus"].shape, 1)[0]
        exact["view_focus"] = (min(max(ranges, 1), limits.MAX_SLICES), 2)
    exact |= dict.fromkeys(("Pi_radius", "Pi_cats_eye", "Pi_softness"), (slices, slices))
    lengths = {"response": (2, limits.MAX_RESPONSE_ENTRIES), "grain": (2, limits.MAX_GRAIN_ENTRIES)}
    lengths |= dict.fromkeys((*BLOBS, "sources"), (1, limits.MAX_METADATA_BYTES))
    pictures = {"F_I": (attributes["height"], attributes["width"])}

    for index, members in TILE_SHAPES.items():
        lengths[index] = (1, tile_total(index, attributes, datasets))
        if index in datasets and len(datasets[index].shape) == 1:
            count = datasets[index].shape[0]
            exact |= {name: (count, *shape) for name, shape in members.items()}
            if index == "I_d_tiles":
                pictures["F_Id"] = atlas_shape(count)
    for name, size in pictures.items():
        if len(datasets[name].shape) == 1 and datasets[name].dtype == "uint8":
            lengths[name] = (1, _longest_jpeg(size))
        else:
            exact[name] = (*size, 3)

    for name, dataset in datasets.items():
        shape = dataset.shape
        if name in exact and shape != exact[name]:
            yield Violation("shape", name, f"has shape {shape}, not {exact[name]}")
        elif name in lengths:
            least, most = lengths[name]
            if len(shape) != 1 or not least <= shape[0] <= most:
                wanted = f"one axis of {least} to {most:,} entries"
                yield Violation("shape", name, f"has shape {shape}, not {wanted}")


def _longest_jpeg(size: tuple[int, int]) -> int:
    """In bytes: pure noise at quality 100 takes about 4 for each pixel, and headers need room."""
    return 6 * size[0] * size[1] + (1 << 20)
