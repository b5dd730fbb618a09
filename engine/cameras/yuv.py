"""The cameras' own pixel format, to RGB."""

from __future__ import annotations

import cv2
import numpy as np

from engine.model.frames import Size


def to_rgb(data: np.ndarray, size: Size, stride: int | None = None) -> np.ndarray:
    """Planar 4:2:0 bytes (Y, Cb, Cr), whose rows of Y are `stride` bytes apart.

    Both Android and libcamera use the full range, as JPEG does. OpenCV's own 4:2:0 conversions
    assume the range of video, and would clip shadows and highlights.
    """
    width, height = size
    stride = stride or width
    data = data.reshape(-1)
    luma = data[: stride * height].reshape(height, stride)[:, :width]
    chroma = data[stride * height :].reshape(2, height // 2, stride // 2)[..., : width // 2]
    blue, red = (cv2.resize(plane, size) for plane in chroma)
    pixels = cv2.merge([luma, red, blue])
    return cv2.cvtColor(pixels, cv2.COLOR_YCrCb2RGB, dst=pixels)
