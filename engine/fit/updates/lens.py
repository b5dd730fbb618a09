"""Fits what all slices share, by rendering trials: the response curve and the kernel's shape."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.fit.forward import view
from engine.fit.objective import LENS_STEPS, lens_prior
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
_LARGEST_MOVE = 5  # trials: two steps lead from sRGB to a usual camera
_DAMPING = 0.005  # share of its own curvature that steadies each unknown
_WIDE_SPAN = 16  # grid pixels of blur from the first slice to the last
_GLARE = 30  # how strongly glare silences a pixel
_ABSORBED = 0.8  # share of an error common to all slices that the next radiance step will remove


def is_wide(state: State) -> bool:
    """Whether the sweep blurs so much that a quarter-size rendering shows all broad errors."""
    return state.optics.span > _WIDE_SPAN


def new_lens(state: State, observations: Observations, params: Params, keys: list[int]) -> Optics:
    """One Gauss-Newton step for a half-size state, on the key slices `keys`.

    A quarter of the grid's size shows what a change of response or of size does. Only for a wide
    sweep does it also show the error and the cat's eye: a narrow blur is drawn too small there.
    """
    optics = state.optics
    quarter = Pyramid(state.surfaces.halved(), DRAFT, 4)
    exact = quarter if is_wide(state) else Pyramid(state.surfaces, DRAFT, 2)
    now = np.array([*optics.bends, optics.cats_eye, 0])
    trial = np.where(now + _TRIAL > _HIGHEST, -_TRIAL, _TRIAL)

    def optics_at(values: np.ndarray) -> Optics:
        *bends, eye, growth = map(float, values.clip(_LOWEST, _HIGHEST))
        return replace(
            optics, bends=tuple(bends), cats_eye=eye, scales=optics.scales * (1 + growth)
        )

    def frames(under: State) -> np.ndarray:
        return np.stack([observations.observed(key, 4, under).codes for key in keys])

    def views(job: tuple[Pyramid, Optics]) -> np.ndarray:
        pyramid, other = job
        lights = [view(pyramid, other, key).clip(0, 1) for key in keys]
        return np.stack([other.tone.encode(v if pyramid.pitch == 4 else halved(v)) for v in lights])

    def bent_views(other: Optics) -> np.ndarray:
        """Shrinking mixes light, so another response changes the small frames too."""
        recoded = state.with_optics(other)
        own = views((Pyramid(recoded.surfaces.halved(), DRAFT, 4), other))
        return own - (frames(recoded) - codes)

    *bent, eyed, grown = (optics_at(now + own) for own in np.diag(trial))
    # The first views of each pyramid make its levels, which the later ones then share.
    first = parallel(views, [(own, optics) for own in dict.fromkeys([exact, quarter])])
    drawn, base, codes = first[0], first[-1], frames(state)
    eye, larger = parallel(views, [(exact, eyed), (quarter, grown)])
    bends = [own - base for own in parallel(bent_views, bent)]
    valid = halved(observations.survey.valid[keys])[:, None] == 1
    # A highlight whose radiance is still too low must not be mistaken for a shoulder or a shape.
    weight = valid * halved(1 / (1 + _GLARE * state.glare))
    changes = [codes - drawn, *bends, eye - drawn, larger - base]
    rows = np.stack([_unexplained(change, base, weight) for change in changes])
    products = (rows @ rows.T).astype(float)
    normal, error = products[1:, 1:], products[0, 0]
    prior = error * np.pad(lens_prior(params) * np.outer(*[np.sign(trial[:4])] * 2), (0, 1))
    normal = normal + prior + np.diag(_DAMPING * np.diag(normal) + 1e-4 * error + 1e-6)
    bounds = np.sort([(_LOWEST - now) / trial, (_HIGHEST - now) / trial], axis=0)
    pull = products[0, 1:] - prior @ (now / trial)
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
