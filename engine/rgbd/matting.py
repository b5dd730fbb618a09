"""The near surface's share of each of the picture's pixels, along the steps in its depth.

A map says to within a few pixels where an outline runs. The colours on either side of it say
where exactly: each pixel is placed on the line between the two, along the direction that tells
them apart best (Fisher's). Where they are alike, the map's own outline stays.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import smoothed, window
from engine.model.progress import Tick
from engine.model.tone import Tone
from engine.rgbd.sides import Sides

DOUBTS = (1.2, 4.0)  # grid pixels by which an outline may be off: in an exact map, and at most
DOUBT_GROWTH = 2.0  # grid pixels more, for each by which the map's edges are wider than a step
SAMPLE_SIGMA = 3.0  # grid pixels: the neighbourhood whose colours stand for a surface
NOISE = 0.012  # of the root of radiance: about three codes
DARK = 0.004  # radiance below which noise no longer falls with its root
MAP_WEIGHT = 6.0  # of the map's outline at that outline, against the colours' squared separation
ENDS = 0.12  # this near to 0 or 1, a share is put down to texture
STRIP = 128  # rows of the picture at a time


def matte_of(
    pixels: np.ndarray,
    radiance: np.ndarray,
    sides: Sides,
    coarseness: float,
    tone: Tone,
    tick: Tick,
) -> np.ndarray:
    """uint8, of the picture's size. `radiance` is the picture on the grid: (3, rows, columns).
    `coarseness` is how many grid pixels the map's edges were wide."""
    doubt = float(np.clip(DOUBT_GROWTH * (coarseness - 1), *DOUBTS))
    offset = _without_stairs(sides)
    doubtful = sides.zone & ~sides.matted & (abs(offset) < doubt)
    line, separation = _colour_line(radiance, sides.zone, offset)
    planes = cv2.merge([*line]), cv2.merge([separation, offset])
    height, width = pixels.shape[:2]
    grid = radiance.shape[2], radiance.shape[1]
    matte, doubtful = (
        cv2.resize(mask * np.uint8(255), (width, height), interpolation=cv2.INTER_NEAREST_EXACT)
        for mask in (sides.in_front, doubtful)
    )
    for top in range(0, height, STRIP):
        tick(top / height)
        y, x = np.nonzero(doubtful[top : top + STRIP])
        if len(y):
            y += top
            places = (np.stack([x, y], axis=1) + 0.5) * np.divide(grid, (width, height)) - 0.5
            own_line, (own_separation, own_offset) = (_read(plane, places) for plane in planes)
            by_colour = (own_line[:3] * tone.decode(pixels[y, x]).T).sum(axis=0) + own_line[3]
            matte[y, x] = np.rint(255 * _share(by_colour, own_separation, own_offset, doubt))
    return matte


def _without_stairs(sides: Sides) -> np.ndarray:
    """The offset, smoothed; but not where that would close a gap or cut a stem."""
    front = sides.in_front.view(np.uint8)
    opened, closed = (
        cv2.morphologyEx(front, how, window(1)) for how in (cv2.MORPH_OPEN, cv2.MORPH_CLOSE)
    )
    thin = cv2.dilate(closed - opened, window(1)) > 0
    return np.where(thin, sides.offset, smoothed(sides.offset, 1.0))


def _colour_line(
    radiance: np.ndarray, zone: np.ndarray, offset: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Four planes that take (r, g, b, 1) to 0 for the far surface and 1 for the near one; and the
    squared distance between the two, in standard deviations."""
    pairs = np.triu_indices(3)
    moments = np.concatenate([radiance, radiance[pairs[0]] * radiance[pairs[1]]])
    scatter, means = np.zeros((zone.sum(), 3, 3)), []
    for sign in (1, -1):
        weight = zone * (sign * offset / 2.5).clip(0, 1) ** 3
        sums = smoothed(moments * weight, SAMPLE_SIGMA)[:, zone]
        sums /= smoothed(weight, SAMPLE_SIGMA)[zone] + 1e-9
        spread = (sums[3:] - sums[pairs[0]] * sums[pairs[1]]).T / 2
        scatter[:, pairs[0], pairs[1]] += spread
        means.append(sums[:3].T)
    scatter[:, pairs[1], pairs[0]] = scatter[:, pairs[0], pairs[1]]
    front, back = means
    scatter += NOISE**2 * ((front + back) / 2 + DARK)[..., None] * np.eye(3)
    direction = np.linalg.solve(scatter, (front - back)[..., None])[..., 0]
    squared = (direction * (front - back)).sum(axis=1).clip(1e-6)
    direction /= squared[:, None]
    planes = np.zeros((5, *zone.shape), np.float32)
    planes[:, zone] = *direction.T, -(direction * back).sum(axis=1), squared
    return planes[:4], planes[4]


def _share(
    by_colour: np.ndarray, separation: np.ndarray, offset: np.ndarray, doubt: float
) -> np.ndarray:
    """The map counts for more the farther a pixel is from its outline, and for all at `doubt`."""
    by_map = (0.5 + offset).clip(0, 1)
    weight = MAP_WEIGHT / (1 - (offset / doubt) ** 2).clip(1e-3) ** 3
    share = by_map + (by_colour.clip(0, 1) - by_map) * separation / (separation + weight)
    return ((share - ENDS) / (1 - 2 * ENDS)).clip(0, 1)


def _read(planes: np.ndarray, places: np.ndarray) -> np.ndarray:
    """(channels, n) from (rows, columns, channels), interpolated at n points of (x, y)."""
    side = 1024  # OpenCV takes no map with a side of 32,767
    padded = np.resize(places.astype(np.float32), (-(-len(places) // side), side, 2))
    values = cv2.remap(planes, padded, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return values.reshape(-1, planes.shape[2])[: len(places)].T
