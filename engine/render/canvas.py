"""Makes finished pictures of one size from a drawing.

Layers are blurred on the grid, or on a smaller copy of it. What the picture holds beyond that is
added back wherever the view is sharp.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from engine.imaging.resample import linear_weights, strips
from engine.model.tone import Tone
from engine.render.draw import draw
from engine.render.lens import Lens
from engine.render.pyramid import Pyramid
from engine.runtime import parallel, run

# A disc of radius r keeps about exp(-c r²) of a band's contrast.
MIDDLE_BAND = 0.95  # c just above the grid's resolution, with r in grid pixels
FINE_BAND = 0.3  # c for what a 3 x 3 binomial filter removes, with r in the picture's pixels


_NARROWEST = 1500  # pixels that a row counts for: enlarging costs the square of a strip's height


class Canvas:
    """`sharp` gives the all-in-focus codes at this size, as (rows, columns, 3)."""

    def __init__(
        self, pyramid: Pyramid, tone: Tone, shape: tuple[int, int], sharp: Callable[[], np.ndarray]
    ) -> None:
        self.pyramid, self._tone, self._shape, self._sharp = pyramid, tone, shape, sharp
        self._kind = np.uint8 if tone.white == 255 else np.uint16

    def paint(self, lenses: Sequence[Lens], *, occlusion: bool) -> np.ndarray:
        drawing, own = (
            draw(self.pyramid, lenses, occlusion=occlusion),
            self.pyramid.surfaces(0).shape,
        )
        picture = np.empty((*self._shape, 3), self._kind)
        if self._shape == own:
            parallel(lambda strip: self._code(drawing(strip)[0], picture[strip]), strips(*own))
            return picture
        squares = np.concatenate([lens.defocus[slice(*lens.drawn)] for lens in lenses]) ** 2
        bands = np.array([[MIDDLE_BAND], [FINE_BAND * (self._shape[1] / own[1]) ** 2]])
        kept, nearest, base = np.exp(-bands * squares).astype(np.float32), self._nearest, self._base
        rest, keep = np.empty((3, *own), np.float32), np.empty((2, *own), np.float32)

        def gather(strip: slice) -> None:
            radiance, clear = drawing(strip)
            keep[:, strip] = kept.take(nearest[strip], axis=1) * (1 if clear is None else clear)
            rest[:, strip] = self._tone.encode(radiance) - keep[0, strip] * base[:, strip]

        parallel(gather, strips(*own))
        self._enlarge(rest, keep, picture)
        return picture

    def _code(self, radiance: np.ndarray, out: np.ndarray) -> None:
        for channel, plane in enumerate(self._tone.encode(radiance) + 0.5):
            out[..., channel] = plane

    def _enlarge(self, rest: np.ndarray, keep: np.ndarray, picture: np.ndarray) -> None:
        (rows, columns), height, sharp = self._shape, rest.shape[1], self._sharp()
        graph, width = "restore_8" if self._kind is np.uint8 else "restore_16", np.array([columns])

        def fill(strip: slice) -> None:
            taken, down = linear_weights(strip.start, strip.stop, height / rows, height)
            part = sharp[np.arange(strip.start - 1, strip.stop + 1).clip(0, rows - 1)]
            part = np.concatenate([part[:, :1], part, part[:, -1:]], axis=1)
            planes = {"rest": rest[:, taken], "middle": keep[:1, taken], "fine": keep[1:, taken]}
            picture[strip] = run(graph, **planes, sharp=part, down=down, width=width)[0]

        parallel(fill, strips(rows, max(columns, _NARROWEST)))

    @cached_property
    def _base(self) -> np.ndarray:
        return self._tone.encode(self.pyramid.surfaces(0).flattened())

    @cached_property
    def _nearest(self) -> np.ndarray:
        """The bin of the nearest surface that touches each pixel: an edge's detail is its own."""
        surfaces = self.pyramid.surfaces(0)
        bins = self.pyramid.bins(np.where(surfaces.cover[0] > 0.3, *surfaces.depth))
        for lines in (bins, bins.T):
            before = lines.copy(order="K")
            np.minimum(lines[1:], before[:-1], out=lines[1:])
            np.minimum(lines[:-1], before[1:], out=lines[:-1])
        return bins
