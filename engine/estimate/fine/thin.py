"""Finds stems, wires and hair that the busier background behind them outvoted.

The near slice should show a background as its own slice does, blurred. Detail that the near slice
has besides that belongs to something near.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.estimate.fine.closeup import ZOOM, CloseUp, detail_energy
from engine.estimate.fine.evidence import Evidence
from engine.estimate.fine.sides import nearest_keys, two_sides
from engine.imaging.discs import Defocus
from engine.imaging.planes import components, halved, picked, resized, smoothed, window
from engine.model.tone import Tone

_REACH = 60  # grid pixels from a near surface to which its thin parts are followed
_LEAST_GAP = 0.8  # grid pixels of blur: closer than this, the background keeps too much detail
_STRONG = 2.5  # times the threshold, which a few pixels of each thing must reach
_LEAST_AREA = 8  # grid pixels


def with_thin_things(
    depth: np.ndarray, close: CloseUp, found: Evidence, positions: np.ndarray, tone: Tone
) -> np.ndarray:
    sides = two_sides(depth)
    if sides is None:
        return depth
    keys = nearest_keys(sides.depth, positions)
    searched = ~sides.in_front & (sides.distance < _REACH) & (sides.gap > _LEAST_GAP)
    searched &= picked(close.valid, keys[0]) & picked(close.valid, keys[1]) & ~found.by_lamps
    if not searched.any():
        return depth
    near, far = (cv2.cvtColor(close.picked(own), cv2.COLOR_RGB2GRAY) for own in keys)
    wide = cv2.dilate(searched.view(np.uint8), window(2))
    radius = ZOOM * (sides.depth[1] - positions.astype(np.float32).take(keys[0])) * wide
    blur = Defocus(resized(radius, far.shape, cv2.INTER_NEAREST))
    expected = tone.encode(blur(tone.decode(far)[None]))[0]
    extra, own = (halved(detail_energy(plane)) for plane in (near - expected, expected))
    # Where the slices that are compared change, their noise and exposure make a seam.
    for plane in keys:
        searched &= cv2.morphologyEx(plane, cv2.MORPH_GRADIENT, window(1)) <= 1
    bare = searched & (sides.distance > 2)
    if not bare.any():
        return depth
    extra, own = smoothed(np.stack([extra, own]), 0.6)
    misfit = np.median(extra[bare] / (own[bare] + found.noise[bare]))
    odds = extra / (2 * (found.noise + misfit * own)) * bare
    likely = cv2.morphologyEx((odds > 1).view(np.uint8), cv2.MORPH_CLOSE, window(1))
    parts, sizes = components(likely)
    groups, _ = components(cv2.dilate(likely | sides.in_front.view(np.uint8), window(2)))
    attached = np.bincount(groups[sides.in_front], minlength=groups.max() + 1) > 0
    strong = np.bincount(parts[odds > _STRONG], minlength=len(sizes)) >= 3
    kept = (strong & (sizes[:, cv2.CC_STAT_AREA] >= _LEAST_AREA))[parts] & attached[groups]
    return np.where(kept & (likely > 0) & searched, sides.depth[0], depth)
