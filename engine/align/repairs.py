"""Finds what is wrong with the frames of a burst, repairs them, and says so."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.align import exposure
from engine.align.bands import find_bands
from engine.align.borders import borders, read_sides
from engine.align.copies import Repair
from engine.align.dust import find_dust, steady_spots
from engine.align.flash import relighting
from engine.align.hot_pixels import find_hot_pixels
from engine.align.motion import Motion, lattice
from engine.align.proxy import Proxy
from engine.inputs.source import some_of
from engine.model.frames import Notify, Size
from engine.runtime import parallel

MISFIRE = 0.08  # log gain on codes, a quarter of a stop, from which one gain will not do
UNEVEN = 0.18  # the same from which a frame is named, even if the whole burst flickers
FEW_MARKS = 2  # on the sensor: they do not sway the motions

Advance = Callable[[], None]  # called for each frame that is worked on


def _repaired(proxies: Sequence[Proxy], repairs: Sequence[Repair], advance: Advance) -> list[Proxy]:
    def repaired(index: int) -> Proxy:
        advance()
        return proxies[index].repaired(repairs[index])

    return parallel(repaired, range(len(proxies)))


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count > 1)}"


def without_borders(proxies: Sequence[Proxy], notify: Notify) -> list[Proxy]:
    found = borders([read_sides(proxy.frame.load(proxy.copy.size)) for proxy in proxies])
    pairs = list(zip(proxies, found, strict=True))
    if names := [proxy.frame.name for proxy, border in pairs if border]:
        notify(f"took the black or transparent borders of {some_of(names)} as missing")
    return [replace(p.repaired(border.fill), border=border) if border else p for p, border in pairs]


def unbanded_for_now(proxies: Sequence[Proxy]) -> list[Proxy]:
    """Stand-ins to align by, since strong bands would be aligned in place of the scene.

    Unaligned frames show bands only roughly, and a drifting fence looks like them. So only the
    small pictures are changed, and `without_bands` decides once the motion is known.
    """
    found = find_bands(proxies, [Motion()] * len(proxies))
    if found is None:
        return list(proxies)
    return [proxy.retouched(bands.remove) for proxy, bands in zip(proxies, found, strict=True)]


def without_bands(
    proxies: Sequence[Proxy], motions: Sequence[Motion], notify: Notify, advance: Advance
) -> list[Proxy]:
    proxies = [proxy.untouched or proxy for proxy in proxies]
    found = find_bands(proxies, motions)
    if found is None:
        return proxies
    notify("removed the bands of a flickering lamp; a shutter of 1/50 s or slower avoids them")
    return _repaired(proxies, [bands.remove for bands in found], advance)


def without_marks(
    proxies: Sequence[Proxy],
    motions: Sequence[Motion],
    rough: Sequence[Motion],
    blur: float,
    realign: Callable[[Sequence[Proxy]], list[Motion]],
    notify: Notify,
    advance: Advance,
) -> tuple[list[Proxy], list[Motion]]:
    """Without what lies on the sensor, hot pixels and then dust, and with the motions after that.

    `blur` is the sweep's, in pixels of the proxies. `realign` measures motions afresh.
    """
    removed, marks = [], 0
    if hot := find_hot_pixels(proxies, motions, blur):
        marks += len(hot.radii)
        removed.append(_counted(len(hot.radii), "hot or dead pixel"))
        proxies = _repaired(proxies, [hot.remove] * len(proxies), advance)
    dust = find_dust(proxies, motions)
    # On a blank backdrop it may be the dust that was aligned. Then it shows only without it.
    if (
        not dust
        and _held_still(motions, rough, proxies[0].size)
        and (spots := steady_spots(proxies))
    ):
        dust = find_dust(proxies, realign([proxy.retouched(spots.remove) for proxy in proxies]))
    if dust:
        marks += len(dust.shadows)
        removed.append(f"{_counted(len(dust.shadows), 'spot')} of sensor dust")
        proxies = _repaired(proxies, [dust.remove] * len(proxies), advance)
    if removed:
        notify(f"removed {' and '.join(removed)}")
    return list(proxies), realign(proxies) if marks > FEW_MARKS else list(motions)


def _held_still(motions: Sequence[Motion], rough: Sequence[Motion], size: Size) -> bool:
    """Whether the frames were found to move little, or far less than their thumbnails do."""
    exact, seen = (
        np.ptp([Motion(motion.matrix)(lattice(2, 2)) for motion in found], axis=0) * size
        for found in (motions, rough)
    )
    return bool(exact.max() < max(1.5, 0.5 * seen.min()))


def evenly_lit(
    proxies: Sequence[Proxy], motions: Sequence[Motion], notify: Notify, advance: Advance
) -> tuple[list[Proxy], np.ndarray]:
    """The frames with each misfire relit, and the (frames, 3) gains that remain to be applied."""
    pairs = zip(proxies, motions, strict=True)
    regions = parallel(lambda pair: exposure.region_colours(*pair), pairs)
    gains = exposure.gains(regions)
    offsets = np.abs(np.log(gains)).max(axis=1)
    partly = exposure.partly_lit(regions, gains)
    odd = (offsets > max(MISFIRE, offsets.min())) | partly
    sound = [int(index) for index in np.flatnonzero(~odd)]
    relit = list(proxies)
    for index in np.flatnonzero(odd).tolist() if sound else ():
        advance()
        name, gain = proxies[index].frame.name, np.log(gains[index]).mean()
        relit[index] = proxies[index].repaired(
            relighting(proxies, motions, gains, index, sound).apply
        )
        gains[index] = 1
        if abs(gain) > np.clip(5 * np.median(offsets), MISFIRE, UNEVEN):
            how = "brighter" if gain < 0 else "darker"
            notify(f"{name} is much {how} than the other frames, and was matched to them")
        elif partly[index]:
            notify(f"{name} is lit unlike the other frames, and was matched to them")
    return relit, gains
