"""Fills a depth map's holes and moves its edges onto the picture's.

Depth here runs from 0 (nearest) to 1. Colours are float32 codes from 0 to 255.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.model.progress import Tick

EDGE = 0.06  # the step in depth that counts as an edge between two surfaces
COLOUR_SCALE = 14.0  # codes: how far colours of one surface differ
FAR_BIAS = 3.0  # colour scales. Most holes are shadows of something near, on something far.
REACH_SCALE = 0.02  # of the long side: the distance that costs as much as one colour scale
COARSE = 1.7  # pixels: sharper edges are trusted as they are
VOTERS = 3  # on each side of a pixel, so 7 x 7 in all
CHUNK = 20_000  # pixels voted on at a time, to bound memory


def repaired(depth: np.ndarray, colours: np.ndarray, tick: Tick) -> tuple[np.ndarray, float]:
    """A map with NaN in its holes, of any size, as a whole map of the colours' size; and the
    width in those pixels that its edges had."""
    rows, columns = colours.shape[:2]
    coarseness = columns / depth.shape[1]  # picture pixels for each of the map's
    depth = cv2.resize(depth, (columns, rows), interpolation=cv2.INTER_NEAREST_EXACT)
    holes = np.isnan(depth)
    for _ in range(2):  # the second time for holes whose whole row and column were unknown
        depth = _filled(depth, colours)
    coarseness = max(coarseness, _edge_width(depth))
    if coarseness > COARSE:  # then an edge may be off by as much
        for spacing in np.geomspace(coarseness / 2, 1, 3):
            depth = _voted(depth, colours, holes, round(spacing), tick, everywhere=True)
        depth = cv2.medianBlur(depth, 3)  # single pixels whose colour misled the vote
    elif holes.any():
        for spacing in (3, 1):
            depth = _voted(depth, colours, holes, spacing, tick, everywhere=False)
    # Takes out the terraces of 8-bit and enlarged maps, and leaves the edges.
    depth = cv2.bilateralFilter(depth, 0, EDGE / 4, min(3.0, max(1.5, coarseness / 2)))
    return depth.clip(0, 1), coarseness


def _edge_width(depth: np.ndarray) -> float:
    """About 1 where edges are steps, and more where they are ramps, as a network's are."""
    step, whole = (cv2.morphologyEx(depth, cv2.MORPH_GRADIENT, np.ones((n, n))) for n in (3, 11))
    edges = whole > 2 * EDGE
    return float(np.sum(step * whole, where=edges) / (np.sum(step * step, where=edges) + 1e-6))


def _filled(depth: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """Give each hole the likeliest of the four known depths that lie in line with it."""
    holes = np.isnan(depth)
    if not holes.any():
        return depth
    where = np.nonzero(holes)
    own = colours[where]
    best, least = np.full(len(own), np.nan, np.float32), np.full(len(own), np.inf, np.float32)
    for axis, length in enumerate(depth.shape):
        places = np.expand_dims(np.arange(length, dtype=np.int32), 1 - axis)
        before = np.maximum.accumulate(np.where(holes, 0, places), axis)
        after = np.minimum.accumulate(np.flip(np.where(holes, length - 1, places), axis), axis)
        for nearest in (before[where], np.flip(after, axis)[where]):
            there = (nearest, where[1]) if axis == 0 else (where[0], nearest)
            cost = np.abs(colours[there] - own).mean(axis=1) / COLOUR_SCALE
            cost += np.abs(nearest - where[axis]) / (REACH_SCALE * max(depth.shape))
            cost -= FAR_BIAS * depth[there]
            better = cost < least  # never where that depth is NaN
            best[better], least[better] = depth[there][better], cost[better]
    depth = depth.copy()
    depth[where] = best
    return depth


def _voted(
    depth: np.ndarray,
    colours: np.ndarray,
    holes: np.ndarray,
    spacing: int,
    tick: Tick,
    *,
    everywhere: bool,
) -> np.ndarray:
    """Near edges, each pixel takes the median depth of neighbours that have its colour."""
    reach = VOTERS * spacing
    window = np.ones((reach | 1, reach | 1), np.uint8)
    doubtful = cv2.morphologyEx(depth, cv2.MORPH_GRADIENT, window) > EDGE
    rows, columns = np.nonzero(doubtful | holes if everywhere else holes)
    down, across = spacing * np.mgrid[-VOTERS : VOTERS + 1, -VOTERS : VOTERS + 1].reshape(2, -1)
    trust = np.where(holes, np.float32(0.3), np.float32(1)).ravel()
    result = depth.copy()
    for start in range(0, len(rows), CHUNK):
        tick(0)
        y, x = rows[start : start + CHUNK], columns[start : start + CHUNK]
        voters = (y[:, None] + down).clip(0, depth.shape[0] - 1) * depth.shape[1]
        voters += (x[:, None] + across).clip(0, depth.shape[1] - 1)
        voters = np.take_along_axis(voters, depth.take(voters).argsort(axis=1), axis=1)
        apart = colours.reshape(-1, 3).take(voters, axis=0) - colours[y, x, None]
        unlike = np.sqrt(np.einsum("pvc,pvc->pv", apart, apart) / 3)
        votes = np.cumsum(trust.take(voters) * np.exp(-unlike / COLOUR_SCALE), axis=1)
        median = (votes >= votes[:, -1:] / 2).argmax(axis=1)
        result[y, x] = depth.take(voters[np.arange(len(y)), median])
    return result
