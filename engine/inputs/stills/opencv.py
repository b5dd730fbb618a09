"""Pixels of the formats that OpenCV decodes with no help."""

from __future__ import annotations

import cv2
import numpy as np

from engine.inputs.source import Source, refusal, silence_opencv
from engine.inputs.stills.pixels import resample
from engine.model.frames import Size


def decode_plain(source: Source, size: Size) -> np.ndarray:
    silence_opencv()
    flags = cv2.IMREAD_COLOR | cv2.IMREAD_IGNORE_ORIENTATION
    pixels = cv2.imdecode(np.frombuffer(source.read(), np.uint8), flags)
    if pixels is None:
        raise refusal(source.label, "the file is damaged or truncated")
    pixels = resample(pixels, size)
    return cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB, dst=pixels)
