"""A View: every setting of the lens that makes one picture of a Scene."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

Range = tuple[float, float]  # the nearest and the farthest slice that is sharp


class Iris(NamedTuple):
    blades: int = 0  # 0 for round, or 5 to 9
    rotation: float = 0.0  # radians, clockwise: the normal to one side of a far light's polygon


class Tilt(NamedTuple):
    """The plane of focus turns about the point (x, y), in shares of the width and the height.

    It recedes by `across` over the whole width, and by `down` over the whole height. Both are in
    slices, as if those were evenly spaced.
    """

    x: float
    y: float
    across: float
    down: float


@dataclass(frozen=True)
class View:
    focus: tuple[Range, ...]  # a plane is a range whose ends are equal
    aperture: float = 1.0  # times the one shot
    iris: Iris | None = None  # None is as shot
    highlights: float = 1.0  # gain for the light of lamps
    tilt: Tilt | None = None
