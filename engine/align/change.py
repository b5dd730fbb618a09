"""Checks that the focus changes through a burst by more than noise and shake can explain."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from engine.align.copies import shrink, size_of
from engine.align.motion import Motion
from engine.align.proxy import CLIPPED, Proxy, close_up, grey
from engine.align.resample import pull

REGION = 24  # pixels along a side
INDEPENDENT = 40  # samples in a region whose noise is independent, after the band-pass
SIGNIFICANT = 5.0  # standard errors
CHANGE = 0.08  # log ratio of detail: less than a blur of one pixel's radius causes
SMALL = 200  # pixels: in a picture shorter than this, a smaller change counts in proportion
SHARE = 0.003  # of the regions: a small subject on a blank backdrop is enough


def _equally_exposed(first: np.ndarray, second: np.ndarray) -> list[np.ndarray]:
    """In grey. The darker is brightened, so that both clip the same highlights."""
    unclipped = cv2.inRange(cv2.max(first, second), (0, 0, 0), (CLIPPED - 1,) * 3)  # type: ignore[call-overload]
    means = np.array([cv2.mean(picture, unclipped) for picture in (first, second)]) + 1
    pairs = zip((first, second), means.max(axis=0) / means, strict=True)
    return [grey(cv2.multiply(picture, tuple(gain))) for picture, gain in pairs]  # type: ignore[call-overload]


def _regions_change(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether one of two aligned pictures is the sharper, in enough places."""
    height, width = first.shape[:2]
    grid = max(1, width // REGION), max(1, height // REGION)
    a, b = (
        cv2.Laplacian(cv2.GaussianBlur(picture.astype(np.float32), (9, 9), 1.2), -1)
        for picture in _equally_exposed(first, second)
    )
    aa, bb, ab = (shrink(x * y, grid).astype(float) + 1e-4 for x, y in ((a, a), (b, b), (a, b)))
    # Pitman's test for the variances of two correlated samples.
    errors = np.abs(aa - bb) * np.sqrt(INDEPENDENT / (4 * np.abs(aa * bb - ab * ab) + 1e-9))
    large = np.abs(np.log(aa / bb)) / 2 > CHANGE * min(1.0, min(width, height) / SMALL)
    return bool(np.mean(large & (errors > SIGNIFICANT)) > SHARE)


def focus_changes(
    proxies: Sequence[Proxy], motions: Sequence[Motion], profiles: np.ndarray
) -> bool:
    """Compares the two frames that differ most in their sharpness `profiles`, and then closely."""
    if min(proxies[0].size) < 2 * REGION:
        return True  # too small to tell
    one = int(np.abs(profiles - profiles[len(profiles) // 2]).sum(axis=1).argmax())
    other = int(np.abs(profiles - profiles[one]).sum(axis=1).argmax())
    motion = motions[one].inverse().then(motions[other])

    def changes(first: np.ndarray, second: np.ndarray) -> bool:
        moved = pull(second, motion, size_of(first), interpolation=cv2.INTER_LANCZOS4)
        # The border is cut off: a frame that has moved does not cover it.
        inner = tuple(slice(side // 25, side - side // 25) for side in moved.shape[:2])
        return _regions_change(first[inner], moved[inner])

    if changes(proxies[one].pixels, proxies[other].pixels):
        return True
    return changes(close_up(proxies[one]), close_up(proxies[other]))
