"""The cover of pixels at an outline, from the slice in which the near surface is sharp."""

from __future__ import annotations

from engine.graphs import MATTE_DARK
from engine.graphs.trace import Tensor, concat, graph, op

OVERSHOOT = 0.3  # of an edge's contrast: how far a camera's sharpening goes past both colours
OFF_LINE = 0.05  # of that contrast: how far a mixed colour strays from the line between them
MIXED = 0.15  # prior chance of a mixed pixel, where the neighbours are half covered
STRANGE = 1.6  # density of the front's colours that are not like its mean nearby


def _density(square: Tensor, variance: Tensor) -> Tensor:
    """Student's, in three channels, for a squared distance whose mean is `variance`."""
    falling = 1 / (1 + square / (variance * 2))
    falling = falling * falling
    return falling * falling / (variance * variance.sqrt())


@graph(
    seen="3 n", front="3 n", behind="3 n", prior="1 n", front_variance="1 n", behind_variance="1 n"
)
def matte(
    seen: Tensor,
    front: Tensor,
    behind: Tensor,
    prior: Tensor,
    front_variance: Tensor,
    behind_variance: Tensor,
) -> Tensor:
    """(2, n): the expected cover, and the chance that there is none.

    A pixel shows what is behind, the front, a mixture of the two, or some other part of the front.
    """
    scale = 1 / ((seen + behind) * 0.5 + MATTE_DARK).clip(MATTE_DARK).sqrt()
    apart, own = (front - behind) * scale, (seen - behind) * scale
    contrast, along, square = (
        (apart * apart).sum(0) + 1e-9,
        (own * apart).sum(0),
        (own * own).sum(0),
    )

    def distance(share: Tensor) -> Tensor:
        return (square - share * (along * 2 - share * contrast)).clip(0.0)

    share = (along / contrast).clip(-OVERSHOOT, 1 + OVERSHOOT)
    cover, bare = share.clip(0.0, 1.0), 1 - prior
    variance = op("Max", front_variance * cover, behind_variance * (1 - cover * 0.5))
    variance = variance + contrast * OFF_LINE**2
    mixed = _density(distance(share), variance) * (variance / (variance + contrast)).sqrt()
    mixed = mixed * (prior * bare).sqrt() * (2 * MIXED)
    none = _density(square, behind_variance) * bare
    whole = (_density((square - along * 2 + contrast).clip(0.0), front_variance) + STRANGE) * prior
    total = none + mixed + whole
    return concat(0, (whole + mixed * cover) / total, none / total)
