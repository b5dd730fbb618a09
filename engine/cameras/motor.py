"""What real cameras share: a sweep that spans the scene, in steps that suit the lens."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.cameras.camera import NEAREST, SLICES, Camera, CameraError, Plan, Slice, Watch
from engine.cameras.scouting import Subjects, find_subjects

SCOUTED = 8  # positions tried in search of subjects
CROWDING = 1.5  # the power that crowds them towards the far end, where a room or a street lies
MARGIN = 1 / 2000  # of the long side: blur radius added at both ends, which covers scouting's error
STEP_BLUR = 2.0  # pixels of radius between slices, so nothing is over a pixel from sharp in all
FEWEST, MOST = 5, 24  # slices: depth needs a few, and a hand does not keep still for more


@dataclass(frozen=True)
class Travel:
    """What a focus motor can do, in its own units, which grow from far to near."""

    farthest: float
    nearest: float
    frame_side: int  # pixels, the longer
    in_dioptres: bool = False
    blur: float | None = None  # radius for each unit of defocus, as a share of the long side
    notched: bool = False  # it stops only at whole numbers

    @property
    def stops(self) -> float:
        return self.nearest - self.farthest + 1 if self.notched else math.inf

    def reachable(self, positions: np.ndarray) -> list[float]:
        """The closest that it can stop at, each once, from near to far."""
        return np.unique(np.rint(positions) if self.notched else positions)[::-1].tolist()


def blur_per_dioptre(focal_length: float, f_number: float, sensor_side: float) -> float:
    """A thin lens's blur radius, as a share of the sensor's side. Lengths are in millimetres."""
    return focal_length**2 / (2 * f_number) / sensor_side / 1000


class MotorCamera(Camera):
    _nearest: float | None = None  # metres at which the user wants the sweep to start

    @abstractmethod
    def _travel(self) -> Travel: ...

    @abstractmethod
    def _glimpses(self, positions: list[float]) -> Generator[np.ndarray]:
        """A preview at each position. Afterwards the camera is automatic again."""

    @abstractmethod
    def _shoot(self, positions: list[float]) -> Generator[Slice]:
        """As `sweep`, at these positions."""

    def sweep(self, slices: int) -> Generator[Slice]:
        yield from self.plan(slices).shoot()

    def plan(self, slices: int | None = None, watch: Watch | None = None) -> Plan:
        travel = self._travel()
        if slices and slices > travel.stops:
            raise CameraError(
                f"{self.label} has only {travel.stops:.0f} focus positions; shoot fewer slices"
            )
        told = self._nearest and travel.in_dioptres
        found = None if told else self._scout(travel, watch)
        near, far, blur = travel.nearest, travel.farthest, travel.blur
        if found:
            blur = blur or found.blur
            near = min(found.nearest + MARGIN / blur, near)
            far = max(found.farthest - MARGIN / blur, far)
        elif travel.in_dioptres:
            near = min(1 / (self._nearest or NEAREST), near)
            if near <= far:
                raise CameraError(f"{self.label} does not focus beyond {1 / far:.2f} m")
        slices = slices or int(min(_count(near - far, blur, travel.frame_side), travel.stops))
        positions = _spread(travel, near, far, slices)
        return Plan(slices, partial(self._shoot, positions), _in_words(travel, found))

    def _scout(self, travel: Travel, watch: Watch | None) -> Subjects | None:
        shares = np.linspace(0, 1, SCOUTED) ** CROWDING
        positions = travel.reachable(travel.farthest + (travel.nearest - travel.farthest) * shares)
        if len(positions) < 3:
            return None
        previews = []
        with closing(self._glimpses(positions)) as glimpses:
            for preview in glimpses:
                previews.append(preview)
                if watch:
                    watch(preview)
        return find_subjects(positions, previews)


def _count(span: float, blur: float | None, frame_side: int) -> int:
    if blur is None:
        return SLICES
    return min(max(math.ceil(span * blur * frame_side / STEP_BLUR) + 1, FEWEST), MOST)


def _spread(travel: Travel, near: float, far: float, slices: int) -> list[float]:
    """Even steps, over more than was asked if a notched motor would otherwise stop twice."""
    if travel.notched:
        near = min(max(math.ceil(near), math.floor(far) + slices - 1), travel.nearest)
        far = min(math.floor(far), near - slices + 1)
    return travel.reachable(np.linspace(near, far, slices))


def _in_words(travel: Travel, found: Subjects | None) -> str:
    if found is None:
        return ""
    ends = found.nearest, found.farthest
    if travel.in_dioptres:
        near, far = (f"{1 / end:.2f} m" if end > 0.01 else "infinity" for end in ends)
        return f"from {near} to {far}"
    near, far = (f"{end / travel.nearest:.0%}" for end in ends)
    return f"from {near} to {far} of the way from the lens's far end"
