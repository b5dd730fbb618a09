"""A picture's noise, measured where it shows nothing else."""

from __future__ import annotations

import math

import numpy as np

from focalfmt import Grain

PATCH = 16  # pixels a side
MAX_PATCHES = 4000
GREY = np.array([0.299, 0.587, 0.114], np.float32)  # as the format defines it
LEVELS = 9  # of grey, at which the strength is stored
BLANK_SHARE = 0.15  # of the patches at one level, that are taken to show only noise
LEAST_PATCHES = 12  # at one level, to say anything of it
UNDERSTATED = 0.85  # what the blankest share of equally noisy patches shows, less its shading
MOST_RATIO = 2.0  # of one level's noise to the whole picture's: more than that is texture
STRENGTHS = (0.2 / 255, 8 / 255)  # weaker does not show, and stronger is no camera's noise
MOST_LIKENESS = 0.8  # of neighbouring pixels; more than that is texture too
SIZES = np.linspace(0.2, 1.2, 21)  # pixels: the sigmas that noise may have


def measured_grain(pixels: np.ndarray) -> Grain | None:
    """None for a picture that is clean, or that has no blank area to tell from."""
    patches = _patches(pixels)
    level = patches.mean(axis=(1, 2))
    noise = _without_shading(patches)
    spread = noise.std(axis=(1, 2))
    usable = (level > 0.02) & (level < 0.97)  # clipping takes the noise away
    if usable.sum() < LEAST_PATCHES:
        return None
    overall = float(np.quantile(spread[usable], BLANK_SHARE))
    if not STRENGTHS[0] < overall < STRENGTHS[1]:
        return None
    blank = noise[usable & (spread <= overall)]
    products = (blank[:, 1:] * blank[:, :-1]).mean() + (blank[..., 1:] * blank[..., :-1]).mean()
    likeness = products / 2 / np.square(blank).mean()
    if likeness > MOST_LIKENESS:
        return None
    groups = (spread[usable & (np.rint(level * (LEVELS - 1)) == n)] for n in range(LEVELS))
    known = {
        n: np.quantile(g, BLANK_SHARE) for n, g in enumerate(groups) if len(g) >= LEAST_PATCHES
    }
    strength = np.interp(range(LEVELS), list(known) or [0], list(known.values()) or [overall])
    strength = np.minimum(strength, MOST_RATIO * overall) / UNDERSTATED
    return Grain(strength.astype(np.float32), _size(likeness))


def _patches(pixels: np.ndarray) -> np.ndarray:
    """(n, PATCH, PATCH) of grey from 0 to 1, spread evenly over the picture."""
    rows, columns = pixels.shape[0] // PATCH, pixels.shape[1] // PATCH
    every = max(1, math.ceil(math.sqrt(rows * columns / MAX_PATCHES)))
    blocks = pixels[: rows * PATCH, : columns * PATCH].reshape(rows, PATCH, columns, PATCH, 3)
    grey = blocks[::every, :, ::every] @ (GREY / np.iinfo(pixels.dtype).max)
    return grey.swapaxes(1, 2).reshape(-1, PATCH, PATCH)


def _without_shading(patches: np.ndarray) -> np.ndarray:
    """Less the quadratic that fits each best."""
    y, x = np.indices((PATCH, PATCH), np.float32).reshape(2, -1)
    basis, _ = np.linalg.qr(np.stack([x**0, x, y, x * x, x * y, y * y], axis=1))
    flat = patches.reshape(-1, PATCH * PATCH)
    return (flat - flat @ basis @ basis.T).reshape(patches.shape)


def _size(likeness: float) -> float:
    """The sigma that gives white noise this correlation between neighbours."""
    taps = np.exp(-(np.arange(-4, 5) ** 2) / (2 * SIZES[:, None] ** 2))
    given = (taps[:, 1:] * taps[:, :-1]).sum(axis=1) / np.square(taps).sum(axis=1)
    return float(np.float32(np.interp(likeness, given, SIZES)))
