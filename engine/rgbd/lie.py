"""Which way a map lies on its picture: as that is shown, or as the sensor saw it."""

from __future__ import annotations

import cv2
import numpy as np

from engine.inputs.stills.pixels import resample, turn
from engine.model.frames import Size, scaled

ASPECT_TOLERANCE = 0.03  # networks round a map's sides to a multiple of 14 or 32
SKETCH_SIDE = 160  # pixels: at this size even a soft map's edges fall on the picture's
LEAST_LEAD = 0.02  # in correlation, for a turn to count as better than none


def has_shape(plane: np.ndarray, size: Size) -> bool:
    height, width = plane.shape
    slack = max(ASPECT_TOLERANCE, 1 / min(width, height))
    return abs(width * size[1] / (height * size[0]) - 1) <= slack


def best_turn(plane: np.ndarray, picture: np.ndarray, photo_turn: int) -> int:
    """1, or the photo's EXIF orientation if the map needs it too. Where the map has the upright
    picture's shape either way, their edges decide."""
    size = picture.shape[1], picture.shape[0]
    as_it_is, turned = (
        has_shape(plane, size),
        has_shape(plane.T if photo_turn >= 5 else plane, size),
    )
    if photo_turn == 1 or not (as_it_is and turned):
        return 1 if as_it_is else photo_turn
    sketch = scaled(size, min(1, SKETCH_SIDE / max(size)))
    wanted = _edges(resample(picture, sketch).astype(np.float32))
    known = np.isfinite(plane)
    values = np.where(known, plane, plane.min(initial=0, where=known)).astype(np.float32)
    values /= max(float(abs(values).max()), 1e-30)
    plain, other = (
        float((_edges(resample(turn(values, way), sketch)) * wanted).sum())
        for way in (1, photo_turn)
    )
    return photo_turn if other > plain + LEAST_LEAD else 1


def _edges(picture: np.ndarray) -> np.ndarray:
    """How far each edge stands out from those around it, scaled to a length of 1."""
    steps = np.atleast_3d(cv2.morphologyEx(picture, cv2.MORPH_GRADIENT, np.ones((3, 3)))).max(
        axis=2
    )
    steps = np.sqrt(steps)
    steps -= cv2.GaussianBlur(steps, (0, 0), 4)
    return steps / max(float(np.linalg.norm(steps)), 1e-12)
