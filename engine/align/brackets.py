"""Finds where one sweep ends and another begins, among frames that align with each other."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import cv2
import numpy as np

from engine.align import sweep
from engine.align.copies import shrink
from engine.align.motion import Motion
from engine.align.proxy import Proxy, linear
from engine.align.resample import pull

LEAST_FRAMES = 3  # in a sweep that is told by its focus alone; with another subject, two will do
REGIONS = (24, 18)  # across and down: defocus moves little light between them
CHANGED = 10.0  # codes by which a region's colour must jump, and three times as far as it wavers
SUBJECT = 0.01  # share of the regions that must jump, for the subject to be another
SCENE = 0.5  # the same for the whole scene
STEP = 0.1  # log ratio of detail between the ends of a sweep, in the regions that tell

_AROUND = np.ones((3, 3), np.uint8)


def cuts(proxies: Sequence[Proxy], motions: Sequence[Motion], profiles: np.ndarray) -> list[int]:
    """The frames that start a new sweep, for frames in the order in which they were shot."""
    count = len(proxies)
    if count < 4:
        return []
    detail = sweep.finest(profiles)
    colours = np.stack([_colours(*pair) for pair in zip(proxies, motions, strict=True)])
    jumps = np.stack([_jump(*pair) for pair in pairwise(colours)])
    suspects = {0: np.zeros(0, bool)}
    for cut in range(2, count - 1):
        nearby = np.r_[jumps[max(0, cut - 3) : cut - 1], jumps[cut : cut + 2]].max(axis=0)
        changed = jumps[cut - 1] > np.maximum(CHANGED, 3 * cv2.dilate(nearby, _AROUND))
        earlier = _apart(detail[cut : cut + 1], detail[max(suspects) : cut])[0]
        restarts = earlier[: len(earlier) // 3].min(initial=np.inf) < 0.6 * earlier[-1]
        if changed.mean() > SUBJECT or restarts:
            suspects[cut] = changed
    grid = sweep.regions(proxies[0].pixels)
    ends = [*suspects, count]
    found = []
    for start, cut, stop in zip(ends, ends[1:], ends[2:], strict=False):
        changed = suspects[cut]
        spoilt = cv2.resize(cv2.dilate(changed.view(np.uint8), _AROUND), grid).ravel() > 0
        first, second = detail[start:cut], detail[cut:stop]
        if min(len(first), len(second)) < 2:
            continue
        if changed.mean() > SUBJECT:
            # Somebody may have walked in, or a lamp come on: then the focus simply goes on.
            whole = changed.mean() > SCENE
            rest = slice(None) if whole else ~spoilt
            new = not _goes_on(first[:, rest], second[:, rest], gaps=not whole)
            new = new and _is_sweep(first) and _is_sweep(second)
        else:
            new = min(len(first), len(second)) >= LEAST_FRAMES and _repeats(first, second)
        found += [cut] * new
    return found


def _colours(proxy: Proxy, motion: Motion) -> np.ndarray:
    """(2, rows, columns, 3) codes: of each region, and of its wider surroundings."""
    picture = pull(proxy.small, Motion(motion.matrix), (4 * REGIONS[0], 4 * REGIONS[1]))
    light = shrink(linear(picture), REGIONS)
    return 255 * np.stack([light, cv2.GaussianBlur(light, (0, 0), 1.5)]) ** (1 / 2.2) + 1


def _jump(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Codes by which each region differs, at equal exposure.

    A leap in focus changes regions too, but only by what it gives to those around them.
    """
    gain = np.sqrt(np.median(first / second))
    own, wider = np.abs(first / gain - second * gain).max(axis=3).astype(np.float32)
    return np.minimum(own, 2 * wider)


def _apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """How unlike in focus each frame of one run is to each of another."""
    return np.stack([np.abs(second - frame).mean(axis=1) for frame in first])


def _is_sweep(detail: np.ndarray) -> bool:
    return bool(np.quantile(np.ptp(detail, axis=0), 0.98) > STEP)


def _goes_on(first: np.ndarray, second: np.ndarray, *, gaps: bool) -> bool:
    """Whether the regions show one sweep, which the second run takes up after the first."""
    both = np.r_[first, second]
    telling = np.ptp(both, axis=0) > 2 * STEP
    if telling.sum() < max(4, 0.02 * len(telling)):
        return False
    first, second = first[:, telling], second[:, telling]
    across = _apart(first, second)
    steps = [np.abs(np.diff(run, axis=0)).mean(axis=1).max() for run in (first, second)]
    join, span, halves = across[-1, 0], across[0, -1], (across[0, 0], across[-1, -1])
    onward = min(span, *halves) > 0.7 * join and span > 0.6 * max(halves)
    return bool(onward and (gaps or join < 2 * max(steps)))


def _repeats(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether the second run stops wherever the first has been, and in the same order."""
    if not (_is_sweep(first) and _is_sweep(second)):
        return False
    across = _apart(*sorted((first, second), key=len))
    twins = across.argmin(axis=1)
    step = min(np.abs(np.diff(run, axis=0)).mean() for run in (first, second))
    span = min(np.abs(run - run[0]).mean(axis=1).max() for run in (first, second))
    in_order = np.all(np.diff(twins) >= 0) and len(set(twins)) >= max(
        LEAST_FRAMES, 0.7 * across.shape[1]
    )
    return bool(in_order and across.min(axis=1).mean() < max(0.5 * step, 0.15 * span))
