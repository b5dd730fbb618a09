"""Which stored value is white: one answer for a whole burst, or its frames would flicker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.inputs.source import Poll, reading
from engine.inputs.stills import counts, hdr
from engine.inputs.stills.pixels import resample, widen
from engine.inputs.stills.still import Still
from engine.model.frames import Notify, Size, scaled

HDR_SAMPLE_SIDE = 256  # pixels: enough to tell a sky from a lamp


@dataclass(frozen=True)
class Levels:
    deep: bool  # every frame is given as uint16
    bits: int  # that hold counts, in frames whose range is unknown
    strays: bool  # some samples lie beyond those bits
    hdr_white: float  # the light that HDR frames show as white, where paper is 1

    def codes(self, still: Still, size: Size) -> np.ndarray:
        """RGB codes of the burst's depth, over their whole range."""
        if still.range_unknown and self.strays:  # before shrinking spreads them
            pixels = resample(counts.without_strays(still.decode(still.size), self.bits), size)
        else:
            pixels = still.decode(size)
        if self.deep:
            pixels = widen(pixels, self.bits if still.range_unknown else 16)
        return hdr.tone_mapped(pixels, still.hdr, self.hdr_white) if still.hdr else pixels

    def above_white(self, still: Still, size: Size) -> np.ndarray:
        """The mean light that `codes` clips in each pixel of an HDR frame."""
        assert still.hdr
        return resample(hdr.above_white(still.decode(still.size), still.hdr, self.hdr_white), size)


def measure_levels(stills: Sequence[Still], notify: Notify, poll: Poll) -> Levels:
    bits, strays = _bits_used([s for s in stills if s.range_unknown and not s.hdr], poll)
    if bits < 16:
        rest = ", but for a few stray pixels" if strays else ""
        used = f"the frames use only {bits} of their 16 bits{rest}"
        notify(f"{used}, so they were scaled to the full range")
    bright = [still for still in stills if still.hdr]
    if bright:
        notify("tone-mapped from HDR to sRGB; light above white is kept for highlights")
    return Levels(any(still.deep for still in stills), bits, strays, _hdr_white(bright, poll))


def _bits_used(stills: Sequence[Still], poll: Poll) -> tuple[int, bool]:
    peak = largest = 0.0
    for still in stills:
        poll()
        with reading(still.name):
            samples = still.decode(still.size)
        peak, largest = max(peak, counts.peak(samples)), max(largest, float(samples.max()))
        if counts.bits_for(peak) == 16:
            break
    bits = counts.bits_for(peak) if stills else 16
    return bits, largest >= 2**bits


def _hdr_white(stills: Sequence[Still], poll: Poll) -> float:
    samples = []
    for still in dict.fromkeys([*stills[:1], *stills[len(stills) // 2 :][:1], *stills[-1:]]):
        poll()
        assert still.hdr
        with reading(still.name):
            codes = still.decode(scaled(still.size, min(1, HDR_SAMPLE_SIDE / max(still.size))))
        samples.append(hdr.light_of(codes, still.hdr))
    return hdr.shown_white(samples) if samples else 1.0
