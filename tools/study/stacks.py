"""From what the user names to aligned 8-bit slices, prepared as a conversion prepares them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from engine.align import View
from engine.errors import InputError
from engine.inputs import open_burst
from engine.inputs.formats import KIND_OF_SUFFIX
from engine.model.frames import Burst, Notify, Size

PIXELS = 1_000_000  # the size of the paper's experiments; larger frames are scaled down to it


def open_stacks(paths: Sequence[Path], notify: Notify) -> list[tuple[Path, Burst]]:
    """Read the headers of every stack, so that a bad one is refused before the long work starts.

    Among several paths, a file of no known kind is passed over: `stacks/*` may bring notes along.
    """
    distinct = {path.resolve(): path for path in paths}
    stacks = []
    for path in distinct.values():
        if len(distinct) > 1 and path.is_file() and path.suffix.lower() not in KIND_OF_SUFFIX:
            notify(f"left out {path}, which is not a stack")
            continue
        with about(path):
            stacks.append((path, open_burst(path, notify=notes_on(path, notify))))
    if not stacks:
        raise InputError("no stacks were given; name one folder of frames for each")
    return stacks


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Make an error say which of the stacks it concerns."""
    try:
        yield
    except InputError as error:
        if str(path) in str(error):
            raise
        raise InputError(f"{path}: {error}") from error


def notes_on(path: Path, notify: Notify) -> Notify:
    """Notes that name their stack. That on which end is near is dropped: it does not matter."""

    def note(line: str) -> None:
        if "--order" not in line:
            notify(f"{path}: {line}")

    return note


def scaled(size: Size, burst: Burst) -> Size:
    """A size in the burst's pixels, at the scale of the study."""
    scale = min(1.0, (PIXELS / (burst.size[0] * burst.size[1])) ** 0.5)
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def aligned(view: View, field: Size, burst: Burst) -> np.ndarray:
    """One slice as (h, w, 3) uint8, moved onto the common field and matched in exposure."""
    pixels = view.frame.load(scaled(burst.size, burst))
    # A softer interpolation would hand every measure's peak to the one frame that is not moved.
    warped, _ = view.warp(pixels, scaled(field, burst), quality="lanczos")
    gain = view.gain * np.float32(255 / np.iinfo(pixels.dtype).max)
    return np.rint(warped * gain).clip(0, 255).astype(np.uint8)
