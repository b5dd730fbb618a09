"""Checks that the focus changes through a burst: by more than noise, and by enough to use."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from engine.align.copies import shrink, size_of
from engine.align.motion import Motion
from engine.align.proxy import CLIPPED, Proxy, close_up, grey
from engine.align.resample import pull
from engine.align.sweep import radius_of
from engine.errors import InputError
from engine.model.frames import Notify

REGION = 24  # pixels along a side
SMOOTHING = 1.2  # sigma in pixels, before detail is measured
INDEPENDENT = 40  # samples in a region whose noise is independent, after the band-pass
SIGNIFICANT = 5.0  # standard errors
CHANGE = 0.08  # log ratio of detail: less than a blur of one pixel's radius causes
SMALL = 200  # pixels: in a picture shorter than this, a smaller change counts in proportion
SHARE = 0.003  # of the regions: a small subject on a blank backdrop is enough
SLIGHT = 2.0, 0.0006  # radius of blur that refocuses nothing: in pixels, and of the long side


def _equally_exposed(first: np.ndarray, second: np.ndarray) -> list[np.ndarray]:
    """In grey. The darker is brightened, so that both clip the same highlights."""
    unclipped = cv2.inRange(cv2.max(first, second), (0, 0, 0), (CLIPPED - 1,) * 3)  # type: ignore[call-overload]
    means = np.array([cv2.mean(picture, unclipped) for picture in (first, second)]) + 1
    pairs = zip((first, second), means.max(axis=0) / means, strict=True)
    return [grey(cv2.multiply(picture, tuple(gain))) for picture, gain in pairs]  # type: ignore[call-overload]


def _blur_between(first: np.ndarray, second: np.ndarray) -> float:
    """Pixels of radius by which one of two aligned pictures is the more blurred, where it is most.

    It is 0 unless enough places differ by more than noise. Beyond a few pixels it reads too low.
    """
    height, width = first.shape[:2]
    grid = max(1, width // REGION), max(1, height // REGION)
    a, b = (
        cv2.Laplacian(cv2.GaussianBlur(picture.astype(np.float32), (9, 9), SMOOTHING), -1)
        for picture in _equally_exposed(first, second)
    )
    aa, bb, ab = (shrink(x * y, grid).astype(float) + 1e-4 for x, y in ((a, a), (b, b), (a, b)))
    # Pitman's test for the variances of two correlated samples.
    errors = np.abs(aa - bb) * np.sqrt(INDEPENDENT / (4 * np.abs(aa * bb - ab * ab) + 1e-9))
    ratios = np.abs(np.log(aa / bb)) / 2
    changed = (ratios > CHANGE * min(1.0, min(width, height) / SMALL)) & (errors > SIGNIFICANT)
    if np.mean(changed) <= SHARE:
        return 0.0
    return radius_of(float(np.quantile(ratios[changed], 0.9)), SMOOTHING)


def check_focus(
    proxies: Sequence[Proxy], motions: Sequence[Motion], profiles: np.ndarray, notify: Notify
) -> None:
    """Refuses frames that share one focus, and warns of those that nearly do.

    It compares the two frames that differ most in their sharpness `profiles`, and then closely.
    """
    if min(proxies[0].size) < 2 * REGION:
        return  # too small to tell
    one = int(np.abs(profiles - profiles[len(profiles) // 2]).sum(axis=1).argmax())
    other = int(np.abs(profiles - profiles[one]).sum(axis=1).argmax())
    motion, whole = motions[one].inverse().then(motions[other]), proxies[one].frame.size

    def blur(first: np.ndarray, second: np.ndarray, interpolation: int) -> float:
        moved = pull(second, motion, size_of(first), interpolation=interpolation)
        # The border is cut off: a frame that has moved does not cover it.
        inner = tuple(slice(side // 25, side - side // 25) for side in moved.shape[:2])
        return _blur_between(first[inner], moved[inner]) * whole[0] / first.shape[1]

    slight = max(SLIGHT[0] * min(1.0, min(whole) / SMALL), SLIGHT[1] * max(whole))
    # Linear resampling is quick, but blurs by as much as a disc of one pixel's radius does.
    radius = blur(proxies[one].pixels, proxies[other].pixels, cv2.INTER_LINEAR)
    if radius > np.hypot(slight, 1.3 * whole[0] / proxies[one].size[0]):
        return
    radius = blur(proxies[one].pixels, proxies[other].pixels, cv2.INTER_LANCZOS4)
    if radius < slight:
        radius = max(
            radius, blur(close_up(proxies[one]), close_up(proxies[other]), cv2.INTER_LANCZOS4)
        )
    if not radius:
        first, *_, last = sorted(proxies, key=lambda proxy: proxy.place)
        raise InputError(
            f"the frames from {first.frame.name} to {last.frame.name} do not differ in focus: "
            "move the focus between shots"
        )
    if radius < slight:
        notify(
            "the focus hardly changes through these frames, so their depth cannot be trusted: "
            "sweep from the nearest thing to the farthest, move closer or open the aperture"
        )
