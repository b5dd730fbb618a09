"""Finds the dual pixels: those along depth edges, in which two surfaces are fitted."""

from __future__ import annotations

import cv2
import numpy as np

from engine.imaging.planes import window

LEAST_COVER = 3e-4  # of the front surface in a dual pixel, so that it always gets a gradient
LEAST_SIGHT = 0.3  # share of a hidden surface that its step assumes the lens to see
_EDGE = 2.4  # grid pixels of blur between two surfaces, below which one surface does as well
_DOUBT = 3  # half-size pixels by which the first estimate may have misplaced an edge
# A lens sees further behind an edge, the more its sides differ: the strip widens by so many
# half-size pixels where they differ by so much blur.
_WIDENINGS = ((3, 7.0), (5, 15.0))


def two_surfaces(depth: np.ndarray, detailed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Depths (front, back) and the front's cover, at half size. Only dual pixels have two depths.

    A step in depth counts as an edge only near `detailed` pixels: otherwise no slice shows one.
    """
    clean = cv2.medianBlur(depth, 3)
    near, far = cv2.erode(clean, window(_DOUBT)), cv2.dilate(clean, window(_DOUBT))
    steep = cv2.morphologyEx(clean, cv2.MORPH_GRADIENT, window(1)) > 0.7 * _EDGE
    steep &= cv2.dilate(detailed.view(np.uint8), window(_DOUBT)) > 0
    dual = (far - near > _EDGE) & (cv2.dilate(steep.view(np.uint8), window(_DOUBT - 1)) > 0)
    nearness = ((far - depth) / np.maximum(far - near, 1e-6)).clip(0, 1)
    # A pixel that is not on the edge itself keeps its own depth for its own side.
    front = np.where(dual & (steep | (nearness <= 0.5)), near, depth)
    back = np.where(dual & (steep | (nearness >= 0.5)), far, depth)
    dual &= back - front > 0.75 * _EDGE
    cover = np.where(dual, (2 * nearness - 0.5).clip(LEAST_COVER, 1), 1)
    front, behind = np.where(dual, front, depth), np.where(dual, back, -np.inf)
    for reach, difference in _WIDENINGS:
        behind = cv2.dilate(behind, window(reach))
        deep = ~dual & (behind - depth > difference)
        back, dual = np.where(deep, behind, back), dual | deep
    return np.stack([front, np.where(dual, back, depth)]), cover
