"""Gather the frames of one burst, and make them agree in size, depth and orientation."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from engine.errors import InputError
from engine.inputs.formats import KIND_OF_SUFFIX, read_stills
from engine.inputs.formats.arrays import read_arrays
from engine.inputs.levels import Levels, measure_levels
from engine.inputs.listing import left_out, list_sources
from engine.inputs.source import Poll, Source, carry_on, reading, refusal, some_of
from engine.inputs.stills import exif
from engine.inputs.stills.pixels import from_pillow, turn, turned_size
from engine.inputs.stills.still import Still, check_count
from engine.inputs.upright import orientations, similar_size
from engine.model.frames import Burst, Frame, Notify, Size
from focalfmt.limits import MAX_METADATA_BYTES

Input = str | os.PathLike[str] | np.ndarray
MIN_WITH_MERGED = 4  # pictures, for an odd one at an end to be taken for the camera's merged one
MERGED_TOLERANCE = 0.35  # of each side: the most that a camera crops off that picture
NO_DEPTH = (
    "a single frame, with no depth in it; give two or more frames of a focus sweep, "
    "a portrait-mode photo as the phone saved it, or a depth map with --depth"
)


def open_burst(
    inputs: Input | Iterable[Input],
    *,
    keep_location: bool = False,
    notify: Notify | None = None,
    poll: Poll = carry_on,
) -> Burst:
    """Open pictures, a folder, a wildcard, a zip, a video, a multi-page TIFF or RGB arrays.

    Pixels are decoded only where headers cannot tell: to choose a video's frames, to find how many
    of 16 bits are used and how bright HDR frames are, and to settle orientation tags that disagree.
    """
    notify = notify or (lambda line: None)
    return sweep_of(gather(inputs, notify, poll), keep_location, notify, poll)


def sweep_of(stills: Sequence[Still], keep_location: bool, notify: Notify, poll: Poll) -> Burst:
    if len(stills) == 1:
        raise refusal(stills[0].name, NO_DEPTH)
    return assemble(_without_merged(stills, notify), keep_location, notify, poll)


def gather(inputs: Input | Iterable[Input], notify: Notify, poll: Poll) -> list[Still]:
    """The header of every picture in the inputs: at least one."""
    items = _as_list(inputs)
    names = [f"frame {number}" for number in range(len(items))]
    given = dict(zip(names, items, strict=True))
    in_memory = read_arrays({name: a for name, a in given.items() if isinstance(a, np.ndarray)})
    if not in_memory:
        return _read_files([item for item in items if isinstance(item, Path)], notify, poll)
    stills: list[Still] = []
    for name, item in given.items():
        stills += _read_files([item], notify, poll) if isinstance(item, Path) else [in_memory[name]]
        check_count(name, len(stills))
    return stills


def assemble(stills: Sequence[Still], keep_location: bool, notify: Notify, poll: Poll) -> Burst:
    turns = orientations(stills, notify, poll)
    sizes = [turned_size(still.size, o) for still, o in zip(stills, turns, strict=True)]
    size = _usual_size(stills, sizes, notify)
    levels = measure_levels(stills, notify, poll)
    middle_first = sorted(range(len(stills)), key=lambda i: abs(i - len(stills) // 2))
    blocks = (exif.shareable(stills[i].tags, keep_location=keep_location) for i in middle_first)
    return Burst(
        frames=tuple(_frame(s, o, levels) for s, o in zip(stills, turns, strict=True)),
        size=size,
        deep=levels.deep,
        lossy=any(still.lossy for still in stills),
        exif=next(filter(None, blocks), b""),
        icc_profile=_usual_profile(stills, notify),
    )


def _as_list(inputs: object) -> list[Path | np.ndarray]:
    if isinstance(inputs, np.ndarray) and inputs.dtype.kind not in "OU":
        one_picture = inputs.ndim < 3 or (inputs.ndim == 3 and inputs.shape[2] <= 4)
        inputs = [inputs] if one_picture else inputs
    elif isinstance(inputs, str | bytes) or not isinstance(inputs, Iterable):
        inputs = [inputs]
    items: list[Path | np.ndarray] = []
    for item in inputs:
        if isinstance(item, np.ndarray):
            items.append(item)
        elif isinstance(item, Image.Image):
            items.append(from_pillow(item))
        elif isinstance(item, str | os.PathLike) and os.fspath(item):
            items.append(Path(item))
        else:
            found = "an empty path" if item == "" else type(item).__name__
            raise InputError(f"a frame must be a path or an RGB array, not {found}")
    if not items:
        raise InputError("no frames were given")
    return items


def _read_files(paths: Sequence[Path], notify: Notify, poll: Poll) -> list[Still]:
    sources = list_sources(paths, notify)
    check_count(some_of([str(path) for path in paths]), len(sources))
    _refuse_several_stacks([s for s in sources if KIND_OF_SUFFIX.get(s.suffix) in ("video", "zip")])
    stills: list[Still] = []
    for source in sources:
        poll()
        stills += read_stills(source, notify, poll)
        check_count(source.label, len(stills))
    return stills


def _refuse_several_stacks(stacks: Sequence[Source]) -> None:
    if len(stacks) > 1:
        names = some_of([source.name for source in stacks])
        raise refusal(names, "each of these is a burst of its own; name one, or use --batch")


def _without_merged(stills: Sequence[Still], notify: Notify) -> Sequence[Still]:
    """A camera may save its own merged picture beside the frames, cropped."""
    shapes = [(max(still.size), min(still.size)) for still in stills]
    usual = Counter(shapes).most_common(1)[0][0]
    odd = [index for index, shape in enumerate(shapes) if not similar_size(shape, usual)]
    if len(stills) < MIN_WITH_MERGED or odd not in ([0], [len(stills) - 1]):
        return stills
    merged = stills[odd[0]]
    if not similar_size(shapes[odd[0]], usual, MERGED_TOLERANCE):
        return stills
    size = f"{merged.size[0]} x {merged.size[1]}"
    left_out([merged.name], f"its size is {size}, as when a camera adds its merged picture", notify)
    return [still for still in stills if still is not merged]


def _frame(still: Still, orientation: int, levels: Levels) -> Frame:
    def upright(decode: Callable[[Still, Size], np.ndarray], size: Size) -> np.ndarray:
        with reading(still.name):
            pixels = decode(still, turned_size((int(size[0]), int(size[1])), orientation))
        return turn(pixels, orientation)

    return Frame(
        still.name,
        turned_size(still.size, orientation),
        partial(upright, levels.codes),
        still.tags.focus_distance,
        partial(upright, levels.above_white) if still.hdr else None,
    )


def _usual_size(stills: Sequence[Still], sizes: Sequence[Size], notify: Notify) -> Size:
    counts = Counter(sizes)
    by_area = sorted(sizes, key=lambda size: size[0] * size[1])
    median = by_area[len(by_area) // 2]
    usual = max(counts, key=lambda size: (counts[size], size == median))
    expected = f"{usual[0]} x {usual[1]}"
    for still, size in zip(stills, sizes, strict=True):
        if not similar_size(size, usual):
            cause = f"its size is {size[0]} x {size[1]}, but the other frames are {expected}"
            raise refusal(still.name, cause)
    if odd := [still.name for still, size in zip(stills, sizes, strict=True) if size != usual]:
        notify(f"scaled {some_of(odd)} to {expected}, the size of the other frames")
    return usual


def _usual_profile(stills: Sequence[Still], notify: Notify) -> bytes:
    """Frames load as RGB, so a profile for grey or for inks no longer describes them."""
    profiles = [s.shown_profile for s in stills]
    profiles = [
        p if p[16:20] == b"RGB " and len(p) <= MAX_METADATA_BYTES else b"" for p in profiles
    ]
    usual = Counter(profiles).most_common(1)[0][0]
    # Bytes before 128 are a header, with a date that differs between copies of one profile.
    odd = [s.name for s, p in zip(stills, profiles, strict=True) if p[128:] != usual[128:]]
    if odd:
        notify(f"ignored the colour profile of {some_of(odd)}, which is not that of the others")
    return usual
