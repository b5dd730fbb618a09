"""Fits what all slices share, by rendering trials: the response curve and the kernel's shape."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.fit.forward import view_codes
from engine.fit.model import Model, glare_of
from engine.fit.targets import Targets
from engine.imaging.planes import halved, smoothed
from engine.model.optics import Optics
from engine.render.grade import DRAFT, NORMAL
from engine.render.pyramid import Pyramid
from engine.runtime import parallel

# The three bends of the response, the cat's eye, and a change in the size of all kernels.
_TRIAL = np.array([0.15, 0.4, 0.4, 0.15, 0.05])
_LOWEST, _HIGHEST = np.array([-1.3, -1.5, -1, 0, -0.2]), np.array([0.4, 4, 4, 0.7, 0.2])
_LARGEST_MOVE = 3  # trials
_WIDE_SPAN = 16  # grid pixels of blur, from which a quarter-size copy shows enough
_GLARE = 30  # how strongly the glare light of highlights silences a pixel
_ABSORBED = 0.8  # share of an error common to all slices that the next radiance step will remove

_BLADES = (6, 8)
_IRIS_RADII = 14, 20  # grid pixels: the least at which a polygon shows, and the best
_IRIS_GAIN = 0.004  # share of the error that a polygon must remove


def calibrated(model: Model, optics: Optics, targets: Targets) -> Optics:
    """One Gauss-Newton step on a half-size model."""
    small = optics.span > _WIDE_SPAN
    keys = targets.next_keys(4 if small else 2)
    now = np.array([*optics.bends, optics.cats_eye, 0])
    trial = np.where(now + _TRIAL > _HIGHEST, -_TRIAL, _TRIAL)

    def optics_at(values: np.ndarray) -> Optics:
        *bends, eye, growth = map(float, values.clip(_LOWEST, _HIGHEST))
        return replace(
            optics, bends=tuple(bends), cats_eye=eye, scales=optics.scales * (1 + growth)
        )

    def views(other: Optics) -> np.ndarray:
        surfaces = model.recoded(optics, other).surfaces
        pyramid = Pyramid(surfaces.halved(), DRAFT, 4) if small else Pyramid(surfaces, DRAFT, 2)
        return np.stack([view_codes(pyramid, other, key) for key in keys])

    base, *others = parallel(views, [optics, *(optics_at(now + own) for own in np.diag(trial))])
    frames = [targets.target(key, 2) for key in keys]
    codes, valid = np.stack([f.codes for f in frames]), np.stack([f.valid[None] for f in frames])
    # A highlight whose radiance is still too low must not be mistaken for a shoulder or a shape.
    clarity = 1 / (1 + _GLARE * glare_of(model.surfaces.flattened().max(0), optics))
    if small:
        light = halved(optics.tone.decode(codes))
        codes = np.stack([optics.tone.encode(planes) for planes in light])
        valid, clarity = halved(valid) == 1, halved(clarity)
    changes = [codes - base, *(own - base for own in others)]
    rows = np.stack(parallel(lambda change: _unexplained(change, base, valid * clarity), changes))
    products = (rows @ rows.T).astype(float)
    normal, error = products[1:, 1:], products[0, 0]
    prior = 5e-5 * error * np.array([1, 1, 1, 1, 0])  # toward sRGB and a round pupil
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


def with_iris(model: Model, optics: Optics, targets: Targets) -> Optics:
    """Give the iris blades, if the discs of the highlights are polygons."""
    bright = np.maximum(model.surfaces.flattened().mean(0) - 1, 0)
    if bright.max() < 1:
        return optics
    radii = abs(optics.positions - np.average(model.surfaces.visible_depth(), weights=bright))
    key = int(abs(radii - _IRIS_RADII[1]).argmin())
    if radii[key] < _IRIS_RADII[0]:
        return optics
    pyramid, target = Pyramid(model.surfaces, NORMAL, model.pitch), targets.target(key, model.pitch)

    def view(iris: tuple[int, float]) -> np.ndarray:
        trial = replace(optics, blades=iris[0], rotation=iris[1])
        return (view_codes(pyramid, trial, key) * target.valid).ravel()

    base = view((0, 0.0))
    error, best = (target.codes * target.valid).ravel() - base, _IRIS_GAIN
    for blades in _BLADES:
        # A polygon differs from the circle by a wave round the rim: take its cosine and its sine.
        waves = np.stack(parallel(view, [(blades, 0.0), (blades, np.pi / 2 / blades)])) - base
        cosine, sine = waves @ error
        gain = (2 * np.hypot(cosine, sine) - np.vdot(waves, waves) / 2) / (error @ error + 1e-6)
        if gain > best:
            rotation = float(np.arctan2(sine, cosine) / blades)
            best, optics = gain, replace(optics, blades=blades, rotation=rotation)
    return optics
