"""Gives each blank area the depth of its own surface.

An edge is sharp with the nearer of its two sides. So a blank area lies at the edges that it owns
and behind all others: its surface is the plane through the farthest of them.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.estimate.fine.evidence import Evidence
from engine.imaging.planes import nearest, picked, smoothed, squared_slope, window

_STEEPEST = 2.0  # codes for each grid pixel, in shading that still counts as blank
_FAINT = 0.045  # votes above the mean, over a wide patch, that show a faint texture
_LEAST_AREA = 60  # grid pixels: smaller areas just take what is nearest
_BORDER = 3.5  # grid pixels from an area within which its edges lie
_FARTHEST = 8  # one in this many of an area's edge pixels must agree that it lies so far
_LEAST_EDGES, _MOST_ASTRAY = 10, 0.1  # pixels of its border, and the share that may leave its plane
_GAP, _HOPS = 48, 3  # grid pixels and other areas across which two areas may be one surface
_ALIKE = 6.0  # codes by which they may differ there


def blank_pixels(found: Evidence, keys: np.ndarray) -> np.ndarray:
    """Where there is no edge, and no texture that the slices `keys` show more sharply."""
    strongest = cv2.dilate(found.energy.max(0), window(2))
    even = picked(found.energy, keys) < 3 * found.noise + 0.02 * strongest
    even &= _gentle(found)
    clear = (even & _clear(found)).astype(np.float32)
    contrast = picked(found.votes, keys) - found.votes.mean(0)
    total, weight = smoothed(np.stack([contrast * clear, clear]), 4)
    ends = (keys == 0) | (keys == len(found.votes) - 1)
    return even & (total < np.where(ends, 2.5 * _FAINT, _FAINT) * (weight + 0.05))


def _gentle(found: Evidence) -> np.ndarray:
    return np.max([squared_slope(plane) for plane in found.colour], axis=0) < _STEEPEST**2


def _clear(found: Evidence) -> np.ndarray:
    """Out of reach of every edge's blur."""
    return found.spill < 4 * found.noise


def surfaces_of_blanks(
    depth: np.ndarray, sure: np.ndarray, blank: np.ndarray, found: Evidence, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Depth with the blank areas filled in, and their mask. `tolerance` is the noise of depth."""
    opened = cv2.morphologyEx(blank.view(np.uint8), cv2.MORPH_OPEN, window(1))
    count, areas, sizes, _ = cv2.connectedComponentsWithStats(opened, connectivity=4)
    sizes, inside = sizes[:, cv2.CC_STAT_AREA].clip(1), (opened > 0) & _clear(found)
    votes = (
        np.stack([np.bincount(areas[inside], own[inside], count) for own in found.votes]) / sizes
    )
    peaked = votes.max(0) - np.maximum(votes.mean(0), np.maximum(votes[0], votes[-1])) > _FAINT / 2
    areas *= ((sizes >= _LEAST_AREA) & ~peaked)[areas]
    sure = sure & (areas == 0)
    if not areas.any() or not sure.any():
        return depth, np.zeros_like(sure)
    core = cv2.erode(opened, window(1))
    areas = _joined(areas * core, found.colour, count)[areas]
    closest, distance = nearest(sure)
    y, x = border = np.nonzero((areas > 0) & (core == 0) & (distance < _BORDER))
    owners, depths = areas[border], depth.take(closest[border])
    if not len(owners):
        return depth, np.zeros_like(sure)
    planes = _farthest_planes(owners, np.stack([x, y], 1), depths / tolerance, count)
    # Where an area fades into texture with no edge, that is its own surface, and no plane's.
    fading = cv2.erode((_clear(found) & _gentle(found)).view(np.uint8), window(2))[border] > 0
    astray = fading & (abs(depths / tolerance - (planes[owners].T * [x**0, x, y]).sum(0)) > 3)
    edges = np.bincount(owners, minlength=count)
    flat = (edges >= _LEAST_EDGES) & (np.bincount(owners, astray, count) < _MOST_ASTRAY * edges)
    known = (areas > 0) & flat[areas]
    y, x = np.nonzero(known)
    level, across, down = planes[areas[known]].T * tolerance
    result = depth.copy()
    result[known] = (level + across * x + down * y).clip(depth[sure].min(), depth[sure].max())
    return result, known


def _joined(areas: np.ndarray, colour: np.ndarray, count: int) -> np.ndarray:
    """One number for all areas that go on in the same colour behind something narrow."""
    pairs, alike = [], []
    for labels, planes in ((areas, colour), (areas.T, colour.swapaxes(1, 2))):
        y, x = np.nonzero(labels)
        own = labels[y, x].astype(np.int64)
        starts = np.flatnonzero((own[1:] != own[:-1]) | (y[1:] != y[:-1])) + 1
        for hop in range(min(_HOPS, len(starts))):
            a, b = starts[: len(starts) - hop] - 1, starts[hop:]
            close = (y[a] == y[b]) & (x[b] - x[a] < _GAP)
            a, b = a[close], b[close]
            pairs.append(np.minimum(own[a], own[b]) * count + np.maximum(own[a], own[b]))
            alike.append(abs(planes[:, y[a], x[a]] - planes[:, y[b], x[b]]).max(0) < _ALIKE)
    roots = np.arange(count)
    if not pairs:
        return roots
    distinct, which = np.unique(np.concatenate(pairs), return_inverse=True)
    same = np.bincount(which, np.concatenate(alike))
    first, second = np.divmod(distinct[(same >= 4) & (2 * same > np.bincount(which))], count)
    while (roots[first] != roots[second]).any():
        lower = np.minimum(roots[first], roots[second])
        np.minimum.at(roots, first, lower)
        np.minimum.at(roots, second, lower)
    return roots


def _farthest_planes(
    owners: np.ndarray, points: np.ndarray, depth: np.ndarray, count: int
) -> np.ndarray:
    """(count, 3) level and slopes. Points nearer than a plane by more than 1 hardly count."""

    def sums(values: np.ndarray) -> np.ndarray:
        return np.stack([np.bincount(owners, own, count) for own in values.T], 1)

    sizes = np.bincount(owners, minlength=count)
    centres = sums(points) / sizes.clip(1)[:, None]
    basis = np.column_stack([np.ones(len(points)), points - centres[owners]])
    products = (basis[:, :, None] * basis[:, None]).reshape(-1, 9)
    level = 0.1 * sums(basis[:, 1:] ** 2).sum(1) / sizes.clip(1) + 30  # holds the slopes back
    planes = np.zeros((count, 3))
    ranked = depth[np.lexsort((depth, owners))]
    planes[:, 0] = ranked[(np.cumsum(sizes) - 1 - sizes // _FARTHEST).clip(0)]
    for _ in range(4):
        behind = depth - (basis * planes[owners]).sum(1)
        weight = 1 / (1 + np.where(behind < 0, (behind / 1.3) ** 6, behind**2 / 4))[:, None]
        normal = sums(weight * products).reshape(count, 3, 3)
        normal[:, 0, 0] += 1e-9
        normal[:, [1, 2], [1, 2]] += (normal[:, 0, 0] * level)[:, None]
        planes = np.linalg.solve(normal, sums(weight * basis * depth[:, None])[..., None])[..., 0]
    planes[:, 0] -= (planes[:, 1:] * centres).sum(1)
    return planes
