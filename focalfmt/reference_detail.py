"""The reference renderer's steps 8 and 9: detail and grain, at the picture's size.

Planes are (rows, columns, channels), also where there is one channel. Colours are codes up to 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from focalfmt.scene import Grain

GREY = np.array([[0.299], [0.587], [0.114]])


@dataclass(frozen=True)
class Drawn:
    """What steps 1 to 7 leave on the grid."""

    view: np.ndarray  # V
    sharp: np.ndarray  # V₀
    clear: np.ndarray  # O
    near: np.ndarray  # r_near; with no matte, r
    far: np.ndarray  # r_far; with no matte, r

    @property
    def radius(self) -> np.ndarray:
        return np.minimum(self.near, self.far)


def restored(drawn: Drawn, picture: np.ndarray) -> np.ndarray:
    """Step 8."""
    scale, soft = picture.shape[1] / drawn.view.shape[1], _filtered(picture, [1, 2, 1])
    middle = drawn.clear * np.exp(-0.95 * drawn.radius**2)
    fine = drawn.clear * np.exp(-0.3 * (scale * drawn.radius) ** 2)
    rest, middle, fine = (
        resample(own, picture.shape) for own in (drawn.view - middle * drawn.sharp, middle, fine)
    )
    return rest + middle * soft + fine * (picture - soft)


def outlined(
    drawn: Drawn, picture: np.ndarray, cover: np.ndarray, behind: np.ndarray, alpha: np.ndarray
) -> np.ndarray:
    """Step 8 with a matte. `cover`, `behind` and `alpha` are c, G and the matte's share."""

    def up(planes: np.ndarray) -> np.ndarray:
        return resample(planes, picture.shape)

    view, sharp, clear, radius = drawn.view, drawn.sharp, drawn.clear, drawn.radius
    scale = picture.shape[1] / view.shape[1]
    step = _unmixed(sharp - (1 - cover) * behind, cover, sharp) - behind
    seen = _unmixed(view - cover * (behind + step), 1 - cover, behind)
    back = sharp - cover * step
    dim = np.clip(1 - (back @ GREY + 0.04) / (view @ GREY + 0.04), 0, 1)
    kept = clear * np.exp(-((radius / 1.4) ** 4)) * np.clip(1 - 2 * (1 - clear) * dim, 0, 1)
    near, far = (np.exp(-0.4 * scale * (own**2 - radius**2)) for own in (drawn.near, drawn.far))
    halo = np.clip(abs(step).mean(2, keepdims=True) / 0.3, 0, 1) * (cover > 0)
    near_kept, far_kept = kept * near, kept * far * (1 - (1 - near) * halo)
    edge = near_kept * (step + (1 - far) * (behind - seen))

    owned = np.clip(4 * alpha, 0, 1)
    keep = owned * up(near_kept) + (1 - owned) * up(far_kept)
    detail = keep * (picture - up(back) - alpha * up(step)) + alpha * up(edge) - up(cover * edge)
    once = _filtered(detail, [1, 2, 1])
    twice = _filtered(detail, np.convolve([1, 2, 1], [1, 0, 2, 0, 1]))
    variance = (scale * radius) ** 2 / 4
    first, second = up(np.clip(2 * variance, 0, 1)), up(np.clip(variance / 2 - 0.25, 0, 1))
    return up(view) + detail + first * (once - detail) + second * (twice - once)


def _unmixed(light: np.ndarray, share: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    def around(planes: np.ndarray) -> np.ndarray:
        return 9 * _filtered(planes, [1, 1, 1], "constant")

    mean = (around(share * light) + 0.001 * otherwise) / (around(share**2) + 0.001)
    return (share * light + 0.02 * mean) / (share**2 + 0.02)


def grain_of(drawn: Drawn, grain: Grain, shape: tuple[int, ...]) -> np.ndarray:
    """Step 9: what it adds."""
    square = (shape[1] / drawn.view.shape[1] * drawn.radius) ** 2
    left = drawn.clear**2 / (1 + square / (0.4 + 4 * grain.size**2))
    strength = np.interp(drawn.view @ GREY, np.linspace(0, 1, len(grain.strength)), grain.strength)
    amplitude = strength * np.sqrt(np.maximum(0.64 - left, 0))

    h: np.ndarray = np.arange(512 * 512, dtype=np.uint32).reshape(512, 512, 1)
    h = (h ^ h >> 16) * np.uint32(0x7FEB352D)
    h = (h ^ h >> 15) * np.uint32(0x846CA68B)
    h = h ^ h >> 16
    white = (h.view(np.uint8).sum(2, keepdims=True, dtype=float) - 510) / 147.8
    taps = np.exp(-(np.arange(-4, 5) ** 2) / (2 * grain.size**2 + 0.0001))
    noise = _filtered(white, taps, "wrap") * taps.sum() ** 2 / (taps**2).sum()
    return resample(amplitude, shape) * noise[np.ix_(*(np.arange(n) % 512 for n in shape[:2]))]


def _filtered(
    planes: np.ndarray,
    taps: Sequence[float] | np.ndarray,
    border: Literal["edge", "constant", "wrap"] = "edge",
) -> np.ndarray:
    """On both axes, with the taps scaled to a sum of 1."""
    reach = len(taps) // 2
    planes = np.pad(planes, [(reach, reach), (reach, reach), (0, 0)], border)
    for axis in range(2):
        windows = np.lib.stride_tricks.sliding_window_view(planes, len(taps), axis)
        planes = windows @ np.divide(taps, np.sum(taps))
    return planes


def resample(planes: np.ndarray, shape: tuple[int, ...], *, area: bool = False) -> np.ndarray:
    """Area means, or linear interpolation between pixel centres."""
    for axis in range(2):
        old, new = np.arange(planes.shape[axis]), np.arange(shape[axis])[:, None]
        scale = len(old) / len(new)
        if area:
            shares = np.minimum((new + 1) * scale, old + 1) - np.maximum(new * scale, old)
        else:
            shares = 1 - abs(np.clip((new + 0.5) * scale - 0.5, 0, old[-1]) - old)
        shares = shares.clip(0) / shares.clip(0).sum(1, keepdims=True)
        planes = np.moveaxis(np.tensordot(shares, planes, (1, axis)), 0, axis)
    return planes
