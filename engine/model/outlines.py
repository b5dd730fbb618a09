"""What is known about the two surfaces at an outline, and the matte that follows from it.

The slice in which a near edge is sharp shows each pixel as a mixture of two smooth colours: the
near surface's, and that of the blurred background. Its share of the first is the cover.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.graphs import MATTE_DARK
from engine.runtime import parallel, run

_BEYOND = 1.3  # factor by which taking a glow away may go past what either slice shows
_CHUNK = 16_384  # pixels in one run of the graph, which then stays in the cache
_MOST_SURE = 0.997  # the neighbours never overrule a pixel altogether


@dataclass(frozen=True)
class Mixture:
    """For n pixels, or on the grid. Variances are of `distance`."""

    front: np.ndarray  # (3, ...): the near surface's radiance
    behind: np.ndarray  # (3, ...): the far surface's, blurred as in the near slice
    front_variance: np.ndarray
    behind_variance: np.ndarray

    def judged(self, seen: np.ndarray, around: np.ndarray) -> np.ndarray:
        """(2, n): each pixel's cover, and its chance of having none.

        `seen` is the near slice's radiance, and `around` the cover of the neighbours.
        """
        odds = np.square(around)
        prior = (odds / (odds + np.square(1 - around))).clip(1 - _MOST_SURE, _MOST_SURE)
        planes = {"seen": seen, "prior": prior, **vars(self)}

        def part(start: int) -> np.ndarray:
            own = {
                name: np.atleast_2d(v[..., start : start + _CHUNK]) for name, v in planes.items()
            }
            return run("matte", **{name: np.ascontiguousarray(v) for name, v in own.items()})[0]

        return np.concatenate(parallel(part, range(0, len(around), _CHUNK)), axis=1)


@dataclass(frozen=True)
class Outlines:
    """On the grid, but for `matte`. Away from outlines both depths are the pixel's own."""

    depth: np.ndarray  # (2, rows, columns): front and back
    matte: np.ndarray  # the front's cover, at a whole multiple of the grid's size
    mixture: Mixture
    veiled: np.ndarray  # (3, ...): the far slice, if the far surface were only `mixture.behind`
    clear: np.ndarray  # share of the far slice's light that passes the near surface
    clarity: np.ndarray  # factor from what that slice has besides `veiled` to the far surface
    edge: np.ndarray  # bool: the cover differs between the picture's pixels here

    @classmethod
    def none(cls, depth: np.ndarray) -> Outlines:
        one, black = np.ones_like(depth), np.zeros((3, *depth.shape), np.float32)
        return cls(
            np.stack([depth] * 2), one, Mixture(black, black, one, one), black, one, one, one < 0
        )

    @cached_property
    def affected(self) -> np.ndarray:
        """Where the picture needs the near slice as well as the far one."""
        rows, columns = self.edge.shape
        zoom = len(self.matte) // rows
        covered = self.matte.reshape(rows, zoom, columns, zoom).max(1).max(2) > 0.05
        return (self.depth[1] > self.depth[0]) & (covered | (self.clear < 0.995))


def distance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Between two radiances (3, ...): squared, and about in proportion to that of their codes."""
    return (np.square(a - b) / (np.maximum(a + b, 0) * 0.5 + MATTE_DARK)).sum(0)


def unveiled(
    near: np.ndarray,
    far: np.ndarray,
    cover: np.ndarray,
    mixture: Mixture,
    veil: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> np.ndarray:
    """The all-in-focus radiance from both slices. `veil` is as `Outlines`' last three planes.

    Under a strong glow the far slice tells little, and this comes down to the near slice.
    """
    veiled, clear, clarity = veil
    unexplained = near - mixture.behind - cover * (mixture.front - mixture.behind)
    detail = clarity * (far - veiled - clear * unexplained)
    darker, brighter = np.minimum(near, far), np.maximum(near, far)
    return np.clip(near + (1 - cover) * detail, darker / _BEYOND, brighter * _BEYOND)
