"""The public face of refocusing."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.render import request, suggest
from engine.render.canvas import Canvas
from engine.render.stage import Stage
from engine.render.table import Table
from engine.render.tilt import plane_through
from engine.render.unpack import Unpacked
from engine.render.visible import Visible
from focalfmt import Iris, Picture, Scene, Tilt, View

_SIZES_KEPT = 3  # a preview, a screen and an export
_THUMBNAIL_SIDE, _THUMBNAIL_QUALITY = 320, 60


class Refocuser:
    """Renders views of one Scene. What is prepared for a size is kept, so reuse the object."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._table = Table(scene.kernels)
        self._lock = threading.Lock()
        self._unpacked = Unpacked(scene)
        self._effects = True, True  # whether that has dual pixels, and highlights
        self._stages: dict[tuple[int, int], tuple[Stage, dict[tuple, Canvas]]] = {}

    def render(
        self,
        focus: request.Focus,
        aperture: float | str = 1.0,
        *,
        iris: Iris | int | str | None = None,
        highlights: float = 1.0,
        tilt: Tilt | None = None,
        max_side: int | None = None,
        without: Iterable[str] = (),
    ) -> np.ndarray:
        """An RGB picture: uint8, or uint16 if the scene's picture is.

        focus: a slice such as 3.5, "all", ranges as in "0-1,7-9", or a list of (near, far) pairs.
        aperture: multiplies every blur radius; 1 is as shot, and "auto" is `auto_aperture`.
        iris: "round", 5 to 9 blades, or an `Iris` with its rotation. By default as shot.
        highlights: a gain for the light of lamps, from 0 to 16.
        tilt: of the plane of focus, as `plane_through` gives it.
        max_side: scale the picture down to at most this many pixels on its long side.
        without: any of `engine.EFFECTS` to leave out.
        """
        view = self.view(focus, aperture, iris=iris, highlights=highlights, tilt=tilt)
        return self.render_view(view, max_side=max_side, without=without)

    def view(
        self,
        focus: request.Focus,
        aperture: float | str = 1.0,
        *,
        iris: Iris | int | str | None = None,
        highlights: float = 1.0,
        tilt: Tilt | None = None,
    ) -> View:
        """The settings of `render`, checked, in the form that a file stores."""
        automatic = isinstance(aperture, str) and aperture.strip().lower() == "auto"
        return View(
            request.focus_ranges(focus, self.scene.slices),
            self.auto_aperture if automatic else request.checked_aperture(aperture),
            request.checked_iris(iris),
            request.checked_highlights(highlights),
            request.checked_tilt(tilt),
        )

    def render_view(
        self, view: View, *, max_side: int | None = None, without: Iterable[str] = ()
    ) -> np.ndarray:
        """As `render`, with the settings in one piece."""
        view, off = self.view(**vars(view)), request.checked_effects(without)
        shape = request.view_shape(self.scene.width, self.scene.height, max_side)
        with self._lock:
            if view.aperture == 0 or view.focus == ((0, self.scene.slices - 1),):
                return np.array(self._unpacked.picture(shape))
            canvas = self._canvas(shape, view, off)
            lenses = self._table.lenses(canvas.pyramid, view, vignetting="vignetting" not in off)
            return canvas.paint(lenses, occlusion="occlusion" not in off, grain="grain" not in off)

    def opening_view(self) -> View:
        """The scene's stored view, or else its likely subject at the automatic aperture."""
        if self.scene.view is not None:
            return self.view(**vars(self.scene.view))
        return self.view(self.focus_at(*self.subject()), "auto")

    def with_view(self, view: View) -> Scene:
        """The scene with this as its stored view, and a thumbnail that shows it."""
        view = self.view(**vars(view))
        small = self.render_view(view, max_side=_THUMBNAIL_SIDE)
        codes = (small >> 8 * (small.itemsize - 1)).astype(np.uint8)
        thumbnail = Picture.jpeg(codes, _THUMBNAIL_QUALITY).data.tobytes()
        return replace(self.scene, view=view, thumbnail=thumbnail)

    @cached_property
    def auto_aperture(self) -> float:
        """From 1 to 16: the aperture at which the scene's near end plainly blurs its far end."""
        return suggest.auto_aperture(self._visible.grid, self._table)

    def f_number(self, aperture: float = 1.0) -> float | None:
        """Of the full-frame lens that blurs as this aperture does. None if EXIF does not tell."""
        as_shot = suggest.full_frame_f_number(self.scene)
        return as_shot and (as_shot / aperture if aperture else math.inf)

    def subject(self) -> tuple[int, int]:
        """The pixel (x, y) that the picture is most likely of."""
        (rows, columns), (row, column) = self.scene.depth.shape, suggest.subject(self._visible.grid)
        x, y = (column + 0.5) / columns, (row + 0.5) / rows
        return int(x * self.scene.width), int(y * self.scene.height)

    def plane_through(self, points: Sequence[tuple[float, float]]) -> tuple[float, Tilt]:
        """The focus and the tilt that make two or three pixels (x, y) sharp."""
        if len(points) not in (2, 3):
            raise InputError(f"a plane of focus takes two or three points, not {len(points)}")
        slices = np.array([self.focus_at(x, y) for x, y in points])
        size = self.scene.width, self.scene.height
        return plane_through(np.array(points, float), slices, size, self._table)

    def focus_at(self, x: float, y: float) -> float:
        """The focus that a tap on the picture's pixel in column x and row y means."""
        width, height = self.scene.width, self.scene.height
        if not (0 <= x < width and 0 <= y < height):
            raise InputError(f"point {x:g},{y:g} is outside the {width} x {height} picture")
        return self._visible.tapped(x, y)

    def depth_map(self, max_side: int | None = None) -> np.ndarray:
        """The slice in which each pixel is sharp, as float32 from 0 to the last slice."""
        shape = request.view_shape(self.scene.width, self.scene.height, max_side)
        return self._visible.map(shape).clip(0, self.scene.slices - 1)

    @cached_property
    def _visible(self) -> Visible:
        return Visible(self.scene)

    def _canvas(self, shape: tuple[int, int], view: View, off: frozenset[str]) -> Canvas:
        """Each of the last few sizes keeps its stage, and the canvas that it last painted on."""
        dual, bokeh = effects = "dual" not in off, "bokeh" not in off
        if effects != self._effects:
            self._unpacked = Unpacked(self.scene, dual=dual, bokeh=bokeh)
            self._effects, self._stages = effects, {}
        if shape not in self._stages:
            self._stages[shape] = Stage(self._unpacked, shape), {}
        stage, canvases = self._stages[shape] = self._stages.pop(shape)  # now the newest
        if len(self._stages) > _SIZES_KEPT:
            del self._stages[next(iter(self._stages))]
        if (setting := Canvas.setting(view)) not in canvases:
            canvases.clear()
            canvases[setting] = Canvas(stage, view)
        return canvases[setting]
