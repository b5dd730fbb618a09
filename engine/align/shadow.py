"""Measures the shadow of one speck of dust, and tells it from a dark spot in the scene.

Its shape is what the frames share as they lie on the sensor. It is dust if that shape also explains
how they differ once they are aligned.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.copies import shrink, size_of
from engine.align.proxy import Proxy, eight_bits, grey
from engine.align.shading import LOGS

FAINTEST = 0.02  # log ratio of codes at the centre of a shadow
SAMPLES = 3  # for each unit of a shadow's width, which is the sigma of a Gaussian like it
REACH = 4  # widths from the centre of a patch to its rim
RINGS = np.linspace(0, 3, 7)  # widths: where the profile is fitted. At the last it is 0.
NOISE = 0.004  # log ratio of codes: no patch counts as cleaner

_GRID = np.dstack(np.meshgrid(*[np.arange(-REACH * SAMPLES, REACH * SAMPLES + 1) / SAMPLES] * 2))
_GRID = _GRID.reshape(-1, 2)
_RIM = np.linalg.norm(_GRID, axis=1) > 2.5
_PLANE = np.c_[np.ones(len(_GRID)), _GRID]
_OFF_PLANE = np.linalg.pinv(_PLANE)


@dataclass(frozen=True, eq=False)
class Shadow:
    centre: np.ndarray  # (2,) fractions of the frame
    width: np.ndarray  # (2,) one length, as a fraction of the frame's width and of its height
    profile: np.ndarray  # log ratio of codes at each of RINGS
    depth: float  # log ratio of codes at its centre, as the frames lie on the sensor
    steady: bool  # it is round, and as deep in every frame, whatever the focus
    paired: float  # its depth as aligned frames give it: 0 for a spot in the scene
    error: float  # the standard error of that


def _patch(proxy: Proxy, centre: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Log brightness on `_GRID`, from the proxy if that is fine enough."""
    fine = width[0] * proxy.size[0] < SAMPLES
    pixels = proxy.frame.load(proxy.copy.size) if fine else proxy.pixels
    side, size = 2 * REACH * SAMPLES + 1, size_of(pixels)
    pitch = width * size / (2 * SAMPLES)  # sampled twice as finely, against aliasing
    matrix = np.c_[np.diag(pitch), centre * size - 0.5 - (side - 0.5) * pitch]
    flags, border = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, cv2.BORDER_REPLICATE
    patch = cv2.warpAffine(pixels, matrix, (2 * side, 2 * side), flags=flags, borderMode=border)
    return shrink(cv2.LUT(grey(eight_bits(patch)), LOGS), (side, side)).ravel()


def _flat(values: np.ndarray) -> np.ndarray:
    """(..., samples) without their best plane, which is the scene's or the exposure's."""
    return values - values @ _OFF_PLANE.T @ _PLANE.T


def measure_shadow(
    proxies: Sequence[Proxy], centre: np.ndarray, width: np.ndarray, drifts: np.ndarray
) -> Shadow | None:
    """The dark spot near `centre`, if any. `drifts` (frames, 2) is where the scene there goes."""
    for _ in range(2):
        singles = _flat(np.stack([_patch(proxy, centre, width) for proxy in proxies]))
        clean = (singles[:, _RIM].var(axis=1) + NOISE**2) ** -1.5
        depth, offset, scale, likeness = _gaussian(clean @ singles / clean.sum())
        if depth < FAINTEST or likeness < 0.4:
            return None
        centre, width = centre + offset * width, width * scale
    singles = _flat(np.stack([_patch(proxy, centre, width) for proxy in proxies]))
    # Each frame is compared with the closest in the sweep in which the scene has moved well on.
    apart = np.linalg.norm((drifts[:, None] - drifts) / width, axis=2).clip(0, 1.5)
    order = np.arange(len(proxies))
    others = (apart - 0.05 * np.abs(order[:, None] - order)).argmax(axis=1)
    moves = drifts[others] - drifts
    moved = [
        _patch(proxies[k], centre + move, width) for k, move in zip(others, moves, strict=True)
    ]
    pairs = singles - _flat(np.stack(moved))
    radii = np.linalg.norm(_GRID + np.r_[[[0, 0]], moves / width][:, None], axis=2)
    spots = _flat(-np.exp(-(radii**2) / 2))
    expected = spots[0] - spots[1:]
    power = np.sum(expected**2, axis=1) + 1e-9
    depths = np.sum(pairs * expected, axis=1) / power
    left = (pairs - depths[:, None] * expected).var(axis=1) + NOISE**2
    weights = power / left / (4 * SAMPLES**2)  # the scene's errors are about as wide as the spot
    paired = float(weights @ depths / weights.sum())
    # Something near that keeps its place by parallax takes its surroundings with it.
    around = singles[:, _RIM].var(axis=1)
    unmoved = (singles - singles[others])[:, _RIM].var(axis=1) + (3 * NOISE) ** 2
    if np.mean(depths > 0.3 * paired) < 0.75 or np.median(np.minimum(left, around) / unmoved) > 3:
        paired = 0.0
    each, doubt = singles @ spots[0] / (spots[0] @ spots[0]), np.sqrt(around)
    steady = likeness > 0.75 and np.all(np.abs(each - depth) < 0.25 * depth + 2.5 * doubt)
    steady = steady and doubt.min() < depth / 5
    rings = _flat(np.stack([np.interp(radii, RINGS, row) for row in np.eye(len(RINGS))[:-1]], 1))
    terms = np.concatenate([np.broadcast_to(rings[0], rings[1:].shape), rings[0] - rings[1:]])
    trust = np.r_[0.3 / (around + NOISE**2), 1 / left]
    normal = np.einsum("k,kas,kbs->ab", trust, terms, terms, optimize=True)
    pulls = np.einsum("k,kas,ks->a", trust, terms, np.r_[singles, pairs], optimize=True)
    profile = np.r_[np.minimum(np.linalg.solve(normal, pulls), 0), 0]
    return Shadow(centre, width, profile, depth, bool(steady), paired, weights.sum() ** -0.5)


def _gaussian(patch: np.ndarray) -> tuple[float, np.ndarray, float, float]:
    """The depth, centre and width of the dark spot most like the patch, and the share explained."""
    offset, scale = np.zeros(2), 1.0
    for _ in range(4):
        away = (_GRID - offset) / scale
        squares = np.sum(away**2, axis=1)
        spot = -np.exp(-squares / 2)
        terms = _flat(np.stack([spot, *(spot * away.T), spot * (squares - 1)]))
        depth, *steps = np.linalg.solve(terms @ terms.T, terms @ patch)
        if depth <= 0:
            return 0.0, offset, scale, 0.0
        step = np.clip(np.divide(steps, depth), -0.4, 0.4)
        offset, scale = (offset + step[:2] * scale).clip(-1.5, 1.5), scale * math.exp(step[2])
        scale = min(max(scale, 0.5), 1.7)
    inner = ~_RIM
    left = (patch - depth * terms[0])[inner].var()
    return float(depth), offset, scale, float(1 - left / (patch[inner].var() + 1e-12))
