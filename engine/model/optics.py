"""The few numbers that describe the lens and the tone curve."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.model.tone import RESPONSE_POINTS, Tone, srgb_response

_CODES = np.linspace(0, 1, RESPONSE_POINTS)
# Ways in which the logarithm of the response's slope may differ from sRGB's: an overall gamma,
# a long shoulder, and a short one just below white.
_BENDS = np.stack([np.log(_CODES[1:] + 0.1), _CODES[1:] ** 3, _CODES[1:] ** 14])
_DARK_CODE = 24  # below this, errors count in radiance and no longer in proportion to it


@dataclass(frozen=True)
class Optics:
    """In slice j, a surface at depth z is blurred by a scale times (z - positions[j]) pixels."""

    positions: np.ndarray
    scales: np.ndarray  # (slices, 2): before and behind the focus, which real lenses blur unequally
    bends: tuple[float, ...] = (0.0, 0.0, 0.0)
    cats_eye: float = 0.0
    softness: float = 0.1  # more fits real lenses no better, and looks worse
    blades: int = 0
    rotation: float = 0.0

    @property
    def span(self) -> float:
        return float(self.positions[-1] - self.positions[0])

    @cached_property
    def response(self) -> np.ndarray:
        curve = np.cumsum([0, *np.diff(srgb_response()) * np.exp(self.bends @ _BENDS)])
        return (curve / curve[-1]).astype(np.float32)

    @cached_property
    def tone(self) -> Tone:
        return Tone(self.response)

    @property
    def dark(self) -> np.float32:
        return self.response[_DARK_CODE]

    @property
    def shape_factor(self) -> float:
        """Radius over that of the hard, round disc which blurs as much, on average over the frame.

        Depth is measured by the latter, so that a change of shape does not upset it.
        """
        return float((1 + 0.36 * self.cats_eye) / np.sqrt(1 + 0.4 * self.softness**2))
