"""The public face of refocusing."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from engine.errors import InputError
from engine.imaging.resample import resize
from engine.model.surfaces import Surfaces
from engine.model.tone import Tone
from engine.render import request, suggest
from engine.render.canvas import Canvas
from engine.render.grade import DRAFT, NORMAL, SMALL
from engine.render.pyramid import Pyramid
from engine.render.table import Table
from engine.render.tilt import plane_through, sheared
from engine.render.unpack import brightened, scaled_codes, scaled_picture, unpack
from focalfmt import Iris, Picture, Scene, Tilt, View

_TAP_REACH = 2  # grid pixels either side of a point whose median depth is its focus
_SIZES_KEPT = 3  # a preview, a screen and an export
_THUMBNAIL_SIDE, _THUMBNAIL_QUALITY = 320, 60
_SMALL_PIXELS = 100_000
_PREVIEW_SIDE = 720  # a view that is scaled down to this or less is wanted quickly
# Pixels of a scaled-down view to one of the layers that are blurred for it.
_PREVIEW_PITCH, _VIEW_PITCH = 1.75, 1.1


class Refocuser:
    """Renders views of one Scene. What is prepared for a size is kept, so reuse the object."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        data = scene.picture.data
        self._tone = Tone(scene.response, int(np.iinfo(data.dtype).max))
        self._table = Table(scene.kernels)
        self._grid = scene.depth.shape[0], scene.depth.shape[1]
        self._lock = threading.Lock()
        self._surfaces: dict[tuple[bool, bool], Surfaces] = {}
        self._canvases: dict[tuple, Canvas] = {}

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
                return np.array(self._sharp(shape)())
            canvas = self._canvas(shape, "dual" not in off, "bokeh" not in off, view)
            lenses = self._table.lenses(canvas.pyramid, view, vignetting="vignetting" not in off)
            return canvas.paint(lenses, occlusion="occlusion" not in off)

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
        return suggest.auto_aperture(self._visible, self._table)

    def f_number(self, aperture: float = 1.0) -> float | None:
        """Of the full-frame lens that blurs as this aperture does. None if EXIF does not tell."""
        as_shot = suggest.full_frame_f_number(self.scene)
        return as_shot and (as_shot / aperture if aperture else math.inf)

    def subject(self) -> tuple[int, int]:
        """The pixel (x, y) that the picture is most likely of."""
        row, column = suggest.subject(self._visible)
        x, y = (column + 0.5) / self._grid[1], (row + 0.5) / self._grid[0]
        return int(x * self.scene.width), int(y * self.scene.height)

    def plane_through(self, points: Sequence[tuple[float, float]]) -> tuple[float, Tilt]:
        """The focus and the tilt that make two or three pixels (x, y) sharp."""
        if len(points) not in (2, 3):
            raise InputError(f"a plane of focus takes two or three points, not {len(points)}")
        slices = np.array([self.focus_at(x, y) for x, y in points])
        size = self.scene.width, self.scene.height
        return plane_through(np.array(points, float), slices, size, self._table)

    def focus_at(self, x: float, y: float) -> float:
        """The focus that makes the picture's pixel in column x and row y sharp."""
        width, height = self.scene.width, self.scene.height
        if not (0 <= x < width and 0 <= y < height):
            raise InputError(f"point {x:g},{y:g} is outside the {width} x {height} picture")
        row, column = int(y * self._grid[0] / height), int(x * self._grid[1] / width)
        around = self._visible[
            max(0, row - _TAP_REACH) : row + _TAP_REACH + 1,
            max(0, column - _TAP_REACH) : column + _TAP_REACH + 1,
        ]
        return float(np.quantile(around, 0.5, method="lower"))

    def depth_map(self, max_side: int | None = None) -> np.ndarray:
        """The slice in which each pixel is sharp, as float32 from 0 to the last slice."""
        shape = request.view_shape(self.scene.width, self.scene.height, max_side)
        return resize(self._visible[None], shape)[0].clip(0, self.scene.slices - 1)

    @cached_property
    def _visible(self) -> np.ndarray:
        return self.scene.visible_depth().clip(0, self.scene.slices - 1)

    @cached_property
    def _grid_codes(self) -> np.ndarray:
        return scaled_codes(self.scene, self._grid)

    def _sharp(self, shape: tuple[int, int]) -> Callable[[], np.ndarray]:
        """Makes the all-in-focus picture at a size, once, and keeps no Refocuser alive."""
        small = shape[0] <= self._grid[0] and shape[1] <= self._grid[1]
        return cache(
            partial(scaled_picture, self.scene, shape, self._grid_codes if small else None)
        )

    def _canvas(self, shape: tuple[int, int], dual: bool, bokeh: bool, view: View) -> Canvas:
        key = shape, dual, bokeh, view.highlights, view.tilt
        canvas = self._canvases.pop(key, None)
        if canvas is None:
            if (dual, bokeh) not in self._surfaces:
                surfaces = unpack(self.scene, self._grid_codes, self._tone, dual=dual, bokeh=bokeh)
                self._surfaces = {(dual, bokeh): surfaces}
            surfaces = brightened(self._surfaces[dual, bokeh], view.highlights)
            if view.tilt:
                surfaces = sheared(surfaces, view.tilt, self._table)
            pyramid = self._pyramid(surfaces, shape)
            canvas = Canvas(pyramid, self._tone, shape, self._sharp(shape))
        self._canvases[key] = canvas
        if len(self._canvases) > _SIZES_KEPT:
            del self._canvases[next(iter(self._canvases))]
        return canvas

    def _pyramid(self, surfaces: Surfaces, shape: tuple[int, int]) -> Pyramid:
        if shape == (self.scene.height, self.scene.width):
            return Pyramid(surfaces, SMALL if math.prod(self._grid) < _SMALL_PIXELS else NORMAL)
        preview = max(shape) <= _PREVIEW_SIDE
        pitch = (_PREVIEW_PITCH if preview else _VIEW_PITCH) * max(self._grid) / max(shape)
        if pitch <= 1:
            return Pyramid(surfaces, NORMAL)
        rows, columns = (max(1, round(n / pitch)) for n in self._grid)
        return Pyramid(surfaces.resized((rows, columns)), DRAFT if preview else NORMAL, pitch)
