"""The reference renderer's step 4: kernels, and blurring with them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from focalfmt.scene import Kernels
from focalfmt.view import Iris, Range


@dataclass(frozen=True, eq=False)
class _Cornered(Kernels):
    """With a chosen iris, whose corners the round pupil does not cut off."""


def chosen_kernels(kernels: Kernels, iris: Iris | None, without: Collection[str]) -> Kernels:
    if "vignetting" in without:
        kernels = replace(kernels, cats_eye=0 * kernels.cats_eye)
    if iris:
        softness = np.minimum(kernels.softness, 0.1 if iris[0] else 1)
        kernels = _Cornered(kernels.radius, kernels.cats_eye, softness, *iris)
    return kernels


def along(values: np.ndarray, at: np.ndarray | float, *, extend: bool = True) -> np.ndarray:
    """Interpolate the first axis linearly, and either carry on past its ends or stay level."""
    lower = np.clip(np.floor(at), 0, len(values) - 2).astype(int)
    share = at - lower if extend else np.clip(at - lower, 0, 1)
    return values[lower] + share * (values[lower + 1] - values[lower])


def layer_radii() -> np.ndarray:
    radii = [0.0, 1.0, 2.0, 3.0]
    while radii[-1] < 1024:
        radii.append(1.2 * radii[-1] + 0.6)
    return np.array(radii)


@dataclass(frozen=True)
class Kernel:
    """Step 4."""

    drawn: float  # R
    edge: float
    eye: float
    blades: int
    facing: float  # the rotation, with half a turn more behind the focus
    cornered: bool

    @classmethod
    def of(cls, kernels: Kernels, radius: float, depth: float, sharp: Range) -> Kernel:
        eye, soft = (
            along(along(table.T, np.clip(depth, *sharp)), depth, extend=False)
            for table in (kernels.cats_eye, kernels.softness)
        )
        drawn, edge = np.sqrt(max(radius**2 - 0.5, 0)), np.hypot(1, soft * radius)
        facing = kernels.rotation + np.pi * (radius > 0)
        return cls(drawn, edge, float(eye), kernels.blades, facing, isinstance(kernels, _Cornered))

    @property
    def reach(self) -> int:
        return int(np.ceil(1.16 * (self.drawn + self.edge / 2)))

    def offsets(self, grid: tuple[int, ...]) -> np.ndarray:
        """e of every pixel, as planes of x and y."""
        y, x = np.mgrid[: grid[0], : grid[1]] + 0.5 - np.reshape(grid[:2], (2, 1, 1)) / 2
        return np.array([x, y]) * self.eye * self.drawn / (np.hypot(grid[0], grid[1]) / 2)

    def weight(self, u: np.ndarray | int, v: np.ndarray | int, e: np.ndarray) -> np.ndarray:
        rho = np.maximum(np.hypot(u - e[0], v - e[1]), np.hypot(u + e[0], v + e[1]))
        if n := self.blades:
            angles = self.facing + 2 * np.pi * np.arange(n) / n
            side = np.max([u * np.cos(angle) + v * np.sin(angle) for angle in angles], axis=0)
            scale = np.sqrt(n * np.tan(np.pi / n) / np.pi)
            rho = np.maximum(
                rho * (scale * np.cos(np.pi / n) if self.cornered else 1), side * scale
            )
        return np.clip(0.5 + (self.drawn - rho) / self.edge, 0, 1)


def blur(planes: np.ndarray, kernel: Kernel) -> np.ndarray:
    """Every pixel gathers through its own kernel."""
    (rows, columns), reach, e = planes.shape[:2], kernel.reach, kernel.offsets(planes.shape)
    padded = np.pad(planes, [(reach, reach), (reach, reach), (0, 0)], mode="symmetric")
    total, weights = np.zeros_like(planes), np.zeros((rows, columns))
    for v, u in product(range(-reach, reach + 1), repeat=2):
        weight = kernel.weight(u, v, e)
        if weight.any():
            total += weight[..., None] * padded[reach + v :, reach + u :][:rows, :columns]
            weights += weight
    return total / weights[..., None]


def discs(
    points: np.ndarray, radii: np.ndarray, depth: np.ndarray, kernels: Kernels, sharp: Range
) -> np.ndarray:
    """Every lamp spreads its light through its own kernel."""
    total, (y, x), widest = np.zeros_like(points), np.indices(depth.shape), layer_radii()[-1]
    for row, column in np.argwhere(points.any(2)):
        radius = np.clip(radii[row, column], -widest, widest)
        kernel = Kernel.of(kernels, radius, depth[row, column], sharp)
        e, taps = (
            kernel.offsets(depth.shape)[:, row, column],
            np.arange(-kernel.reach, kernel.reach + 1),
        )
        disc = kernel.weight(column - x, row - y, e) / kernel.weight(taps, taps[:, None], e).sum()
        total += disc[..., None] * points[row, column]
    return total
