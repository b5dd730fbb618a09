"""Reads near and far from occlusion: an edge is never farther than the surfaces beside it.

An edge belongs to the surface in front. So where an edge is sharp in one frame and the texture
beside it in another, the edge's frame is the nearer. Only short strips across the strongest edges
are sampled, which costs the same at any resolution.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.copies import size_of
from engine.align.motion import Motion
from engine.model.frames import Size

WEAKEST_EDGE = 4.0  # squared slope, in coded levels for each pixel
MOST_EDGES = 1200
SPACING = 6  # pixels between two edges that are sampled
REACH = 14  # samples from an edge to the end of its strip
CORE = 2  # samples to each side that count as the edge itself
LENGTH = 9  # samples along the edge
NOISE = 0.2  # squared coded levels of curvature on a blank side
SPILL = 0.05  # share of an edge's energy that a bend in it may leave on a blank side
RIVAL = 4.0  # an edge counts half if another in its strip has 1 / this of its energy
SAME_FOCUS = 0.1  # contrast of two frames' detail below which neither counts as sharper
BOTH_SIDES = 8.0  # extra weight where the other side is sharp with the edge, and so owns it
OCCUPIED = 0.5  # of the sharp edges of the fullest frame: a frame with fewer counts for less
FEW = 6.0  # weighted votes: a total this small counts for half
BLOCK = 32  # pixels: votes this close together are not independent


@dataclass(frozen=True)
class Edges:
    size: Size  # of the picture that they were found in
    points: np.ndarray  # (n, 2) pixels
    normals: np.ndarray  # (n, 2) of unit length
    steps: np.ndarray  # (n,) coded levels between the colours of the two sides


def find_edges(picture: np.ndarray) -> Edges:
    """Points on the crests of the strongest colour edges of an RGB uint8 picture, well spread."""
    smooth = cv2.GaussianBlur(picture, (7, 7), 1.5)
    products = np.zeros((3, *picture.shape[:2]), np.float32)
    for channel in cv2.split(smooth):
        x, y = (cv2.Sobel(channel, cv2.CV_32F, *axis, scale=1 / 8) for axis in ((1, 0), (0, 1)))
        for product, pair in zip(products, ((x, x), (x, y), (y, y)), strict=True):
            cv2.accumulateProduct(*pair, product)
    xx, xy, yy = (cv2.GaussianBlur(product, (7, 7), 1.5) for product in products)
    strength = cv2.magnitude(xx - yy, 2 * xy)
    height, width = (side // SPACING for side in strength.shape)
    cells = strength[: height * SPACING, : width * SPACING].reshape(height, SPACING, width, SPACING)
    best = cells.swapaxes(1, 2).reshape(height * width, SPACING**2).argmax(axis=1)
    cell = np.divmod(np.arange(len(best)), max(width, 1))
    rows, columns = SPACING * np.array(cell) + np.divmod(best, SPACING)
    angle = 0.5 * np.arctan2(2 * xy[rows, columns], xx[rows, columns] - yy[rows, columns])
    points, normals = np.stack([columns, rows], 1), np.stack([np.cos(angle), np.sin(angle)], 1)

    def beside(plane: np.ndarray, distance: int) -> np.ndarray:
        x, y = np.rint(points + distance * normals).astype(int).T
        return plane[y.clip(0, len(plane) - 1), x.clip(0, plane.shape[1] - 1)].astype(np.float32)

    own = beside(strength, 0)
    crest = np.flatnonzero(own >= np.maximum(beside(strength, 1), beside(strength, -1)))
    kept = crest[np.argsort(-own[crest])[:MOST_EDGES]]
    kept = kept[own[kept] > WEAKEST_EDGE]
    broad = cv2.blur(smooth, (7, 7))
    steps = np.linalg.norm(beside(broad, SPACING) - beside(broad, -SPACING), axis=1)
    return Edges(size_of(picture), points[kept], normals[kept], steps[kept])


def strip_detail(edges: Edges, picture: np.ndarray, motion: Motion) -> np.ndarray:
    """(5, n) energy of curvature in a grey frame of any size, which `motion` leads into.

    The rows are the edge itself, the texture on each side, and the strongest edge on each side.
    """
    size = size_of(picture)
    pitch = np.sqrt(size[0] / edges.size[0])  # a larger picture shows finer texture, further out
    x, y = (motion(((edges.points + 0.5) / edges.size)[None])[0] * size - 0.5).T
    right, down = edges.normals.T
    across, along = np.mgrid[-REACH : REACH + 1, -(LENGTH // 2) : LENGTH // 2 + 1].reshape(2, -1)
    steps = np.stack([np.ones_like(across), pitch * across, along], 1).astype(np.float32)
    xs, ys = (steps @ np.array(axis, np.float32) for axis in ((x, right, -down), (y, down, right)))
    smooth = cv2.GaussianBlur(picture.astype(np.float32), (3, 3), 0)
    strips = cv2.remap(smooth, xs, ys, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    strips = strips.reshape(2 * REACH + 1, LENGTH, -1)
    # Texture is measured along the edge, in which direction a straight edge adds none.
    texture = np.square(np.diff(strips, 2, axis=1)).mean(axis=1)[1:-1]
    steepness = np.square(np.diff(strips[:, 1:-1].mean(axis=1), 2, axis=0))
    middle = REACH - 1
    sides = slice(None, middle - CORE + 1), slice(middle + CORE, None)
    return np.stack(
        [
            steepness[middle - CORE : middle + CORE + 1].mean(axis=0),
            *(texture[side].mean(axis=0) for side in sides),
            *(steepness[side].max(axis=0) for side in sides),
        ]
    )


def earlier_occludes(edges: Edges, detail: Sequence[np.ndarray]) -> float:
    """Evidence, in standard deviations, that what is sharp earlier is in front.

    `detail` is the `strip_detail` of each frame, in the order of the sweep.
    """
    edge, *rest = np.stack(detail, axis=1)
    textures, rivals = rest[:2], rest[2:]
    each, own, peak = np.arange(edge.shape[1]), edge.argmax(axis=0), edge.max(axis=0)

    def sharper(energy: np.ndarray, other: np.ndarray, floor: np.ndarray | float) -> np.ndarray:
        """From -1 to 1: in the edge's own frame against the `other`."""
        ours, theirs = energy[own, each], energy[other, each]
        return (ours - theirs) / (ours + theirs + NOISE + floor)

    # Where nothing is sharp, what passes for texture is the blur of the edge itself.
    held = np.bincount(own, np.sqrt(peak), len(edge))
    occupied = np.minimum(held / (OCCUPIED * held.max() + 1e-9), 1)
    votes = np.zeros(len(each))
    for texture, opposite, rival in zip(textures, textures[::-1], rivals, strict=True):
        other = texture.argmax(axis=0)
        parted = np.minimum(sharper(edge, other, 0), -sharper(texture, other, SPILL * peak))
        # With the same texture on both sides, this is a thin thing or print, and proves less.
        owned = sharper(opposite, other, SPILL * peak)
        weight = np.maximum(1 + np.where(owned > 0, BOTH_SIDES, 2) * owned, 0)
        weight *= occupied[other] * peak / (peak + RIVAL * rival.max(axis=0) + 1e-9)
        votes += np.sign(other - own) * np.maximum(parted - SAME_FOCUS, 0) * weight
    # Edges within a texture vote either way. Outlines more often part two different colours.
    blocks = (edges.points // BLOCK) @ (1, edges.size[0] // BLOCK + 1)
    sums = np.bincount(blocks, votes * edges.steps)
    return float(np.sign(sums) @ np.sqrt(np.abs(sums)) / np.sqrt(np.abs(sums).sum() + FEW))
