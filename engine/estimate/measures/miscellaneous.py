"""The measures that belong to no family: MIS1 to MIS9, and RDF."""

from __future__ import annotations

import cv2
import numpy as np

from engine.estimate.measures.windows import (
    LEVEL,
    Slice,
    filtered,
    forward_differences,
    gaussian_derivatives,
    mean,
    over_supports,
    pooled,
    root,
    shifted,
)

ANGLES = np.arange(8) * np.pi / 4  # radians, of steered filters and of a pattern's points
PATTERN_RADIUS = 2  # pixels
RING = (2, 4)  # inner and outer radius in pixels


def _absolute_deviation(values: list[np.ndarray], centre: np.ndarray) -> np.ndarray:
    total = np.zeros_like(centre)
    for value in values:
        total += cv2.absdiff(value, centre)
    return total


def absolute_central_moment(image: Slice) -> np.ndarray:
    """M[|I - m|], where m is the mean of the one window."""
    grey = image.grey
    return over_supports(
        lambda side: _absolute_deviation(shifted(grey, side // 2), mean(grey, side)) / side**2
    )


def brenner(image: Slice) -> np.ndarray:
    """M[(I(x + 2) - I(x))²], centred on the pixel between the two."""
    return pooled(filtered(image.grey, (-1, 0, 1)) ** 2)


def contrast(image: Slice) -> np.ndarray:
    """M[sum over the 8 neighbours n of |I - n|]."""
    return pooled(_absolute_deviation(shifted(image.grey, 1), image.grey))


def curvature(image: Slice) -> np.ndarray:
    """M[|a| + |b| + |c| + |d|] of a 3x3 least-squares fit of ax + by + cx² + dy².

    We fit a constant as well, or brightness alone would count as curvature.
    """
    flat = np.full(3, 1 / 3)
    terms = [
        filtered(image.grey, *kernels)
        for taps in ((-0.5, 0, 0.5), (0.5, -1, 0.5))
        for kernels in ((taps, flat), (flat, taps))
    ]
    return pooled(np.abs(terms).sum(axis=0))


def helmli_scherer(image: Slice) -> np.ndarray:
    """M[max(I / m, m / I)], where m is the mean of each pixel's own window."""
    lifted = image.grey + LEVEL

    def ratio(side: int) -> np.ndarray:
        relative = lifted / mean(lifted, side)
        return mean(np.maximum(relative, 1 / relative), side)

    return over_supports(ratio)


def local_binary_patterns(image: Slice) -> np.ndarray:
    """M[the 8-bit pattern of which points at radius 2 are brighter than the pixel].

    We take the nearest pixel for each point, clockwise from the right. The pattern ignores
    contrast, so this measure has no reason to peak in focus.
    """
    around = shifted(image.grey, PATTERN_RADIUS)
    pattern = np.zeros_like(image.grey)
    for bit, angle in enumerate(ANGLES):
        x, y = (PATTERN_RADIUS + round(PATTERN_RADIUS * turn(angle)) for turn in (np.cos, np.sin))
        pattern += 2**bit * (around[y * (2 * PATTERN_RADIUS + 1) + x] > image.grey)
    return pooled(pattern)


def steerable_filters(image: Slice) -> np.ndarray:
    """M[max over 8 angles t of gx cos t + gy sin t]."""
    gx, gy = gaussian_derivatives(image.grey)
    return pooled(np.max([gx * np.cos(angle) + gy * np.sin(angle) for angle in ANGLES], axis=0))


def spatial_frequency(image: Slice) -> np.ndarray:
    """sqrt(M[Dx²] + M[Dy²])."""
    dx, dy = forward_differences(image.grey)
    return over_supports(lambda side: root(mean(dx**2 + dy**2, side)))


def vollath(image: Slice) -> np.ndarray:
    """M[I(x) (I(x + 1) - I(x + 2))].

    In a small window the step between its two sides outweighs the texture, and has either sign.
    We count a negative response as none.
    """
    return pooled(image.grey * filtered(image.grey, (0, 0, 0, 1, -1)))


def ring_difference(image: Slice) -> np.ndarray:
    """M[norm over RGB of the pixel less the mean of the ring from radius 2 to 4]."""
    inner, outer = RING
    radius = np.hypot(*np.mgrid[-outer : outer + 1, -outer : outer + 1])
    ring = (radius >= inner) & (radius <= outer)
    difference = image.rgb - cv2.filter2D(image.rgb, -1, ring / ring.sum())
    return pooled(np.linalg.norm(difference, axis=2))
