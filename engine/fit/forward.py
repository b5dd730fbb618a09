"""The forward model: a key slice as the renderer draws it from the surfaces and the optics."""

from __future__ import annotations

import numpy as np

from engine.model.optics import Optics
from engine.render.compose import composed
from engine.render.layers import blur
from engine.render.lens import Lens
from engine.render.pyramid import Pyramid


def lens_at(optics: Optics, key: int, pyramid: Pyramid) -> Lens:
    """The lens as it was set for one key slice."""
    offsets = pyramid.depths - optics.positions[key]
    rates = np.where(offsets < 0, *optics.scales[key])
    defocus = offsets * rates * optics.shape_factor / pyramid.pitch
    eye, soft = (np.full(len(defocus), value) for value in (optics.cats_eye, optics.softness))
    return Lens(pyramid.grade, defocus, eye, soft, optics.blades, optics.rotation)


def view(pyramid: Pyramid, optics: Optics, key: int) -> np.ndarray:
    """Radiance, (3, rows, columns)."""
    return composed(pyramid, blur(pyramid, lens_at(optics, key, pyramid))).whole()


def view_codes(pyramid: Pyramid, optics: Optics, key: int) -> np.ndarray:
    return optics.tone.encode(view(pyramid, optics, key))
