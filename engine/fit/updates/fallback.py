"""Falls back on the frames where the fit has drawn detail that they do not account for.

Where the model is wrong (glass, reflections, a misplaced outline), the fit explains what it can
with seams and worms that are too fine for the blurred slices to object to. A true correction lifts
a veil or undoes a little blur: it strengthens detail that the sharp slices have, and adds none. So
each octave of the fit's correction is kept as far as it does that, and as far as the model has
earned trust there. Broad corrections, such as a glow that was removed, always stay.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.fit.observations import Observations
from engine.fit.start import STRICT_PITCH, fused
from engine.fit.state import State
from engine.imaging.planes import doubled, halved, smoothed, window
from engine.model.blend import Blend
from engine.model.solution import for_slices

# Octaves that are judged, from the grid's finest. Channels that are corrected apart, as beside
# clipped light, leave spots of colour that are broader than any seam.
_GREY_OCTAVES, _COLOUR_OCTAVES = 2, 4
_DOUBTFUL = 30.0  # codes² of residual at which the model is half doubted
_LEAST_DOUBT = 0.02  # even a perfect fit is free in what no slice sees sharply
_GROWTH = 0.6  # share of the slices' own detail, in energy, that a doubted model may add
_UNSEEN = 0.2  # codes² in an octave that nobody notices


def founded_radiance(state: State, observations: Observations) -> np.ndarray:
    """Both surfaces' radiance, for a state on the grid. What is hidden is left as it is."""
    surfaces, tone = state.surfaces, state.optics.tone
    fitted = tone.encode(surfaces.flattened())
    pictures = np.concatenate([[fitted], _shown(state, observations)])
    doubt = np.ones(surfaces.shape, np.float32)
    if state.residual is not None:
        misfit = smoothed(state.residual, 2.0)
        doubt = doubled(misfit / (misfit + _DOUBTFUL) + _LEAST_DOUBT, surfaces.shape)
    change = tone.decode(fitted - _unfounded(pictures, doubt)) - tone.decode(fitted)
    cover = np.where(state.dual, surfaces.cover[0], 0.5)
    shares = np.stack([cover, 1 - cover]) / (cover**2 + (1 - cover) ** 2)
    return np.maximum(surfaces.radiance + shares[:, None] * change, 0)


def _shown(state: State, observations: Observations) -> np.ndarray:
    """The sharpest slices, joined without seams: with outlines from their near side, then from
    their far side."""
    stack, surfaces = observations.stack, state.surfaces
    near, far = halved(surfaces.visible_depth()), halved(surfaces.depth[1])
    depths = np.stack([cv2.erode(near, window(1)), cv2.dilate(far, window(1))])
    positions = for_slices(state.optics.positions, stack.keys)
    blend = Blend(depths, positions, STRICT_PITCH, observations.half_valid_slice)
    total = sum(blend.weight(index) for index in range(len(stack)))

    def weights(index: int) -> np.ndarray:
        return doubled(smoothed(blend.weight(index) / total, 1.0), stack.shape)

    return fused(weights, lambda index: stack.codes(index)[0], len(stack))


def _unfounded(pictures: np.ndarray, doubt: np.ndarray, octave: int = 0) -> np.ndarray:
    """What to take off the first of `pictures`, given the two of `_shown` that follow it."""
    coarser = halved(smoothed(pictures, 0.8))
    detail = pictures - doubled(coarser, doubt.shape)
    grey = detail.mean(1, keepdims=True)
    result = _excess(detail - grey, doubt)
    if octave < _GREY_OCTAVES:
        result += _excess(grey, doubt)
    if octave + 1 < _COLOUR_OCTAVES:
        result += doubled(_unfounded(coarser, halved(doubt), octave + 1), doubt.shape)
    return result


def _excess(detail: np.ndarray, doubt: np.ndarray) -> np.ndarray:
    """The fit's correction to one octave, where it adds more energy than is believable."""
    fitted, near, far = smoothed(np.einsum("nchw,nchw->nhw", detail, detail) / detail.shape[1], 1.0)
    shown = np.maximum(near, far)
    added = np.square(np.maximum(fitted - shown, 0) * doubt / (_GROWTH * shown + _UNSEEN))
    return (detail[0] - detail[1]) * (added / (added + 1))
