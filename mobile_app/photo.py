"""An open picture: turns viewings into pixels, and places into depths."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

import engine
import focalfmt
from engine.outputs.save import eight_bits
from focalfmt import Scene
from mobile_app.box import Point
from mobile_app.depth_colours import coloured
from mobile_app.edits import Edits
from mobile_app.library import Library
from mobile_app.viewing import Viewing

PROFILE_BINS = 41  # ticks on the focus scale
_PROFILE_SIDE = 256  # pixels: plenty for a histogram


class Photo:
    """Opening and rendering are slow, and belong on a worker thread.

    `path` is the scene's file. For a draft, it is where the finished file will be.
    """

    def __init__(self, scene: Scene, path: Path, time: float) -> None:
        self.scene, self.path, self.time = scene, path, time
        self.size = scene.width, scene.height
        self._refocuser = engine.Refocuser(scene)
        self._previewer = engine.Refocuser(scene)  # each renders one view at a time
        self.auto_aperture = self._refocuser.auto_aperture
        self._f_number = self._refocuser.f_number()
        depth = self._refocuser.depth_map(_PROFILE_SIDE)
        counts, _ = np.histogram(depth, PROFILE_BINS, (0, scene.slices - 1))
        self.profile = np.sqrt(counts / counts.max())  # how much lies at each depth, 0 to 1

    @classmethod
    def open(cls, library: Library, path: Path) -> Photo:
        """With the user's edits."""
        original = focalfmt.read(path)
        edits = Edits.load(library.companions(path).edits, original)
        return cls(edits.applied(original), path, path.stat().st_mtime)

    def first_viewing(self) -> Viewing:
        """The sender's view, or else the likely subject at the automatic aperture."""
        return Viewing.of(self._refocuser.opening_view(), self.scene.slices)

    def last_viewing(self, library: Library) -> Viewing:
        return library.last_viewing(self.path, self.scene.slices) or self.first_viewing()

    def depth_at(self, place: Point) -> float:
        """The slice at a place given in shares of the width and height."""
        depth = self._refocuser.focus_at(*self._pixel(place))
        return float(np.clip(depth, 0, self.scene.slices - 1))

    def tilted(self, viewing: Viewing, points: tuple[Point, ...]) -> Viewing:
        """With its plane of focus through up to three places. InputError if there is none."""
        if not points:
            return viewing.level()
        if len(points) == 1:
            return viewing.through(points, self.depth_at(points[0]), None)
        plane = self._refocuser.plane_through([self._pixel(point) for point in points])
        return viewing.through(points, *plane)

    def _pixel(self, place: Point) -> tuple[int, int]:
        (across, down), (width, height) = place, self.size
        return min(int(across * width), width - 1), min(int(down * height), height - 1)

    def render(
        self, viewing: Viewing, max_side: int | None = None, sharp: bool = True
    ) -> np.ndarray:
        """8-bit RGB. A preview (not `sharp`) never waits for a sharp picture to be finished."""
        refocuser = self._refocuser if sharp else self._previewer
        if max_side is not None and max_side >= max(self.size):
            max_side = None
        if viewing.show_depth:
            in_focus = () if viewing.tilt else viewing.sharp_ranges()
            return coloured(refocuser.depth_map(max_side), viewing.slices, in_focus)
        return eight_bits(refocuser.render_view(viewing.view, max_side=max_side))

    def scene_at(self, viewing: Viewing) -> Scene:
        """The scene to send, which opens at this view."""
        return self._refocuser.with_view(viewing.view)

    def f_number(self, aperture: float) -> float | None:
        return self._f_number / aperture if self._f_number and aperture else None

    def describe(self, viewing: Viewing) -> str:
        """What is in focus: in metres if the camera gave distances, and otherwise in slices."""
        ranges = viewing.sharp_ranges()
        if viewing.all_in_focus:
            return "All"
        if viewing.tilt:
            return "Tilted"
        if len(ranges) > 1:
            return f"{len(ranges)} {'ranges' if viewing.extended else 'planes'}"
        ends = list(dict.fromkeys(self._distance(end) for end in ranges[0]))
        metric = self.scene.focus_distances is not None and ends[-1] != "∞"
        return "\N{EN DASH}".join(ends) + (" m" if metric else "")

    def _distance(self, depth: float) -> str:
        distances = self.scene.focus_distances
        if distances is None:
            return f"{depth:.1f}"
        dioptres = float(np.interp(depth, np.arange(len(distances)), 1 / distances))
        metres = 1 / dioptres if dioptres > 0 else math.inf
        return "∞" if metres >= 99.5 else f"{metres:.2g}"
