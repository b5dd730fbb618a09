"""The scene as the fit and the renderer hold it: two surfaces, one in front of the other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.imaging.resample import halve, resize

_TRACE = 1e-4  # cover that an absent surface counts for, so that its means stay defined
_EDGE_LEVEL = 4  # depth is compared with its mean over about 2 ** this many pixels
_EDGE_STEP = 0.25  # by how much the far side of an edge exceeds that mean
BACKDROP_REACH = 5.0  # pixels of distance that one pixel of depth outweighs
_EXPONENT_LIMIT = 300.0  # keeps products of two exponentials inside float64


def front_is_visible(cover: np.ndarray) -> np.ndarray:
    """The one rule for which surface a pixel shows: the front, if it covers more than half."""
    return cover > 0.5


@dataclass(frozen=True)
class Surfaces:
    """Planes of (surface, [channel,] rows, columns), with the front surface first.

    The front covers `cover[0]` of a pixel, and the back is seen in the rest. The back is known in
    `cover[1]` of the pixel, which is more than is seen wherever there are dual pixels. Depth is in
    pixels of blur radius: surfaces one unit apart differ by about a pixel, at the aperture shot.
    """

    radiance: np.ndarray
    cover: np.ndarray
    depth: np.ndarray

    @classmethod
    def single(cls, radiance: np.ndarray, depth: np.ndarray) -> Surfaces:
        """One surface in each pixel. The far side of an edge goes to the back surface, so that the
        two sides keep their own depths when the surfaces shrink."""
        small = depth[None]
        for _ in range(_EDGE_LEVEL):
            small = halve(small)
        extent = depth.shape[0] / 2**_EDGE_LEVEL, depth.shape[1] / 2**_EDGE_LEVEL
        far = depth > resize(small, (depth.shape[0], depth.shape[1]), extent)[0] + _EDGE_STEP
        cover = np.stack([~far, far]).astype(np.float32)
        return cls(np.stack([radiance, radiance]), cover, np.stack([depth, depth]))

    def with_dual(self, cover: np.ndarray, hidden: np.ndarray, behind: np.ndarray) -> Surfaces:
        """Put a second surface, in place, behind the pixels whose `cover` is above 0."""
        y, x = dual = np.nonzero(cover)
        share, back = cover[dual], hidden[:, y, x]
        self.radiance[0][:, y, x] = back + (self.radiance[0][:, y, x] - back) / share
        self.radiance[1][:, y, x] = back
        self.cover[0][dual], self.cover[1][dual], self.depth[1][dual] = share, 1, behind[dual]
        return self

    @property
    def shape(self) -> tuple[int, int]:
        return self.depth.shape[1], self.depth.shape[2]

    def flattened(self) -> np.ndarray:
        """The all-in-focus radiance."""
        return self.radiance[1] + self.cover[0] * (self.radiance[0] - self.radiance[1])

    def visible_depth(self) -> np.ndarray:
        return np.where(front_is_visible(self.cover[0]), *self.depth)

    def brightened(self, excess: np.ndarray) -> Surfaces:
        """With that much more light in each pixel, on the surface that is visible."""
        front = front_is_visible(self.cover[0])
        shares = np.stack([front / self.cover[0].clip(0.5), ~front / (1 - self.cover[0]).clip(0.5)])
        return Surfaces(self.radiance + shares[:, None] * excess, self.cover, self.depth)

    def halved(self) -> Surfaces:
        return self._from_sums(halve(self._sums()))

    def resized(self, shape: tuple[int, int]) -> Surfaces:
        sums = resize(self._sums().reshape(10, *self.shape), shape)
        return self._from_sums(sums.reshape(2, 5, *shape))

    def _sums(self) -> np.ndarray:
        sums = np.empty((2, 5, *self.shape), np.float32)
        weight = np.add(self.cover, _TRACE, out=sums[:, 4])
        np.multiply(self.radiance, weight[:, None], out=sums[:, :3])
        np.multiply(self.depth, weight, out=sums[:, 3])
        return sums

    @staticmethod
    def _from_sums(sums: np.ndarray) -> Surfaces:
        means = sums[:, :4] / sums[:, 4:]
        return Surfaces(means[:, :3], (sums[:, 4] - _TRACE).clip(0, 1), means[:, 3])

    def backdrop(self, pitch: float) -> np.ndarray:
        """A guess at what lies behind everything: the mean of the farthest surfaces nearby.

        `pitch` is the size of these pixels in grid pixels.
        """
        behind = np.where(self.cover > 0.01, self.depth.astype(np.float64), -np.inf)
        weight = self.cover * np.exp((behind - behind.max()).clip(-_EXPONENT_LIMIT))
        sums = np.concatenate(
            [(self.radiance.clip(0, 1) * weight[:, None]).sum(0), [weight.sum(0)]]
        )
        fade = np.exp(-pitch / BACKDROP_REACH)
        for _ in range(2):
            sums = _spread_down(sums.swapaxes(0, 1), fade).transpose(1, 2, 0)
        return (sums[:3] / sums[3]).astype(np.float32)


def _spread_down(values: np.ndarray, fade: float) -> np.ndarray:
    """Convolve the first axis with fade ** |offset|."""
    down, up = values.copy(), values.copy()
    for row in range(1, len(values)):
        down[row] += fade * down[row - 1]
        up[-1 - row] += fade * up[-row]
    return down + up - values
