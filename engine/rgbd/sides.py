"""The two surfaces that meet at each step in a depth map.

Depth here runs from 0 (nearest) to 1, and everything is on the grid.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from engine.imaging.planes import filled, smoothed, window

LEAST_STEP = 0.05  # in depth: under a pixel of blur at the assumed aperture
STEP_REACH = 2  # pixels to each side, over which a repaired map gets from one surface to the other
ZONE_REACH = 8  # pixels from a step, within which both surfaces are followed
MATTE_MARGIN = 0.012  # of the long side: how far a phone's depth strays across its matte's outline
MATTE_ENDS = (0.03, 0.9)  # below the first there is no subject, and above the second nothing else


@dataclass(frozen=True, eq=False)
class Sides:
    """Outside `zone`, both depths are the map's own."""

    near: np.ndarray
    far: np.ndarray
    offset: np.ndarray  # pixels from the map's outline, positive on the near side
    zone: np.ndarray  # bool
    matted: np.ndarray  # bool: the outline here is the one in the photo's own matte

    @property
    def in_front(self) -> np.ndarray:
        return self.offset > 0


def sides_of(depth: np.ndarray, matte: np.ndarray | None) -> Sides:
    """`matte` is the subject's share of each pixel, if the photo has that."""
    if matte is None:
        return _at_steps(depth)
    subject, rest, matted = _beside_subject(depth, matte)
    found = _at_steps(np.where(matted, np.where(matte > 0.5, subject, rest), depth))
    return Sides(
        np.where(matted, subject, found.near),
        np.where(matted, rest, found.far),
        np.where(matted, matte - 0.5, found.offset),
        found.zone | matted,
        matted,
    )


def _at_steps(depth: np.ndarray) -> Sides:
    near, far = cv2.erode(depth, window(STEP_REACH)), cv2.dilate(depth, window(STEP_REACH))
    sudden = cv2.morphologyEx(depth, cv2.MORPH_GRADIENT, window(1))
    steps = (sudden > LEAST_STEP) & (sudden > 0.7 * (far - near))  # a slope has only half
    if not steps.any():
        return Sides(depth, depth, np.zeros_like(depth), steps, steps)
    distance, labels = cv2.distanceTransformWithLabels(
        (~steps).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    closest = labels.astype(np.intp) - 1
    near, far = near[steps][closest], far[steps][closest]
    in_front, zone = depth < (near + far) / 2, distance <= ZONE_REACH
    # A pixel between a nearer and a farther neighbour is a blend, and no surface of its own.
    rise, fall = cv2.dilate(depth, window(1)) - depth, depth - cv2.erode(depth, window(1))
    own = np.minimum(rise, fall) < 0.15 * sudden + LEAST_STEP / 2
    near = np.where(~zone | (in_front & own), depth, near)
    far = np.where(~zone | (~in_front & own), depth, far)
    offset = np.where(in_front, distance + 0.5, -0.5 - distance).astype(np.float32)
    return Sides(near, np.maximum(far, near), offset, zone, np.zeros_like(zone))


def _beside_subject(depth: np.ndarray, matte: np.ndarray) -> tuple[np.ndarray, ...]:
    """The depth of the subject and of the rest, each carried across the matte's outline; and
    where along that outline the subject is in front."""
    side = 2 * max(STEP_REACH, round(MATTE_MARGIN * max(depth.shape))) + 1
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))
    inside, outside = (
        cv2.erode(mask.view(np.uint8), disc) > 0
        for mask in (matte > MATTE_ENDS[1], matte < MATTE_ENDS[0])
    )
    if not inside.any() or not outside.any():
        return depth, depth, np.zeros_like(inside)
    subject, rest = (filled(depth, core.astype(np.float32)) for core in (inside, outside))
    matted = ~inside & ~outside & (smoothed(rest - subject, 2) > LEAST_STEP) & (rest > subject)
    return subject, rest, matted
