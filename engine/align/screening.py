"""Finds the frames that belong together, and says why each of the others is left out."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import cv2
import numpy as np

from engine.align.motion import Motion
from engine.align.proxy import CLIPPED, Proxy, close_up
from engine.errors import InputError, SeveralSweeps
from engine.inputs.source import some_of
from engine.model.frames import Notify

DARK = 0.25  # of the typical mean coded value: over four stops under, so mostly noise
BRIGHT = 1.04  # of the typical mean coded value, for a frame to count as overexposed
BURNT = 0.5  # share of the scene's detail that an overexposed one may lose to clipping
BLANK = 3.0  # coded levels, standard deviation of the thumbnail
MOST_STRAYS = 1 / 3  # share of unrelated frames beyond which the input is not one burst
LEAST_SWEEP = 3  # frames in a row of another scene, which are a sweep and not strays
GROUPS_TRIED = 3  # keeps the work linear for a folder of unrelated pictures

Link = Callable[[Proxy, Proxy], Motion | None]


def _repeats(proxies: Sequence[Proxy]) -> dict[Proxy, str]:
    """Exact copies only: the neighbours in a finely stepped sweep are very nearly alike."""
    close_checksum = cache(lambda proxy: zlib.crc32(close_up(proxy).tobytes()))
    first: dict[int, Proxy] = {}
    found = {}
    for proxy in proxies:
        earlier = first.setdefault(proxy.checksum, proxy)
        if earlier is not proxy and close_checksum(earlier) == close_checksum(proxy):
            found[proxy] = f"it repeats {earlier.frame.name}"
    return found


def _badly_exposed(proxies: Sequence[Proxy]) -> dict[Proxy, str]:
    means = np.array([cv2.mean(proxy.thumb)[0] for proxy in proxies])
    scene = np.stack([proxy.thumb for proxy in proxies]).mean(axis=0, dtype=np.float32)
    detail = cv2.blur(np.abs(cv2.Laplacian(scene, -1)), (3, 3)) + 1e-3  # a white backdrop has none
    burnt = np.array([np.average(proxy.thumb >= CLIPPED, weights=detail) for proxy in proxies])
    typical, typically_burnt = np.median(means), np.median(burnt)
    found = {}
    for proxy, mean, share in zip(proxies, means, burnt, strict=True):
        if mean < DARK * typical:
            found[proxy] = "it is much darker than the other frames"
        elif mean > BRIGHT * typical and share > typically_burnt + BURNT:
            found[proxy] = "it is so much brighter than the other frames that it is burnt out"
    return found


def _groups(proxies: Sequence[Proxy], link: Link) -> list[list[Proxy]]:
    """Runs of frames in which each aligns with the one before, the longest run first."""
    groups: list[list[Proxy]] = []
    for proxy in proxies:
        tried = [max(groups, key=len), *groups[:-GROUPS_TRIED:-1]] if groups else []
        home = next((group for group in tried if link(group[-1], proxy) is not None), None)
        if home is None:
            groups.append([proxy])
        else:
            home.append(proxy)
    return sorted(groups, key=len, reverse=True)


def several_sweeps(starts: Sequence[Proxy]) -> SeveralSweeps:
    """The refusal of a burst in which each of `starts` begins another sweep."""
    names = tuple(proxy.frame.name for proxy in starts)
    return SeveralSweeps(
        f"these frames are {len(names) + 1} sweeps, which start again at {some_of(names)}: "
        "convert each on its own, or use --batch",
        names,
    )


def _refuse_other_scenes(groups: Sequence[Sequence[Proxy]]) -> None:
    """Where the frames fall into runs that follow one another, each of its own scene."""
    least = min(LEAST_SWEEP, max(2, len(groups[0])))
    runs = [group for group in groups if len(group) >= least and group[0].thumb.std() >= BLANK]
    runs.sort(key=lambda run: run[0].place)
    if len(runs) > 1 and all(a[-1].place < b[0].place for a, b in pairwise(runs)):
        raise several_sweeps([run[0] for run in runs[1:]])


def screen(proxies: Sequence[Proxy], link: Link, notify: Notify) -> list[Proxy]:
    """The usable frames, such that `link` gives a motion from each to the next.

    Raises InputError if fewer than two remain, or if many show something else.
    """
    reasons = _repeats(proxies)
    if len(reasons) == len(proxies) - 1:
        names = f"{proxies[0].frame.name} and {proxies[-1].frame.name}"
        raise InputError(f"the frames do not differ in focus: {names} are the same picture")
    reasons |= _badly_exposed(proxies)
    kept, *others = _groups([proxy for proxy in proxies if proxy not in reasons], link) or [[]]
    _refuse_other_scenes([kept, *others])
    strays = []
    for proxy in (proxy for group in others for proxy in group):
        if proxy.thumb.std() < BLANK:
            reasons[proxy] = "it is blank"
        else:
            reasons[proxy] = "it does not align with the other frames"
            strays.append(proxy)
    if len(strays) > MOST_STRAYS * (len(kept) + len(strays)):
        raise InputError(
            f"{strays[0].frame.name} and {kept[0].frame.name} are unrelated pictures: "
            "the frames of a burst must show the same scene"
        )
    if len(kept) < 2:
        proxy, reason = next(iter(reasons.items()))
        raise InputError(f"{proxy.frame.name} cannot be used ({reason}), and two frames are needed")
    for proxy in proxies:
        if proxy in reasons:
            notify(f"left out {proxy.frame.name}: {reasons[proxy]}")
    return kept
