"""The two colours that mix at an outline, given a guess at the cover.

With k for the blur between two surfaces, the near slice is N = aF + (1 - a) kB and the far slice is
Z = k(aF) + (1 - ka) B. So given the cover a, Z tells kB, even where F and B have one colour.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine.estimate.fine.sides import Sides
from engine.imaging.discs import Defocus
from engine.imaging.planes import smoothed, spread_means, window
from engine.imaging.subpixels import Subpixels
from engine.model.outlines import Mixture, distance
from engine.runtime import together

GLOW_ERROR = 0.15  # share of a near surface's glow by which its prediction may be wrong
_LEAST_VARIANCE = 5e-4  # about two codes: what sharpening and JPEG do beside any edge
_TEXTURE_ERROR = 0.02  # share of the background's variance that a wrong kernel leaves
_CLOSE_ERROR = 0.1  # share of an edge's squared contrast that a gap of one pixel leaves in doubt
_LAMP_VARIANCE = 0.1  # clipped light could be anything
_OPEN_REACH = 8  # grid pixels from an outline in which the background is sampled


@dataclass(frozen=True)
class Pair:
    """The slices that are sharp on each side of the outlines, as radiance on the grid."""

    near: np.ndarray
    far: np.ndarray
    sides: Sides
    zone: np.ndarray  # bool: where the cover is in question
    fine: Subpixels  # the close-up's pixels there
    seen: np.ndarray  # (3, n): the near slice in those
    front_blur: Defocus  # what the far slice does to the near surface
    back_blur: Defocus  # and the near slice to the far surface
    by_lamps: np.ndarray

    @cached_property
    def open(self) -> np.ndarray:
        """Where the near slice surely shows the far surface."""
        return ~self.zone & ~self.sides.in_front & (self.sides.distance < _OPEN_REACH)

    def sums(self, weight: np.ndarray, elsewhere: np.ndarray) -> np.ndarray:
        """The near slice times a weight, and that weight: in `fine`, and elsewhere."""
        sums = self.fine.means(np.concatenate([self.seen * weight, [weight]]))
        sums[:3] += self.near * elsewhere
        sums[3] += elsewhere
        return sums


@dataclass(frozen=True)
class Veil:
    """What the near surface does to the far slice."""

    glow: np.ndarray  # (3, rows, columns): k(aF)
    clear: np.ndarray  # 1 - ka
    known: np.ndarray  # k(1 - ka): how much of the near slice's background the far slice shows
    predicted: np.ndarray  # kB, as far as that tells


def veil_of(pair: Pair, cover: np.ndarray, behind: np.ndarray) -> Veil:
    blurred = pair.front_blur(np.concatenate([pair.near - (1 - cover) * behind, [cover]]))
    glow, clear = blurred[:3], 1 - blurred[3]
    passed = pair.back_blur(np.concatenate([pair.far - glow, [clear]]))
    known = np.maximum(passed[3], 1e-3)
    return Veil(glow, clear, known, np.where(pair.zone, passed[:3] / known, pair.near).clip(0, 1))


def background_variances(pair: Pair, veil: Veil, bare: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the blurred background's texture, and of the far slice's error in predicting it."""
    sums = pair.sums(bare, pair.open)

    def prediction_error() -> np.ndarray:
        error = pair.fine.means(distance(pair.seen, pair.fine.interpolated(veil.predicted)))
        return _typical(error, sums[3] * (pair.zone & (veil.known > 0.5)), 8)

    misfit, texture = together(
        prediction_error, lambda: _typical(distance(pair.near, spread_means(sums, 1.5)), sums[3], 7)
    )
    return texture, misfit + _TEXTURE_ERROR * texture


def background(
    pair: Pair,
    veil: Veil,
    cover: np.ndarray,
    bare: np.ndarray,
    front: np.ndarray,
    variances: tuple[np.ndarray, np.ndarray],
) -> tuple[np.ndarray, np.ndarray]:
    """kB and the variance of its error.

    The far slice's prediction is the better guide under a faint glow. Otherwise kB is continued
    from the `bare` pixels of the near slice.
    """
    (texture, misfit), sums = variances, pair.sums(bare, pair.open)
    continued = spread_means(sums, 0.8)
    contrast = distance(front, continued)
    doubt = misfit + np.square(GLOW_ERROR * (1 - veil.known)) * (contrast + texture)
    doubt /= veil.known**2
    # Slices that differ little agree with any cover, and so does the inside of a plain surface.
    close = smoothed(cover, 1.0) / np.maximum(pair.sides.gap, 0.1) ** 2
    inside = 3 * pair.sides.in_front * (pair.sides.distance - 0.5).clip(0, 2)
    doubt += _CLOSE_ERROR * contrast * (close + inside).astype(np.float32)
    guess = (texture + misfit) * (2 - 0.55 * smoothed(sums[3], 0.8))
    weight = guess / (guess + doubt)
    behind = np.where(pair.zone, continued + weight * (veil.predicted - continued), pair.near)
    return behind, np.maximum(weight * doubt, misfit) + pair.by_lamps * np.float32(_LAMP_VARIANCE)


def with_front(
    pair: Pair, behind: np.ndarray, variance: np.ndarray, share: np.ndarray
) -> tuple[Mixture, Mixture]:
    """On the grid, and for `pair.fine`, whose cover is `share`.

    F comes from the pixels that differ most from the background, since those are least mixed.
    """
    fine = pair.fine
    back = fine.interpolated(np.concatenate([behind, [variance]]))
    contrast, dense = distance(pair.seen, back[:3]) * share, np.zeros(fine.shape, np.float32)
    dense.ravel()[fine.index] = contrast
    strongest = cv2.dilate(dense, window(2)).take(fine.index)
    error = np.maximum(back[3], _LEAST_VARIANCE)
    weight = share * (contrast / (strongest + error / 6)) ** 0.7
    sums = pair.sums(weight, pair.sides.in_front & ~pair.zone)
    front = spread_means(sums, 2.5)
    own = fine.interpolated(front)
    squares = fine.means(distance(pair.seen, own) * weight) / (sums[3] + 1e-6)
    spread = _typical(squares, sums[3] * pair.zone, 3)
    return Mixture(front, behind, spread, variance), Mixture(own, back[:3], fine.of(spread), error)


def _typical(squares: np.ndarray, weight: np.ndarray, sigma: float) -> np.ndarray:
    """A variance from a mean of roots, which a few wild pixels do not upset."""
    roots = np.sqrt(np.sqrt(squares + _LEAST_VARIANCE))
    mean = spread_means(np.stack([roots * weight, weight]), sigma)[0]
    return np.maximum(1.25 * np.square(np.square(mean)), _LEAST_VARIANCE)
