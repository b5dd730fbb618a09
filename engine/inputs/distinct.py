"""Which frames of a video differ in focus.

The lens may glide, or move in steps and rest at each. It may wait before and after the sweep, and
come back. Frames are compared by how sharp each region of the picture is.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, groupby, pairwise

import cv2
import numpy as np

from engine.inputs.source import Poll

SURVEY_SIDE = 1000  # pixels at most: finer detail says more about the codec than about the focus
TRACK_SIDE = 256  # pixels: the copy in which the hand's shake is followed
MAX_DRIFT = 0.05  # of the frame's side: regions follow the scene this far
REGIONS = 8  # along each side
NOISE = 0.004  # detail of a blank region, as a share of the frame's mean brightness
OVERALL = 0.25  # weight of a change that all regions share, as from a codec or motion blur
DISTINCT = 0.04  # root mean square change in log sharpness from which a focus counts as new
SURELY_DISTINCT = 0.1  # the same, however noisy the video is
JITTERS = 5  # a key frame stands out by up to this many of the usual changes between frames
STRIDE_SHARE = 0.4  # of the lens's usual step: a larger change is never put down to noise
MIN_REST = 3  # frames
MAX_TRAVEL = 4  # focuses caught between two rests; more than that is a glide
RESTING_SHARE = 0.6  # of the sweep's frames, for the lens to count as moving in steps


def sharpness(frames: Iterable[np.ndarray]) -> np.ndarray:
    """(frames, regions): the log amplitude of detail in BGR frames, whatever their exposure."""
    profiles, drift, before = [], np.zeros(2), None
    window = cv2.createHanningWindow((TRACK_SIDE, TRACK_SIDE), cv2.CV_32F)
    for frame in frames:
        grey = cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)
        while max(grey.shape) > SURVEY_SIDE:
            grey = cv2.pyrDown(grey)
        smooth = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), 1.0)
        small = cv2.resize(smooth, window.shape, interpolation=cv2.INTER_AREA)
        small = (small - small.mean()) * window
        if before is not None:
            shift = np.nan_to_num(cv2.phaseCorrelate(before, small)[0]) / TRACK_SIDE
            drift = np.clip(drift + shift, -MAX_DRIFT, MAX_DRIFT)
        before = small
        detail = cv2.Laplacian(smooth, -1)
        down, across = map(_regions, detail.shape, drift[::-1])
        energy = (down @ (detail * detail) @ across.T).ravel() / (cv2.mean(grey)[0] + 1) ** 2
        profile = 0.5 * np.log(energy + NOISE**2)
        profiles.append(profile - (1 - OVERALL) * profile.mean())
    return np.array(profiles)


def _regions(length: int, drift: float) -> np.ndarray:
    """(REGIONS, length): overlapping weights along one side, clear of its ends."""
    centres, pitch = np.linspace(MAX_DRIFT, 1 - MAX_DRIFT, REGIONS + 2, retstep=True)
    places = (np.arange(length) + 0.5) / length - drift
    weights = np.maximum(1 - np.abs(places - centres[1:-1, None]) / pitch, 1e-9)
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def distinct_frames(profiles: np.ndarray, poll: Poll) -> list[int]:
    """The numbers of the frames to keep, in order, from the frames' `sharpness`."""
    least = _least_change(profiles, poll)
    chosen: list[int] = []
    seen = np.empty((0, profiles.shape[1]))
    for run in _without_travel(_runs(profiles, least, poll), profiles):
        poll()
        typical = np.median(profiles[run], axis=0)
        if not chosen or _distance(seen, typical).min() > least:
            chosen.append(run[int(_distance(profiles[run], typical).argmin())])
            seen = np.vstack([seen, typical])
    return chosen


def _distance(profiles: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean((profiles - other) ** 2, axis=-1))


def _least_change(profiles: np.ndarray, poll: Poll) -> float:
    """DISTINCT, or more in a noisy video whose lens takes steps long enough to allow it."""
    means = np.array([profiles[run].mean(axis=0) for run in _runs(profiles, DISTINCT, poll)])
    if len(means) < 2:
        return DISTINCT
    stride = np.quantile(_distance(means[1:], means[:-1]), 0.75)
    jitter = np.median(_distance(profiles[1:], profiles[:-1]))
    return float(np.clip(min(STRIDE_SHARE * stride, JITTERS * jitter), DISTINCT, SURELY_DISTINCT))


def _runs(profiles: np.ndarray, least: float, poll: Poll) -> list[range]:
    """Stretches of frames with one focus: the two neighbours that are most alike join, until all
    differ by `least`. Their means hold less of the codec's noise than single frames do."""
    sums = np.cumsum(np.vstack([np.zeros_like(profiles[0]), profiles]), axis=0, dtype=np.float64)
    cuts = list(range(len(profiles) + 1))

    def gap(index: int) -> float:
        poll()
        start, cut, stop = cuts[index : index + 3]
        before = (sums[cut] - sums[start]) / (cut - start)
        return float(_distance(before, (sums[stop] - sums[cut]) / (stop - cut)))

    gaps = np.array([gap(index) for index in range(len(profiles) - 1)])
    while len(gaps) and gaps.min() <= least:
        joined = int(gaps.argmin())
        del cuts[joined + 1]
        gaps = np.delete(gaps, joined)
        for index in range(max(joined - 1, 0), min(joined + 1, len(gaps))):
            gaps[index] = gap(index)
    return [range(start, stop) for start, stop in pairwise(cuts)]


def _without_travel(runs: list[range], profiles: np.ndarray) -> list[range]:
    """Where the lens moves in steps, leave out the frames that caught it between two."""

    def rests(index: int) -> bool:
        if len(runs[index]) < MIN_REST:
            return False
        early, late = (np.median(half, axis=0) for half in np.array_split(profiles[runs[index]], 2))
        before, after = (np.median(profiles[runs[index + side]], axis=0) for side in (-1, 1))
        return bool(_distance(early, late) < _distance(before, after) / 6)  # a glide's is a quarter

    sweep = range(1, len(runs) - 1)  # any video may wait at its ends
    resting = sum(len(runs[index]) for index in sweep if rests(index))
    if resting <= RESTING_SHARE * sum(len(runs[index]) for index in sweep):
        return runs
    stretches = (list(stretch) for _, stretch in groupby(runs[1:-1], lambda r: len(r) >= MIN_REST))
    kept = (s for s in stretches if len(s[0]) >= MIN_REST or len(s) > MAX_TRAVEL)
    return [runs[0], *chain.from_iterable(kept), runs[-1]]
