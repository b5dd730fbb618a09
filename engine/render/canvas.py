"""Makes finished pictures of one size from a drawing.

Layers are blurred on the grid, or on a smaller copy of it. What the picture holds beyond that is
added back wherever the view is sharp.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.imaging.resample import linear_weights, strips
from engine.render import lamps
from engine.render.draw import draw
from engine.render.grain import Grainer
from engine.render.lens import Lens
from engine.render.outlines import GridView
from engine.render.pyramid import BINS, Pyramid
from engine.render.stage import Stage
from engine.render.tilt import sheared
from engine.runtime import parallel, run
from focalfmt import View

# A disc of radius r keeps about exp(-c r²) of a band's contrast.
MIDDLE_BAND = 0.95  # c just above the grid's resolution, with r in grid pixels
FINE_BAND = 0.3  # c for what a 3 x 3 binomial filter removes, with r in the picture's pixels

_NARROWEST = 1500  # pixels that a row counts for: enlarging costs the square of a strip's height


class Canvas:
    """Serves every view on a stage that has the same `setting`."""

    def __init__(self, stage: Stage, view: View) -> None:
        self._stage, self._lamps, self._glow = stage, None, None
        surfaces = stage.surfaces(view.highlights)
        if view.highlights != 1:
            self._glow = stage.tone.encode(surfaces.flattened()) - stage.base
        surfaces = replace(surfaces, depth=sheared(surfaces.depth, view.tilt, stage.table))
        if stage.sides or view.iris:
            surfaces, self._lamps = lamps.taken_out(surfaces, stage.most_lamps)
        self.pyramid = Pyramid(surfaces, stage.grade, stage.pitch)
        nearest = sheared(stage.nearest, view.tilt, stage.table)
        self._bins = self.pyramid.bins(nearest).astype(np.intp)

    @staticmethod
    def setting(view: View) -> tuple:
        return view.highlights, view.tilt, view.iris is None

    def paint(self, lenses: Sequence[Lens], *, occlusion: bool, grain: bool) -> np.ndarray:
        stage = self._stage
        grainer = stage.grainer if grain else None
        view = self._gathered(lenses, occlusion, grainer)
        if not stage.enlarges:
            return self._coded(view, grainer)
        if outlines := stage.outlines:
            return (outlines.by_strips if stage.one_octave else outlines.by_blocks)(view, grainer)
        return self._enlarged(view, grainer)

    def _gathered(
        self, lenses: Sequence[Lens], occlusion: bool, grainer: Grainer | None
    ) -> GridView:
        drawing = draw(self.pyramid, lenses, occlusion=occlusion, lamps=self._lamps)
        own, squares = self._stage.base.shape[1:], np.empty(BINS, np.float32)
        for lens in lenses:
            squares[slice(*lens.drawn)] = lens.defocus[slice(*lens.drawn)] ** 2
        view = GridView(*(np.zeros((n, *own), np.float32) for n in (3, 1, len(self._bins), 1)))
        area = np.float32(self._stage.shape[1] / own[1]) ** 2

        def gather(strip: slice) -> None:
            radiance, clear = drawing(strip)
            codes = self._stage.tone.encode(radiance)
            view.clear[:, strip] = 1 if clear is None else clear
            view.squares[:, strip] = both = squares.take(self._bins[:, strip])
            square, clear = np.minimum(both[0], both[-1]), view.clear[:, strip]
            if self._glow is not None:  # what is in focus stays as it was
                codes -= clear * np.exp(-MIDDLE_BAND * square) * self._glow[:, strip]
            if grainer:
                view.grain[:, strip] = grainer.amplitude(codes, area * square, clear)
            view.codes[:, strip] = codes

        parallel(gather, strips(*own))
        return view

    def _coded(self, view: GridView, grainer: Grainer | None) -> np.ndarray:
        stage = self._stage
        picture = np.empty((*stage.shape, 3), np.min_scalar_type(stage.tone.white))

        def fill(strip: slice) -> None:
            codes = view.codes[:, strip] + 0.5
            if grainer:
                codes += view.grain[:, strip] * grainer.noise(strip, slice(stage.shape[1]))
            for channel, plane in enumerate(codes.clip(0, stage.tone.white, out=codes)):
                picture[strip, :, channel] = plane

        parallel(fill, strips(*stage.shape))
        return picture

    def _enlarged(self, view: GridView, grainer: Grainer | None) -> np.ndarray:
        sharp, (height, width) = self._stage.sharp, self._stage.base.shape[1:]
        picture, (rows, columns) = np.empty_like(sharp), self._stage.shape
        graph = "restore_8" if sharp.dtype == np.uint8 else "restore_16"
        bands = np.array([MIDDLE_BAND, FINE_BAND * (columns / width) ** 2], np.float32)

        def fill(strip: slice) -> None:
            taken, down = linear_weights(strip.start, strip.stop, height / rows, height)
            part = sharp[np.arange(strip.start - 1, strip.stop + 1).clip(0, rows - 1)]
            picture[strip] = run(
                graph,
                view=view.codes[:, taken],
                base=self._stage.base[:, taken],
                clear=view.clear[:, taken],
                square=view.squares[:, taken],
                bands=bands[:, None, None],
                sharp=np.concatenate([part[:, :1], part, part[:, -1:]], axis=1),
                grain=view.grain[:, taken],
                noise=grainer.noise(strip, slice(columns)) if grainer else np.zeros((1, 1), "f"),
                down=down,
                width=np.array([columns]),
            )[0]

        parallel(fill, strips(rows, max(columns, _NARROWEST)))
        return picture
