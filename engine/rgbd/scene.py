"""A Scene from one sharp picture and a depth or disparity map."""

from __future__ import annotations

import os

import numpy as np

from engine.errors import InputError
from engine.inputs.burst import Input, assemble, gather
from engine.inputs.depth_file import read_map
from engine.inputs.source import carry_on, refusal
from engine.inputs.stills.pixels import turn
from engine.model.frames import Notify
from engine.model.progress import Progress
from engine.rgbd.build import Photo, built
from engine.rgbd.depth_map import as_plane, farness
from engine.rgbd.lie import best_turn
from focalfmt import Scene


def scene_from_depth(
    photo: Input,
    depth_map: str | os.PathLike[str] | np.ndarray,
    *,
    near_is: str = "bright",
    megapixels: float | None = None,
    lossless: bool | None = None,
    keep_location: bool = False,
    notify: Notify | None = None,
) -> Scene:
    """Make one picture refocusable. Both it and the map may be a path or an array.

    near_is: "bright" for a disparity map, "dark" for distances. Zero, negative, transparent and
        non-finite values are holes. The map may have any size with the picture's shape.
    megapixels: scale the picture down to this many million pixels.
    lossless: by default true for 16-bit and RAW pictures.
    """
    if near_is not in ("bright", "dark"):
        raise InputError(f"near_is must be bright or dark, not {near_is!r}")
    notify = notify or (lambda line: None)
    still, *others = gather(photo, notify, carry_on)
    if others:
        raise refusal(still.name, f"a depth map goes with one picture, not {len(others) + 1}")
    burst = assemble([still], keep_location, notify, carry_on)
    label, samples = read_map(depth_map)
    plane = as_plane(label, samples, burst.size, still.tags.orientation)
    picture = Photo.load(burst, megapixels)
    if samples.squeeze().shape[:2] == plane.shape:  # its shape did not show which way it lies
        way = best_turn(plane, picture.colours, still.tags.orientation)
        if way != 1:
            plane = turn(plane, way)
            notify(f"{label}: turned as the picture's EXIF turns it, since their edges then agree")
    measured = farness(label, picture.within_grid(plane), near_is, picture.colours, notify)
    return built(picture, measured, lossless, Progress(None, None))
