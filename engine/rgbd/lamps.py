"""A guess at how much brighter than white one picture's lamps are."""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import smoothed, window
from engine.inputs.stills.pixels import resample
from engine.model.tone import srgb_response

CLIPPED_CODE = 250  # of 255: compression leaves a clipped spot a little uneven
PALE_CODE = 170  # of the darkest channel: a lamp's core is white, a vivid petal is not
LAMP_SIDE = 0.03  # of the long side: anything white and wider is sky, wall or paper
STANDS_OUT = (30, 100)  # codes above its surroundings: from not a lamp to surely one
CROWD_SIGMA = 0.04  # of the long side
CROWDED = (0.02, 0.07)  # share clipped within that: from a few lamps to overexposed daylight
LAMP_RADIANCE = 8.0  # where white is 1
PALENESS = 0.4  # of a rim's strongest channel, added to each: a few pixels overstate a colour
RIM = 2  # pixels around a lamp's core
GLOW_SIGMA = 2.0  # grid pixels, over which the rim's colour reaches the core
_RADIANCE = np.rint(255 * srgb_response()).astype(np.uint8)


def lamp_light(pixels: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """Radiance to add on the grid, for small clipped spots of the 8-bit picture. `colours` is
    that picture on the grid. Spots count by their area, so they may be smaller than its pixels."""
    grid = colours.shape[1], colours.shape[0]
    pale = cv2.inRange(pixels, (PALE_CODE,) * 3, (255,) * 3)
    shares = [
        resample((channel >= CLIPPED_CODE) * pale, grid) / np.float32(255)
        for channel in cv2.split(pixels)
    ]
    side = max(3, round(LAMP_SIDE * max(grid)) | 1)
    surroundings = cv2.morphologyEx(colours, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    lamp = np.interp(255 - surroundings.max(axis=2), STANDS_OUT, (0, 1)).astype(np.float32)
    crowd = smoothed(np.max(shares, axis=0), CROWD_SIGMA * max(grid))
    lamp *= np.interp(crowd, CROWDED, (1, 0))
    light = np.dstack(shares) * lamp[..., None] * (LAMP_RADIANCE - 1)
    return light * _tint(pixels, surroundings) if light.any() else light


def _tint(pixels: np.ndarray, surroundings: np.ndarray) -> np.ndarray:
    """A lamp's core is clipped to white, but the pixels around it still have its colour."""
    core = cv2.inRange(pixels, (CLIPPED_CODE,) * 3, (255,) * 3)
    rim = cv2.dilate(core, window(RIM)) - core
    grid = surroundings.shape[1], surroundings.shape[0]
    light = resample(cv2.copyTo(cv2.LUT(pixels, _RADIANCE), rim), grid)
    unlit = _RADIANCE[surroundings.astype(np.uint8)] * (resample(rim, grid) / 255)[..., None]
    glow = smoothed((light - unlit).clip(0).transpose(2, 0, 1), GLOW_SIGMA)
    glow += PALENESS * glow.max(axis=0) + 1e-3
    return (glow / glow.max(axis=0)).transpose(1, 2, 0)
