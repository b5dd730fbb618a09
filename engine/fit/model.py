"""The scene while it is being fitted."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.imaging.planes import smoothed
from engine.model.optics import Optics
from engine.model.surfaces import Surfaces, front_is_visible


@dataclass(frozen=True)
class Model:
    """Outside `dual` there is one surface, and both surfaces hold its radiance and depth."""

    surfaces: Surfaces
    dual: np.ndarray
    pitch: int  # grid pixels to one of these

    @classmethod
    def of(cls, radiance: np.ndarray, depth: np.ndarray, cover: np.ndarray, pitch: int) -> Model:
        """The dual is wherever the two depths differ."""
        dual = depth[1] > depth[0]
        single = Surfaces.single(radiance[0, :1], np.where(front_is_visible(cover), *depth)).cover
        np.copyto(radiance[1], radiance[0], where=~dual)
        covers = np.where(dual, [cover, np.ones_like(cover)], single)
        return cls(Surfaces(radiance, covers, depth), dual, pitch)

    def recoded(self, old: Optics, new: Optics) -> Model:
        """The same codes under another response. Highlights keep their ratio to the mid-tones."""
        if old.bends == new.bends:
            return self
        flat = self.surfaces.radiance.reshape(6, *self.surfaces.shape)
        radiance = new.tone.decode(old.tone.encode(flat))
        radiance += np.maximum(flat - 1, 0) * (new.response[128] / old.response[128])
        surfaces = replace(self.surfaces, radiance=radiance.reshape(self.surfaces.radiance.shape))
        return replace(self, surfaces=surfaces)


def glare_of(light: np.ndarray, optics: Optics) -> np.ndarray:
    """How much light beyond white falls on each half-size pixel, as the highlights blur."""
    return smoothed(np.maximum(light - 1, 0), max(1.5, 0.5 * optics.span))
