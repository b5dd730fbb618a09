"""Puts frames in the order of their focus."""

from __future__ import annotations

import math
from collections.abc import Sequence

import cv2
import numpy as np

from engine.align.copies import shrink
from engine.align.motion import Motion
from engine.align.proxy import Proxy, at_most, grey, reduced
from engine.align.resample import pull
from engine.model.frames import Size
from engine.runtime import parallel

REGION = 12  # pixels along a side: small enough to hold one surface, even behind thin bars
NOISE = 0.004  # detail of a blank region, as a share of the frame's mean brightness
OCTAVES = 3  # of detail: the coarser ones still tell one wide blur from a wider one
STRIDES = 20  # steps in which two orders of a long sweep are compared
KEY_CHANGE = 0.2  # log ratio of detail between key frames, in the regions where it changes most
KEY_FRAMES = 12  # from one key frame to the next at most, so that a hand has not drifted far


def regions(pixels: np.ndarray) -> Size:
    """How many regions there are, across and down."""
    height, width = pixels.shape[:2]
    return at_most((width, height), width * height / REGION**2)


def sharpness(pixels: np.ndarray, motion: Motion) -> np.ndarray:
    """Log amplitude of detail, whatever the exposure, in each region of the common geometry.

    One row of regions follows another, and one octave another, the finest first.
    """
    picture: np.ndarray = grey(pixels).astype(np.float32)
    picture *= np.float32(1 / (cv2.mean(picture)[0] + 1))
    columns, rows = regions(pixels)
    fine = 3 * columns, 3 * rows
    energies = []
    for _ in range(OCTAVES):
        picture = cv2.GaussianBlur(picture, (5, 5), 0.8)
        detail = cv2.Laplacian(picture, -1)
        energies.append(reduced(detail * detail, fine))
        picture = cv2.resize(picture, (-(-picture.shape[1] // 2), -(-picture.shape[0] // 2)))
    pooled = shrink(pull(cv2.merge(energies), motion, fine), (columns, rows)).reshape(-1, OCTAVES)
    return 0.5 * np.log(pooled.T.ravel() + np.float32(NOISE**2))


def profiles(proxies: Sequence[Proxy], motions: Sequence[Motion]) -> np.ndarray:
    """The `sharpness` of each frame."""
    pairs = zip(proxies, motions, strict=True)
    return np.stack(parallel(lambda pair: sharpness(pair[0].pixels, pair[1]), pairs))


def finest(profiles: np.ndarray) -> np.ndarray:
    """(frames, regions): the first octave alone."""
    return profiles[:, : profiles.shape[1] // OCTAVES]


def blur_radius(profiles: np.ndarray) -> float:
    """Pixels of blur through the sweep, where there is most. It reads wide blur too low."""
    return radius_of(float(np.quantile(np.ptp(finest(profiles), axis=0), 0.9)), 1.0)


def radius_of(change: float, sigma: float) -> float:
    """The disc that lowers the log amplitude of detail by `change`, after smoothing by `sigma`.

    The curvature of an edge falls as the power -3/4 of the variance of all its blur, and a disc has
    a variance of a quarter of its squared radius.
    """
    return 2 * sigma * math.sqrt(math.expm1(change * 4 / 3))


def region_depths(profiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each region, the fractional frame in which it is sharpest, and how much that tells."""
    detail = finest(profiles)
    span = np.ptp(detail, axis=0)
    shares = np.exp(12 * (detail - detail.max(axis=0)) / (span + 0.02))
    return np.arange(len(detail)) @ shares / shares.sum(axis=0), np.minimum(span, 0.5) ** 2 + 1e-9


def key_frames(profiles: np.ndarray) -> list[int]:
    """The first frame, and then each that differs visibly in focus from the last one chosen."""
    keys = [0]
    for index in range(1, len(profiles)):
        far = index - keys[-1] >= KEY_FRAMES
        if far or np.quantile(np.abs(profiles[index] - profiles[keys[-1]]), 0.97) > KEY_CHANGE:
            keys.append(index)
    return keys


def _length(distances: np.ndarray, tour: np.ndarray) -> float:
    return float(distances[tour, np.roll(tour, 1)].sum())


def _untangled(distances: np.ndarray, tour: np.ndarray) -> np.ndarray:
    """2-opt: reverse stretches of the tour while that shortens it. The first stop stays first."""
    tour = tour.copy()
    for _ in range(20):
        before = _length(distances, tour)
        for i in range(len(tour) - 2):
            ends, nexts = tour[i + 2 :], np.append(tour[i + 3 :], tour[0])
            saved = distances[tour[i], tour[i + 1]] + distances[ends, nexts]
            saved -= distances[tour[i], ends] + distances[tour[i + 1], nexts]
            if saved.max() > 1e-9:
                stop = i + 3 + int(saved.argmax())
                tour[i + 1 : stop] = tour[i + 1 : stop][::-1]
        if _length(distances, tour) >= before:
            break
    return tour


def _greedy(distances: np.ndarray, first: int) -> np.ndarray:
    tour, left = [0, first], np.ones(len(distances), bool)
    left[tour] = False
    while left.any():
        tour.append(int(np.where(left, distances[tour[-1]], np.inf).argmin()))
        left[tour[-1]] = False
    return np.array(tour)


def _distances(profiles: np.ndarray) -> np.ndarray:
    return np.stack([np.abs(profiles - profile).mean(axis=1) for profile in profiles])


def sweep_order(profiles: np.ndarray, *, margin: float) -> Sequence[int]:
    """The frames from one end of the sweep to the other.

    In a sweep each region sharpens once and blurs once. So it is the shortest tour through the
    frames' sharpness, from a frame that is blurred everywhere and back to it. The given order
    stands unless it is longer by the share `margin`.
    """
    count = len(profiles)
    distances = _distances(np.vstack([profiles.min(axis=0), profiles]))
    given = np.arange(count + 1)
    ends = 1 + int(distances[0, 1:].argmin()), 1 + int(distances[1, 1:].argmax())
    starts = [given, *(_greedy(distances, first) for first in ends)]
    tours = [_untangled(distances, start) for start in starts]
    best = min(tours, key=lambda tour: _length(distances, tour))
    order = best[1:] - 1
    # In a finely stepped sweep, neighbours differ mostly by noise, which any search can shorten.
    stride = -(-count // STRIDES)
    lengths = [
        sum(_length(distances, np.append(0, tour[1 + start :: stride])) for start in range(stride))
        for tour in (given, best)
    ]
    # A shaken frame is blurred everywhere, and would pass for an end of the sweep.
    pattern = profiles - profiles.mean(axis=1, keepdims=True)
    before, after = (np.abs(np.diff(p, axis=0)).sum() for p in (pattern, pattern[order]))
    if lengths[0] <= (1 + margin) * lengths[1] or after >= before:
        return range(count)
    return [int(index) for index in order]
