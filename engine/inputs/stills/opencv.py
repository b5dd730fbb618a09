"""Pixels that OpenCV decodes."""

from __future__ import annotations

import cv2
import numpy as np

from engine.inputs.source import Source, refusal, silence_opencv
from engine.inputs.stills.pixels import resample, to_rgb
from engine.model.frames import Size


def decode_plain(source: Source, size: Size) -> np.ndarray:
    """For the formats that OpenCV reads with no help."""
    silence_opencv()
    samples = cv2.imdecode(np.frombuffer(source.read(), np.uint8), cv2.IMREAD_UNCHANGED)
    if samples is None:
        raise refusal(source.label, "the file is damaged or truncated")
    return from_opencv(samples, size)


def from_opencv(samples: np.ndarray, size: Size) -> np.ndarray:
    """Grey, BGR or BGRA, which may be overwritten, as RGB of that size."""
    pixels = resample(to_rgb(samples), size)
    return cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB, dst=pixels)
