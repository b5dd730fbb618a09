"""Measures made of first and second derivatives: GRA1 to GRA7, LAP1 to LAP5, HFN and DST."""

from __future__ import annotations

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
    second_differences,
    shifted,
    sobel,
    variance,
)

THRESHOLD = 3.5 * LEVEL  # T: above the noise of an ordinary photograph, and between two levels


def gaussian_derivative(image: Slice) -> np.ndarray:
    """M[gx² + gy²], of the derivatives of a Gaussian. Its sigma of one pixel is our choice."""
    gx, gy = gaussian_derivatives(image.grey)
    return pooled(gx**2 + gy**2)


def gradient_energy(image: Slice) -> np.ndarray:
    """M[Dx² + Dy²]."""
    dx, dy = forward_differences(image.grey)
    return pooled(dx**2 + dy**2)


def _strong_steps(grey: np.ndarray) -> np.ndarray:
    steps = np.abs(forward_differences(grey)[0])
    return np.where(steps >= THRESHOLD, steps, 0)


def thresholded_gradient(image: Slice) -> np.ndarray:
    """M[|Dx|, where at least T]. T is our choice."""
    return pooled(_strong_steps(image.grey))


def squared_gradient(image: Slice) -> np.ndarray:
    """M[Dx², where |Dx| is at least T]. T is our choice."""
    return pooled(_strong_steps(image.grey) ** 2)


def gradient_3d(image: Slice) -> np.ndarray:
    """M[length of the gradient in x, y and across slices].

    The stencil is our choice: forward differences in the picture, and half the difference of
    the two neighbouring slices.
    """
    dx, dy = forward_differences(image.grey)
    return pooled(np.sqrt(dx**2 + dy**2 + ((image.after - image.before) / 2) ** 2))


def tenengrad(image: Slice) -> np.ndarray:
    """M[Gx² + Gy²], of Sobel responses."""
    gx, gy = sobel(image.grey)
    return pooled(gx**2 + gy**2)


def tenengrad_variance(image: Slice) -> np.ndarray:
    """V[sqrt(Gx² + Gy²)]."""
    length = np.hypot(*sobel(image.grey))
    return over_supports(lambda side: variance(length, side))


def laplacian_energy(image: Slice) -> np.ndarray:
    """M[(Ixx + Iyy)²]."""
    return pooled(np.add(*second_differences(image.grey)) ** 2)


def _modified(grey: np.ndarray) -> np.ndarray:
    xx, yy = second_differences(grey)
    return np.abs(xx) + np.abs(yy)


def modified_laplacian(image: Slice) -> np.ndarray:
    """M[|Ixx| + |Iyy|]."""
    return pooled(_modified(image.grey))


def diagonal_laplacian(image: Slice) -> np.ndarray:
    """The modified Laplacian, plus M[|second difference|] / sqrt 2 along both diagonals."""
    around = shifted(image.grey, 1)
    falling = np.abs(around[0] - 2 * image.grey + around[8])
    rising = np.abs(around[2] - 2 * image.grey + around[6])
    return pooled(_modified(image.grey) + (falling + rising) / np.sqrt(2))


def laplacian_variance(image: Slice) -> np.ndarray:
    """V[Ixx + Iyy]."""
    laplacian = np.add(*second_differences(image.grey))
    return over_supports(lambda side: variance(laplacian, side))


def laplacian_3d(image: Slice) -> np.ndarray:
    """The modified Laplacians of this slice and its two neighbours, added."""
    return pooled(_modified(image.before) + _modified(image.grey) + _modified(image.after))


def hessian_norm(image: Slice) -> np.ndarray:
    """M[sqrt(Ixx² + 2 Ixy² + Iyy²)]."""
    xx, yy = second_differences(image.grey)
    xy = filtered(image.grey, (-0.5, 0, 0.5), (-0.5, 0, 0.5))
    return pooled(np.sqrt(xx**2 + 2 * xy**2 + yy**2))


def structure_determinant(image: Slice) -> np.ndarray:
    """M[Ix²] M[Iy²] - M[Ix Iy]². We take central differences for Ix and Iy."""
    x, y = filtered(image.grey, (-0.5, 0, 0.5)), filtered(image.grey, (1,), (-0.5, 0, 0.5))
    return over_supports(
        lambda side: mean(x * x, side) * mean(y * y, side) - mean(x * y, side) ** 2
    )
