"""Draws a pyramid through lenses: the radiance of a view, a strip at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from engine.imaging.resample import resize
from engine.render.compose import composed
from engine.render.lamps import Lamps, cuts_of, lamplight
from engine.render.layers import blur
from engine.render.lens import Lens
from engine.render.pyramid import Pyramid

# Takes rows, and gives their radiance and the share of them that blurred near layers leave open.
Drawing = Callable[[slice], tuple[np.ndarray, np.ndarray | None]]


def draw(
    pyramid: Pyramid, lenses: Sequence[Lens], *, occlusion: bool, lamps: Lamps | None = None
) -> Drawing:
    if not occlusion:
        summed = _added(pyramid, lenses)
        if lamps:
            cuts = [cuts_of(lamps, pyramid, lens, hidden=False) for lens in lenses]
            summed += lamplight(pyramid, cuts, [[]] * len(lenses))
        return lambda strip: (summed[:, strip], None)
    cuts = [cuts_of(lamps, pyramid, lens, hidden=True) for lens in lenses]
    blurred = [
        blur(pyramid, lens, cuts=[cut.layer for cut in own])
        for lens, own in zip(lenses, cuts, strict=True)
    ]
    *nearer, farthest = (composed(pyramid, own, backdrop=own is blurred[-1]) for own in blurred)
    light = lamplight(pyramid, cuts, blurred) if lamps else None

    def rows(strip: slice) -> tuple[np.ndarray, np.ndarray | None]:
        radiance, clear = farthest.rows(strip)
        for other in reversed(nearer):
            top, own_clear = other.rows(strip)
            radiance = top[:3] + (1 - top[3]) * radiance
            if own_clear is not None:
                clear = own_clear if clear is None else clear * own_clear
        return radiance if light is None else radiance + light[:, strip], clear

    return rows


def _added(pyramid: Pyramid, lenses: Sequence[Lens]) -> np.ndarray:
    """Every layer's light added up, over the sum of their weights: nothing blocks anything."""
    shape = pyramid.surfaces(0).shape
    total = np.zeros((4, *shape), np.float32)
    for lens in lenses:
        for group in blur(pyramid, lens, occlusion=False):
            total += resize(
                group.rgba, shape, (shape[0] / 2**group.index, shape[1] / 2**group.index)
            )
    return total[:3] / np.maximum(total[3], 1e-6)
