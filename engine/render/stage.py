"""What all views of one size share: how finely they are drawn, and the scene at that size."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.model.surfaces import Surfaces
from engine.render.grade import DRAFT, FINE, NORMAL, SMALL
from engine.render.grain import Grainer
from engine.render.lamps import MOST_LAMPS
from engine.render.outlines import Outlines
from engine.render.sides import Sides, least_around, scaled_matte
from engine.render.unpack import Unpacked

_SMALL_PIXELS = 100_000
_PREVIEW_SIDE = 720  # a view that is scaled down to this or less is wanted quickly
# Pixels of a scaled-down view to one of the layers that are blurred for it.
_PREVIEW_PITCH, _VIEW_PITCH, _MATTE_PITCH = 1.75, 1.1, 1.45
_SCREEN_SIDE = 2560  # pixels: up to this, a view's detail may be kept as planes of floats
_FINE_FROM = 2.5  # pixels of a view to one of the grid: enlarging then costs more than blurring
_OWNS_DETAIL = 0.3  # cover from which an edge's detail is the near surface's, where no matte tells
_GLOW_FROM = 0.8  # radiance: a gain for highlights sets in here, and is whole at white


class Stage:
    """`pitch` is the size of the pixels that are blurred, in grid pixels."""

    def __init__(self, unpacked: Unpacked, shape: tuple[int, int]) -> None:
        self._unpacked, self.shape = unpacked, shape
        self.tone, self.table = unpacked.tone, unpacked.table
        scene, grid = unpacked.scene, unpacked.grid
        self._picture = scene.height, scene.width
        self.pitch, self.grade = 1.0, NORMAL
        if shape != self._picture:
            preview = max(shape) <= _PREVIEW_SIDE
            pitch = _PREVIEW_PITCH if preview else _MATTE_PITCH if unpacked.matte else _VIEW_PITCH
            pitch *= max(grid) / max(shape)
            if pitch > 1:
                self.pitch, self.grade = pitch, DRAFT if preview else NORMAL
        elif math.prod(grid) < _SMALL_PIXELS:
            self.grade = SMALL
        if self.grade is NORMAL and unpacked.matte and shape[1] >= _FINE_FROM * grid[1]:
            self.grade = FINE
        self._own = max(1, round(grid[0] / self.pitch)), max(1, round(grid[1] / self.pitch))
        self.enlarges = self._own != shape
        self._by_gain: dict[int, Surfaces] = {}
        self.most_lamps = math.ceil(MOST_LAMPS / self.pitch**2)
        self.one_octave = (
            self.grade is not SMALL
            and shape[1] <= 2.05 * self._own[1]
            and max(shape) <= _SCREEN_SIDE
        )

    def surfaces(self, gain: float) -> Surfaces:
        """With a gain for highlights, in which radiance is linear on each side of 1."""
        plain = self._gained(1)
        if gain == 1:
            return plain
        change = self._gained(2 if gain > 1 else 0).radiance - plain.radiance
        return replace(plain, radiance=plain.radiance + np.float32(abs(gain - 1)) * change)

    def _gained(self, gain: int) -> Surfaces:
        if gain not in self._by_gain:
            own = self._unpacked.surfaces
            if gain == 0:
                own = replace(own, radiance=np.minimum(own.radiance, 1))
            elif gain == 2:
                glow = (own.radiance.max(1, keepdims=True) - _GLOW_FROM) / (1 - _GLOW_FROM)
                own = replace(own, radiance=own.radiance * (1 + glow.clip(0, 1)))
            self._by_gain[gain] = own if self.pitch == 1 else own.resized(self._own)
        return self._by_gain[gain]

    @cached_property
    def sharp(self) -> np.ndarray:
        """The all-in-focus codes, as (rows, columns, 3)."""
        return self._unpacked.picture(self.shape)

    @cached_property
    def sides(self) -> Sides | None:
        sides = self._unpacked.sides
        return sides if sides is None or self.pitch == 1 else sides.resized(self._own)

    @cached_property
    def base(self) -> np.ndarray:
        """The all-in-focus codes of the pixels that are blurred."""
        return self.tone.encode(self._gained(1).flattened())

    @cached_property
    def nearest(self) -> np.ndarray:
        """The depth that owns each pixel's detail: one plane, or one for each side of a matte."""
        if self.sides and self.enlarges:
            depth = self.sides.nearest()
            return np.where(np.isinf(depth), depth[::-1], depth)
        surfaces = self._gained(1)
        return least_around(np.where(surfaces.cover[:1] > _OWNS_DETAIL, *surfaces.depth))

    @cached_property
    def outlines(self) -> Outlines | None:
        if not (self.sides and self._unpacked.matte):
            return None
        matte = scaled_matte(self._unpacked.matte, self._picture, self.shape)
        return Outlines(self.base, self.sides, self.sharp, matte)

    @cached_property
    def grainer(self) -> Grainer | None:
        times = max(self._picture) / max(self.shape)
        return Grainer.of(self._unpacked.scene.grain, times, self.shape[1], self.tone.white)
