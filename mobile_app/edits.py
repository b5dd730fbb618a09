"""The user's corrections to a picture's depth. They lie beside its file, which never changes.

A stroke is kept as the pixels that it covered, so it means the same whatever a later brush does.
"""

from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from engine.edit.brush import Patch
from engine.edit.depth import with_visible_depth
from engine.edit.swap import swap_near_and_far
from focalfmt import Scene
from mobile_app import records


@dataclass(frozen=True)
class Stroke:
    patch: Patch
    depth: float  # in the slices of the file, whatever has been swapped since


Step = Stroke | Literal["swap"]


@dataclass(frozen=True)
class Edits:
    steps: tuple[Step, ...] = ()  # oldest first

    @property
    def swapped(self) -> bool:
        return self.steps.count("swap") % 2 == 1

    def then(self, step: Step) -> Edits:
        return Edits((*self.steps, step))

    def undone(self) -> Edits:
        return Edits(self.steps[:-1])

    def painted(self, original: Scene) -> np.ndarray:
        """The visible depth after all strokes, and before any swap."""
        depth = original.visible_depth().copy()
        for step in self.steps:
            if isinstance(step, Stroke):
                depth[step.patch.window][step.patch.mask] = step.depth
        return depth

    def applied(self, original: Scene) -> Scene:
        if not self.steps:
            return original
        scene = with_visible_depth(original, self.painted(original))
        return swap_near_and_far(scene) if self.swapped else scene

    def store(self, file: Path) -> None:
        records.store(file, {"steps": [_packed(step) for step in self.steps]})

    @classmethod
    def load(cls, file: Path, original: Scene) -> Edits:
        """None at all if the record is missing, damaged, or not of this scene."""
        try:
            return cls(tuple(_unpacked(step, original) for step in records.load(file)["steps"]))
        except (KeyError, TypeError, ValueError, OverflowError, zlib.error):
            return cls()


def _packed(step: Step) -> object:
    if not isinstance(step, Stroke):
        return step
    patch = step.patch
    bits = base64.b64encode(zlib.compress(np.packbits(patch.mask).tobytes())).decode()
    return {"depth": step.depth, "box": [patch.top, patch.left, *patch.mask.shape], "mask": bits}


def _unpacked(saved: Any, original: Scene) -> Step:
    if saved == "swap":
        return "swap"
    (top, left, rows, columns), depth = map(int, saved["box"]), float(saved["depth"])
    grid = original.depth.shape
    inside = 0 <= top < top + rows <= grid[0] and 0 <= left < left + columns <= grid[1]
    if not inside or not 0 <= depth <= original.slices - 1:
        raise ValueError("the stroke lies outside the scene")
    bits = np.frombuffer(zlib.decompress(base64.b64decode(saved["mask"])), np.uint8)
    mask = np.unpackbits(bits)[: rows * columns].reshape(rows, columns).astype(bool)
    return Stroke(Patch(top, left, mask), depth)
