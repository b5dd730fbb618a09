"""The fine estimate's filters: the energy of detail, and two that follow the picture's edges.

The last two run down and up the columns of (rows, planes, columns). Their `links` have one row
more: row i joins rows i - 1 and i, and both ends are 0.
"""

from __future__ import annotations

from engine.graphs.scan import scan
from engine.graphs.trace import Tensor, concat, graph, op

OUTER = 0.125  # weight of each neighbour in the blur that keeps the finest noise out of the energy


def _three_taps(plane: Tensor, outer: float) -> Tensor:
    """Along both axes, losing the border."""
    tall = plane[1:-1] + (plane[:-2] + plane[2:]) * (outer / (1 - 2 * outer))
    return tall[:, 1:-1] + (tall[:, :-2] + tall[:, 2:]) * (outer / (1 - 2 * outer))


@graph(grey="padded_rows padded_columns")
def detail_energy(grey: Tensor) -> Tensor:
    """The square of a band about four pixels in period. Two pixels are lost on every side."""
    smooth = _three_taps(grey, OUTER)
    band = (smooth[1:-1, 1:-1] * 3 - _three_taps(smooth, 0.25) * 0.75) * (1 - 2 * OUTER) ** 2
    return band * band * (1 / 9)


@graph(planes="rows n columns", links="links 1 columns")
def smooth_columns(planes: Tensor, links: Tensor) -> Tensor:
    """One pass of Gastal and Oliveira's recursive filter: each row takes a share of the last."""

    def step(last: Tensor, row: Tensor, link: Tensor) -> Tensor:
        return row + link * (last - row)

    start = op("Squeeze", planes[:1], [0])
    down = scan(step, start, planes, links[:-1])
    return scan(step, start, down, links[1:], reverse=True)


@graph(costs="rows n columns", links="links 1 columns", slopes="links 1 columns")
def cheapest_paths(costs: Tensor, links: Tensor, slopes: Tensor) -> Tensor:
    """Two of Hirschmüller's semi-global paths: the least cost of reaching each plane.

    Going to the next plane costs `slopes`, and to any other `links`.
    """

    def step(last: Tensor, row: Tensor, link: Tensor, slope: Tensor) -> Tensor:
        ends = concat(0, last[:1], last, last[-1:])
        total = op("Min", last, op("Min", ends[:-2], ends[2:]) + slope, link) + row
        return total - op("ReduceMin", total, axes=[0])

    start = op("Squeeze", costs[:1], [0]) * 0
    down = scan(step, start, costs, links[:-1], slopes[:-1])
    return down + scan(step, start, costs, links[1:], slopes[1:], reverse=True)
