"""Tells which end of a sweep is near. No cue holds always, so each adds bounded log odds."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from engine.align import sweep
from engine.align.motion import Motion, lattice
from engine.align.occlusion import earlier_occludes
from engine.align.proxy import WORK_PIXELS, Proxy, at_most, eight_bits
from engine.align.resample import pull
from engine.runtime import parallel

FRAMES = 5  # spread over the sweep: enough to part most pairs of surfaces
STATED = 10.0  # log odds of focus distances that the camera recorded
# For each cue, the most log odds that it can give, and the reading that gives 3/4 of them.
OCCLUSION = 4.5, 3.0  # standard deviations; misled by things that move and by thin bars
BREATHING = 1.8, 0.015  # log magnification; reversed by rails and by lenses that focus internally
GROUND = 2.5, 0.6  # correlation of depth with height; reversed by what hangs from above
SUBJECT = 0.7, 0.5  # correlation of depth with distance from the centre; reversed by tunnels


def first_is_near(proxies: Sequence[Proxy], motions: Sequence[Motion]) -> float:
    """Log odds that the first frame is focused nearer than the last."""
    trend = _distance_trend([proxy.frame.focus_distance for proxy in proxies])
    if abs(trend) > 0.5:
        return STATED * trend
    return sum(cues(proxies, motions).values())


def cues(proxies: Sequence[Proxy], motions: Sequence[Motion]) -> dict[str, float]:
    """The log odds that each cue in the pictures gives to the first frame being the nearest."""
    size = at_most(proxies[0].frame.size, WORK_PIXELS)

    def aligned(index: int) -> np.ndarray:
        proxy = proxies[index]
        pixels = proxy.pixels
        if pixels.size < 3 * size[0] * size[1] / 2:  # as in a long burst
            pixels = eight_bits(proxy.frame.load(size))
        return pull(pixels, motions[index], size, interpolation=cv2.INTER_CUBIC)

    chosen = np.linspace(0, len(proxies) - 1, min(FRAMES, len(proxies))).round().astype(int)
    pictures = parallel(aligned, chosen)
    ground, subject = _layout(pictures)
    readings = {
        "occlusion": (earlier_occludes(pictures), OCCLUSION),
        "breathing": (np.log(motions[0].magnification / motions[-1].magnification), BREATHING),
        "ground": (ground, GROUND),
        "subject": (subject, SUBJECT),
    }
    return {
        name: most * float(np.tanh(reading / scale))
        for name, (reading, (most, scale)) in readings.items()
    }


def _distance_trend(distances: Sequence[float | None]) -> float:
    """From -1 to 1: how consistently the known distances grow. Many cameras record only steps."""
    known = np.array([distance for distance in distances if distance])
    steps = np.diff(1 / known)
    return float(-steps.sum() / np.abs(steps).sum()) if steps.any() else 0.0


def _layout(pictures: Sequence[np.ndarray]) -> tuple[float, float]:
    """How the frame in which a region is sharp goes with its height, and with its being outside."""
    profiles = np.stack([sweep.sharpness(picture, Motion(), 1) for picture in pictures])
    shares = np.exp(4 * (profiles - profiles.max(axis=0)))
    depth = np.linspace(0, 1, len(pictures)) @ shares / shares.sum(axis=0)
    weight = np.minimum(np.ptp(profiles, axis=0), 0.5) ** 2 + 1e-9
    x, y = lattice(*sweep.regions(pictures[0])).reshape(-1, 2).T - 0.5

    def correlation(position: np.ndarray) -> float:
        (a, both), (_, b) = np.cov(depth, position, aweights=weight, ddof=0)
        # The floors keep a flat scene, or a small subject alone, from counting in full.
        return float(both / np.sqrt((a + 0.05**2) * (b + 0.05**2)))

    return correlation(-y), correlation(np.hypot(x, y))
