"""From frames to a Scene: every stage, in order."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from engine.align import Registration, register
from engine.align.stack import Stack
from engine.errors import InputError
from engine.estimate import Measure, estimate, survey
from engine.fit.refine import refine
from engine.inputs import open_burst
from engine.model.frames import Burst, Notify
from engine.model.progress import Progress
from engine.pack.picture import full_picture
from engine.pack.scene import packed
from focalfmt import Scene


def convert(
    frames: Any,
    *,
    megapixels: float | None = None,
    order: str = "auto",
    align: bool = True,
    lossless: bool | None = None,
    keep_location: bool = False,
    measure: Measure = None,
    focus_distances: Sequence[float | None] | None = None,
    progress: Callable[[str, float], object] | None = None,
    cancel: Callable[[], bool] | None = None,
    notify: Notify | None = None,
) -> Scene:
    """Turn a focus sweep into a Scene. Raises InputError for what cannot be used.

    frames: RGB arrays, or the paths of pictures, a folder, a video, a multi-page TIFF or a zip.
    megapixels: first scale the frames down to this many million pixels.
    order: "near-first" or "far-first", if the pictures are not to decide.
    align: False takes the frames as they lie.
    lossless: store pixels and not a JPEG. By default only for 16-bit and RAW sources.
    keep_location: keep the GPS position in the EXIF.
    measure: weights for the composite focus measure by code, or a function from frames
        (k, rows, columns, 3) uint8 to their sharpness (k, rows, columns).
    focus_distances: metres, one for each frame as given.
    progress: called with a stage's name and the share of the whole that is done, on any thread.
    cancel: asked often; once it returns True, Cancelled is raised.
    notify: called with a line about each thing that was assumed or left out.
    """
    if megapixels is not None and not (isinstance(megapixels, Real) and 0 < megapixels < math.inf):
        raise InputError(f"megapixels must be a number above 0, not {megapixels}")
    notify, stages = notify or (lambda line: None), Progress(progress, cancel)
    tick = stages.stage("align")
    burst = _with_distances(
        open_burst(frames, keep_location=keep_location, notify=notify), focus_distances
    )
    registration = register(burst, order=order, align=align, notify=notify, tick=tick)
    scale = min(1.0, math.sqrt((megapixels or math.inf) * 1e6 / math.prod(burst.size)))
    lossless = burst.deep if lossless is None else lossless
    return _build(burst, registration, scale, lossless, measure, stages)


def _build(
    burst: Burst,
    registration: Registration,
    scale: float,
    lossless: bool,
    measure: Measure,
    stages: Progress,
) -> Scene:
    stack = Stack(registration, scale)
    found = survey(stack.codes, stack.keys, stack.shape, measure, stages.stage("measure"))
    first = estimate(found, stages.stage("estimate"))
    solution = refine(stack, found, first, stages.stage("refine"))
    kind = np.uint16 if burst.deep and lossless else np.uint8
    pixels = full_picture(stack, solution, kind, stages.stage("fuse"))
    tick = stages.stage("pack")
    scene = packed(solution, pixels, burst, [view.frame for view in stack.views], lossless)
    tick(1)
    return scene


def _with_distances(burst: Burst, distances: Sequence[float | None] | None) -> Burst:
    if distances is None:
        return burst
    if len(distances) != len(burst.frames):
        raise InputError(
            f"{len(distances)} focus distances were given for {len(burst.frames)} frames"
        )
    if not all(metres is None or metres > 0 for metres in distances):
        raise InputError("focus distances must be above 0 metres")
    pairs = zip(burst.frames, distances, strict=True)
    return replace(burst, frames=tuple(replace(f, focus_distance=metres) for f, metres in pairs))
