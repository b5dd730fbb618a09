"""Corrects radiance and cover from their gradients.

The loss is the squared error in codes, which is close to (rendered - seen)² / rendered in
radiance. Each step divides by an estimate of its curvature, so that a few are enough.
"""

from __future__ import annotations

import numpy as np

from engine.fit.dual import LEAST_COVER
from engine.imaging.planes import doubled, halved, smoothed

MOST_RADIANCE = 2.0**9  # times white
_STEP_RANGE = -2.0, 0.7  # radiance may treble in one step, or lose this share
_KEPT = 0.3  # of its own radiance, however dark a pixel is
_HIGHLIGHT_HASTE = 2.0  # extra step near and above white, which only the most blurred slices see
_COVER_STEP = 0.4  # the most in one step
_COVER_SMOOTHING, _COVER_HARDENING, _COVER_RETREAT = 0.2, 0.1, 0.25


def radiance_step(
    radiance: np.ndarray,
    gradient: np.ndarray,
    blurs: list[np.ndarray],
    rate: np.ndarray,
    dark: np.float32,
) -> np.ndarray:
    """A Richardson-Lucy step on one surface. `blurs` is its radius in each slice of the gradient.

    Every slice sees broad shapes but only sharp ones see fine detail, so each octave of the
    gradient is divided by the number of slices that had a say in it.
    """
    sharp = sum(1 / (1 + (radius / 1.2) ** 2) for radius in blurs)
    fine = 1 / np.maximum(sharp, 1.0)
    middle = np.minimum(1 / np.sqrt(sharp * len(blurs) + 1e-9), fine)
    half = halved(smoothed(gradient, 0.7))
    half = half * halved(middle - fine) + smoothed(half, 1.5) * halved(1 / len(blurs) - middle)
    step = gradient * fine
    step += doubled(half, gradient.shape)
    step *= rate
    step *= (radiance * (4 * _HIGHLIGHT_HASTE) + (1 - 3 * _HIGHLIGHT_HASTE)).clip(
        1, 1 + _HIGHLIGHT_HASTE
    )
    np.clip(step, *_STEP_RANGE, out=step)
    step *= radiance + dark
    return np.clip(radiance - step, radiance * _KEPT, MOST_RADIANCE, out=step)


def cover_step(
    radiance: np.ndarray, cover: np.ndarray, gradient: np.ndarray, pitch: int, dark: np.float32
) -> np.ndarray:
    """The front's new cover, drawn toward 0 or 1 with its neighbours: real surfaces are opaque."""
    front, back = radiance
    # Errors count against the light that is there, so a bright back shows most in a dark front.
    mixed = back + cover.clip(0.3, 0.9) * (front - back)
    contrast = (np.square(front - back) / (mixed + dark)).sum(0)
    curvature = np.maximum(contrast, smoothed(contrast, 1.0)) + dark
    moved = cover - (gradient / curvature).clip(-_COVER_STEP, _COVER_STEP)
    around = smoothed(moved, 0.8)
    moved += _COVER_SMOOTHING * (around - moved) + _COVER_HARDENING * (around - 0.5)
    # The first estimate fattens near things. Where the front only repeats the blurred back, the
    # slices hardly object to that, so it is made to retreat.
    novelty = _contrast(front, smoothed(back, 4 / pitch), dark) / (0.6 * dark)
    rim = ((1 - smoothed(cover, 1.2)) * 3).clip(0, 1)
    return (moved.clip(0, 1) - _COVER_RETREAT * rim / (1 + novelty**2)).clip(LEAST_COVER, 1)


def _contrast(a: np.ndarray, b: np.ndarray, dark: np.float32) -> np.ndarray:
    return 2 * (np.square(a - b) / (a + b + 2 * dark)).sum(0)
