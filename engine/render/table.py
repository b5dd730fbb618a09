"""Reads the kernel table (Π in the paper) between and beyond its slices."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from engine.render.lens import Lens
from engine.render.pyramid import Pyramid
from engine.render.request import open_ended
from focalfmt import Iris, Kernels, View

_LEAST_STEP = 0.01  # pixels of blur between neighbouring slices, so that depth keeps its order
_BLADE_SOFTNESS = 0.1  # radii: with a softer edge, a chosen iris would not show its corners


def extended(x: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    """Linear interpolation that carries on past both ends."""
    before = (ys[1] - ys[0]) / (xs[1] - xs[0]) * np.minimum(x - xs[0], 0)
    after = (ys[-1] - ys[-2]) / (xs[-1] - xs[-2]) * np.maximum(x - xs[-1], 0)
    return np.interp(x, xs, ys) + before + after


class Table:
    """Here *depth* is in grid pixels of blur behind slice 0, as in `Surfaces`."""

    def __init__(self, kernels: Kernels) -> None:
        self._kernels = kernels
        self._slices = np.arange(len(kernels.radius), dtype=float)
        steps = (np.diagonal(kernels.radius, 1) + np.diagonal(kernels.radius, -1)) / 2
        self._depths = np.concatenate([[0], np.cumsum(np.maximum(steps, _LEAST_STEP), dtype=float)])
        self.span = float(self._depths[-1])  # of the whole sweep
        self.step = self.span / len(steps)  # from one slice to the next, on average

    def slices(self, depth: np.ndarray) -> np.ndarray:
        return extended(depth, self._depths, self._slices)

    def depth(self, slices: np.ndarray) -> np.ndarray:
        lower = slices.astype(np.int32).clip(0, len(self._slices) - 2)
        starts, steps = np.float32(self._depths), np.float32(np.diff(self._depths))
        return starts.take(lower) + steps.take(lower) * (slices - lower.astype(np.float32))

    def lenses(self, pyramid: Pyramid, view: View, *, vignetting: bool) -> list[Lens]:
        """One lens for each range, near to far. Each draws the depths that it blurs least."""
        slices = self.slices(pyramid.depths)
        shapes = [self._shapes(slices, *ends) for ends in open_ended(view, len(self._slices))]
        cuts = [0]
        for nearer, farther in pairwise(shapes):
            cuts.append(max(cuts[-1], int(np.count_nonzero(nearer[0] + farther[0] < 0))))
        scale = view.aperture / pyramid.pitch
        iris = view.iris or Iris(self._kernels.blades, self._kernels.rotation)
        corners = bool(view.iris and view.iris.blades)
        softest = _BLADE_SOFTNESS if corners else 1
        return [
            Lens(
                pyramid.grade,
                defocus * scale,
                eye * vignetting,
                soft.clip(0, softest),
                *iris,
                drawn,
                corners,
            )
            for (defocus, eye, soft), drawn in zip(
                shapes, pairwise([*cuts, len(slices)]), strict=True
            )
            if drawn[0] < drawn[1]
        ]

    def _shapes(self, slices: np.ndarray, near: float, far: float) -> np.ndarray:
        """Signed radius, cat's eye and softness of surfaces at `slices`, for one range."""
        shapes = np.zeros((3, len(slices)))
        for focus, side in ((near, slices < near), (far, slices > far)):
            if math.isfinite(focus):
                shapes[:, side] = self._column(slices[side], focus)
        return shapes

    def _column(self, slices: np.ndarray, focus: float) -> list[np.ndarray]:
        kernels, lower = self._kernels, min(int(focus), len(self._slices) - 2)
        both, blend = slice(lower, lower + 2), np.array([lower + 1 - focus, focus - lower])
        signed = (
            kernels.radius[:, both] * np.sign(self._slices[:, None] - self._slices[both]) @ blend
        )
        signed -= np.interp(focus, self._slices, signed)
        return [
            extended(slices, self._slices, signed),
            np.interp(slices, self._slices, kernels.cats_eye[:, both] @ blend),
            np.interp(slices, self._slices, kernels.softness[:, both] @ blend),
        ]
