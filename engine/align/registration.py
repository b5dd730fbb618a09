"""From a burst as it was given to usable frames, near to far, in one geometry."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from engine.align import exposure, sweep
from engine.align.change import focus_changes
from engine.align.coarse import coarse_motion
from engine.align.copies import Copy, kept_scale
from engine.align.direction import first_is_near
from engine.align.links import refine
from engine.align.motion import Motion, chain, rebased
from engine.align.proxy import Proxy, proxy_of, work_size
from engine.align.screening import Link, screen
from engine.align.view import View, common_field
from engine.errors import InputError
from engine.model.frames import Burst, Notify, Size
from engine.runtime import parallel

ORDERS = ("auto", "near-first", "far-first")
OUT_OF_ORDER = 0.1  # share by which sorting must shorten the sweep
OUT_OF_STATED_ORDER = 0.5  # the same when the caller has said how the frames run
SURE = 1.5  # log odds from which the near end counts as known
UNEVEN = 1.2  # gain on coded values, about half a stop, from which a frame is named


@dataclass(frozen=True)
class Registration:
    views: tuple[View, ...]  # near to far
    size: Size  # of the common field, in the burst's full-size pixels
    copies: tuple[Copy, ...] = ()  # for each view, what its frame's `load` answers from

    def release(self) -> None:
        """Free the decoded frames. Each later load decodes its frame again."""
        for copy in self.copies:
            copy.release()


def register(
    burst: Burst,
    *,
    order: str = "auto",
    align: bool = True,
    notify: Notify,
    tick: Callable[[float], None] | None = None,
) -> Registration:
    """Screen, sort and align a burst, and match its exposures.

    The common field is the middle frame, cut to what the others see. With `align=False` it is
    the whole frame and nothing moves. `tick` gets the share of the work done, from any thread.
    Raises InputError for unrelated pictures and for frames that do not differ in focus.
    """
    if order not in ORDERS:
        raise InputError(f"the order must be one of {', '.join(ORDERS)}, not {order!r}")
    if len(burst.frames) < 2:
        raise InputError("a burst needs at least two frames")
    steps = itertools.count(1)

    def advance() -> None:
        if tick:
            tick(min(1.0, next(steps) / (3 * len(burst.frames))))

    size, scale = work_size(burst.size, len(burst.frames)), kept_scale(burst)

    def load(index: int) -> Proxy:
        advance()
        return proxy_of(Copy.of(burst.frames[index], scale, size), size)

    @cache
    def measured(first: Proxy, second: Proxy) -> Motion | None:
        advance()
        return coarse_motion(first.thumb, second.thumb)

    def link(first: Proxy, second: Proxy) -> Motion | None:
        if first.checksum <= second.checksum:
            return measured(first, second)
        back = measured(second, first)
        return back and back.inverse()

    notes: list[str] = []  # held back, so that a refusal is the only line that the user sees
    given = screen(parallel(load, range(len(burst.frames))), link, notes.append)
    proxies, rough, profiles = _in_sweep_order(given, link, order != "auto", notes.append)
    motions = refine(proxies, rough, sweep.key_frames(profiles), advance)
    if not focus_changes(proxies, motions, profiles):
        raise InputError(
            f"the frames from {given[0].frame.name} to {given[-1].frame.name} do not differ in "
            "focus: move the focus between shots"
        )
    for note in notes:
        notify(note)
    if order == "auto":
        near_first = _starts_near(first_is_near(proxies, motions, profiles), proxies, given, notify)
    else:
        near_first = _runs_as_given(proxies, given) == (order == "near-first")
    step = 1 if near_first else -1
    motions = rebased(motions, _middle(proxies, burst.size, step))
    gains = _gains(proxies, motions, notify)
    if not align:
        motions = [Motion() for _ in motions]
    crop, field = common_field(motions, burst.size)
    views = [
        View(proxy.frame, crop.then(motion), gain, motion.magnification, proxy.pixels)
        for proxy, motion, gain in zip(proxies, motions, gains, strict=True)
    ]
    if tick:
        tick(1.0)
    return Registration(tuple(views[::step]), field, tuple(p.copy for p in proxies[::step]))


def _one_way(proxies: list[Proxy]) -> list[Proxy]:
    """Turned by content alone, so that a reversed burst gives the same result to the last bit."""
    return proxies if proxies[0].checksum < proxies[-1].checksum else proxies[::-1]


def _runs_as_given(proxies: Sequence[Proxy], given: Sequence[Proxy]) -> bool:
    place = {proxy: index for index, proxy in enumerate(given)}
    places = np.array([place[proxy] for proxy in proxies])
    return bool(np.dot(places - places.mean(), np.arange(len(places))) >= 0)


def _in_sweep_order(
    given: list[Proxy], link: Link, stated: bool, notify: Notify
) -> tuple[list[Proxy], list[Motion], np.ndarray]:
    """The frames sorted by focus, either way round, with rough motions and sharpness profiles."""
    proxies = given
    distances = {proxy.frame.focus_distance for proxy in given}
    if len(distances) == len(given) and None not in distances:
        proxies, stated = sorted(given, key=lambda proxy: proxy.frame.focus_distance or 0), True
    proxies = _one_way(proxies)
    motions = chain([link(*pair) or Motion() for pair in pairwise(proxies)], len(proxies) // 2)
    pairs = list(zip(proxies, motions, strict=True))
    profiles = np.stack(parallel(lambda pair: sweep.sharpness(pair[0].pixels, pair[1]), pairs))
    order = sweep.sweep_order(profiles, margin=OUT_OF_STATED_ORDER if stated else OUT_OF_ORDER)
    if proxies[order[0]].checksum > proxies[order[-1]].checksum:
        order = order[::-1]
    ordered = [proxies[index] for index in order]
    if given not in (ordered, ordered[::-1]):
        notify("the frames were not in the order of their focus, and have been sorted")
    guesses = [
        link(proxies[a], proxies[b]) or motions[a].inverse().then(motions[b])
        for a, b in pairwise(order)
    ]
    return ordered, chain(guesses, len(order) // 2), profiles[list(order)]


def _starts_near(
    odds: float, proxies: Sequence[Proxy], given: Sequence[Proxy], notify: Notify
) -> bool:
    if abs(odds) < SURE / 2:  # cameras bracket from near to far
        odds = 0.1 if _runs_as_given(proxies, given) else -0.1
    if abs(odds) < SURE:
        nearest = proxies[0 if odds >= 0 else -1]
        other = "far-first" if (odds >= 0) == _runs_as_given(proxies, given) else "near-first"
        notify(
            f"cannot tell which end is near, and assumed {nearest.frame.name}: "
            f"if that is wrong, use --order {other}"
        )
    return odds >= 0


def _middle(proxies: Sequence[Proxy], size: Size, step: int) -> int:
    """The frame halfway from the near end, or the closest one that has the burst's size."""
    indices = range(len(proxies))[::step]
    halfway = indices[len(indices) // 2]
    return min(indices, key=lambda index: (proxies[index].frame.size != size, abs(index - halfway)))


def _gains(proxies: Sequence[Proxy], motions: Sequence[Motion], notify: Notify) -> np.ndarray:
    pairs = zip(proxies, motions, strict=True)
    gains = exposure.gains(parallel(lambda pair: exposure.region_colours(*pair), pairs))
    for proxy, gain in zip(proxies, gains.mean(axis=1), strict=True):
        if not 1 / UNEVEN < gain < UNEVEN:
            how = "brighter" if gain < 1 else "darker"
            notify(
                f"{proxy.frame.name} is much {how} than the other frames, and was matched to them"
            )
    return gains
