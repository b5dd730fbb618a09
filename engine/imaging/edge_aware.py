"""Filters for planes (n, rows, columns) that stop at `edges`, which `steps` gives."""

from __future__ import annotations

import numpy as np

from engine.runtime import parallel, run

_PASSES = 2  # of the recursive filter: the second hides the streaks of the first
_AT_EDGE = 0.2  # share of its cost that a change of plane keeps on the strongest edge


def steps(guide: np.ndarray) -> np.ndarray:
    """(2, rows, columns): the largest step of any plane from the pixel above, and from the left."""
    result = np.zeros((2, *guide.shape[1:]), np.float32)
    result[0, 1:] = abs(np.diff(guide, axis=1)).max(0)
    result[1, :, 1:] = abs(np.diff(guide, axis=2)).max(0)
    return result


def _links(weights: np.ndarray) -> list[np.ndarray]:
    """For the columns and then the rows, as the graphs take them."""
    return [np.pad(own[1:], [(1, 1), (0, 0)])[:, None] for own in (weights[0], weights[1].T)]


def smoothed_along(planes: np.ndarray, edges: np.ndarray, sigma: float) -> np.ndarray:
    """The domain transform. An edge of 1 counts as `sigma` pixels."""
    sigmas = sigma * np.sqrt(3 / (4**_PASSES - 1)) * 2.0 ** np.arange(_PASSES)[::-1]
    first = _links(np.exp((1 + sigma * edges) * float(-(2**0.5) / sigmas[0])))
    passes = [links ** (2**turn) for turn in range(_PASSES) for links in first]

    def smooth(part: np.ndarray) -> np.ndarray:
        part = part.transpose(1, 0, 2)
        for links in passes:
            part = run("smooth_columns", planes=np.ascontiguousarray(part), links=links)[0].T
        return part.transpose(1, 0, 2)

    halves = np.array_split(np.asarray(planes, np.float32), min(2, len(planes)))
    return np.concatenate(parallel(smooth, halves))


def cheapest_planes(costs: np.ndarray, edges: np.ndarray, slope: float, jump: float) -> np.ndarray:
    """Each pixel's plane, by semi-global matching, as uint8.

    Between neighbours, going to the next plane costs `slope` and to any other `jump`. Both fall
    at edges above 1.
    """
    links = _links(_AT_EDGE + (1 - _AT_EDGE) / (1 + edges * edges))

    def paths(axis: int) -> np.ndarray:
        order = (2, 0, 1) if axis else (1, 0, 2)
        given = {"links": links[axis] * np.float32(jump), "slopes": links[axis] * np.float32(slope)}
        own = np.ascontiguousarray(costs.transpose(order))
        return run("cheapest_paths", costs=own, **given)[0].transpose(np.argsort(order))

    down, across = parallel(paths, range(2))
    down += across
    return least_plane(down)


def least_plane(planes: np.ndarray) -> np.ndarray:
    """argmin over at most 256 planes, as uint8, several times quicker than NumPy's."""
    least, index = planes[0].copy(), np.zeros(planes.shape[1:], np.uint8)
    for number, plane in enumerate(planes[1:], 1):
        np.maximum(index, (plane < least) * np.uint8(number), out=index)
        np.minimum(least, plane, out=least)
    return index
