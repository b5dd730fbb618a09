"""Fits what all slices share, by rendering trials: the response curve and the kernel's shape."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.fit.forward import view_codes
from engine.fit.objective import LENS_STEPS
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.state import State
from engine.imaging.planes import halved, smoothed
from engine.model.optics import Optics
from engine.render.grade import DRAFT
from engine.render.pyramid import Pyramid
from engine.runtime import parallel

# The three bends of the response, the cat's eye, and a change in the size of all kernels.
_TRIAL = np.array([*LENS_STEPS, 0.05])
_LOWEST, _HIGHEST = np.array([-1.3, -1.5, -1, 0, -0.2]), np.array([0.4, 4, 4, 0.7, 0.2])
_LARGEST_MOVE = 3  # trials
WIDE_SPAN = 16  # grid pixels of blur, from which a quarter-size copy shows enough
_GLARE = 30  # how strongly glare silences a pixel
_ABSORBED = 0.8  # share of an error common to all slices that the next radiance step will remove


def new_lens(state: State, observations: Observations, params: Params, keys: list[int]) -> Optics:
    """One Gauss-Newton step for a half-size state, on the key slices `keys`."""
    optics = state.optics
    small = optics.span > WIDE_SPAN
    now = np.array([*optics.bends, optics.cats_eye, 0])
    trial = np.where(now + _TRIAL > _HIGHEST, -_TRIAL, _TRIAL)

    def optics_at(values: np.ndarray) -> Optics:
        *bends, eye, growth = map(float, values.clip(_LOWEST, _HIGHEST))
        return replace(
            optics, bends=tuple(bends), cats_eye=eye, scales=optics.scales * (1 + growth)
        )

    def views(other: Optics) -> np.ndarray:
        surfaces = state.with_optics(other).surfaces
        pyramid = Pyramid(surfaces.halved(), DRAFT, 4) if small else Pyramid(surfaces, DRAFT, 2)
        return np.stack([view_codes(pyramid, other, key) for key in keys])

    base, *others = parallel(views, [optics, *(optics_at(now + own) for own in np.diag(trial))])
    frames = [observations.observed(key, 2, state.gains[key]) for key in keys]
    codes, valid = np.stack([f.codes for f in frames]), np.stack([f.valid[None] for f in frames])
    # A highlight whose radiance is still too low must not be mistaken for a shoulder or a shape.
    clarity = 1 / (1 + _GLARE * state.glare)
    if small:
        light = halved(optics.tone.decode(codes))
        codes = np.stack([optics.tone.encode(planes) for planes in light])
        valid, clarity = halved(valid) == 1, halved(clarity)
    changes = [codes - base, *(own - base for own in others)]
    rows = np.stack(parallel(lambda change: _unexplained(change, base, valid * clarity), changes))
    products = (rows @ rows.T).astype(float)
    normal, error = products[1:, 1:], products[0, 0]
    prior = params.plain_lens * error * np.array([1, 1, 1, 1, 0])  # toward sRGB and a round pupil
    normal = normal + np.diag(0.02 * np.diag(normal) + 1e-4 * error + prior + 1e-6)
    bounds = np.sort([(_LOWEST - now) / trial, (_HIGHEST - now) / trial], axis=0)
    pull = products[0, 1:] - prior * now / trial
    return optics_at(
        now + trial * _solve_within(normal, pull, bounds.clip(-_LARGEST_MOVE, _LARGEST_MOVE))
    )


def _unexplained(change: np.ndarray, base: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The part of a change to the views that neither radiance nor exposure could make."""
    change = change * weight
    change -= _ABSORBED * smoothed(change.mean(0), 2.0)
    along, norm = ((base * other).sum((2, 3), keepdims=True) for other in (change, base))
    return ((change - base * (along / (norm + 1))) * (weight > 0)).ravel()


def _solve_within(normal: np.ndarray, pull: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Bounded least squares, by coordinate descent."""
    x = np.zeros(len(pull))
    for i in list(range(len(x))) * 50:
        x[i] = min(max(x[i] + (pull[i] - normal[i] @ x) / normal[i, i], bounds[0, i]), bounds[1, i])
    return x
