"""Tells detail from noise.

Noise passes for sharpness. Aligning smooths it more in some frames and places than in others, so
a background that is never sharp would break into blotches of all depths.
"""

from __future__ import annotations

import numpy as np

from engine.imaging.planes import doubled, halved, smoothed
from engine.runtime import parallel

_DOUBTFUL, _CERTAIN = 7.0, 14.0  # times the noise's energy: chance alone reaches about the first
_LEAST_BLANK = 0.1  # share of the picture from which its noise can be measured
_ROUNDING = 0.01  # codes²: the energy of 8-bit steps in the finest band


def above_noise(slices: np.ndarray) -> np.ndarray:
    """From 0 to 1 for each pixel of aligned planes of codes, (slices, rows, columns)."""
    fine, coarse = parallel(_strength, [slices, halved(slices)])
    strength = np.maximum(fine, doubled(coarse, slices.shape))
    return ((strength - _DOUBTFUL) / (_CERTAIN - _DOUBTFUL)).clip(0, 1)


def _strength(slices: np.ndarray) -> np.ndarray:
    """The most energy that any slice has in the finest band, against that of noise."""
    most, before = np.zeros(slices.shape[1:], np.float32), None
    least = noise = most + np.inf
    for plane in slices:
        band = plane - smoothed(plane, 1.2)
        energy = smoothed(band * band, 2.5)
        most, least = np.maximum(most, energy), np.minimum(least, energy)
        if before is not None:  # the two most alike neighbours differ by noise alone
            noise = np.minimum(noise, smoothed(np.square(band - before), 2.5) / 2)
        before = band
    # Both overrate the noise: the first where slices are far apart, the second where none blurs.
    level = min(np.median(own[::4, ::4]) for own in (noise, least))
    return most / (level + np.float32(_ROUNDING))


def evened(sharpness: np.ndarray, informative: np.ndarray) -> np.ndarray:
    """Sharpness as if every slice had the noise of the noisiest, as measured in blank areas."""
    blank = informative[::3, ::3] == 0
    if blank.mean() < _LEAST_BLANK:
        return sharpness
    noise = np.median(sharpness[:, ::3, ::3][:, blank], axis=1) ** 2
    return np.sqrt(sharpness**2 + (noise.max() - noise)[:, None, None])
