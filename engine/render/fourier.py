"""The matrices that convolve a square tile in the Fourier domain, using real numbers only.

The basis is cosines, then sines, at frequencies (j + 1/2) / side, so there are as many of each. A
kernel that is symmetric about its centre scales each coefficient, and adds a share of the one that
has cosine and sine exchanged on both axes. What wraps around lands in the margin, which is dropped.
"""

from __future__ import annotations

from functools import cache

import numpy as np


def _with_transposes(**matrices: np.ndarray) -> dict[str, np.ndarray]:
    both = matrices | {f"{name}_t": matrix.T for name, matrix in matrices.items()}
    return {name: np.ascontiguousarray(matrix, np.float32) for name, matrix in both.items()}


def _phases(side: int, places: np.ndarray) -> np.ndarray:
    return np.outer((np.arange(side // 2) + 0.5) * 2 * np.pi / side, places)


def _half_rows(side: int) -> np.ndarray:
    return np.arange(2 * side, dtype=np.int64).reshape(2, side // 2, 2)


@cache
def odd_swaps(side: int) -> dict[str, np.ndarray]:
    """Graph inputs that exchange cosine and sine on one axis, as any other kernel needs too."""
    halves = _half_rows(side)
    return {"swap_rows": halves[::-1].ravel(), "swap_columns": halves[..., ::-1].ravel()}


@cache
def transform(side: int, margin: int) -> dict[str, np.ndarray]:
    """Graph inputs that take a tile to its spectrum, and a spectrum to the tile less its margin."""
    phases = _phases(side, np.arange(side))
    basis = np.vstack([np.cos(phases), np.sin(phases)]) * np.sqrt(2 / side)
    swap = _half_rows(side)[::-1, :, ::-1].ravel()
    return _with_transposes(analyse=basis, synthesise=basis.T[margin:-margin]) | {"swap": swap}


@cache
def kernel_taps(side: int, margin: int) -> dict[str, np.ndarray]:
    """Graph inputs that place a kernel's taps, and take them to its spectrum."""
    offsets = np.arange(-margin, margin + 1, dtype=np.float32)
    x, y = np.meshgrid(offsets, offsets)
    cosines, sines = np.cos(_phases(side, offsets)), np.sin(_phases(side, offsets))
    matrices = _with_transposes(
        cosines=np.vstack([cosines, cosines]), sines=np.vstack([sines, -sines])
    )
    return matrices | {"tap_x": x.ravel(), "tap_y": y.ravel()}
