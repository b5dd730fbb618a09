"""An open .fstk file: turns views into pixels, and places into depths."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

import engine
import focalfmt
from engine.outputs.save import eight_bits, save_picture
from mobile_app.view import View

PROFILE_BINS = 41  # ticks on the focus scale
_PROFILE_SIDE = 256  # pixels: plenty for a histogram
_NEAR_TO_FAR = np.array(  # falls steadily in lightness, so it reads without colour vision
    [(255, 240, 190), (250, 170, 80), (215, 85, 100), (115, 50, 135), (30, 30, 85)]
)
_DEFOCUSED = 0.6  # brightness, in the depth view, of what is out of focus


class Photo:
    """Opening, rendering and saving are slow, and belong on a worker thread."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.time = path.stat().st_mtime
        self.scene = focalfmt.read(path)
        self.size = self.scene.width, self.scene.height
        self._refocuser = engine.Refocuser(self.scene)
        self._previewer = engine.Refocuser(self.scene)  # each renders one view at a time
        depth = self._refocuser.depth_map(_PROFILE_SIDE)
        counts, _ = np.histogram(depth, PROFILE_BINS, (0, max(self.scene.slices - 1, 1)))
        self.profile = np.sqrt(counts / counts.max())  # how much lies at each depth, 0 to 1

    def first_view(self) -> View:
        depth = self.depth_at(0.5, 0.5)
        return View(self.scene.slices, ((depth, depth),))

    def depth_at(self, across: float, down: float) -> float:
        """The slice at a place given in shares of the width and height."""
        width, height = self.size
        x, y = min(int(across * width), width - 1), min(int(down * height), height - 1)
        return float(np.clip(self._refocuser.focus_at(x, y), 0, self.scene.slices - 1))

    def render(self, view: View, max_side: int | None = None, sharp: bool = True) -> np.ndarray:
        """8-bit RGB. A preview (not `sharp`) never waits for a sharp picture to be finished."""
        refocuser = self._refocuser if sharp else self._previewer
        if max_side is not None and max_side >= max(self.size):
            max_side = None
        if view.show_depth:
            return _coloured(refocuser.depth_map(max_side), view)
        focus = "all" if view.all_in_focus else list(view.sharp_ranges())
        return eight_bits(refocuser.render(focus, view.aperture, max_side=max_side))

    def save(self, view: View, path: Path) -> None:
        """The whole picture at full size, whatever the zoom."""
        save_picture(self.render(view), path, self.scene)

    def describe(self, view: View) -> str:
        """What is in focus: in metres if the camera gave distances, and otherwise in slices."""
        ranges = view.sharp_ranges()
        if view.all_in_focus:
            return "All"
        if len(ranges) > 1:
            return f"{len(ranges)} {'ranges' if view.extended else 'planes'}"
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


def _coloured(depth: np.ndarray, view: View) -> np.ndarray:
    """Near is light and far is dark. What is in focus stands out."""
    levels = np.linspace(0, max(view.last, 1), 256)
    stops = np.linspace(0, levels[-1], len(_NEAR_TO_FAR))
    table = np.stack([np.interp(levels, stops, channel) for channel in _NEAR_TO_FAR.T], axis=1)
    away = np.min([np.abs(levels - np.clip(levels, *each)) for each in view.sharp_ranges()], axis=0)
    table *= np.interp(away, (0.4, 0.8), (1, _DEFOCUSED))[:, None]
    return table.astype(np.uint8)[(depth * (255 / levels[-1]) + 0.5).astype(np.uint8)]
