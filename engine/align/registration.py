"""From a burst as it was given to usable frames, near to far, in one geometry."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from engine.align import repairs, sweep
from engine.align.change import check_focus
from engine.align.coarse import coarse_motion
from engine.align.copies import Copy, kept_scale
from engine.align.direction import first_is_near
from engine.align.links import refine
from engine.align.motion import Motion, chain, rebased
from engine.align.ordering import in_sweep_order, runs_as_given
from engine.align.proxy import Proxy, proxy_of, work_size
from engine.align.screening import Link, screen
from engine.align.view import View, common_field
from engine.errors import InputError
from engine.model.frames import Burst, Notify, Size
from engine.runtime import parallel

ORDERS = ("auto", "near-first", "far-first")
SURE = 1.5  # log odds from which the near end counts as known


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
    """Screen, sort, align and repair a burst, and match its exposures.

    The common field is the middle frame, cut to what the others see. With `align=False` it is
    the whole frame and nothing moves. `tick` gets the share of the work done, from any thread.
    Raises InputError for unrelated pictures, several sweeps, and frames that share one focus.
    """
    if order not in ORDERS:
        raise InputError(f"the order must be one of {', '.join(ORDERS)}, not {order!r}")
    if len(burst.frames) < 2:
        raise InputError("a burst needs at least two frames")
    steps = itertools.count(1)

    def advance() -> None:
        if tick:
            tick(min(1.0, next(steps) / (3 * len(burst.frames) + 3)))

    notes: list[str] = []  # held back, so that a refusal is the only line that the user sees
    note, link = notes.append, _linker(advance)
    loaded = repairs.unbanded_for_now(repairs.without_borders(_load(burst, advance), note))
    given = screen(loaded, link, note)
    proxies, rough, profiles = in_sweep_order(given, link, order != "auto", note)
    as_given, keys = runs_as_given(proxies), sweep.key_frames(profiles)

    def realign(frames: Sequence[Proxy]) -> list[Motion]:
        links = [link(*pair) or Motion() for pair in itertools.pairwise(frames)]
        return refine(frames, chain(links, len(frames) // 2), keys, advance)

    motions = refine(proxies, rough, keys, advance)
    mended = repairs.without_bands(proxies, motions, note, advance)
    if mended != proxies:  # what lay on the sensor has pulled at the motions
        motions = realign(mended)
    blur = sweep.blur_radius(profiles)
    mended, motions = repairs.without_marks(mended, motions, rough, blur, realign, note, advance)
    if mended != proxies:
        profiles = sweep.profiles(mended, motions)
    check_focus(mended, motions, profiles, note)
    proxies, gains = repairs.evenly_lit(mended, motions, note, advance)
    if order == "auto":
        near_first = _starts_near(
            first_is_near(proxies, motions, profiles), proxies, as_given, note
        )
    else:
        near_first = as_given == (order == "near-first")
    for line in notes:
        notify(line)
    step = 1 if near_first else -1
    motions = rebased(motions, _middle(proxies, burst.size, step))
    borders = [proxy.border if align else None for proxy in proxies]
    if not align:
        motions = [Motion() for _ in motions]
    crop, field = common_field(motions, borders, burst.size)
    views = [
        View(proxy.frame, crop.then(motion), gain, motion.magnification, proxy.border)
        for proxy, motion, gain in zip(proxies, motions, gains, strict=True)
    ]
    if tick:
        tick(1.0)
    return Registration(tuple(views[::step]), field, tuple(p.copy for p in proxies[::step]))


def _load(burst: Burst, advance: Callable[[], None]) -> list[Proxy]:
    size, scale = work_size(burst.size, len(burst.frames)), kept_scale(burst)

    def load(place: int) -> Proxy:
        advance()
        return proxy_of(Copy.of(burst.frames[place], scale, size), size, place)

    return parallel(load, range(len(burst.frames)))


def _linker(advance: Callable[[], None]) -> Link:
    """Rough motions between two frames, each measured once and the same either way round."""

    @cache
    def measured(first: Proxy, second: Proxy) -> Motion | None:
        advance()
        return coarse_motion(first.thumb, second.thumb)

    def link(first: Proxy, second: Proxy) -> Motion | None:
        if first.checksum <= second.checksum:
            return measured(first, second)
        back = measured(second, first)
        return back and back.inverse()

    return link


def _starts_near(odds: float, proxies: Sequence[Proxy], as_given: bool, notify: Notify) -> bool:
    # With next to no evidence the given order stands, since cameras bracket from near to far.
    near_first = odds > 0 if abs(odds) > SURE / 2 else as_given
    if abs(odds) < SURE:
        other = "far-first" if near_first == as_given else "near-first"
        notify(
            f"cannot tell which end is near, and assumed {proxies[near_first - 1].frame.name}: "
            f"if that is wrong, use --order {other}"
        )
    return near_first


def _middle(proxies: Sequence[Proxy], size: Size, step: int) -> int:
    """The frame halfway from the near end, or the closest one that has the burst's size."""
    indices = range(len(proxies))[::step]
    halfway = indices[len(indices) // 2]
    return min(indices, key=lambda index: (proxies[index].frame.size != size, abs(index - halfway)))
