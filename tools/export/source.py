"""What every export draws on: the scene, its renderer and the user's choices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from engine.model.frames import Notify
from engine.outputs.save import eight_bits
from focalfmt import Scene

if TYPE_CHECKING:
    from engine import Refocuser

Advance = Callable[[float], None]  # takes the fraction of one export that is done


@dataclass(frozen=True)
class Export:
    scene: Scene
    refocuser: Refocuser
    title: str
    aperture: float | str | None = None  # by default as shot, but a page has its own
    max_side: int | None = None
    keep_location: bool = False
    notify: Notify = lambda line: None

    def render(self, focus: float | str, max_side: int | None) -> np.ndarray:
        aperture = 1 if self.aperture is None else self.aperture
        return self.refocuser.render(focus, aperture, max_side=max_side)

    def view(self, focus: float | str, default_side: int) -> Image.Image:
        """An 8-bit picture for the screen, in the scene's own colour space."""
        return Image.fromarray(eight_bits(self.render(focus, self.max_side or default_side)))

    def depth_fractions(self, max_side: int | None) -> np.ndarray:
        """Depth from 0 at the nearest slice to 1 at the farthest."""
        return self.refocuser.depth_map(max_side=max_side) / max(self.scene.slices - 1, 1)
