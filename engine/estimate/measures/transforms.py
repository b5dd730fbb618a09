"""Measures on wavelet, curvelet and cosine transforms: WAV1 to WAV4 and DCT1 to DCT3."""

from __future__ import annotations

from functools import lru_cache

import cv2
import numpy as np

from engine.estimate.measures.windows import (
    LEVEL,
    Slice,
    filtered,
    mean,
    over_supports,
    pooled,
    variance,
)

# Daubechies' orthonormal filter with six vanishing moments. It is spelled out, like the curvelet
# windows below, so that every measure works in the base install.
DB6_LOW = np.array(
    [
        *(0.11154074335010947, 0.49462389039845306, 0.7511339080210954, 0.31525035170919763),
        *(-0.22626469396543983, -0.12976686756726194, 0.09750160558732304, 0.027522865530305727),
        *(-0.03158203931748603, 0.0005538422011614961, 0.004777257510945511),
        -0.0010773010853084796,
    ]
)
DB6_HIGH = DB6_LOW[::-1] * (-1) ** np.arange(len(DB6_LOW))
MARGIN = 12  # pixels mirrored around a picture before a transform: one filter's length
DIRECTIONS = 8
BLOCK = 8  # side of the sliding DCT in pixels


def wavelet_bands(grey: np.ndarray) -> list[np.ndarray]:
    """The level-1 db6 approximation and three detail bands, each rebuilt at the picture's size."""
    padded = np.pad(grey, MARGIN, mode="reflect")
    bands = []
    for across in (DB6_LOW, DB6_HIGH):
        for down in (DB6_LOW, DB6_HIGH):
            kept = np.zeros_like(padded)
            kept[::2, ::2] = filtered(padded, across, down)[::2, ::2]
            # The added tap moves the even filter's centre, which makes this the exact transpose.
            band = filtered(kept, np.r_[0, across[::-1]], np.r_[0, down[::-1]])
            bands.append(band[MARGIN:-MARGIN, MARGIN:-MARGIN])
    return bands


def wavelet_sum(image: Slice) -> np.ndarray:
    """M[|band|], added over the three detail bands."""
    return pooled(np.abs(wavelet_bands(image.grey)[1:]).sum(axis=0))


def wavelet_variance(image: Slice) -> np.ndarray:
    """V[band], added over the three detail bands."""
    details = wavelet_bands(image.grey)[1:]
    return over_supports(lambda side: np.sum([variance(band, side) for band in details], axis=0))


def wavelet_ratio(image: Slice) -> np.ndarray:
    """Energy of the detail bands over that of the approximation, which we take at level 1 too."""
    coarse, *details = np.square(wavelet_bands(image.grey))
    fine = np.sum(details, axis=0)
    return over_supports(lambda side: mean(fine, side) / (mean(coarse, side) + LEVEL**2))


def _meyer(distance: np.ndarray) -> np.ndarray:
    """Falls smoothly from 1 at 0 to 0 at 1, so that its square and its mirror's add up to 1."""
    t = distance.clip(0, 1)
    return np.cos(np.pi / 2 * t**2 * (3 - 2 * t))


@lru_cache(maxsize=1)
def _curvelet_windows(rows: int, columns: int) -> list[np.ndarray]:
    """Over the spectrum: the coarse band, then the fine level's wedges."""
    fy, fx = np.meshgrid(np.fft.fftfreq(rows), np.fft.fftfreq(columns), indexing="ij")
    radius, angle = np.hypot(fx, fy), np.arctan2(fy, fx)
    step = np.pi / DIRECTIONS
    turns = ((angle - n * step + np.pi) % (2 * np.pi) - np.pi for n in range(DIRECTIONS))
    fine = _meyer(2 - 6 * radius)
    return [_meyer(6 * radius - 1), *(fine * _meyer(np.abs(turn) / step) for turn in turns)]


def curvelet_ratio(image: Slice) -> np.ndarray:
    """M[magnitude of the fine curvelets, added over 8 directions] / M[the coarse band].

    We found no exact formula. Ours is an undecimated transform of two levels. Meyer windows part
    them between 1/6 and 1/3 cycle a pixel, and cut the fine level into one-sided wedges.
    """
    padded = np.pad(image.grey, MARGIN, mode="reflect")
    rows, columns = (cv2.getOptimalDFTSize(side) for side in padded.shape)
    padded = np.pad(padded, [(0, rows - len(padded)), (0, columns - padded.shape[1])], "reflect")
    inside = np.s_[MARGIN : MARGIN + len(image.grey), MARGIN : MARGIN + image.grey.shape[1]]
    spectrum = np.fft.fft2(padded)
    coarse, *wedges = (
        np.abs(np.fft.ifft2(spectrum * window)[inside])
        for window in _curvelet_windows(rows, columns)
    )
    fine = np.sum(wedges, axis=0)
    return over_supports(lambda side: mean(fine, side) / (mean(coarse, side) + LEVEL))


def dct_energy_ratio(image: Slice) -> np.ndarray:
    """M[AC energy / DC²] of the sliding 8x8 DCT. By Parseval's theorem that is a block's V / M²."""
    return pooled(variance(image.grey, BLOCK) / (mean(image.grey, BLOCK) ** 2 + LEVEL**2))


def dct_reduced_ratio(image: Slice) -> np.ndarray:
    """The energy ratio of only the five AC terms with u + v at most 2."""
    waves = np.cos(np.outer(range(3), np.arange(BLOCK) + 0.5) * np.pi / BLOCK)
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    direct, *alternating = (
        filtered(image.grey, waves[u], waves[v]) ** 2 for u in range(3) for v in range(3 - u)
    )
    return pooled(np.sum(alternating, axis=0) / (direct + (BLOCK * LEVEL) ** 2))


def modified_dct(image: Slice) -> np.ndarray:
    """M[|I convolved with a aᵀ|], where a = (1, 1, -1, -1)."""
    return pooled(np.abs(filtered(image.grey, (1, 1, -1, -1), (1, 1, -1, -1))))
