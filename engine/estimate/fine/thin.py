"""Finds stems, wires and hair that the busier background behind them outvoted.

The near slice should show a background as its own slice does, blurred. Detail that the near slice
has besides that belongs to something near.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.estimate.fine.closeup import ZOOM, CloseUp, detail_energy
from engine.estimate.fine.evidence import Evidence
from engine.estimate.fine.sides import Sides, nearest_keys, two_sides
from engine.imaging.discs import Defocus
from engine.imaging.planes import components, halved, picked, resized, smoothed, window
from engine.model.tone import Tone
from engine.runtime import parallel

_REACH = 60  # grid pixels from a near surface to which its thin parts are followed
_LEAST_GAP = 0.8  # grid pixels of blur: closer than this, the background keeps too much detail
_GLOW = 2  # grid pixels from a known outline in which its own detail is unexplained too
_STRONG = 2.5  # odds that a few pixels of each thing must reach
_LEAST_AREA = 8  # grid pixels


def with_thin_things(
    depth: np.ndarray, close: CloseUp, found: Evidence, positions: np.ndarray, tone: Tone
) -> tuple[np.ndarray, np.ndarray]:
    """Depth, and on the grid the odds that each pixel has detail of a near surface's own."""
    sides = two_sides(depth, _LEAST_GAP)
    if sides is None:
        return depth, np.zeros_like(depth)
    odds = _near_odds(sides, close, found, positions, tone)
    behind = ~sides.in_front & (odds > 1)
    likely = (behind & (sides.distance > _GLOW)).view(np.uint8)
    likely = cv2.morphologyEx(likely, cv2.MORPH_CLOSE, window(1))
    parts, sizes = components(likely)
    groups, _ = components(cv2.dilate(likely | sides.in_front.view(np.uint8), window(_GLOW)))
    attached = np.bincount(groups[sides.in_front], minlength=groups.max() + 1) > 0
    strong = np.bincount(parts[odds > _STRONG], minlength=len(sizes)) >= 3
    kept = (strong & (sizes[:, cv2.CC_STAT_AREA] >= _LEAST_AREA))[parts] & attached[groups]
    kept &= likely > 0
    kept |= behind & (cv2.dilate(kept.view(np.uint8), window(_GLOW + 1)) > 0)  # up to its root
    return np.where(kept, sides.depth[0], depth), odds


def _near_odds(
    sides: Sides, close: CloseUp, found: Evidence, positions: np.ndarray, tone: Tone
) -> np.ndarray:
    """Unexplained detail over twice what noise and a wrong kernel would leave."""
    keys = nearest_keys(sides.depth, positions)
    searched = (sides.distance < _REACH) & (sides.gap > _LEAST_GAP) & ~found.by_lamps
    searched &= picked(close.valid, keys[0]) & picked(close.valid, keys[1])
    wide = cv2.dilate(searched.view(np.uint8), window(2))
    for plane in keys:  # where the slices that are compared jump, they make a seam
        searched &= cv2.morphologyEx(plane, cv2.MORPH_GRADIENT, window(1)) <= 1
    bare = searched & ~sides.in_front & (sides.distance > _GLOW)
    if not bare.any():
        return np.zeros(bare.shape, np.float32)
    near, far = (cv2.cvtColor(close.picked(own), cv2.COLOR_RGB2GRAY) for own in keys)
    radius = ZOOM * (sides.depth[1] - positions.astype(np.float32).take(keys[0])) * wide
    blur = Defocus(resized(radius, far.shape, cv2.INTER_NEAREST))
    expected = tone.encode(blur(tone.decode(far)[None]))[0]
    energies = parallel(lambda plane: halved(detail_energy(plane)), (near - expected, expected))
    extra, own = smoothed(np.stack(energies), 0.6)
    misfit = np.median(extra[bare] / (own[bare] + found.noise[bare]))
    return extra / (2 * (found.noise + misfit * own)) * searched
