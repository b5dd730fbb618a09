"""Corrects both surfaces' radiance, also above white, by Richardson-Lucy steps."""

from __future__ import annotations

import numpy as np

from engine.fit.dual import LEAST_SIGHT
from engine.fit.gradient import Gradient
from engine.fit.state import State
from engine.imaging.planes import doubled, halved, smoothed
from engine.runtime import parallel

MOST_RADIANCE = 2.0**9  # times white
_STEP_RANGE = -2.0, 0.7  # radiance may treble in one step, or lose this share
_KEPT = 0.3  # of its own radiance, however dark a pixel is
_HIGHLIGHT_HASTE = 2.0  # extra step near and above white, which only the most blurred slices see


def new_radiance(state: State, gradient: Gradient, rate: float) -> np.ndarray:
    """`rate` is the share of a full step to take."""
    surfaces, dual, positions = state.surfaces, state.dual, state.optics.positions[gradient.keys]

    def moved(surface: int) -> np.ndarray:
        blurs = [(surfaces.depth[surface] - np.float32(p)) / state.pitch for p in positions]
        step = _equalised(gradient.radiance[surface], blurs)
        step *= rate * (_back_rate if surface else _front_rate)(state)
        return _stepped(surfaces.radiance[surface], step, state.optics.dark)

    both = parallel(moved, range(1 + dual.any()))
    return np.stack([both[0], np.where(dual, both[-1], both[0])])


def _front_rate(state: State) -> np.ndarray:
    cover, dual = state.surfaces.cover[0], state.dual
    # Just inside an edge, an error of the veil must not be blamed on the surface in front.
    solid = smoothed(dual * (2 * cover - 1), 6 / state.pitch)
    return np.where(dual, np.minimum(3 * cover, 1), 1) * (1 - 0.75 * (3 * solid).clip(0, 1))


def _back_rate(state: State) -> np.ndarray:
    return np.where(state.dual, 1 / np.maximum(state.uncovered, LEAST_SIGHT), 1)


def _equalised(gradient: np.ndarray, blurs: list[np.ndarray]) -> np.ndarray:
    """Divide each octave of the gradient by the number of slices that had a say in it.

    Every slice sees broad shapes, but only sharp ones see fine detail. `blurs` is the surface's
    radius in each slice.
    """
    sharp = sum(1 / (1 + (radius / 1.2) ** 2) for radius in blurs)
    fine = 1 / np.maximum(sharp, 1.0)
    middle = np.minimum(1 / np.sqrt(sharp * len(blurs) + 1e-9), fine)
    half = halved(smoothed(gradient, 0.7))
    half = half * halved(middle - fine) + smoothed(half, 1.5) * halved(1 / len(blurs) - middle)
    step = gradient * fine
    step += doubled(half, gradient.shape)
    return step


def _stepped(radiance: np.ndarray, step: np.ndarray, dark: np.float32) -> np.ndarray:
    """Take the share `step` off the radiance. The result reuses that array."""
    haste = _HIGHLIGHT_HASTE
    step *= (radiance * (4 * haste) + (1 - 3 * haste)).clip(1, 1 + haste)
    np.clip(step, *_STEP_RANGE, out=step)
    step *= radiance + dark
    return np.clip(radiance - step, radiance * _KEPT, MOST_RADIANCE, out=step)
