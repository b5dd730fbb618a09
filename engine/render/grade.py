"""How finely the renderer works: the radii of its layers, and the tiles that it blurs them in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Tiling:
    side: int  # of a tile with its margins: a multiple of 16 suits vector units
    margin: int  # the widest kernel's radius
    overlap: int = 0  # pixels over which neighbouring tiles are cross-faded

    @property
    def inner(self) -> int:
        return self.side - 2 * self.margin

    @property
    def stride(self) -> int:
        return self.inner - self.overlap


@dataclass(frozen=True, eq=False)
class Grade:
    """Layer n has the radius ladder[abs(n)], and is nearer than the focus when n is negative."""

    ladder: np.ndarray
    tilings: tuple[Tiling, ...]  # for each level; the last serves all coarser ones too

    def tiling(self, level: int) -> Tiling:
        return self.tilings[min(level, len(self.tilings) - 1)]


def _ladder(ratio: float, step: float) -> np.ndarray:
    radii = [0.0, 1.0, 2.0, 3.0]
    while radii[-1] < 1024:
        radii.append(ratio * radii[-1] + step)
    return np.array(radii)


# The spec's ladder. Its steps are as wide as they can be before a highlight shows two rims.
_LADDER = _ladder(1.2, 0.6)

# From quarter scale down, a tile is so wide that its neighbour's cat's eye is visibly another.
NORMAL = Grade(_LADDER, (Tiling(32, 3), Tiling(48, 6), Tiling(48, 6, overlap=4)))
# For a view much larger than its grid, which would show the steps between layers.
FINE = Grade(_ladder(1.1, 0.3), (Tiling(32, 3), Tiling(64, 10), Tiling(64, 10, overlap=4)))
# For pictures so small that one tile is a large part of them, and that cost little anyway.
SMALL = Grade(_LADDER, (Tiling(32, 6), Tiling(32, 8, overlap=8)))
# Every blur is as wide as it should be, but highlights have soft rims. For fits and previews.
DRAFT = Grade(_ladder(1.41, 0.2), (Tiling(32, 3), Tiling(32, 5)))
