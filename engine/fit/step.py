"""One step of the fit: everything moves a little toward a few of the slices."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.fit.colour import cover_step, radiance_step
from engine.fit.depth import depth_moves, relaxed
from engine.fit.focus import focus_step
from engine.fit.model import Model, glare_of
from engine.fit.residual import residual
from engine.fit.targets import Targets
from engine.imaging.planes import doubled, halved, smoothed
from engine.model.optics import Optics
from engine.model.surfaces import Surfaces
from engine.render import transpose
from engine.runtime import parallel

_OPTICS_RATE = 0.7  # the surfaces move at the same time, and make up part of the same error
_STIFFNESS = 2e-5  # curvature for each slice below which depth moves with its surroundings
_TRUSTED = 4e-4  # curvature that holds a pixel's depth as firmly as one neighbour pulls on it
_DUAL_RATE = 0.3  # for depth in the bands, where an error of cover looks like one of depth
_GLARE = 100  # how strongly the glare light of highlights silences what a pixel says of depth
_LEAST_SIGHT = 0.3  # share of a hidden surface that its step assumes the lens to see


def step(
    model: Model, optics: Optics, targets: Targets, size: int, rate: float
) -> tuple[Model, Optics]:
    """`size` is the number of slices to render, and `rate` the share of a full step to take."""
    keys, surfaces, dual = targets.next_keys(size), model.surfaces, model.dual
    light = _at_half(surfaces.flattened().max(0), model)
    glare = glare_of(light, optics)
    clarity = 1 / (1 + _GLARE * glare)
    found = residual(model, optics, targets, keys, clarity)

    cover, gradient = surfaces.cover[0], found.gradient
    d_radiance = gradient[transpose.RADIANCE].reshape(surfaces.radiance.shape)
    d_cover = gradient[transpose.COVER] + np.einsum(
        "chw,chw->hw", d_radiance[0], surfaces.radiance[0]
    )
    d_radiance, d_depth = _merged(d_radiance, model), _merged(gradient[transpose.DEPTH], model)
    uncovered = 1 - smoothed(cover * dual, 4 / model.pitch)
    free = _freedom(light, glare, optics, targets)

    def radiance(surface: int) -> np.ndarray:
        blurs = [
            (surfaces.depth[surface] - np.float32(p)) / model.pitch for p in optics.positions[keys]
        ]
        if surface == 0:
            rates = rate * np.where(dual, np.minimum(3 * cover, 1), 1)
            # Just inside an edge, an error of the veil must not be blamed on the surface in front.
            solid = smoothed(dual * (2 * cover - 1), 6 / model.pitch)
            rates *= 1 - 0.75 * (3 * solid).clip(0, 1)
        else:
            rates = rate * np.where(dual, 1 / np.maximum(uncovered, _LEAST_SIGHT), 1)
        return radiance_step(
            surfaces.radiance[surface], d_radiance[surface], blurs, rates, optics.dark
        )

    def depth(surface: int) -> np.ndarray:
        own = cover if surface == 0 else np.maximum(1 - cover, _LEAST_SIGHT * uncovered)
        share = np.where(dual, own, 1)
        return _depth(model, surface, d_depth[surface] * share, share, free, targets, keys, rate)

    def front_cover(surface: int) -> np.ndarray:
        pull = d_cover * (rate / len(keys) ** 0.5)
        return np.where(
            dual, cover_step(surfaces.radiance, cover, pull, model.pitch, optics.dark), cover
        )

    jobs = [(radiance, 0), (depth, 0)]
    if dual.any():
        jobs += [(radiance, 1), (depth, 1), (front_cover, 0)]
    front, near, *rest = parallel(lambda job: job[0](job[1]), jobs)
    back, far, new_cover = rest or (front, near, cover)

    for key, gain in zip(keys, found.gains, strict=True):
        targets.brighten(key, gain**_OPTICS_RATE)
    curvatures, visible = (
        targets.sensitivity[keys] * (clarity + 0.05),
        _at_half(model.surfaces.visible_depth(), model),
    )
    optics = focus_step(
        optics,
        keys,
        found.focus,
        curvatures,
        visible,
        (_OPTICS_RATE if size < targets.count else 1) * rate**2,
    )
    radiances = np.stack([front, np.where(dual, back, front)])
    moved = Surfaces(
        radiances, np.stack([new_cover, surfaces.cover[1]]), _joined(model, near, far, optics)
    )
    return replace(model, surfaces=moved), optics


def _at_half(planes: np.ndarray, model: Model) -> np.ndarray:
    return planes if model.pitch == 2 else halved(planes)


def _freedom(light: np.ndarray, glare: np.ndarray, optics: Optics, targets: Targets) -> np.ndarray:
    """From 0 to 1: how far each half-size pixel's gradient speaks of its own depth.

    A blank or dark pixel under a neighbour's blur could trim that blur by moving in front of it.
    """
    root = np.sqrt(light.clip(0, 4))
    texture = smoothed(np.square(root - smoothed(root, 2.0)), 1.5) + 1e-7
    own = texture / (texture + 0.3 * smoothed(targets.mean_sensitivity, 1.0))
    own *= targets.witnessed**2  # where something moved, few slices are left to compare
    return own / (1 + _GLARE * glare / (np.minimum(light, 0.5) + optics.dark))


def _merged(gradient: np.ndarray, model: Model) -> np.ndarray:
    """Outside the bands there is one surface: give both surfaces its gradient, in place."""
    np.copyto(gradient[0], gradient[1], where=~model.dual & (model.surfaces.cover[0] == 0))
    np.copyto(gradient[1], gradient[0], where=~model.dual)
    return gradient


def _depth(
    model: Model,
    surface: int,
    gradient: np.ndarray,
    share: np.ndarray,
    free: np.ndarray,
    targets: Targets,
    keys: list[int],
    rate: float,
) -> np.ndarray:
    """One surface's new depth. Moves are found at half size, which is all that the slices tell."""
    curvature = (targets.sensitivity[keys].sum(0) + len(keys) * targets.mean_sensitivity) / 2
    curvature *= free * _at_half(share, model)
    moves = depth_moves(_at_half(gradient, model) * free * free, curvature, len(keys) * _STIFFNESS)
    moves *= rate
    trust = smoothed(targets.mean_sensitivity * free * free, 1.0) / _TRUSTED
    if model.pitch == 1:
        moves, trust = doubled(moves, share.shape), doubled(trust / 4, share.shape)
    doubt = np.where(model.dual, np.float32(_DUAL_RATE), 1)
    return relaxed(model.surfaces.depth[surface] + moves * doubt, trust * share * doubt**2)


def _joined(model: Model, near: np.ndarray, far: np.ndarray, optics: Optics) -> np.ndarray:
    """Outside the bands, take the surface that moved less: the other was pulled across an edge."""
    old = model.surfaces.depth[0]
    single = np.where(abs(near - old) < abs(far - old), near, far)
    depth = np.where(model.dual, [near, np.maximum(near, far)], single)
    first, last = map(float, optics.positions[[0, -1]])
    return depth.clip(first - optics.span / 2 - 2, last + optics.span + 2)
