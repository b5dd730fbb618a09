"""Stacks blurred groups, each at its own scale, into one picture."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.imaging.resample import linear_weights, resize, strips
from engine.render.layers import Group
from engine.render.pyramid import BACKDROP_LEVEL, Pyramid
from engine.runtime import parallel, run


@dataclass(frozen=True)
class Composite:
    """The groups, gathered from the coarsest level up. Keys are levels."""

    shape: tuple[int, int]
    middle: np.ndarray | None  # the finest level's group
    near: dict[int, np.ndarray]  # the near groups of this level and all coarser ones
    far: dict[int, np.ndarray]  # the same for the far groups, over the backdrop if there is one

    def behind_near(self, strip: slice) -> np.ndarray:
        """Rows of everything but the coarse near groups."""
        shape = (4, strip.stop - strip.start, self.shape[1])
        top = np.zeros(shape, np.float32) if self.middle is None else self.middle[:, strip]
        return _merge("fine_over_coarse", "top", top, self.far[1], strip)[0] if self.far else top

    def rows(self, strip: slice) -> tuple[np.ndarray, np.ndarray | None]:
        """Rows of the picture, with an opacity if there is no backdrop, and the share of them that
        the coarse near groups leave open."""
        under = self.behind_near(strip)
        if not self.near:
            return under, None
        picture, clear = _merge("coarse_over_fine", "under", under, self.near[1], strip)
        return picture, clear

    def whole(self) -> np.ndarray:
        return by_strips(lambda strip: self.rows(strip)[0], self.shape)


def by_strips(work: Callable[[slice], np.ndarray], shape: tuple[int, int]) -> np.ndarray:
    return np.concatenate(parallel(work, strips(*shape)), axis=1)


def _merge(
    graph: str, name: str, fine: np.ndarray, coarse: np.ndarray, strip: slice
) -> list[np.ndarray]:
    taken, down = linear_weights(strip.start, strip.stop, 0.5, coarse.shape[1])
    return run(graph, **{name: fine}, coarse=coarse[:, taken], down=down)


def _merge_rows(
    graph: str, name: str, fine: np.ndarray, coarse: np.ndarray, strip: slice
) -> np.ndarray:
    return _merge(graph, name, fine[:, strip], coarse, strip)[0]


def _gather(
    pyramid: Pyramid, own: dict[int, np.ndarray], graph: str, name: str, backdrop: bool
) -> dict[int, np.ndarray]:
    gathered: dict[int, np.ndarray] = {}
    coarsest = max(own, default=0)
    if backdrop:
        coarsest += 1
        shape = pyramid.surfaces(coarsest).shape
        extent = (n * 2.0 ** (coarsest - BACKDROP_LEVEL) for n in shape)
        gathered[coarsest] = resize(pyramid.backdrop, shape, (next(extent), next(extent)))
    elif own:
        gathered[coarsest] = own[coarsest]
    for index in range(coarsest - 1, 0, -1):
        shape, coarse = pyramid.surfaces(index).shape, gathered[index + 1]
        fine = own[index] if index in own else np.zeros((4, *shape), np.float32)
        gathered[index] = by_strips(partial(_merge_rows, graph, name, fine, coarse), shape)
    return gathered


def composed(pyramid: Pyramid, groups: list[Group], *, backdrop: bool = True) -> Composite:
    near = {group.index: group.rgba for group in groups if group.near}
    far = {group.index: group.rgba for group in groups if not group.near}
    return Composite(
        pyramid.surfaces(0).shape,
        far.pop(0, None),
        _gather(pyramid, near, "coarse_over_fine", "under", backdrop=False),
        _gather(pyramid, far, "fine_over_coarse", "top", backdrop=backdrop),
    )
