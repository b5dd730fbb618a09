"""Filters for planes (n, rows, columns) that stop at `edges`, which `steps` gives."""

from __future__ import annotations

from functools import partial

import numpy as np

from engine.runtime import parallel, run

_PASSES = 2  # of the recursive filter: the second hides the streaks of the first
_AT_ONCE, _COLUMNS = 3, 256  # planes and columns in one run of a graph, which bound its memory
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

    result = np.empty(planes.shape, np.float32)
    count = min(_AT_ONCE, -(-len(planes) // 2))

    def smooth(first: int) -> None:
        part = np.asarray(planes[first : first + count], np.float32).transpose(1, 0, 2)
        for links in passes:
            part = run("smooth_columns", planes=np.ascontiguousarray(part), links=links)[0].T
        result[first : first + count] = part.transpose(1, 0, 2)

    parallel(smooth, range(0, len(planes), count))
    return result


def cheapest_planes(costs: np.ndarray, edges: np.ndarray, slope: float, jump: float) -> np.ndarray:
    """Each pixel's plane, by semi-global matching, as uint8.

    Between neighbours, going to the next plane costs `slope` and to any other `jump`. Both fall
    at edges above 1.
    """
    links = _links(_AT_EDGE + (1 - _AT_EDGE) / (1 + edges * edges))

    total = np.zeros_like(costs)

    def add_paths(own: np.ndarray, sums: np.ndarray, joins: np.ndarray, first: int) -> None:
        part = np.s_[..., first : first + _COLUMNS]
        given = {"links": joins[part] * np.float32(jump), "slopes": joins[part] * np.float32(slope)}
        sums[part] += run("cheapest_paths", costs=np.ascontiguousarray(own[part]), **given)[0]

    for order, joins in zip(((1, 0, 2), (2, 0, 1)), links, strict=True):
        views = costs.transpose(order), total.transpose(order)
        parallel(partial(add_paths, *views, joins), range(0, joins.shape[2], _COLUMNS))
    return least_plane(total)


def least_plane(planes: np.ndarray) -> np.ndarray:
    """argmin over at most 256 planes, as uint8, several times quicker than NumPy's."""
    least, index = planes[0].copy(), np.zeros(planes.shape[1:], np.uint8)
    for number, plane in enumerate(planes[1:], 1):
        np.maximum(index, (plane < least) * np.uint8(number), out=index)
        np.minimum(least, plane, out=least)
    return index
