"""A transparent sheet, and the few brushes that the garden is painted with."""

from __future__ import annotations

import math

import cv2
import numpy as np

from engine.model.frames import Size
from engine.simulator.optics import Layer

Colour = tuple[float, float, float] | np.ndarray  # linear RGB
Point = tuple[float, float]  # pixels


def mottle(size: Size, cell: Point, random: np.random.Generator) -> np.ndarray:
    """Smooth noise of about unit spread, in blobs of `cell` pixels: float32 (h, w)."""
    columns, rows = (
        round(side / max(step, 1.0)) + 2 for side, step in zip(size, cell, strict=True)
    )
    own = np.random.default_rng(random.integers(2**32))  # one draw, whatever the size
    coarse = own.standard_normal((rows, columns), np.float32)
    return cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC)


def blend(start: Colour, end: Colour, share: np.ndarray) -> np.ndarray:
    first, last = np.asarray(start, np.float32), np.asarray(end, np.float32)
    return first + (last - first) * np.clip(share, 0, 1)[..., None].astype(np.float32)


class Painting:
    """Later strokes lie over earlier ones."""

    def __init__(self, size: Size) -> None:
        self.width, self.height = size
        self.unit = min(self.height, self.width * 1.05)  # pixels; things are sized in these
        self._light = np.zeros((self.height, self.width, 3), np.float32)  # times cover
        self._cover = np.zeros((self.height, self.width), np.float32)

    def at(self, across: float, down: float) -> Point:
        return across * self.width, down * self.height

    def layer(self, depth: float | np.ndarray) -> Layer:
        return Layer(self._light / np.maximum(self._cover, 1e-6)[..., None], self._cover, depth)

    def fill(
        self, colour: Colour, cover: np.ndarray, where: tuple[slice, slice] = np.s_[:, :]
    ) -> None:
        light, covered = self._light[where], self._cover[where]
        light += (np.asarray(colour, np.float32) - light) * cover[..., None]
        covered += (1 - covered) * cover

    def dot(self, centre: Point, radius: float, colour: Colour) -> None:
        where, x, y = self._patch([centre], radius)
        distance = np.hypot(x - centre[0], y - centre[1])
        self.fill(colour, np.clip(radius + 0.5 - distance, 0, min(1, math.pi * radius**2)), where)

    def lamp(self, centre: Point, radius: float, colour: Colour, radiance: float) -> None:
        """A bulb far brighter than white, with a halo of its own colour."""
        where, x, y = self._patch([centre], 9 * radius)
        halo = np.exp(-np.hypot(x - centre[0], y - centre[1]) / (1.3 * radius))
        self.fill(colour, np.minimum(2.2 * halo, 1).astype(np.float32), where)
        self.dot(centre, radius, np.multiply(colour, radiance))

    def line(self, points: np.ndarray, width: float, colour: Colour) -> None:
        """A stem or a wire through (n, 2) points."""
        where, x, y = self._patch([points.min(0), points.max(0)], width)
        if not x.size or not y.size:
            return
        zoom, bits = 4, 4  # drawn enlarged, with sub-pixel vertices, then averaged down
        mask = np.zeros((y.size * zoom, x.size * zoom), np.uint8)
        path = ((points - (x[0, 0], y[0, 0]) + 0.5) * zoom * 2**bits).astype(np.int32)
        cv2.polylines(mask, [path], False, 255, max(1, round(width * zoom)), shift=bits)
        cover = cv2.resize(mask, (x.size, y.size), interpolation=cv2.INTER_AREA)
        self.fill(colour, cover / np.float32(255), where)

    def leaf(
        self,
        root: Point,
        angle: float,
        length: float,
        width: float,
        colours: tuple[Colour, Colour],
        *,
        bend: float = 0.0,
        widest: float = 0.45,
        veins: float = 0.0,
        ribs: float = 0.0,
        shadow: float = 0.0,
    ) -> None:
        """A leaf, petal or blade, shaded from root to tip.

        `angle` is in radians clockwise from upright, `bend` and `widest` are in lengths. `veins`
        branch off the midrib, `ribs` run along it, and `shadow` darkens what lies beside it.
        """
        sine, cosine = math.sin(angle), math.cos(angle)
        spine = [
            (
                root[0] + length * (t * sine + bend * t * t * cosine),
                root[1] + length * (bend * t * t * sine - t * cosine),
            )
            for t in (0, 0.25, 0.5, 0.75, 1)
        ]
        where, x, y = self._patch(spine, width * (1.0 if shadow else 0.6))
        x, y = x - root[0], y - root[1]
        along = (x * sine - y * cosine) / length
        aside = x * cosine + y * sine - bend * length * along**2
        t = np.clip(along, 0, 1)
        outline = np.maximum(np.sin(np.pi * t ** math.log(0.5, widest)), 0)
        half = width / 2 * outline**0.7
        outside = np.abs(aside) - half + np.abs(along - t) * length
        if shadow:
            nearness = np.clip(1 - outside / (0.45 * width), 0, 1)
            self._light[where] *= (1 - shadow * nearness**2)[..., None]
        side = np.clip(aside / (half + 0.5), -1, 1)
        shade = 1 - 0.22 * np.tanh(4 * side) * sine + 0.25 * side**4
        if veins:
            lines = np.cos(np.pi * (9 * t - 2.2 * np.abs(side))) ** 2
            shade *= 1 + veins * (lines**8 + 1.5 * np.exp(-((side / 0.07) ** 2)))
        if ribs:
            shade *= 1 - ribs * np.cos(8 * side) * outline
        cover = np.clip(0.5 - outside, 0, np.minimum(2 * half, 1))
        self.fill(blend(*colours, t**1.5) * shade[..., None], cover, where)

    def _patch(
        self, points: list[Point], margin: float
    ) -> tuple[tuple[slice, slice], np.ndarray, np.ndarray]:
        """The pixels around some points, and their x as a row and their y as a column."""
        columns, rows = (
            slice(
                min(max(int(min(values) - margin - 1), 0), side),
                min(max(int(max(values) + margin + 2), 0), side),
            )
            for values, side in zip(
                zip(*points, strict=True), (self.width, self.height), strict=True
            )
        )
        x = np.arange(columns.start, columns.stop, dtype=np.float32)
        y = np.arange(rows.start, rows.stop, dtype=np.float32)
        return (rows, columns), x[None], y[:, None]
