"""A small Scene from the first estimate alone, to look at while the real one is made."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from engine.align import Registration
from engine.align.stack import GRID_PIXELS, Stack, spread
from engine.estimate import estimate, survey
from engine.fit.observations import Observations
from engine.fit.schedule import solution
from engine.fit.start import first_state
from engine.model.frames import Burst
from engine.model.progress import Tick
from engine.model.solution import for_slices
from engine.pack.picture import full_picture
from engine.pack.scene import packed
from focalfmt import Scene

_SIDE = 720  # pixels, at most: a preview
_LARGEST_SHARE = 0.9  # of the finished picture's side
_FRAMES = 8
# The grid is this share of the frames' pixels, so that a draft is a like share of any conversion.
_GRID_SHARE, _LEAST_GRID = 0.025, 100_000


def drafted(registration: Registration, scale: float, burst: Burst, poll: Tick) -> Scene:
    """With the framing and the slices of the Scene that `scale` gives."""
    scale = min(_LARGEST_SHARE * scale, _SIDE / max(registration.size))
    grid = np.clip(_GRID_SHARE * math.prod(registration.size), _LEAST_GRID, GRID_PIXELS)
    views, keys = registration.views, spread(len(registration.views), _FRAMES)
    stack = Stack(replace(registration, views=tuple(views[key] for key in keys)), scale, grid)
    first = estimate(survey(stack.codes, stack.keys, stack.shape, None, poll), poll)
    observations = Observations(stack, first.survey, first.positions)
    solved = solution(first_state(first, observations), observations)
    full = full_picture(stack, solved, np.uint8, poll)
    optics = solved.optics
    positions, scales = (for_slices(own, keys) for own in (optics.positions, optics.scales))
    solved = replace(solved, optics=replace(optics, positions=positions, scales=scales))
    return packed(solved, full, burst, [view.frame for view in views], False)
