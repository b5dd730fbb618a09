"""The camera's tone curve, from how edges move as they blur.

Two slices of one surface, each blurred by the other's disc, hold the same light. In codes that are
decoded by the wrong curve they do not: the more blurred edge has moved toward its dark side.
"""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from engine.estimate.fine.closeup import ZOOM, CloseUp
from engine.imaging.discs import disc
from engine.imaging.planes import window
from engine.model.optics import Optics
from engine.runtime import parallel

_CELL = 12  # grid pixels along the part of a patch that is compared
_MARGIN = 6  # grid pixels around it, for the blurs
_PATCHES = 120
_RADII = 0.7, 3.0  # grid pixels: the least that escapes the camera's sharpening, and the most
_TRIAL = np.array([0.1, 0.3, 0.3])  # a small change of each bend
_LIKELY = np.array([0.4, 1.2, 1.2])  # how far each may well be from sRGB
_LOWEST, _HIGHEST = np.array([-1.0, -1.5, -1.0]), np.array([0.4, 3.0, 3.0])
_TYPICAL_ERROR = 2.0  # codes
_INDEPENDENT = 3  # errors in a patch


def with_response(
    optics: Optics, close: CloseUp, codes: np.ndarray, depth: np.ndarray, positions: np.ndarray
) -> Optics:
    """`codes` has each key slice on the grid."""
    pairs = _pairs(close, codes, depth, positions)
    if len(pairs) < 10:
        return optics
    inner = np.s_[ZOOM * _MARGIN : -ZOOM * _MARGIN : 2, ZOOM * _MARGIN : -ZOOM * _MARGIN : 2]

    def errors(bends: np.ndarray) -> np.ndarray:
        own = replace(optics, bends=tuple(bends))
        light = [
            [
                cv2.filter2D(cv2.LUT(patch, own.response), -1, kernel)[inner]
                for patch, kernel in pair
            ]
            for pair in pairs
        ]
        first, second = own.tone.encode(
            np.reshape(light, (len(pairs), 2, -1)).swapaxes(0, 1).copy()
        )
        return first - second

    bends = np.zeros(3)
    for _ in range(3):
        base, *others = parallel(errors, [bends, *(bends + np.diag(_TRIAL))])
        slopes = ((np.array(others) - base) / _TRIAL[:, None, None]).reshape(3, -1)
        variance = np.square(base).mean(1, keepdims=True) + np.square(base) / 4 + 0.1
        weighted = slopes * (_INDEPENDENT / base.shape[1] / variance).ravel()
        normal = weighted @ slopes.T + np.diag(_LIKELY**-2)
        bends -= np.linalg.solve(normal, weighted @ base.ravel() + bends / _LIKELY**2)
        bends = bends.clip(_LOWEST, _HIGHEST)
    return replace(optics, bends=tuple(map(float, bends)))


def _pairs(
    close: CloseUp, codes: np.ndarray, depth: np.ndarray, positions: np.ndarray
) -> list[list[tuple[np.ndarray, np.ndarray]]]:
    """For the most contrasty patches of one depth: two slices' pixels, with the other's kernel."""
    half, around = _CELL // 2, window(_CELL // 2 + _MARGIN // 2)
    centres = np.s_[
        half + _MARGIN : -half - _MARGIN : _CELL, half + _MARGIN : -half - _MARGIN : _CELL
    ]
    green, unusable = codes[len(codes) // 2, 1], (codes.max((0, 1)) > 245) | ~close.valid.all(0)
    contrast = cv2.morphologyEx(green, cv2.MORPH_GRADIENT, window(half - 2))[centres].astype(float)
    contrast *= cv2.dilate(unusable.view(np.uint8), around)[centres] == 0
    contrast *= cv2.morphologyEx(depth, cv2.MORPH_GRADIENT, around)[centres] < 0.3
    pairs = []
    for index in np.argsort(-contrast, axis=None, kind="stable")[:_PATCHES]:
        row, column = np.unravel_index(index, contrast.shape)
        radii = abs(positions - depth[centres][row, column])
        keys = np.flatnonzero((radii > _RADII[0]) & (radii < _RADII[1]))
        if contrast[row, column] < 20 or not len(keys) or np.ptp(radii[keys]) < _RADII[0]:
            continue
        keys = keys[[radii[keys].argmin(), radii[keys].argmax()]]
        box = tuple(
            slice(ZOOM * _CELL * n, ZOOM * (_CELL * (n + 1) + 2 * _MARGIN)) for n in (row, column)
        )
        kernels = [_softened(ZOOM * radius) for radius in radii[keys[::-1]]]
        pairs.append(
            [(close.pixels[key][box], own) for key, own in zip(keys, kernels, strict=True)]
        )
    return pairs


def _softened(radius: float) -> np.ndarray:
    """A disc, blurred so that neither noise nor the true shape of the kernel matters much."""
    return cv2.GaussianBlur(np.pad(disc(round(float(radius), 2)), 3), (7, 7), 1.5)
