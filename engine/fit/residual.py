"""Renders some slices, compares them with the frames, and gathers the gradient."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.fit.forward import lens_at
from engine.fit.model import Model
from engine.fit.targets import Target, Targets
from engine.imaging.planes import doubled, halved
from engine.model.optics import Optics
from engine.render import transpose
from engine.render.compose import composed
from engine.render.grade import DRAFT
from engine.render.layers import blur
from engine.render.pyramid import Pyramid
from engine.runtime import parallel

_OVER_WHITE = 0.5  # pull on radiance above white where the frame is not clipped, which codes miss
_AT_ONCE = 4  # slices whose gradients are in memory together
_LINEAR_CODES = 230  # below this a gain acts in full


@dataclass(frozen=True)
class Residual:
    """Of a few key slices together."""

    gradient: np.ndarray  # (transpose.CHANNELS, rows, columns), summed
    focus: np.ndarray  # (keys, 3): mean gradient for moving all depths, the near, and the far
    gains: np.ndarray  # (keys, 3): what would bring each frame to the model's exposure


def residual(
    model: Model, optics: Optics, targets: Targets, keys: list[int], clarity: np.ndarray
) -> Residual:
    """`clarity`, at half size, weights the pixels that `Residual.focus` is taken over."""
    pyramid = Pyramid(model.surfaces, DRAFT, model.pitch)
    lenses = [lens_at(optics, key, pyramid) for key in keys]
    levels = sorted({int(level) for lens in lenses for level in lens.levels(lens.layers)})
    pyramid.prepare(levels)
    clarities = [clarity] if model.pitch == 2 else [doubled(clarity, model.surfaces.shape), clarity]
    while len(clarities) <= levels[-1]:
        clarities.append(halved(clarities[-1]))

    def compare(turn: int) -> tuple[dict[int, np.ndarray], np.ndarray, np.ndarray]:
        groups = blur(pyramid, lenses[turn], keep=True)
        layers = composed(pyramid, groups)
        error, gain = _error(layers.whole(), targets.target(keys[turn], model.pitch), optics)
        gradients = transpose.back_project(pyramid, lenses[turn], groups, layers, error)
        focus = np.zeros(3)
        for level, gradient in gradients.items():
            surfaces = pyramid.surfaces(level)
            pull = gradient[transpose.DEPTH] * surfaces.cover * clarities[level]
            offset = surfaces.depth - np.float32(optics.positions[keys[turn]])
            near, far = np.vdot(pull, np.minimum(offset, 0)), np.vdot(pull, np.maximum(offset, 0))
            focus += np.array([pull.sum(), near, far]) / pull[0].size
        return gradients, focus, gain

    total: dict[int, np.ndarray] = {}
    focus, gains = np.zeros((2, len(keys), 3))
    for first in range(0, len(keys), _AT_ONCE):
        turns = range(first, min(first + _AT_ONCE, len(keys)))
        for turn, (gradients, *own) in zip(turns, parallel(compare, turns), strict=True):
            focus[turn], gains[turn] = own
            for level, gradient in gradients.items():
                total[level] = (
                    np.add(total[level], gradient, gradient) if level in total else gradient
                )
    return Residual(transpose.collapse(total, pyramid), focus, gains)


def _error(view: np.ndarray, target: Target, optics: Optics) -> tuple[np.ndarray, np.ndarray]:
    """The loss's gradient in the view's radiance, and the gain that the frame lacks."""
    drawn = optics.tone.encode(view)
    error = (drawn - target.codes) * optics.slope.take(drawn.astype(np.uint8))
    error += _OVER_WHITE - _OVER_WHITE / np.maximum(view, 1)
    error *= (~target.clipped | (error < 0)) & target.valid
    ours, theirs = drawn[:, ::4, ::4], target.codes[:, ::4, ::4]
    usable = theirs * (target.valid[::4, ::4] & (theirs < _LINEAR_CODES))
    return error, ((ours * usable).sum((1, 2)) + 1) / ((theirs * usable).sum((1, 2)) + 1)
