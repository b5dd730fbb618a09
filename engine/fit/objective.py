"""What the fit minimises: a sum of named terms, each a mean in squared 8-bit codes.

The weights are in `params.py`, and docs/method.md has the equation.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from engine.fit.forward import view
from engine.fit.observations import Observations, Observed
from engine.fit.params import Params
from engine.fit.state import State
from engine.imaging.planes import smoothed
from engine.model.optics import Optics
from engine.render.grade import DRAFT
from engine.render.pyramid import Pyramid

# Codes² for one unit of the updates' gradients and curvatures. In that unit the gradient in a
# channel's radiance is about its relative error, which is what Richardson-Lucy steps take.
UNIT = 255**2 / 6
# The size of one trial in updates/lens.py: the three bends of the response, and the cat's eye.
LENS_STEPS = np.array([0.15, 0.4, 0.4, 0.15])
_S_CURVE = np.array([-1.1, 2.6, 0.9, 0])  # how cameras bend sRGB: more contrast, then a shoulder
_LEAST_WEIGHT = 0.15  # of an error where the response is flattest, against that in the mid-tones
_GLARE = 100  # how strongly glare silences what a pixel says of depth and focus


def terms(
    state: State, observations: Observations, params: Params, keys: Sequence[int]
) -> dict[str, float]:
    """The objective is the sum of these. The first two are means over the key slices `keys`."""
    optics, pyramid = state.optics, Pyramid(state.surfaces, DRAFT, state.pitch)

    def misfit(key: int) -> tuple[float, float]:
        observed = observations.observed(key, state.pitch, state)
        return slice_terms(view(pyramid, optics, key), observed, optics)

    data, overshoot = np.mean([misfit(key) for key in keys], axis=0)
    cover, contrast = state.surfaces.cover[0], UNIT * cover_contrast(state) * state.dual
    lens = np.array([*optics.bends, optics.cats_eye]) / LENS_STEPS
    values = {
        "data": data,
        "overshoot": params.overshoot * overshoot,
        "depth_smoothness": params.depth_smoothness * _depth_roughness(state, params),
        "cover_smoothness": params.cover_smoothness
        * np.mean(contrast * cover * (cover - cover_around(cover)) / 2),
        "cover_opacity": params.cover_opacity * np.mean(contrast * cover * (1 - cover) / 2),
        "cover_excess": params.cover_excess * np.mean(contrast * cover * needless_rim(state)),
        "lens": data * (lens @ lens_prior(params) @ lens),
    }
    return {name: float(value) for name, value in values.items()}


def slice_terms(light: np.ndarray, observed: Observed, optics: Optics) -> tuple[float, float]:
    """The data term and the unweighted overshoot of one slice, whose view is `light`."""
    drawn = optics.tone.encode(light)
    weight = code_weights(optics).take(drawn.astype(np.uint8))
    counted = (~observed.clipped | (drawn < observed.codes)) & observed.valid
    excess = np.maximum(light, 1)
    data = np.mean(counted * weight * np.square(drawn - observed.codes))
    return float(data), float(3 * np.mean(counted * (excess - 1 - np.log(excess))))


def slice_gradient(
    light: np.ndarray, drawn: np.ndarray, observed: Observed, optics: Optics, params: Params
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient of `slice_terms` in the view's radiance, in UNITs, and each pixel's mean squared
    error. `drawn` is the view's codes."""
    slopes = code_weights(optics) / np.gradient(optics.response) * np.float32(2 / 3 / UNIT)
    error = drawn - observed.codes
    gradient = error * slopes.take(drawn.astype(np.uint8))
    pull = np.float32(params.overshoot / UNIT)
    gradient += pull - pull / np.maximum(light, 1)
    gradient *= (~observed.clipped | (gradient < 0)) & observed.valid
    return gradient, np.einsum("chw,chw->hw", error, error) * observed.valid / np.float32(3)


def code_weights(optics: Optics) -> np.ndarray:
    """How much a squared error counts at each code: about 1, and less where the response is so
    flat that a trace of light is many codes."""
    rise, level = np.gradient(optics.response), optics.response + optics.dark
    steepness = level / rise**2
    relative = np.clip(steepness / steepness[32:192].mean(), _LEAST_WEIGHT, 1)
    return np.asarray(1.5 * UNIT * relative / steepness, np.float32)


def lens_prior(params: Params) -> np.ndarray:
    """The matrix of the lens term, over the bends and the cat's eye in LENS_STEPS."""
    usual = _S_CURVE / LENS_STEPS
    across = np.diag([1.0, 1, 1, 0]) - np.outer(usual, usual) / (usual @ usual)
    return params.plain_lens * np.eye(4) + params.odd_response * across


def clarity(state: State) -> np.ndarray:
    """From 0 to 1, at half size: how free a pixel is from the glare of highlights."""
    return 1 / (1 + _GLARE * state.glare)


def _depth_roughness(state: State, params: Params) -> float:
    """Half the squared steps between neighbours, which grows only slowly across an edge."""
    depth, edge = state.surfaces.visible_depth(), params.depth_edge
    steps = (np.log1p(np.square(np.diff(depth, axis=n) / edge)).mean() for n in range(2))
    return float(sum(steps) * edge**2 / 2)


def cover_contrast(state: State) -> np.ndarray:
    """The data term's curvature in the cover, in UNITs."""
    (front, back), dark = state.surfaces.radiance, state.optics.dark
    # Errors count against the light that is there, so a bright back shows most in a dark front.
    mixed = back + state.surfaces.cover[0].clip(0.3, 0.9) * (front - back)
    contrast = (np.square(front - back) / (mixed + dark)).sum(0)
    return np.maximum(contrast, smoothed(contrast, 1.0)) + dark


def cover_around(cover: np.ndarray) -> np.ndarray:
    return smoothed(cover, 0.8)


def needless_rim(state: State) -> np.ndarray:
    """From 0 to 1: the outer rim of the front, where it only repeats the blurred back."""
    front, dark = state.surfaces.radiance[0], state.optics.dark
    back = smoothed(state.surfaces.radiance[1], 4 / state.pitch)
    novelty = (np.square(front - back) / (front + back + 2 * dark)).sum(0) / (0.3 * dark)
    return ((1 - smoothed(state.surfaces.cover[0], 1.2)) * 3).clip(0, 1) / (1 + novelty**2)
