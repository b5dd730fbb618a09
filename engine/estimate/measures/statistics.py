"""Measures on the statistics of a window: STA1 to STA8."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.estimate.measures.windows import (
    LEVEL,
    Slice,
    filtered,
    mean,
    over_supports,
    root,
    variance,
)

EIGENVALUES = 5
PATCHES_AT_ONCE = 8192  # 8 MB of the largest patches


def chebyshev_moments(image: Slice) -> np.ndarray:
    """Norm of the patch's discrete Chebyshev moments above order 2, over the norm of the rest.

    We read the order as p + q, and normalising as scaling to unit energy, which cancels. The
    basis is orthonormal, so the high moments hold whatever energy the low ones leave.
    """

    def ratio(side: int) -> np.ndarray:
        basis = np.linalg.qr(np.vander(np.arange(side, dtype=float), 3, increasing=True))[0].T
        moments = [filtered(image.grey, basis[p], basis[q]) for p in range(3) for q in range(3 - p)]
        low = np.square(moments).mean(axis=0) * len(moments) / side**2
        return root(mean(image.grey**2, side) - low) / (root(low) + LEVEL)

    return over_supports(ratio)


def eigenvalues(image: Slice) -> np.ndarray:
    """Sum of the five largest eigenvalues of the patch's covariance.

    We scale the patch to unit energy and take off its mean, which gives G. The covariance is
    G Gᵀ / (pixels - 1). The smallest support has only three eigenvalues.
    """
    rows, columns = np.nonzero(image.wanted)

    def largest(side: int) -> np.ndarray:
        windows = sliding_window_view(np.pad(image.grey, side // 2, mode="reflect"), (side, side))
        total = np.zeros_like(image.grey)
        for start in range(0, len(rows), PATCHES_AT_ONCE):
            at = rows[start : start + PATCHES_AT_ONCE], columns[start : start + PATCHES_AT_ONCE]
            patches = windows[at]
            patches -= patches.mean(axis=(1, 2), keepdims=True)
            scatter = patches @ patches.transpose(0, 2, 1)
            total[at] = np.linalg.eigvalsh(scatter)[:, -EIGENVALUES:].sum(axis=1)
        energy = side**2 * (mean(image.grey**2, side) + LEVEL**2)
        return total / energy / (side**2 - 1)

    return over_supports(largest)


def grey_variance(image: Slice) -> np.ndarray:
    """V[I]."""
    return over_supports(lambda side: variance(image.grey, side))


def local_variance(image: Slice) -> np.ndarray:
    """V[V[I]]. We use the same window for both."""
    return over_supports(lambda side: variance(variance(image.grey, side), side))


def normalised_variance(image: Slice) -> np.ndarray:
    """V[I] / M[I]."""
    return over_supports(lambda side: variance(image.grey, side) / (mean(image.grey, side) + LEVEL))


def modified_variance(image: Slice) -> np.ndarray:
    """M[(I - M[I])²], each pixel less the mean of its own window."""
    return over_supports(lambda side: mean((image.grey - mean(image.grey, side)) ** 2, side))


def entropy(image: Slice) -> np.ndarray:
    """-sum p log2 p over the window's histogram, for which we take 256 bins."""
    levels = np.rint(image.grey / LEVEL).astype(np.uint8)
    present = np.unique(levels)

    def bits(side: int) -> np.ndarray:
        share = np.arange(1, 256) / side**2
        of_count = np.r_[0, -share * np.log2(share)].astype(np.float32)
        total = np.zeros(levels.shape, np.float32)
        for level in present:
            count = cv2.boxFilter(
                (levels == level).view(np.uint8), -1, (side, side), normalize=False
            )
            total += cv2.LUT(count, of_count)
        return total

    return over_supports(bits)


def grey_range(image: Slice) -> np.ndarray:
    """The window's maximum less its minimum."""
    return over_supports(
        lambda side: cv2.morphologyEx(image.grey, cv2.MORPH_GRADIENT, np.ones((side, side), "u1"))
    )
