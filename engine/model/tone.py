"""The camera's response curve, as tables between coded values and radiance."""

from __future__ import annotations

import numpy as np

from engine.runtime import run

RESPONSE_POINTS = 256


def srgb_radiance(codes: np.ndarray) -> np.ndarray:
    """The sRGB curve, for codes from 0 to 1."""
    return np.where(codes < 0.04045, codes / 12.92, ((codes + 0.055) / 1.055) ** 2.4)


def srgb_response() -> np.ndarray:
    curve = srgb_radiance(np.linspace(0, 1, RESPONSE_POINTS))
    return (curve / curve[-1]).astype(np.float32)


class Tone:
    """Converts between radiance and codes that run from 0 to `white`."""

    def __init__(self, response: np.ndarray, white: int = 255) -> None:
        self.white = white
        codes = np.linspace(0, white, len(response))
        # Resampled codes fall between the whole ones, so 8-bit tables get finer steps.
        self._steps = 65535 // white if white > 255 else 16
        fine = np.arange(white * self._steps + 1) / self._steps
        self._radiance = np.interp(fine, codes, response).astype(np.float32)
        roots = np.linspace(0, 1, 2**17 if white > 255 else 2**13)
        self._codes = np.interp(roots**2, response, codes).astype(np.float32)

    def decode(self, codes: np.ndarray) -> np.ndarray:
        if codes.dtype.kind == "u":
            return self._radiance[:: self._steps].take(codes)
        return self._radiance.take((codes * self._steps + 0.5).astype(np.int32), mode="clip")

    def encode(self, radiance: np.ndarray) -> np.ndarray:
        """Unrounded codes of (channels, rows, columns). Radiance above 1 is white."""
        last = np.array(len(self._codes) - 1, np.float32)
        return run("encode", radiance=radiance, table=self._codes, last=last)[0]
