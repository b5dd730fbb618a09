"""Compares what the window shows with what it should."""

import cv2
import numpy as np


def resized(pixels, like):
    smaller = like.shape[0] < pixels.shape[0]
    method = cv2.INTER_AREA if smaller else cv2.INTER_LINEAR
    return cv2.resize(pixels, like.shape[1::-1], interpolation=method)


def difference(shown, expected):
    """Mean absolute difference in 8-bit codes, at the size shown."""
    return np.abs(shown.astype(float) - resized(expected, shown)).mean()
