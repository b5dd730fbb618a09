"""Lists every camera's abilities, and shoots a short sweep with each that can. None is saved."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from engine.doctor.findings import Finding, attempt

if TYPE_CHECKING:
    from engine.cameras.camera import Listing

SLICES = 3
STEADY_LIGHT = 1.1  # the brightest slice over the darkest, if the exposure was locked


def examine() -> Iterator[Finding]:
    from engine.cameras.kinds import camera_listers

    listed = 0
    for kind, lister in camera_listers():
        listings: list[Listing] = []
        yield from attempt(kind, partial(_collect, lister, listings))
        for listing in listings:
            topic = f"{kind} {listing.device}"
            yield Finding(topic, "ok" if listing.sweeps else "note", listing.facts)
            if listing.sweeps:
                yield from attempt(topic, partial(_try_a_sweep, topic, kind, listing.device))
        listed += len(listings)
    if not listed:
        yield Finding("cameras", "note", "none was found; bursts can still be imported")


def _collect(lister: Callable[[], list[Listing]], listings: list[Listing]) -> None:
    listings += lister()


def _try_a_sweep(topic: str, kind: str, device: int) -> Iterator[Finding]:
    from engine.cameras import open_camera

    with open_camera(kind, device=device) as camera:
        camera.preview()
        start = time.monotonic()
        plan = camera.plan(SLICES)
        scouted = time.monotonic()
        shots = [(each.pixels.shape, each.pixels[::8, ::8].mean()) for each in plan.shoot()]
        times = f"scouted in {scouted - start:.1f} s, shot in {time.monotonic() - scouted:.1f} s"
        remarks = camera.remarks()
    height, width, _ = shots[0][0]
    yield Finding(topic, "ok", f"{len(shots)} slices of {width} x {height}: {times}")
    if plan.reach:
        yield Finding(topic, "ok", f"subjects {plan.reach}")
    else:
        remarks.append("nothing came into focus: the view is blank or dark, or the lens is stuck")
    lights = [light for _, light in shots]
    if max(lights) > STEADY_LIGHT * min(lights) + 1:
        remarks.append(f"brightness went from {min(lights):.0f} to {max(lights):.0f} of 255")
    yield from (Finding(topic, "note", remark) for remark in remarks)
