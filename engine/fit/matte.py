"""Separates the two surfaces at an edge, in the slices that show each of them sharply."""

from __future__ import annotations

import numpy as np

from engine.fit.dual import LEAST_COVER
from engine.imaging.planes import doubled, filled, halved, smoothed

_VEIL_DOUBT = 0.3  # variance of the error in a veil, against that of the guess behind it


def unmixed(
    radiance: np.ndarray, cover: np.ndarray, dual: np.ndarray, clean: np.ndarray, gap: np.ndarray
) -> np.ndarray:
    """Take each surface's light out of the other's half-size picture.

    Beyond its edge the front's slice shows the back, and the back's slice has the front's glow on
    it. Left like that, a front that is too fat would fit about as well as the true one. `clean`
    is where the back has no glow, and `gap` the blur between the two in grid pixels.
    """
    front, back = radiance
    front = front * cover + filled(front, smoothed(cover, 1.0) ** 4 * cover) * (1 - cover)
    # The front as the back's slice sees it: a disc of radius r blurs like a Gaussian of r / 2.
    planes, rung = np.concatenate([front * cover, [cover]]), np.log2((gap / 4).clip(1, 8))
    veil = np.sum([smoothed(planes, 2**n) * (1 - abs(rung - n)).clip(0) for n in range(4)], axis=0)
    clear, beside = 1 - veil[3], dual * (1 - cover)
    guess = filled(back, np.maximum(beside * (3 * clear - 2).clip(0, 1) ** 2, clean))
    unexplained = (back - veil[:3] - clear * guess) * (1 - filled(clean.astype(np.float32), beside))
    back = guess + unexplained * clear / (clear**2 + _VEIL_DOUBT * veil[3] ** 2)
    return np.stack([front, np.maximum(back, 0.25 * guess)])


def matted(
    seen: np.ndarray, cover: np.ndarray, dual: np.ndarray, dark: np.float32
) -> tuple[np.ndarray, np.ndarray]:
    """The front's radiance and cover to the pixel, from the light `seen` in its sharp slice.

    At an edge that light lies between the colours of the two sides, and where it lies gives the
    cover. This is believed as far as the sides differ by more than their own textures.
    """
    small, share, inside = halved(seen), halved(cover * dual), halved(dual)
    moments = np.concatenate([small, (small * small).sum(0, keepdims=True)])
    sides = [
        filled(moments, own * (2 * smoothed(own, 0.8) - 1).clip(0))
        for own in (share, inside - share)
    ]
    texture = sum(
        smoothed(side[3], 2.0) - np.square(smoothed(side[:3], 2.0)).sum(0) for side in sides
    )
    around = doubled(
        np.concatenate([sides[0][:3], sides[1][:3], [texture, share * (inside - share)]]),
        cover.shape,
    )
    front, back, texture, mixed = around[:3], around[3:6], around[6].clip(0), around[7]
    apart = front - back
    miss = (((seen - back) - cover * apart) * apart).sum(0)
    miss /= np.square(apart).sum(0) + 2 * texture + dark**2
    cover = np.where(dual, (cover + miss * np.minimum(20 * mixed, 1)).clip(LEAST_COVER, 1), cover)
    own = front + ((seen - back) - cover * apart) * (1.1 * cover / (cover**2 + 0.1))
    # Where the front nearly fills a pixel, it is the cover that is wrong and not the colour.
    own += (seen - own) * (4 * cover - 2.4).clip(0, 1)
    return np.where(dual, own.clip(0), seen), cover
