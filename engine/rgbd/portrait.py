"""A Scene from a portrait-mode photo."""

from __future__ import annotations

import numpy as np

from engine.inputs.burst import assemble
from engine.inputs.portraits import Portrait
from engine.inputs.source import refusal
from engine.inputs.stills.pixels import turn
from engine.model.frames import Notify
from engine.model.progress import Progress
from engine.rgbd.build import SLICES, SWEEP_BLUR, Photo, built
from engine.rgbd.depth_map import stretched
from engine.rgbd.lie import best_turn, has_shape
from focalfmt import Scene


def scene_from_portrait(
    portrait: Portrait,
    megapixels: float | None,
    lossless: bool | None,
    keep_location: bool,
    notify: Notify,
    stages: Progress,
) -> Scene:
    still, tick = portrait.still, stages.stage("measure")
    photo = Photo.load(assemble([still], keep_location, notify, lambda: tick(0)), megapixels)

    def upright(plane: np.ndarray) -> np.ndarray:
        plane = turn(plane, best_turn(plane, photo.colours, still.tags.orientation))
        if not has_shape(plane, photo.burst.size):
            cause = (
                "its depth no longer fits its picture; convert the photo as it was before cropping"
            )
            raise refusal(still.name, cause)
        return plane

    disparity = photo.within_grid(upright(portrait.disparity))
    farness = 1 - disparity if portrait.sweep else stretched(still.name, -disparity)
    subject = None if portrait.matte is None else upright(portrait.matte)
    used = ["depth map", *["matte"] * (subject is not None)]
    start = ", starting from its unblurred original" if portrait.unblurred else ""
    notify(f"{still.name}: used the {' and '.join(used)} inside it{start}")
    slices, blur = portrait.sweep or (SLICES, SWEEP_BLUR)
    return built(photo, farness, lossless, stages, subject=subject, slices=slices, blur=blur)
