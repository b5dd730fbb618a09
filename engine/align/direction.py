"""Tells which end of a sweep is near. No cue holds always, so each adds bounded log odds."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from engine.align import sweep
from engine.align.motion import Motion, lattice
from engine.align.occlusion import earlier_occludes, find_edges, strip_detail
from engine.align.proxy import WORK_PIXELS, Proxy, at_most, eight_bits, grey, reduced
from engine.align.resample import pull
from engine.runtime import parallel

FRAMES = 6  # in which outlines are read: enough to part most pairs of surfaces
STATED = 10.0  # log odds of focus distances that the camera recorded
SETTLED = 4.2  # log odds that outlines could hardly overturn, so that they are not read
LIKELY = 3.0  # log odds at which no closer look at them is taken
FIRST_LOOK = 800_000  # pixels: twice the proxy's size, where the texture beside an edge shows
CLOSE_LOOK = 3_200_000  # pixels: half of a phone's picture, where its slight blur shows
# For each cue, the most log odds that it can give, and the reading that gives 3/4 of them.
OCCLUSION = 4.5, 3.5  # standard deviations; misled by things that move and by glints
BREATHING = 1.8, 0.015  # log magnification; reversed by rails and by lenses that focus internally
GROUND = 2.5, 0.6  # correlation of depth with height; reversed by what hangs from above
BACKDROP = 1.2, 0.3  # mean depth past the middle, in sweeps; reversed by a sweep that overshoots
SUBJECT = 0.7, 0.5  # correlation of depth with distance from the centre; reversed by tunnels


def first_is_near(
    proxies: Sequence[Proxy], motions: Sequence[Motion], profiles: np.ndarray
) -> float:
    """Log odds that the first frame is focused nearer than the last."""
    trend = _distance_trend([proxy.frame.focus_distance for proxy in proxies])
    if abs(trend) > 0.5:
        return STATED * trend
    depth, weight = sweep.region_depths(profiles)
    x, y = lattice(*sweep.regions(proxies[0].pixels)).reshape(-1, 2).T - 0.5

    def correlation(position: np.ndarray) -> float:
        (a, both), (_, b) = np.cov(depth, position, aweights=weight, ddof=0)
        # The floors keep a flat scene, or a small subject alone, from counting in full.
        return float(both / np.sqrt((a + 0.15**2) * (b + 0.05**2)))

    odds = (
        _odds(math.log(motions[0].magnification / motions[-1].magnification), BREATHING)
        + _odds(correlation(-y), GROUND)
        + _odds(np.average(depth, weights=weight) / (len(proxies) - 1) - 0.5, BACKDROP)
        + _odds(correlation(np.hypot(x, y)), SUBJECT)
    )
    if abs(odds) >= SETTLED:
        return odds
    chosen = _telling_frames(depth, weight, len(proxies))
    return _with_outlines(odds, [proxies[i] for i in chosen], [motions[i] for i in chosen])


def _odds(reading: float, cue: tuple[float, float]) -> float:
    most, scale = cue
    return most * math.tanh(reading / scale)


def _distance_trend(distances: Sequence[float | None]) -> float:
    """From -1 to 1: how consistently the known distances grow. Many cameras record only steps."""
    known = np.array([distance for distance in distances if distance])
    steps = np.diff(1 / known)
    return float(-steps.sum() / np.abs(steps).sum()) if steps.any() else 0.0


def _telling_frames(depth: np.ndarray, weight: np.ndarray, count: int) -> np.ndarray:
    """Up to FRAMES of them, closest together where most of the scene is."""
    if count <= FRAMES:
        return np.arange(count)
    shares = np.sqrt(np.bincount(np.rint(depth).astype(int), weight, count))
    reached = np.cumsum(shares / shares.sum() + 0.15 / count)
    return np.unique(np.searchsorted(reached / reached[-1], (np.arange(FRAMES) + 0.5) / FRAMES))


def _with_outlines(odds: float, proxies: Sequence[Proxy], motions: Sequence[Motion]) -> float:
    """`odds` plus those of occlusion, from a second and closer look if one does not settle it."""
    whole = proxies[0].frame.size
    size = at_most(whole, WORK_PIXELS)
    total = np.zeros((size[1], size[0], 3), np.uint16)
    for proxy, motion in zip(proxies, motions, strict=True):
        total += pull(proxy.pixels, motion, size)
    edges = find_edges((total // len(proxies)).astype(np.uint8))
    if not len(edges.points):
        return odds

    def reading(pixels: int) -> float:
        def detail(index: int) -> np.ndarray:
            return strip_detail(edges, _grey(proxies[index], pixels), motions[index])

        return earlier_occludes(edges, parallel(detail, range(len(proxies))))

    score = reading(FIRST_LOOK)
    if abs(odds + _odds(score, OCCLUSION)) < LIKELY and math.prod(whole) > 2 * CLOSE_LOOK:
        score = (score + 2 * reading(CLOSE_LOOK)) / 3
    return odds + _odds(score, OCCLUSION)


def _grey(proxy: Proxy, pixels: int) -> np.ndarray:
    """The frame at about that many pixels: at a halving of its kept copy, if one is close."""
    size = at_most(proxy.frame.size, pixels)
    halvings = round(math.log2(proxy.copy.size[0] / size[0]))
    if halvings < 0:
        return eight_bits(grey(proxy.frame.load(size)))
    picture = eight_bits(grey(proxy.frame.load(proxy.copy.size)))
    return reduced(picture, (proxy.copy.size[0] >> halvings, proxy.copy.size[1] >> halvings))
