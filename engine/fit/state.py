"""The unknowns of the fit. A state is never changed: each step makes a new one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.imaging.planes import halved, smoothed
from engine.model.optics import Optics
from engine.model.solution import Solution
from engine.model.surfaces import Surfaces, front_is_visible


@dataclass(frozen=True)
class State:
    """Outside `dual` there is one surface, and both surfaces hold its radiance and depth."""

    surfaces: Surfaces
    dual: np.ndarray  # (rows, columns), bool
    pitch: int  # grid pixels to one of the surfaces': 1 or 2
    optics: Optics  # of the key slices
    gains: np.ndarray  # (keys, 3): factors on each frame's codes, besides those from aligning
    steps: int = 0  # taken so far, which decides the slices that the next one renders
    residual: np.ndarray | None = None  # mean squared error of late, in each half-size pixel
    # The squared error that the latest step started from, at half size: NaN where it did not look.
    misfit: np.ndarray = field(default_factory=lambda: np.array(np.nan))

    @classmethod
    def of(
        cls, radiance: np.ndarray, depth: np.ndarray, cover: np.ndarray, pitch: int, optics: Optics
    ) -> State:
        """From two surfaces and the front's cover. Pixels are dual where the two depths differ."""
        dual = depth[1] > depth[0]
        visible = np.where(front_is_visible(cover), *depth)
        single = Surfaces.single(radiance[0, :1], visible).cover
        radiance = np.stack([radiance[0], np.where(dual, radiance[1], radiance[0])])
        covers = np.where(dual, [cover, np.ones_like(cover)], single)
        gains = np.ones((len(optics.positions), 3), np.float32)
        return cls(Surfaces(radiance, covers, depth), dual, pitch, optics, gains)

    @classmethod
    def of_solution(cls, solution: Solution, keys: list[int]) -> State:
        optics = solution.optics
        optics = replace(optics, positions=optics.positions[keys], scales=optics.scales[keys])
        return cls(solution.surfaces, solution.dual, 1, optics, solution.gains[keys])

    def with_surfaces(
        self, radiance: np.ndarray, depth: np.ndarray, cover: np.ndarray, pitch: int
    ) -> State:
        new = State.of(radiance, depth, cover, pitch, self.optics)
        return replace(self, surfaces=new.surfaces, dual=new.dual, pitch=pitch)

    def with_optics(self, new: Optics) -> State:
        """The same codes under another response. Highlights keep their ratio to the mid-tones."""
        old, radiance = self.optics, self.surfaces.radiance
        if old.bends != new.bends:
            flat = radiance.reshape(6, *self.surfaces.shape)
            recoded = new.tone.decode(old.tone.encode(flat))
            recoded += np.maximum(flat - 1, 0) * (new.response[128] / old.response[128])
            radiance = recoded.reshape(radiance.shape)
        return replace(self, surfaces=replace(self.surfaces, radiance=radiance), optics=new)

    def at_half_size(self, planes: np.ndarray) -> np.ndarray:
        """Planes that have the surfaces' size, at half the grid's."""
        return planes if self.pitch == 2 else halved(planes)

    @cached_property
    def light(self) -> np.ndarray:
        """The brightest channel of the all-in-focus radiance, at half size."""
        return self.at_half_size(self.surfaces.flattened().max(0))

    @cached_property
    def glare(self) -> np.ndarray:
        """How much light beyond white falls on each half-size pixel, as the highlights blur."""
        return smoothed(np.maximum(self.light - 1, 0), max(1.5, 0.5 * self.optics.span))

    @cached_property
    def uncovered(self) -> np.ndarray:
        """The share of the lens that sees past the front of the dual pixels nearby."""
        return 1 - smoothed(self.surfaces.cover[0] * self.dual, 4 / self.pitch)
