"""Matches the exposure and the white balance of aligned frames."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from engine.align.copies import shrink
from engine.align.motion import Motion
from engine.align.proxy import CLIPPED, Proxy, coded, linear
from engine.align.resample import pull

REGIONS = (12, 9)  # across and down: wide enough that defocus moves little light between them
DETAIL = 8  # samples along a region's side
STEADY = 0.002  # log ratio: no region counts as steadier than this
EVEN = 0.005  # log ratio, about one coded level: a burst as even as this is left as it is
PARTLY = 0.1, 0.08  # share of the regions, and log ratio by which they leave both neighbours


def region_colours(proxy: Proxy, motion: Motion) -> np.ndarray:
    """(regions, 6): each region's mean colour, coded, then its clipped share in each channel."""
    size = REGIONS[0] * DETAIL, REGIONS[1] * DETAIL
    pixels = pull(proxy.pixels, Motion(motion.matrix), (3 * size[0], 3 * size[1]))
    clipped = cv2.threshold(pixels, CLIPPED - 1, 1, cv2.THRESH_BINARY)[1].astype(np.float32)
    colours = coded(shrink(linear(pixels), REGIONS))
    return np.dstack([colours, shrink(clipped, REGIONS)]).reshape(-1, 6)


def gains(regions: Sequence[np.ndarray]) -> np.ndarray:
    """(frames, 3) factors on coded values that bring each frame to the median exposure.

    Regions count by how steadily they follow the rest through the burst. That sets aside those
    with clipped lamps, whose light comes into range as it spreads, and those where things move.
    """
    colours, clipped = np.split(np.stack(regions), 2, axis=2)
    logs = np.log(colours + 1e-3)
    usable = (clipped < 0.002) * colours**2 + 1e-6
    change = logs - np.median(logs, axis=0)
    offset = np.median(change, axis=1, keepdims=True)
    for _ in range(4):
        error = (change - offset) ** 2
        weight = usable / (error.mean(axis=0) + error + STEADY**2)
        offset = (weight * change).sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
    offset = offset[:, 0]
    typical = np.argsort(offset.mean(axis=1))[(len(offset) - 1) // 2 : len(offset) // 2 + 1]
    centre = np.median(offset, axis=0) if len(offset) > 2 else offset[typical[0]]
    uneven = np.abs(centre - offset).max() > EVEN
    return np.exp((centre - offset) * uneven).astype(np.float32)


def partly_lit(regions: Sequence[np.ndarray], gains: np.ndarray) -> np.ndarray:
    """For each frame, whether much of it is darker or brighter than both of its neighbours.

    A flash that lights only the subject leaves the gain alone when it fails. Defocus moves light
    too, but keeps its sum, except near what is clipped.
    """
    share, ratio = PARTLY
    colours, clipped = np.split(np.stack(regions), 2, axis=2)
    levels = (colours * gains[:, None]).mean(axis=2) + 0.05
    lamps = np.median(clipped, axis=0).max(axis=1).reshape(REGIONS[::-1]) > 0.02
    judged = cv2.dilate(lamps.view(np.uint8), np.ones((3, 3), np.uint8)).ravel() == 0
    logs, light = np.log(levels), np.log(levels**2 @ judged + 1e-9) / 2
    found = np.zeros(len(logs), bool)
    for index in range(len(logs) if len(logs) > 3 else 0):
        beside = sorted(range(len(logs)), key=lambda other: abs(other - index))[1:3]
        least = ratio + 2 * np.ptp(logs[beside], axis=0)
        change = (logs[index] - logs[beside].mean(axis=0)) * judged
        less, more = sorted([np.mean(change > least), np.mean(change < -least)])
        in_all = np.abs(light[index] - light[beside]).min()
        found[index] = more > share + 3 * less and in_all > ratio / 4 and lamps.mean() < 0.05
    return found
