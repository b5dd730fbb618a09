"""Finds whether the iris is a polygon, from the rims of the highlights' discs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.fit.forward import view_codes
from engine.fit.observations import Observations
from engine.fit.state import State
from engine.model.optics import Optics
from engine.render.grade import NORMAL
from engine.render.pyramid import Pyramid
from engine.runtime import parallel

_BLADES = (6, 8)
_IRIS_RADII = 14, 20  # grid pixels: the least at which a polygon shows, and the best
_PHASES = np.arange(3) * 2 * np.pi / 3
_IRIS_GAIN = 0.004  # share of the error that a polygon must remove


def new_iris(state: State, observations: Observations) -> Optics:
    """Give the iris blades, if the discs of the highlights are polygons."""
    optics = state.optics
    bright = np.maximum(state.surfaces.flattened().mean(0) - 1, 0)
    if bright.max() < 1:
        return optics
    radii = abs(optics.positions - np.average(state.surfaces.visible_depth(), weights=bright))
    key = int(abs(radii - _IRIS_RADII[1]).argmin())
    if radii[key] < _IRIS_RADII[0]:
        return optics
    pyramid = Pyramid(state.surfaces, NORMAL, state.pitch)
    observed = observations.observed(key, state.pitch, state)

    def view(iris: tuple[int, float]) -> np.ndarray:
        trial = replace(optics, blades=iris[0], rotation=iris[1])
        return (view_codes(pyramid, trial, key) * observed.valid).ravel()

    base = view((0, 0.0))
    error, best = (observed.codes * observed.valid).ravel() - base, _IRIS_GAIN
    for blades in _BLADES:
        # A polygon differs from the circle by a wave round the rim. Three turns give its phase.
        waves = np.stack(parallel(view, [(blades, phase / blades) for phase in _PHASES]))
        waves -= waves.mean(0)
        matches = waves @ error
        cosine, sine = (2 / 3 * own(_PHASES) @ matches for own in (np.cos, np.sin))
        gain = (2 * np.hypot(cosine, sine) - np.vdot(waves, waves) / 3) / (error @ error + 1e-6)
        if gain > best:
            rotation = float(np.arctan2(sine, cosine) / blades)
            best, optics = gain, replace(optics, blades=blades, rotation=rotation)
    return optics
