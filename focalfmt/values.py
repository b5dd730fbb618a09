"""The rules on what the members hold. Their types and shapes have been checked already."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from focalfmt import jpeg, limits
from focalfmt.declarations import TILE_SHAPES, tile_total
from focalfmt.errors import Violation
from focalfmt.members import Attributes, Datasets
from focalfmt.tiles import atlas_shape

RANGES = {
    "I": ("depth-range", -limits.MAX_DEPTH, limits.MAX_DEPTH),
    "I_d": ("depth-range", -limits.MAX_DEPTH, limits.MAX_DEPTH),
    "Pi_radius": ("radius-range", 0, limits.MAX_RADIUS),
    "Pi_cats_eye": ("cats-eye-range", 0, limits.MAX_CATS_EYE),
    "Pi_softness": ("softness-range", 0, 1),
    "grain": ("grain-range", 0, limits.MAX_GRAIN),
    "grain_size": ("grain-size", 0, limits.MAX_GRAIN_SIZE),
    "view_aperture": ("view-aperture", 0, limits.MAX_APERTURE),
    "view_highlights": ("view-highlights", 0, limits.MAX_HIGHLIGHTS),
}
BLADES = (0, 4, 6, 8, 10, 12, 14, 16)


def check_values(attributes: Attributes, datasets: Datasets) -> list[Violation]:
    with np.errstate(invalid="ignore", over="ignore"):
        return [
            *_ranges(datasets),
            *_kernels(attributes, datasets["Pi_radius"]),
            *_response(datasets["response"]),
            *_tiles(attributes, datasets),
            *_jpegs(attributes, datasets),
            *_slice_notes(datasets),
            *_view(datasets),
        ]


def check_decoding(datasets: Datasets) -> list[Violation]:
    """The one costly check, which `validate` makes and `read` leaves until pixels are wanted."""
    streams = {name: datasets.get(name) for name in ("F_I", "F_Id", "thumbnail")}
    return [
        Violation("jpeg", name, "is a JPEG that does not decode")
        for name, stream in streams.items()
        if stream is not None and stream.ndim == 1 and not jpeg.decodes(stream)
    ]


def _ranges(datasets: Datasets) -> Iterator[Violation]:
    for name, (rule, least, most) in RANGES.items():
        if name not in datasets:
            continue
        for value in (datasets[name].min(), datasets[name].max()):  # NaN if there is any
            if not least <= value <= most:
                yield Violation(rule, name, f"holds {value:g}, outside {least:,} to {most:,}")
                break


def _kernels(attributes: Attributes, radius: np.ndarray) -> Iterator[Violation]:
    step = np.diff(radius, axis=0)  # [i, j] is from surface i to i + 1, with the focus on j
    beyond_focus = np.tri(len(step), len(radius)) > 0
    if (radius.diagonal() > 0).any():
        yield Violation("radius-diagonal", "Pi_radius", "blurs a surface that is in focus")
    elif np.where(beyond_focus, step < 0, step > 0).any():
        yield Violation("radius-order", "Pi_radius", "shrinks away from the diagonal in a column")
    blades, rotation = attributes["Pi_blades"], attributes["Pi_rotation"]
    if blades not in BLADES:
        yield Violation("blades", "Pi_blades", f"is {blades}, not 0 or an even number from 4 to 16")
    if not abs(rotation) <= math.tau:
        yield Violation("rotation", "Pi_rotation", f"is {rotation:g}, more than a turn in radians")


def _response(response: np.ndarray) -> Iterator[Violation]:
    if response[0] != 0 or response[-1] != 1 or not (np.diff(response) > 0).all():
        yield Violation("response", "response", "does not rise strictly from 0 to 1")


def _tiles(attributes: Attributes, datasets: Datasets) -> Iterator[Violation]:
    for name in (name for name in TILE_SHAPES if name in datasets):
        tiles, count = datasets[name], tile_total(name, attributes, datasets)
        if tiles.max() >= count:
            yield Violation("tile-range", name, f"holds {tiles.max()}; there are {count} tiles")
        if (tiles[1:] <= tiles[:-1]).any():
            yield Violation("tile-order", name, "is not strictly increasing")


def _jpegs(attributes: Attributes, datasets: Datasets) -> Iterator[Violation]:
    wanted = {"F_I": (attributes["height"], attributes["width"])}
    if "F_Id" in datasets:
        wanted["F_Id"] = atlas_shape(len(datasets["I_d_tiles"]))
    for name in (*wanted, "thumbnail"):
        if name not in datasets or datasets[name].ndim != 1:
            continue
        size = jpeg.declared_size(datasets[name])
        if size is None:
            yield Violation("jpeg", name, "is not a whole, sequential, 8-bit colour JPEG")
        elif name in wanted and size != wanted[name]:
            sizes = f"{size[1]} x {size[0]}, not {wanted[name][1]} x {wanted[name][0]}"
            yield Violation("jpeg-size", name, f"is a JPEG of {sizes}")
        elif name == "thumbnail" and max(size) > limits.MAX_THUMBNAIL_SIDE:
            limit = f"{limits.MAX_THUMBNAIL_SIDE:,} pixels"
            yield Violation("jpeg-size", name, f"has a side of {max(size):,}, over {limit}")


def _slice_notes(datasets: Datasets) -> Iterator[Violation]:
    slices = len(datasets["Pi_radius"])
    if "focus_distances" in datasets and not (datasets["focus_distances"] > 0).all():
        yield Violation("focus-distances", "focus_distances", "holds a value that is not above 0")
    if "sources" in datasets:
        try:
            text = datasets["sources"].tobytes().decode()
        except UnicodeDecodeError:
            text = ""
        if text.count("\0") != slices or not text.endswith("\0"):
            yield Violation("sources", "sources", f"is not {slices} NUL-terminated UTF-8 names")


def _view(datasets: Datasets) -> Iterator[Violation]:
    last = len(datasets["Pi_radius"]) - 1
    if not all(0 <= near <= far <= last for near, far in datasets.get("view_focus", ())):
        yield Violation("view-focus", "view_focus", f"is not ranges within slices 0 to {last}")
    blades, rotation = datasets.get("view_iris", (0, 0))
    if blades not in limits.VIEW_BLADES or not abs(rotation) <= np.float32(math.tau):
        yield Violation("view-iris", "view_iris", "is not 0 or 5 to 9 blades, within one turn")
    tilt = datasets.get("view_tilt", np.zeros(4))
    if not (all(0 <= share <= 1 for share in tilt[:2]) and abs(tilt).max() <= limits.MAX_TILT):
        limit = f"{limits.MAX_TILT:,} slices"
        yield Violation("view-tilt", "view_tilt", f"is not a point in the picture, within {limit}")
