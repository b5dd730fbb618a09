"""Measures how far each patch of one frame has moved in the next, whatever its change of focus.

In a patch, the difference of two nearly aligned frames is explained by their mean's gradient
(a shift), its Laplacians (a change of blur), its squared gradient (blur under an unknown tone
curve, which moves lone edges), itself and a constant (a change of exposure, or a veil of light).
Only the shift is kept. What stays unexplained, as at occlusion edges, highlight discs and things
that move, lowers the patch's weight.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.align.borders import Border
from engine.align.copies import shrink
from engine.align.motion import Motion
from engine.align.proxy import CLIPPED, grey, linear
from engine.align.resample import pull
from engine.model.frames import Size

PATCH = 16  # pixels
SAMPLES = 8  # along a patch's side: the pictures are smooth enough to take every other pixel
OFFSET = 0.25  # pixels right and down from which an octave is sampled: `pyrUp` is not centred
SLIGHT = 0.2  # pixels of flow that a step measures just as well without warping by it
SMALLEST = 32  # pixels along the short side of a level
SMOOTHING = 1.0  # sigma in pixels, against aliasing and noise
NOISE = 1.5e-4  # of white, in linear light: no patch is trusted as if it were cleaner
GRAIN = 0.25  # squared gradient over squared residual: pure noise gives a third of this
INDEPENDENT = 12  # samples in a patch whose errors are independent, after smoothing
FINEST = 0.02  # pixels: no patch counts as more exact, so that no few of them decide alone
# Within a patch, the rim of a wide blur cannot be told from a moving edge. So soft patches are
# trusted much less, and leave the decision to a smaller level, where the whole blur fits in one.
SHARP = 2.5  # pixels, slope over curvature
SOFT = 4  # power of softness by which a patch's error grows
ROUNDING = 1e-5  # share added to sums of squares, so that float32 leaves no variance negative
_AXES = (1, 0), (0, 1)
_ADJUGATE = np.array([[0, 0, 0, 1], [0, -1, -1, 0], [0, 0, 0, 0], [1, 0, 0, 0]], float)


@dataclass(frozen=True)
class Octave:
    """A frame at one resolution."""

    light: np.ndarray  # float32, smoothed
    doubled: np.ndarray  # twice as fine, since interpolating `light` would overstate small shifts
    known: np.ndarray  # uint8, 0 at and around clipped pixels and on the border, else 255

    @property
    def size(self) -> Size:
        return self.light.shape[1], self.light.shape[0]


@dataclass(frozen=True)
class Matches:
    """For a grid of patches, where each is found in the other frame. Lengths are pixels."""

    size: Size
    points: np.ndarray  # (rows, columns, 2) patch centres, from the frame's top left corner
    found: np.ndarray  # (rows, columns, 2)
    information: np.ndarray  # (rows, columns, 2, 2) inverse covariance of `found`

    @cached_property
    def _textured(self) -> np.ndarray:
        certainty = self.information[..., 0, 0] + self.information[..., 1, 1]
        return np.flatnonzero(certainty >= 0.5 * certainty.mean())

    def typical(self, values: np.ndarray) -> float:
        """The median of (rows, columns) `values` over the patches that have texture."""
        chosen = values.take(self._textured)
        return float(np.partition(chosen, len(chosen) // 2)[len(chosen) // 2])


def merged(pyramid: Sequence[Matches]) -> Matches:
    """The patches of all levels in a single row, in the pixels of the last level."""
    size = pyramid[-1].size
    points, found, information = [], [], []
    for level in pyramid:
        scale = np.divide(size, level.size)
        points.append(level.points.reshape(1, -1, 2) * scale)
        found.append(level.found.reshape(1, -1, 2) * scale)
        information.append(level.information.reshape(1, -1, 2, 2) / np.outer(scale, scale))
    return Matches(size, np.hstack(points), np.hstack(found), np.hstack(information))


def levels(pixels: np.ndarray, border: Border | None = None) -> list[Octave]:
    """A pyramid of halvings, from the smallest with room for patches to full size."""
    light = grey(linear(pixels))
    unclipped = cv2.inRange(pixels, (0, 0, 0), (CLIPPED - 1,) * 3)  # type: ignore[call-overload]
    if cv2.countNonZero(unclipped) < unclipped.size / 2:
        # One saturated colour or a white backdrop: its edges are all that there is to go by.
        unclipped[:] = 255
    if border:
        unclipped[border.missing(unclipped.shape)] = 0
    known = cv2.erode(unclipped, np.ones((5, 5), np.uint8))
    pairs: list[tuple[np.ndarray, np.ndarray]] = [(light, known)]
    while min(pairs[0][0].shape) >= 2 * SMALLEST:
        light, known = pairs[0]
        half = light.shape[1] // 2, light.shape[0] // 2
        pairs.insert(0, (cv2.resize(light, half), cv2.resize(known, half)))
    for _, mask in pairs:
        mask[:3] = mask[-3:] = mask[:, :3] = mask[:, -3:] = 0
    return [_level(picture, mask) for picture, mask in pairs]


def _level(light: np.ndarray, known: np.ndarray) -> Octave:
    doubled = cv2.pyrUp(cv2.GaussianBlur(light, (7, 7), SMOOTHING))
    return Octave(shrink(doubled, (light.shape[1], light.shape[0])), doubled, known)


def match(first: Octave, second: Octave, guess: Motion) -> Matches:
    """One Gauss-Newton step for every patch, from `guess`."""
    width, height = size = first.size
    patch = PATCH if min(size) >= 6 * PATCH else SAMPLES
    step, rows, columns = patch // SAMPLES, height // patch, width // patch
    top, left = (height - rows * patch) // 2, (width - columns * patch) // 2
    shape = columns * SAMPLES, rows * SAMPLES

    def cut(plane: np.ndarray) -> np.ndarray:
        inside = plane[top : top + rows * patch, left : left + columns * patch]
        return cv2.resize(inside, shape, interpolation=cv2.INTER_NEAREST)

    affine = Motion(guess.matrix)
    if guess.flow is not None and np.abs(guess.flow).max() * max(size) < SLIGHT:
        guess = affine
    moved = pull(second.doubled, guess, size)
    to_second = affine.in_pixels(size, size) @ [[step, 0, left], [0, step, top], [0, 0, 1]]
    known = cv2.warpAffine(second.known, to_second, shape, flags=cv2.WARP_INVERSE_MAP)
    known = cv2.min(known, cut(first.known))
    ours, theirs = cut(first.light), cut(moved)
    gain = (cv2.mean(ours, known)[0] + 1e-9) / (cv2.mean(theirs, known)[0] + 1e-9)
    mean = cv2.addWeighted(first.light, 0.5, moved, 0.5 * gain, 0)
    curvature = cv2.Laplacian(mean, -1)
    across, down = (cut(cv2.Sobel(mean, -1, *axis, ksize=1, scale=0.5)) for axis in _AXES)
    level = cut(mean)
    planes = (
        across,
        down,
        cv2.addWeighted(ours, 1, theirs, -gain, 0),
        cut(curvature),
        cut(cv2.Laplacian(curvature, -1)),
        level,
        (across * across + down * down) / (level + np.float32(0.01)),
        known * np.float32(1 / 255),
    )
    terms: np.ndarray = np.empty((len(planes), rows, columns, SAMPLES, SAMPLES), np.float32)
    for term, plane in zip(terms, planes, strict=True):
        term[:] = plane.reshape(rows, SAMPLES, columns, SAMPLES).swapaxes(1, 2)
    terms = terms.reshape(len(planes), rows, columns, SAMPLES**2)
    terms[5] -= terms[5, ..., :1].copy()  # keeps the float32 sums well conditioned
    terms[:-1] *= terms[-1]
    shift, information = _solve(terms.transpose(1, 2, 0, 3))
    centre = (step * (SAMPLES - 1) + 1) / 2 + OFFSET
    points = np.indices((columns, rows)).T * patch + (left + centre, top + centre)
    return Matches(size, points, guess((points + shift) / size) * size, information)


def _solve(terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Least squares in each patch. `terms` has two gradients, the difference, then the rest."""
    sums = np.ascontiguousarray((terms @ terms.swapaxes(2, 3)).transpose(2, 3, 0, 1), np.float64)
    count = sums[-1, -1].copy()
    width = np.sqrt((sums[0, 0] + sums[1, 1]) / (sums[3, 3] + 1e-12))
    finest = FINEST * np.clip(width / SHARP, 1, 30) ** SOFT
    terms_at = np.arange(len(sums))
    sums[terms_at, terms_at] *= 1 + ROUNDING
    for last in range(len(sums) - 1, 2, -1):  # eliminate all but the shift
        column = sums[:last, last]
        sums[:last, :last] -= column[:, None] * (column / (sums[last, last] + 1e-9))
    sums = sums[:3, :3].transpose(2, 3, 0, 1)
    gradients, pulls = sums[..., :2, :2], sums[..., :2, 2]
    trace = gradients[..., :1, :1] + gradients[..., 1:, 1:]
    damped = gradients + np.eye(2) * (1e-3 * trace + 1e-9)
    inverse = invert(damped)
    shift = (inverse * pulls[..., None, :]).sum(-1)
    left_over = np.maximum(sums[..., 2, 2] - (shift * pulls).sum(-1), 0) + SAMPLES**2 * NOISE**2
    variance = left_over / (INDEPENDENT * np.maximum(count / SAMPLES**2 - 0.25, 1e-6))
    # Noise has gradients too, and a blank patch would confirm whatever was guessed.
    doubt = np.eye(2) + GRAIN * left_over[..., None, None] * inverse
    doubt = doubt @ doubt
    covariance = doubt @ inverse @ doubt * variance[..., None, None]
    longest = covariance[..., 0, 0] + covariance[..., 1, 1]  # bounds the shape, for the inverse
    covariance += np.eye(2) * (finest**2 + 1e-9 * longest)[..., None, None]
    return shift.clip(-3, 3), invert(covariance)


def invert(matrices: np.ndarray) -> np.ndarray:
    """Inverses of symmetric 2 x 2 matrices, many times faster than the general routine."""
    flat = matrices.reshape(-1, 4)
    determinant = flat[:, 0] * flat[:, 3] - flat[:, 1] * flat[:, 1]
    return (flat @ _ADJUGATE / determinant[:, None]).reshape(matrices.shape)
