"""From frames to a Scene: every stage, in order."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from engine.align import register
from engine.align.stack import Stack
from engine.errors import InputError
from engine.estimate import estimate, fine, survey
from engine.estimate.measure import Measure, MeasureChoice, chosen_measure
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.schedule import refined, schedule, solution
from engine.fit.start import first_state
from engine.fit.state import State
from engine.fit.verdict import warn
from engine.inputs.burst import gather, sweep_of
from engine.inputs.portraits import read_portrait
from engine.model.frames import Burst, Notify
from engine.model.progress import Progress, cancellable
from engine.model.solution import Solution
from engine.outputs.steps import Show, StepPictures, objective_log
from engine.pack.draft import drafted
from engine.pack.hdr_light import with_hdr_light
from engine.pack.picture import full_picture
from engine.pack.scene import packed
from engine.rgbd.portrait import scene_from_portrait
from focalfmt import Scene


@cancellable
def convert(
    frames: Any,
    *,
    megapixels: float | None = None,
    order: str = "auto",
    align: bool = True,
    lossless: bool | None = None,
    keep_location: bool = False,
    measure: MeasureChoice = None,
    focus_distances: Sequence[float | None] | None = None,
    progress: Callable[[str, float], object] | None = None,
    cancel: Callable[[], bool] | None = None,
    notify: Notify | None = None,
    log: Notify | None = None,
    steps: Show | None = None,
    quick: bool = False,
    draft: Callable[[Scene], object] | None = None,
) -> Scene:
    """Turn a focus sweep into a Scene. Raises InputError for what cannot be used.

    frames: RGB arrays, or the paths of pictures, a folder, a video, a multi-page TIFF or a zip;
        or the path of one portrait-mode photo.
    megapixels: first scale the frames down to this many million pixels.
    order: "near-first" or "far-first", if the pictures are not to decide.
    align: False takes the frames as they lie.
    lossless: store pixels and not a JPEG. By default only for 16-bit and RAW sources.
    keep_location: keep the GPS position in the EXIF.
    measure: a focus measure's code, weights by code, the path of a study.json, or a function
        from frames (k, rows, columns, 3) uint8 to their sharpness (k, rows, columns).
    focus_distances: metres, one for each frame as given.
    progress: called with a stage's name and the share of the whole that is done, on any thread.
    cancel: asked often; once it returns True, Cancelled is raised.
    notify: called with a line about each thing that was assumed or left out.
    log: called with a line about the objective after each step of the fit, which slows it.
    steps: called with a numbered name and an RGB picture for each stage.
    quick: leave out the refinement: no fit, or for a phone's sweep no outlines and lamps.
    draft: called once, early, with a small Scene that has the same framing and slices.
    """
    if megapixels is not None and not (isinstance(megapixels, Real) and 0 < megapixels < math.inf):
        raise InputError(f"megapixels must be a number above 0, not {megapixels}")
    measure = chosen_measure(measure)
    notify, stages = notify or (lambda line: None), Progress(progress, cancel)
    tick = stages.stage("align")
    poll = partial(tick, 0)
    stills = gather(frames, notify, poll)
    if len(stills) == 1 and (portrait := read_portrait(stills[0])):
        return scene_from_portrait(portrait, megapixels, lossless, keep_location, notify, stages)
    burst = _with_distances(sweep_of(stills, keep_location, notify, poll), focus_distances)
    registration = register(burst, order=order, align=align, notify=notify, tick=tick)
    scale = min(1.0, math.sqrt((megapixels or math.inf) * 1e6 / math.prod(burst.size)))
    lossless = burst.deep if lossless is None else lossless
    if draft:
        draft(drafted(registration, scale, burst, lambda share: poll()))
    stack = Stack(registration, scale)
    solved = _solved(stack, measure, quick, stages, notify, log, StepPictures(stack, steps))
    stack.release(copies=True)
    kind = np.uint16 if burst.deep and lossless else np.uint8
    full = full_picture(stack, solved, kind, stages.stage("fuse"))
    registration.release()
    tick = stages.stage("pack")
    scene = packed(solved, full, burst, [view.frame for view in stack.views], lossless)
    scene = with_hdr_light(scene, stack.views, tick)
    tick(1)
    return scene


def _solved(
    stack: Stack,
    measure: Measure,
    quick: bool,
    stages: Progress,
    notify: Notify,
    log: Notify | None,
    pictures: StepPictures,
) -> Solution:
    found = survey(stack.codes, stack.keys, stack.shape, measure, stages.stage("measure"))
    pictures.surveyed(found)
    first = estimate(found, stages.stage("estimate"))
    pictures.estimated(first)
    tick = stages.stage("refine")
    observations, params = Observations(stack, first.survey, first.positions), Params()
    watch = objective_log(observations, params, log)
    if fine.is_narrow(stack, first):
        solved = fine.measured(stack, first, measure, tick, quick=quick)
        state = State.of_solution(solved, stack.keys)
        watch("close-up", state)
    else:
        state = first_state(first, observations)
        state = refined(state, observations, params, [] if quick else schedule(state), tick, watch)
        solved = solution(state, observations)
    pictures.fitted(state, observations)
    if not quick:
        warn(state, observations, notify)
    return solved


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
