"""States to start from: the first one, one with new outlines, and one on the whole grid."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np

from engine.align.stack import exposed
from engine.estimate import Estimate
from engine.estimate.edges import detailed
from engine.fit.dual import LEAST_COVER, two_surfaces
from engine.fit.matte import matted, unmixed
from engine.fit.observations import Observations
from engine.fit.state import State
from engine.imaging.planes import doubled, halved, smoothed
from engine.model.blend import Blend
from engine.model.optics import Optics
from engine.model.solution import for_slices
from engine.model.surfaces import front_is_visible
from engine.runtime import parallel

# Fusing chooses slices as if pixels were this small. A start that is too soft would be taken for
# a lens that blurs less, whereas noise is averaged away later.
STRICT_PITCH = 0.5
_SMOOTH_DEPTH = 0.4  # grid pixels of blur: up to this, interpolating depth crosses no edge


def first_state(estimate: Estimate, observations: Observations) -> State:
    """At half size, with a plain lens."""
    optics = Optics(estimate.positions, np.ones((observations.count, 2)))
    gains = np.ones((observations.count, 3), np.float32)
    return State.of(
        *_split(estimate.depth, estimate.source, optics, gains, observations), 2, optics
    )


def _split(
    depth: np.ndarray,
    source: np.ndarray,
    optics: Optics,
    gains: np.ndarray,
    observations: Observations,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The radiance, depth and cover of two surfaces, for maps like those of an `Estimate`."""
    depths, cover = two_surfaces(
        depth, detailed(depth, observations.survey.colour, optics.positions)
    )
    blend = Blend(
        np.stack([*depths, source]), optics.positions, STRICT_PITCH, observations.half_valid
    )
    codes = fused(
        blend.weight,
        lambda key: exposed(observations.survey.colour[key], gains[key]),
        observations.count,
    )
    radiance, dual = optics.tone.decode(codes), depths[1] > depths[0]
    clean = (source < depth) & ~(dual & front_is_visible(cover))
    np.copyto(radiance[0], radiance[2], where=clean & ~dual)
    np.copyto(radiance[1], radiance[2], where=clean)
    if dual.any():
        apart = unmixed(radiance[:2], cover * dual, dual, clean, depths[1] - depths[0])
        np.copyto(radiance[:2], apart, where=dual)
    return radiance[:2], depths, cover


def with_new_outlines(old: State, observations: Observations) -> State:
    """Dual pixels along the edges as they are now, keeping all that has been fitted."""
    visible = old.surfaces.visible_depth()
    new = old.with_surfaces(*_split(visible, visible, old.optics, old.gains, observations), 2)
    same, radiance = old.dual & new.dual, new.surfaces.radiance
    cover = np.where(same, old.surfaces.cover[0], np.where(new.dual, new.surfaces.cover[0], 1))
    flat = old.surfaces.flattened()
    np.copyto(radiance[0], flat, where=front_is_visible(cover))
    np.copyto(radiance[1], flat, where=~front_is_visible(cover))
    np.copyto(radiance, old.surfaces.radiance, where=same)
    return old.with_surfaces(
        radiance, np.where(same, old.surfaces.depth, new.surfaces.depth), cover, 2
    )


def enlarged(old: State, observations: Observations) -> State:
    """On the grid: detail from the frames, scaled to agree with what has been fitted."""
    stack, shape, optics = observations.stack, observations.stack.shape, old.optics
    dual = doubled(old.dual, shape, cv2.INTER_NEAREST) > 0
    depth, smooth = (
        doubled(old.surfaces.depth, shape, cv2.INTER_NEAREST),
        doubled(old.surfaces.depth, shape),
    )
    np.copyto(depth, smooth, where=abs(smooth - depth) < _SMOOTH_DEPTH)
    depth[1] = np.where(dual, np.maximum(depth[1], depth[0] + 1e-3), depth[0])
    cover = doubled(old.surfaces.cover[0] * old.dual, shape) / (doubled(old.dual, shape) + 1e-9)
    cover = np.where(dual, (1.3 * cover - 0.15).clip(LEAST_COVER, 1), 1)  # undoes the softening

    positions = for_slices(optics.positions, stack.keys)
    blend = Blend(depth if dual.any() else depth[:1], positions, STRICT_PITCH, observations.valid)
    sharp = optics.tone.decode(fused(blend.weight, lambda index: stack.codes(index)[0], len(stack)))
    if dual.any():
        sharp[0], cover = matted(sharp[0], cover, dual, optics.dark)

    def matched(surface: int) -> np.ndarray:
        radiance = sharp[surface % len(sharp)] + optics.dark
        wanted = old.surfaces.radiance[surface] + optics.dark
        if (
            surface == 0
        ):  # a dual pixel's front has a new cover, and below white its slice knows it best
            wanted = np.where(old.dual & (wanted < 1), halved(radiance), wanted)
        for _ in range(2):
            radiance *= doubled(wanted / halved(radiance), shape)
        return np.maximum(radiance - optics.dark, 0)

    radiance = np.stack(parallel(matched, range(2)))
    # Beside dual pixels, interpolation has mixed in their surfaces. Take the one that is seen.
    behind = doubled(smoothed(old.dual * (0.5 - old.surfaces.cover[0]), 1.0), shape) > 0
    np.copyto(radiance[0], radiance[1], where=behind & ~dual)
    return old.with_surfaces(radiance, depth, cover, 1)


def fused(
    weights: Callable[[int], np.ndarray], codes: Callable[[int], np.ndarray], count: int
) -> np.ndarray:
    """Means of `count` slices, (pictures, 3, rows, columns), each picture by its own weights."""

    def part(first: int) -> np.ndarray:
        sums = None
        for index in range(first, count, 2):
            shares = weights(index)
            if sums is None:
                sums = np.zeros((len(shares), 4, *shares.shape[1:]), np.float32)
            if shares.any():
                planes = codes(index)
                for own, share in zip(sums, shares, strict=True):
                    own[3] += share
                    for total, plane in zip(own, planes, strict=False):
                        cv2.accumulateProduct(plane, share, total)
        return np.asarray(sums)

    even, odd = parallel(part, range(2))
    even += odd
    return even[:, :3] / even[:, 3:]
