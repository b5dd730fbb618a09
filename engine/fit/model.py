"""The scene while it is being fitted."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.fit.optics import Optics
from engine.imaging.planes import smoothed
from engine.model.surfaces import Surfaces
from engine.render.compose import composed
from engine.render.layers import blur
from engine.render.pyramid import Pyramid


@dataclass(frozen=True)
class Model:
    """Outside `band` there is one surface, and both surfaces hold its radiance and depth."""

    surfaces: Surfaces
    band: np.ndarray
    pitch: int  # grid pixels to one of these

    @classmethod
    def of(cls, radiance: np.ndarray, depth: np.ndarray, cover: np.ndarray, pitch: int) -> Model:
        """The band is wherever the two depths differ."""
        band = depth[1] > depth[0]
        single = Surfaces.single(radiance[0, :1], np.where(cover > 0.5, depth[0], depth[1])).cover
        np.copyto(radiance[1], radiance[0], where=~band)
        covers = np.where(band, [cover, np.ones_like(cover)], single)
        return cls(Surfaces(radiance, covers, depth), band, pitch)

    def visible(self) -> np.ndarray:
        """The depth of the surface that fills most of each pixel."""
        return np.where(
            self.surfaces.cover[0] > 0.5, self.surfaces.depth[0], self.surfaces.depth[1]
        )

    def recoded(self, old: Optics, new: Optics) -> Model:
        """The same codes under another response. Highlights keep their ratio to the mid-tones."""
        if old.bends == new.bends:
            return self
        flat = self.surfaces.radiance.reshape(6, *self.surfaces.shape)
        radiance = new.tone.decode(old.tone.encode(flat))
        radiance += np.maximum(flat - 1, 0) * (new.response[128] / old.response[128])
        surfaces = replace(self.surfaces, radiance=radiance.reshape(self.surfaces.radiance.shape))
        return replace(self, surfaces=surfaces)


def spill(light: np.ndarray, optics: Optics) -> np.ndarray:
    """How much light beyond white falls on each half-size pixel, as the highlights blur."""
    return smoothed(np.maximum(light - 1, 0), max(1.5, 0.5 * optics.span))


def view_codes(pyramid: Pyramid, optics: Optics, key: int) -> np.ndarray:
    """A key slice as the model renders it."""
    return optics.tone.encode(composed(pyramid, blur(pyramid, optics.lens(key, pyramid))).whole())
