"""Finds how much of each pixel a near surface covers, and what lies behind it.

The cover tells the two colours at an outline, and those tell the cover. A few turns of this peel
the first outline, which is too wide, back to the true one.
"""

from __future__ import annotations

import cv2
import numpy as np

from engine.estimate.fine import mixture as colours
from engine.estimate.fine.closeup import ZOOM, CloseUp
from engine.estimate.fine.mixture import GLOW_ERROR, Pair, Veil
from engine.estimate.fine.sides import Sides, least_gap, nearest_keys, two_sides
from engine.imaging.discs import Defocus
from engine.imaging.planes import (
    halved,
    picked,
    resized,
    smoothed,
    spread_means,
    squared_slope,
    window,
)
from engine.imaging.subpixels import Subpixels
from engine.model.outlines import Mixture, Outlines, distance, unveiled
from engine.model.surfaces import Surfaces
from engine.runtime import parallel

_INWARD = 4  # grid pixels by which the first outline may be too wide
_TURNS = 5
_HIDDEN = 7  # times the gap: how far behind an outline a wide aperture sees
_STEEP = 0.02  # grid pixels of blur for each: a steeper surface lets what it hides leak through
_MOST_HIDDEN = 16  # grid pixels
_LEAST_COVER = 0.04  # nearer than this to 0 or 1, cover is mostly noise


def outlined(
    depth: np.ndarray,
    close: CloseUp,
    positions: np.ndarray,
    response: np.ndarray,
    by_lamps: np.ndarray,
    odds: np.ndarray,
) -> tuple[Surfaces, np.ndarray, Outlines]:
    """The surfaces, where they are dual, and their outlines.

    `odds` says where the near slice has detail that the far surface does not explain.
    """
    sides = two_sides(depth, least_gap(positions))
    pair = sides and _pair(depth, sides, close, positions, response, by_lamps)
    if not pair:
        return without_outlines(depth, close, positions, response)
    fine, first = pair.fine, pair.sides.in_front.astype(np.float32)
    matte, share = resized(first, fine.shape, cv2.INTER_NEAREST), fine.of(first)
    anchor = 0.1 + 0.47 * fine.of(smoothed(first, 2.0))
    inner = cv2.erode(odds * first, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
    detailed = fine.interpolated((inner / (inner + 1))[None])[0].clip(0, 1)
    cover, bare, behind = first, 1 - share, pair.near
    front = spread_means(np.concatenate([pair.near * first, [first]]), 1.0)
    for turn in range(_TURNS + 1):
        veil = colours.veil_of(pair, cover, behind)
        if turn in (0, 2):
            variances = colours.background_variances(pair, veil, bare)
        behind, variance = colours.background(pair, veil, cover, bare, front, variances)
        mixture, own = colours.with_front(pair, behind, variance, share)
        if turn == _TURNS:
            break
        # The first outline is only a hint, but one that no turn forgets.
        around = 0.5 + (smoothed(matte, 4).take(fine.index) - 0.5) * (1 if turn else 0.2)
        around += 0.15 * (anchor - around)
        # Where colour cannot tell the two apart, the front's own texture can.
        alike = own.front_variance + own.behind_variance
        alike /= alike + 0.2 * distance(own.front, own.behind)
        share, bare = own.judged(pair.seen, around + (1 - around) * detailed * alike)
        bare = ((bare - 0.25) / 0.75).clip(0)  # faint doubts would add up to the front's colour
        matte.ravel()[fine.index] = share
        cover, front = np.where(pair.zone, fine.means(share), first), mixture.front
    cover = ((cover - _LEAST_COVER) / (1 - 2 * _LEAST_COVER)).clip(0, 1)
    outlines = _outlines(depth, pair, cover, matte, mixture, veil, variances[0])
    return *_surfaces(depth, pair, cover, veil, outlines), outlines


def without_outlines(
    depth: np.ndarray, close: CloseUp, positions: np.ndarray, response: np.ndarray
) -> tuple[Surfaces, np.ndarray, Outlines]:
    light = halved(close.light(nearest_keys(depth, positions), response))
    return Surfaces.single(light, depth), np.zeros(depth.shape, bool), Outlines.none(depth)


def _pair(
    depth: np.ndarray,
    sides: Sides,
    close: CloseUp,
    positions: np.ndarray,
    response: np.ndarray,
    by_lamps: np.ndarray,
) -> Pair | None:
    """Outward, the zone ends where the near surface's glow does."""
    reach = np.where(sides.in_front, _INWARD, 0.1 + sides.gap / 2)
    blurred = sides.distance <= reach + 2 + sides.gap  # all that the zone's two blurs draw on
    both = np.where(blurred, sides.depth, depth)
    keys = nearest_keys(both, positions)
    zone = (sides.distance <= reach) & (sides.gap > least_gap(positions) / 2)
    zone &= picked(close.valid, keys[0]) & picked(close.valid, keys[1])
    if not zone.any():
        return None
    near, far = parallel(lambda own: close.light(own, response), keys)
    fine, focus = Subpixels(zone, ZOOM), positions.astype(np.float32).take(keys)
    radii = focus[1] - both[0], both[1] - focus[0]
    front_blur, back_blur = parallel(lambda own: Defocus(np.maximum(own, 0.01) * blurred), radii)
    seen = near.reshape(3, -1).take(fine.index, axis=1)
    return Pair(halved(near), halved(far), sides, zone, fine, seen, front_blur, back_blur, by_lamps)


def _outlines(
    depth: np.ndarray,
    pair: Pair,
    cover: np.ndarray,
    matte: np.ndarray,
    mixture: Mixture,
    veil: Veil,
    texture: np.ndarray,
) -> Outlines:
    zone, behind = pair.zone, mixture.behind
    clear = np.where(zone, veil.clear, 1)
    veiled = np.where(zone, veil.glow + clear * behind, behind)
    # The far slice's detail is restored only as far as it stands out from the glow's error.
    wrong = GLOW_ERROR**2 * distance(veiled, behind) / (texture + mixture.behind_variance)
    clarity = clear / (clear**2 + wrong + 0.2 * (1 - clear) ** 2)
    edge = zone & (cv2.morphologyEx(cover * zone, cv2.MORPH_GRADIENT, window(1)) > 0.05)
    for near_by, reach in ((cover < 0.9, 2), (cover > 0, 1)):
        edge &= cv2.dilate((zone & near_by).view(np.uint8), window(reach)) > 0
    both = np.where(zone, pair.sides.depth, depth)
    return Outlines(both, matte, mixture, veiled, clear, clarity, edge)


def _surfaces(
    depth: np.ndarray, pair: Pair, cover: np.ndarray, veil: Veil, outlines: Outlines
) -> tuple[Surfaces, np.ndarray]:
    """What no slice saw of the far surface is continued from the near slice, which has no glow."""
    zone, sides, behind = pair.zone, pair.sides, outlines.mixture.behind
    slope = smoothed(squared_slope(depth) * (sides.distance > 2), 1.5)
    hidden = sides.in_front & ~zone & (slope < _STEEP**2)
    hidden &= sides.distance < np.minimum(_HIDDEN * sides.gap, _MOST_HIDDEN)
    dual = hidden | zone & (cover > 0)
    bare = cv2.erode((pair.open | zone & (cover < 0.1)).view(np.uint8), window(1))
    guessed = spread_means(np.concatenate([pair.near * bare, [bare.astype(np.float32)]]), 1.7)
    back = np.maximum(behind + outlines.clarity * (pair.far - outlines.veiled), 0.3 * behind)
    back = np.where(hidden | (cover == 1) & (veil.known < 0.1), guessed, back)
    planes = outlines.veiled, outlines.clear, outlines.clarity
    radiance = unveiled(pair.near, pair.far, cover, outlines.mixture, planes)
    single = Surfaces.single(radiance, np.where(zone, np.where(cover > 0, *sides.depth), depth))
    return single.with_dual(cover * dual, back, sides.depth[1]), dual
