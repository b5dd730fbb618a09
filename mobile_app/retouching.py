"""A picture whose depth is being corrected. Changes are slow, and belong on one worker thread."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import engine
import focalfmt
from engine.edit.brush import Brush
from engine.imaging.resample import resize
from engine.outputs.save import eight_bits
from mobile_app.box import Point
from mobile_app.depth_colours import coloured
from mobile_app.edits import Edits, Stroke
from mobile_app.library import Library
from mobile_app.viewing import Viewing

SIDE = 1600  # pixels: enough to zoom in on an outline, and quick to draw after each stroke
_PICK_REACH = 2  # grid pixels either side of a tap, whose median depth is picked


@dataclass(frozen=True, eq=False)
class Easel:
    """What the brush's screen shows."""

    pixels: np.ndarray
    depth: float | None  # on the brush, in slices
    steps: int  # that can be undone


class Retouching:
    """Each change is on the disk before it shows. Places are in shares of the width and height."""

    def __init__(self, library: Library, file: Path, viewing: Viewing) -> None:
        self._library, self.file, self.viewing = library, file, viewing
        self._original = scene = focalfmt.read(file)
        self.size, self._last = (scene.width, scene.height), scene.slices - 1
        self._edits = Edits.load(library.companions(file).edits, scene)
        self._painted = self._edits.painted(scene)
        self._brush = Brush(scene)
        self._depth: float | None = None  # in the slices of the file
        picture = eight_bits(engine.Refocuser(scene).render("all", max_side=SIDE))
        self._grey = picture.mean(axis=2, keepdims=True).astype(np.uint8)

    def depth_at(self, place: Point) -> float:
        """In slices, as they are after the edits. Quick, and safe on any thread."""
        depth = self._painted
        row, column = (
            min(int(share * length), length - 1)
            for share, length in zip(place[::-1], depth.shape, strict=True)
        )
        around = depth[
            max(row - _PICK_REACH, 0) : row + _PICK_REACH + 1,
            max(column - _PICK_REACH, 0) : column + _PICK_REACH + 1,
        ]
        return self._turned(float(np.quantile(around, 0.5, method="lower").clip(0, self._last)))

    def choose(self, depth: float) -> None:
        self._depth = self._turned(depth)

    def paint(self, path: Sequence[Point], radius: float) -> None:
        """`radius` is a share of the width."""
        pixels = [(x * self.size[0] - 0.5, y * self.size[1] - 0.5) for x, y in path]
        patch = self._brush.stroke(pixels, radius * self.size[0])
        if self._depth is not None and patch.mask.any():
            self._change(self._edits.then(Stroke(patch, self._depth)))

    def swap(self) -> None:
        self._change(self._edits.then("swap"))

    def undo(self) -> None:
        self._change(self._edits.undone())

    def reset(self) -> None:
        self._change(Edits())

    def finish(self, zoom: float, centre: Point) -> None:
        """The picture is next seen at this zoom, and with its edits at work."""
        viewing = replace(self.viewing, zoom=zoom, centre=centre, show_depth=False)
        self._library.remember(self.file, viewing)

    def easel(self, refocused: bool) -> Easel:
        """The picture under the colours of its depth, or else as the edits make it look."""
        if refocused:
            refocuser = engine.Refocuser(self._edits.applied(self._original))
            view = replace(self.viewing, all_in_focus=False).view
            pixels = eight_bits(refocuser.render_view(view, max_side=SIDE))
        else:
            rows, columns = self._grey.shape[:2]
            depth = resize(self._painted[None], (rows, columns))[0]
            colours = coloured(self._last - depth if self._edits.swapped else depth, self._last + 1)
            pixels = colours - colours // 3 + self._grey // 3
        on_brush = None if self._depth is None else self._turned(self._depth)
        return Easel(pixels, on_brush, len(self._edits.steps))

    def _turned(self, depth: float) -> float:
        """Between the slices of the file and those on the screen, either way."""
        return self._last - depth if self._edits.swapped else depth

    def _change(self, edits: Edits) -> None:
        edits.store(self._library.companions(self.file).edits)
        if edits.swapped != self._edits.swapped:
            self.viewing = self.viewing.swapped()
            self._library.remember(self.file, self.viewing)
        self._edits, self._painted = edits, edits.painted(self._original)
