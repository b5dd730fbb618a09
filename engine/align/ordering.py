"""From the frames as they were given to the frames of one sweep, in the order of their focus."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from engine.align import brackets, sweep
from engine.align.merged import merged_picture
from engine.align.motion import Motion, chain
from engine.align.proxy import Proxy
from engine.align.screening import Link, several_sweeps
from engine.model.frames import Notify

OUT_OF_ORDER = 0.1  # share by which sorting must shorten the sweep
OUT_OF_STATED_ORDER = 0.5  # the same when the caller has said how the frames run


def runs_as_given(proxies: Sequence[Proxy]) -> bool:
    places = np.array([proxy.place for proxy in proxies])
    return bool(np.dot(places - places.mean(), np.arange(len(places))) >= 0)


def in_sweep_order(
    given: list[Proxy], link: Link, stated: bool, notify: Notify
) -> tuple[list[Proxy], list[Motion], np.ndarray]:
    """The frames sorted by focus, either way round, with rough motions and sharpness profiles.

    A camera's merged picture is left out. Raises SeveralSweeps if the frames are of more than one.
    """
    # Turned by content alone, so that a reversed burst gives the same result to the last bit.
    step = 1 if given[0].checksum < given[-1].checksum else -1
    proxies = given[::step]
    motions = chain([link(*pair) or Motion() for pair in pairwise(proxies)], len(proxies) // 2)
    profiles = sweep.profiles(proxies, motions)
    if cuts := brackets.cuts(given, motions[::step], profiles[::step]):
        raise several_sweeps([given[cut] for cut in cuts])
    if (extra := merged_picture(proxies, profiles)) is not None:
        name = proxies[extra].frame.name
        notify(f"left out {name}: it is sharp at all depths, so it is a merged picture")
        given = [proxy for proxy in given if proxy is not proxies[extra]]
        del proxies[extra], motions[extra]
        profiles = np.delete(profiles, extra, axis=0)
    start = np.arange(len(proxies))
    distances = [proxy.frame.focus_distance for proxy in proxies]
    if len(set(distances)) == len(distances) and None not in distances:
        start, stated = np.argsort(np.array(distances)), True
    margin = OUT_OF_STATED_ORDER if stated else OUT_OF_ORDER
    order = start[list(sweep.sweep_order(profiles[start], margin=margin))]
    if proxies[order[0]].checksum > proxies[order[-1]].checksum:
        order = order[::-1]
    ordered = [proxies[index] for index in order]
    if given not in (ordered, ordered[::-1]):
        notify("the frames were not in the order of their focus, and have been sorted")
    guesses = [
        link(proxies[a], proxies[b]) or motions[a].inverse().then(motions[b])
        for a, b in pairwise(order)
    ]
    return ordered, chain(guesses, len(order) // 2), profiles[order]
