"""Finds what moved during the burst, so that it appears once: as one frame saw it."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.stack import spread
from engine.estimate.survey import Survey
from engine.imaging.planes import doubled, halved, smoothed, window
from engine.runtime import together

_SHARP_SHARE = 0.25  # of the energy of the sharpest detail that any frame has there
_CHANGE = 18.0  # codes by which a frame must leave the range that the others allow
_LEAST_AREA = 6  # pixels at a quarter of the grid's size: smaller changes are glints and noise
_NEIGHBOURS = 5  # frames whose median is the still scene, for quick movers
_WITNESSES = 7  # the same, spread over the burst, for slow ones


@dataclass(frozen=True)
class Movers:
    valid: np.ndarray  # the survey's, less what moved in every slice but the keeper
    keeper: int  # the key slice that keeps its movers
    kept: np.ndarray  # where they are in it
    moved: np.ndarray  # where anything moved in any slice


def find_movers(found: Survey, positions: np.ndarray) -> Movers | None:
    """None if nothing moved."""
    count, shape = len(positions), found.valid.shape
    if count < _NEIGHBOURS:
        return None
    light = np.stack([halved(np.square(planes, dtype=np.float32)) for planes in found.colour])
    clipped = halved(found.clipped.max((0, 1))) > 0
    unseen = halved(found.valid.min(0)) < 1
    step, span = float(np.diff(positions).max()) / 4, float(positions[-1]) / 4  # as `light`
    groups = [
        list(range(start, start + _NEIGHBOURS))
        for start in np.clip(np.arange(count) - _NEIGHBOURS // 2, 0, count - _NEIGHBOURS)
    ]

    def changes(groups: list[list[int]], sigma: float, least: float) -> np.ndarray:
        masks = _changes(light, groups, sigma, clipped | unseen)
        if not masks[1:-1].any():  # an end frame's median is one-sided, and proves nothing alone
            return np.zeros(shape, bool)
        return _confirmed(doubled(masks, shape, cv2.INTER_NEAREST) > 0, found.sharpness, least)

    quick, slow = together(
        lambda: changes(groups, 0.6 + 1.2 * step, 1),
        lambda: changes([spread(count, _WITNESSES)] * count, 0.6 + span / 2, 0.3 * count),
    )
    masks = quick | slow
    if not masks.any():
        return None
    sharpness = [
        (plane[mask] ** 2).sum() for plane, mask in zip(found.sharpness, masks, strict=True)
    ]
    keeper = int(np.argmax(sharpness))
    valid = found.valid & ~(masks | masks[keeper])
    valid[keeper] = found.valid[keeper]
    return Movers(valid, keeper, masks[keeper], masks.max(0))


def _confirmed(masks: np.ndarray, sharpness: np.ndarray, least: float) -> np.ndarray:
    """Keep the patches that `least` frames show, one of them sharply. The rest is defocus."""
    count, labels = cv2.connectedComponents(masks.max(0).view(np.uint8))
    labels = labels.astype(int)
    best, sharp, frames = sharpness.max(0), np.zeros(count, bool), np.zeros(count)
    for mask, plane in zip(masks, sharpness, strict=True):
        own, most = (np.bincount(labels[mask], p[mask] ** 2, count) for p in (plane, best))
        sharp |= own > _SHARP_SHARE * most
        frames += most > 0
    return masks & ((sharp & (frames >= least)) | (sharp.any() and least == 1))[labels]


def _changes(
    light: np.ndarray, groups: list[list[int]], sigma: float, blind: np.ndarray
) -> np.ndarray:
    """Where each frame differs from its group's median by more than defocus could explain.

    Defocus only moves light about, so a blur of `sigma` makes still frames alike. Light that
    clipped is the exception, and nothing is judged near the `blind` pixels.
    """
    codes = np.sqrt(smoothed(light, sigma))
    reach = window(round(sigma))
    judged = cv2.dilate(blind.view(np.uint8), window(round(2.5 * sigma))) == 0
    masks, last = np.zeros((len(light), *blind.shape), bool), None
    for own, group, mask in zip(codes, groups, masks, strict=True):
        if group != last:
            still, last = _median(codes[group]), group
            slack = np.stack([cv2.morphologyEx(p, cv2.MORPH_GRADIENT, window(1)) for p in still])
        excess = (abs(own - still) - slack / 2).max(0) * judged / _CHANGE
        if excess.max() > 1:
            _, labels = cv2.connectedComponents((excess > 0.35).view(np.uint8))
            large = np.bincount(labels[excess > 1], minlength=labels.max() + 1) >= _LEAST_AREA
            mask[:] = cv2.dilate(large[labels].view(np.uint8), reach)
    return masks


def _median(planes: np.ndarray) -> np.ndarray:
    """Along the first axis, by a bubble sort of whole planes, which beats sorting each pixel."""
    rest = list(planes)
    for _ in range(len(rest) // 2 + 1):
        top = rest.pop()
        for index, plane in enumerate(rest):
            rest[index], top = np.minimum(plane, top), np.maximum(plane, top)
    return top
