"""The near surface's share of each of the picture's pixels, along the steps in its depth.

A map says to within a few pixels where an outline runs. The colours on either side of it say
where exactly. If they differ well, a pixel is placed on the line between the two, along the
direction that tells them apart best (Fisher's). If not, it goes whole to the side that is likelier
by its colour and its place.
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
SURE_OFFSET = 3.0  # grid pixels from the outline, from which a pixel counts in full for its side
NOISE = 0.012  # of the root of radiance: about three codes
DARK = 0.004  # radiance below which noise no longer falls with its root
MAP_ODDS = 16.0  # logarithm, one grid pixel inside an outline that may be off by as much
COLOUR_ODDS = 2.0  # power of the ratio of a colour's distances from the two surfaces
MIXING = 6.0  # squared separation of two surfaces, from which a colour tells their shares
ENDS = 0.12  # this near to 0 or 1, a share is put down to texture
STRIP = 128  # rows of the picture at a time
_PAIRS = np.triu_indices(3)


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
    tables = [*_colours_of_sides(radiance, sides.zone, offset), offset[..., None]]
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
            front, back, (own_offset,) = (_read(table, places) for table in tables)
            seen = tone.decode(pixels[y, x]).T
            matte[y, x] = np.rint(255 * _share(seen, front, back, own_offset, doubt))
    return matte


def _without_stairs(sides: Sides) -> np.ndarray:
    """The offset, smoothed; but not where that would close a gap or cut a stem."""
    front = sides.in_front.view(np.uint8)
    opened, closed = (
        cv2.morphologyEx(front, how, window(1)) for how in (cv2.MORPH_OPEN, cv2.MORPH_CLOSE)
    )
    thin = cv2.dilate(closed - opened, window(1)) > 0
    return np.where(thin, sides.offset, smoothed(sides.offset, 1.0))


def _colours_of_sides(
    radiance: np.ndarray, zone: np.ndarray, offset: np.ndarray
) -> list[np.ndarray]:
    """For the near and the far side, (rows, columns, 9): the mean colour nearby, and the upper
    half of its covariance. Pixels at the outline hardly count, since they may be of either."""
    moments = np.concatenate([radiance, radiance[_PAIRS[0]] * radiance[_PAIRS[1]]])
    tables = []
    for sign in (1, -1):
        weight = zone * (sign * offset / SURE_OFFSET).clip(0, 1) ** 3
        means = smoothed(moments * weight, SAMPLE_SIGMA) / (smoothed(weight, SAMPLE_SIGMA) + 1e-9)
        means[3:] -= means[_PAIRS[0]] * means[_PAIRS[1]]
        means[3:][_PAIRS[0] == _PAIRS[1]] += NOISE**2 * (means[:3] + DARK)
        tables.append(cv2.merge(list(means)))
    return tables


def _share(
    seen: np.ndarray, front: np.ndarray, back: np.ndarray, offset: np.ndarray, doubt: float
) -> np.ndarray:
    """The map counts for more the farther a pixel is from its outline, and for all at `doubt`."""
    trust = 1 / (1 - (offset / doubt) ** 2).clip(1e-3)
    odds = MAP_ODDS * offset * trust / doubt**1.5
    # Each side's colours have a heavy-tailed density, as one stray colour proves little.
    for sign, side in (-1, front), (1, back):
        towards, volume = _solved(side[3:], seen - side[:3])
        distance = (towards * (seen - side[:3])).sum(axis=0).clip(0)
        odds += sign * COLOUR_ODDS * (np.log1p(distance / 3) + np.log(volume) / 8)
    whole = 0.5 + 0.5 * np.tanh(odds / 2)

    apart = front[:3] - back[:3]
    direction, _ = _solved((front[3:] + back[3:]) / 2, apart)
    separation = (direction * apart).sum(axis=0).clip(1e-6)
    mixed = ((direction * (seen - back[:3])).sum(axis=0) / separation).clip(0, 1)
    share = whole + (mixed - whole) * separation / (separation + MIXING * trust**3)
    return ((share - ENDS) / (1 - 2 * ENDS)).clip(0, 1)


def _solved(upper: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(3, n) vectors times the inverses of symmetric matrices, and their determinants."""
    rows = upper.astype(np.float64)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
    adjugate = np.cross(rows[[1, 2, 0]], rows[[2, 0, 1]], axis=1)
    determinant = (adjugate[0] * rows[0]).sum(axis=0).clip(1e-24)
    return (adjugate * vectors).sum(axis=1) / determinant, determinant


def _read(planes: np.ndarray, places: np.ndarray) -> np.ndarray:
    """(channels, n) from (rows, columns, channels), interpolated at n points of (x, y)."""
    side = 1024  # OpenCV takes no map with a side of 32,767
    padded = np.resize(places.astype(np.float32), (-(-len(places) // side), side, 2))
    values = cv2.remap(planes, padded, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return values.reshape(-1, planes.shape[2])[: len(places)].T
