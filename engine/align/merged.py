"""Finds the merged picture that a camera saves along with the frames of its focus bracket."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from engine.align import sweep
from engine.align.copies import shrink
from engine.align.proxy import CLIPPED, Proxy

LEAST_FRAMES = 3
CHANGE = 0.1  # log ratio of detail through the sweep, for a region to tell anything
LEAST_REGIONS = 6  # that are sharp in each of two frames
PARTED = 0.12  # log ratio by which each of those frames must blur the other's regions
SHARPENED = 0.3  # log ratio: more detail than merging and sharpening add to the best frame
# A frame halfway between two others blurs the regions of each by a quarter of what the other one
# does, or more, so that its two shares add up to at least a half.
SHARP_TWICE = 0.25


def merged_picture(proxies: Sequence[Proxy], profiles: np.ndarray) -> int | None:
    """The frame that is sharp at two depths at once, as no lens is, among those given."""
    detail = sweep.finest(profiles)
    if len(detail) < LEAST_FRAMES:
        return None
    # What clips keeps a hard rim however it is blurred.
    grid = sweep.regions(proxies[0].pixels)
    white = np.stack([proxy.thumb >= CLIPPED for proxy in proxies]).mean(axis=0) > 0.3
    rims = cv2.dilate(shrink(white.astype(np.float32), grid), np.ones((3, 3), np.uint8)).ravel()
    detail = detail[:, (np.ptp(detail, axis=0) > CHANGE) & (rims < 0.2)]
    if detail.shape[1] < 2 * LEAST_REGIONS:
        return None
    suspect = int(detail.mean(axis=1).argmax())
    others = np.delete(detail, suspect, axis=0)
    if np.mean(detail[suspect] > others.max(axis=0) + SHARPENED) > 0.25:
        return None  # it shows what the others do not
    # A blank region gains a little detail from the blur of what is beside it.
    strong = others.max(axis=0) >= np.quantile(others.max(axis=0), 0.3)
    others, detail = others[:, strong], detail[:, strong]
    best = others.argmax(axis=0)
    loss = others.max(axis=0) - np.vstack([others, detail[suspect]])
    counts = np.bincount(best)
    homes = np.flatnonzero(counts >= max(LEAST_REGIONS, 0.04 * counts.sum()))
    if len(homes) < 2:
        return None
    # How much each frame, and last the suspect, blurs the regions that are sharp in each home.
    blurs = np.stack([np.median(loss[:, best == home], axis=1) for home in homes], 1)
    across = blurs[homes]
    parted = np.minimum(across, across.T)
    one, other = np.unravel_index(parted.argmax(), parted.shape)
    if parted[one, other] < PARTED:
        return None
    shares = (blurs[:, [one, other]] / across[[other, one], [one, other]]).clip(0)
    if shares[-1].sum() > SHARP_TWICE or np.any(
        blurs[-1] > SHARP_TWICE * across.max(axis=0) + CHANGE / 2
    ):
        return None
    # A frame is as sharp as both of its neighbours if the scene lies just between it and them.
    between = (shares[:-1].max(axis=1) < 0.9) & (shares[:-1].min(axis=1) > 0.15)
    return suspect if between.any() or suspect in (0, len(detail) - 1) else None
