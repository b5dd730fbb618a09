"""A guess at how much brighter than white one picture's lamps are."""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import smoothed
from engine.inputs.stills.pixels import resample

CLIPPED_CODE = 250  # of 255: compression leaves a clipped spot a little uneven
PALE_CODE = 170  # of the darkest channel: a lamp's core is white, a vivid petal is not
LAMP_SIDE = 0.03  # of the long side: anything white and wider is sky, wall or paper
STANDS_OUT = (30, 100)  # codes above its surroundings: from not a lamp to surely one
LAMP_RADIANCE = 8.0  # where white is 1
GLOW_SIGMA = 1.5  # grid pixels: the rim around a lamp's core, which still has its colour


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
    glow = (colours - surroundings).transpose(2, 0, 1) ** 2 * (1 - np.max(shares, axis=0))
    glow = smoothed(glow, GLOW_SIGMA) + 1
    light = np.array(shares) * lamp * (LAMP_RADIANCE - 1) * glow / glow.max(axis=0)
    return light.transpose(1, 2, 0)
