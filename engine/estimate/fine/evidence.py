"""From the energy of detail to a vote of each pixel for the slices in which it is sharp."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from engine.estimate.measure import grey
from engine.imaging.planes import smoothed, squared_slope, window
from engine.runtime import parallel

_NOISE_VOTES = 4  # times the noise: the energy at which a pixel has half a vote
_LEAST_NOISE = 0.04  # squared codes: what a JPEG's blocks leave in a clean frame
_LAMP_REACH = 7  # grid pixels: a clipped spot narrower than twice this is a lamp or a glint
_MOST_UNEVEN = 1.2  # share by which one frame may be noisier than another
_CLIPPED = 250  # codes


@dataclass(frozen=True)
class Evidence:
    votes: np.ndarray  # (keys, rows, columns), from 0 to 1
    colour: np.ndarray  # (3, rows, columns): rough all-in-focus codes, to guide filters
    energy: np.ndarray  # as `votes`, slightly smoothed
    noise: np.ndarray  # the energy of a blank area as bright as each pixel
    spill: np.ndarray  # the energy that the edges in any slice may leave on each pixel
    by_lamps: np.ndarray  # bool


def weighed(raw: np.ndarray, codes: np.ndarray) -> Evidence:
    """`raw` is each key slice's energy, and `codes` its colour planes, on the grid.

    The rim of a blurred edge and of a lamp's disc has detail too, but only in the wrong slices.
    It comes with far more slope than a sharp edge of that energy has, which gives it away.
    """
    raw = _equally_noisy(raw)
    energy = smoothed(raw, 0.7)
    best = energy.max(0)
    colour, total = np.zeros(codes.shape[1:], np.float32), np.zeros_like(best)
    for own, planes in zip(energy, codes, strict=True):
        weight = np.square(np.square(own / (best + 1e-6))) + 1e-9
        colour += weight * planes
        total += weight
    colour /= total
    slopes = smoothed(np.stack(parallel(lambda own: squared_slope(grey(own)), codes)), 1.0)
    steepest = slopes.max(0)
    edges = steepest >= np.quantile(steepest[::3, ::3], 0.95)
    slopes *= np.float32(np.quantile(best[edges] / (steepest[edges] + 1e-6), 0.3))
    spill, noise = slopes.max(0), _noise(energy, grey(colour))
    votes = slopes
    for own, smooth, vote in zip(raw, energy, votes, strict=True):
        vote[:] = own * smooth / (smooth + 0.3 * vote + 1e-9)
    floor = _NOISE_VOTES * noise + 0.1 * spill + 0.01 * cv2.dilate(best, window(3))
    votes /= votes.max(0) + floor
    by_lamps = _by_lamps(codes)
    if by_lamps.any():
        votes[:, by_lamps] = _least_glare(codes, by_lamps)
    return Evidence(votes, colour, energy, noise, spill, by_lamps)


def _equally_noisy(energy: np.ndarray) -> np.ndarray:
    """Frames differ in gain and in compression, and the noisiest would win every blank area."""
    around = cv2.blur(energy.mean(0), (9, 9))[::3, ::3]
    levels = energy[:, ::3, ::3][:, around <= np.quantile(around, 0.15)].mean(1)
    excess = levels - levels.min()
    if excess.max() > _MOST_UNEVEN * levels.min():  # nothing is blank, and this is texture
        return energy
    return energy + (excess.max() - excess)[:, None, None]


def _noise(energy: np.ndarray, brightness: np.ndarray) -> np.ndarray:
    """From the calmest fifth of the pixels of each brightness, in their calmest slice."""
    least, steps = energy[:, ::3, ::3].min(0), brightness[::3, ::3].astype(np.uint8) // 16
    overall = np.quantile(least, 0.2)
    groups = [least[steps == step] for step in range(16)]
    table = [np.quantile(own, 0.2) if len(own) > 200 else overall for own in groups]
    levels = np.interp(
        np.arange(256), np.arange(8, 256, 16), np.clip(table, overall / 3, overall * 3)
    )
    return cv2.LUT(brightness.astype(np.uint8), (2.2 * levels + _LEAST_NOISE).astype(np.float32))


def _by_lamps(codes: np.ndarray) -> np.ndarray:
    """Around clipped spots, and along the edges of white areas: their rims stay crisp."""
    clipped = (codes.max((0, 1)) >= _CLIPPED).view(np.uint8)
    wide = cv2.dilate(cv2.morphologyEx(clipped, cv2.MORPH_OPEN, window(_LAMP_REACH)), window(2))
    white = codes[:, 1] >= _CLIPPED
    spots = (clipped > wide) | (white.any(0) & ~white.all(0))
    return cv2.dilate(spots.view(np.uint8), window(3)) > 0


def _least_glare(codes: np.ndarray, where: np.ndarray) -> np.ndarray:
    """Votes of those pixels. Blur brings clipped light into view, so the sharp slice is darkest."""
    light = np.stack([smoothed(np.square(grey(own)), 4)[where] for own in codes])
    least = light.min(0)
    spread = light.max(0) - least
    return 0.3 * spread / (spread + 0.05 * least + 1) / (1 + 6 * (light - least) / (spread + 1))
