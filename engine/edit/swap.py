"""Turns round a Scene whose near and far were taken for each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.edit.depth import with_new_thumbnail
from focalfmt import Scene, View, limits


def swap_near_and_far(scene: Scene) -> Scene:
    """The last slice becomes slice 0. Each focus keeps the same things sharp, under a new number.

    Dual pixels and the matte go, since they were found with the wrong side of each outline in
    front. So do focus distances, which the swap contradicts.
    """
    last, kernels = scene.slices - 1, scene.kernels
    tables = {
        name: np.flip(getattr(kernels, name)).copy() for name in ("radius", "cats_eye", "softness")
    }
    swapped = replace(
        scene,
        depth=(last - scene.visible_depth()).clip(-limits.MAX_DEPTH, limits.MAX_DEPTH),
        kernels=replace(kernels, **tables),
        dual=None,
        sources=scene.sources[::-1],
        focus_distances=None,
        view=scene.view and swapped_view(scene.view, scene.slices),
    )
    return with_new_thumbnail(swapped)


def swapped_view(view: View, slices: int) -> View:
    last = slices - 1
    tilt = view.tilt and view.tilt._replace(across=-view.tilt.across, down=-view.tilt.down)
    focus = tuple((last - far, last - near) for near, far in view.focus)
    return replace(view, focus=focus, tilt=tilt)
