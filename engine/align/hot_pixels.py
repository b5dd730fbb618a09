"""Finds hot and dead pixels, which stay sharp and in place while the scene blurs and drifts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.copies import TWO_AT_ONCE_PIXELS, size_of
from engine.align.motion import Motion
from engine.align.proxy import CLIPPED, Proxy, eight_bits, grey, on_the_sensor
from engine.model.frames import scaled
from engine.runtime import parallel

FRAMES = 6  # spread over the sweep, which a pixel must stand out in
FAINTEST = 14  # codes by which it must stand out
MOST_TESTED = 2000  # of the pixels that stand out most
DRIFT = 2.5  # pixels that carry a point of the scene clear of where it was
STEADY = 0.65  # its least contrast over its greatest, where nothing drifts
# Pixels of blur through the sweep, and the codes by which no point of the scene stays steady then.
BLURRED = (2.0, 4.0), (90, 30)
REACH = 3  # pixels from the centre of a patch to its rim

_DOWN, _ACROSS = np.mgrid[-REACH : REACH + 1, -REACH : REACH + 1].reshape(2, -1)
_DISTANCE = np.maximum(abs(_DOWN), abs(_ACROSS))


@dataclass(frozen=True, eq=False)
class HotPixels:
    centres: np.ndarray  # (n, 2) fractions of the frame
    radii: np.ndarray  # (n,) fractions of its width

    def remove(self, pixels: np.ndarray) -> np.ndarray:
        """Each is filled smoothly from around it, unless it is lost in a pixel of this size."""
        size, result = size_of(pixels), pixels.copy()
        radii = self.radii * size[0]
        reach = math.ceil(radii.max()) + 1
        down, across = np.mgrid[-reach : reach + 1, -reach : reach + 1]
        x, y = (self.centres * size - 0.5).T[..., None, None]
        rows, columns = np.rint(y).astype(int) + down, np.rint(x).astype(int) + across
        hot = np.hypot(columns - x, rows - y) <= radii[:, None, None]
        rows, columns = rows.clip(0, size[1] - 1), columns.clip(0, size[0] - 1)
        patches = pixels[rows, columns].astype(np.float32)
        patches[hot] = np.broadcast_to(patches[:, :1, :1], patches.shape)[hot]
        inner, within = patches[:, 1:-1, 1:-1], hot[:, 1:-1, 1:-1, None]
        for _ in range(2 * reach**2):
            around = patches[:, :-2, 1:-1] + patches[:, 2:, 1:-1]
            around += patches[:, 1:-1, :-2] + patches[:, 1:-1, 2:]
            np.copyto(inner, around / 4, where=within)
        result[rows[hot], columns[hot]] = patches[hot] + 0.5
        return result


def find_hot_pixels(
    proxies: Sequence[Proxy], motions: Sequence[Motion], blur: float
) -> HotPixels | None:
    """`blur` is the radius by which the sweep blurs the scene, in pixels of the proxies."""
    chosen = on_the_sensor(proxies, FRAMES)
    if not chosen or min(proxies[0].size) < 16 * REACH:
        return None
    size = max(proxies[chosen[0]].copy.size, scaled(proxies[chosen[0]].frame.size, 0.5))
    over = parallel if math.prod(proxies[chosen[0]].frame.size) <= TWO_AT_ONCE_PIXELS else map
    pictures = list(over(lambda index: eight_bits(proxies[index].frame.load(size)), chosen))
    points, signs = _suspects(pictures)
    if not len(points):
        return None
    x, y = points.T[..., None]
    patches = np.stack([picture[y + _DOWN, x + _ACROSS] for picture in pictures]).astype(np.int16)
    patches = np.where(signs[:, None, None] > 0, patches, 255 - patches)
    excess = patches - np.median(patches[:, :, _DISTANCE == REACH], axis=2, keepdims=True)
    typical = np.median(excess, axis=0)
    each, middle = np.arange(len(points)), len(_DISTANCE) // 2
    colour = typical[:, middle].argmax(axis=1)
    own, contrast = patches[:, each, :, colour], excess[:, each, middle, colour].T
    peak = np.median(contrast, axis=1)
    pointed = own[..., middle] - own[..., _DISTANCE == 2].max(axis=2) > 0.4 * peak[:, None]
    lasting = (contrast > 0.3 * peak[:, None]) | (own[..., middle] >= CLIPPED)
    places = (points + 0.5) / size
    carried = np.stack([motions[index](places[None])[0] for index in chosen]) * size
    # Frames that lie alike are one witness, and few witnesses can agree by chance.
    alike = np.abs(carried[:, None] - carried).max(axis=3) < DRIFT / 2
    witnesses = np.sum(1 / alike.sum(axis=0), axis=0)
    drifts = np.ptp(carried, axis=0).max(axis=1) > DRIFT
    drifts &= peak > FAINTEST * ((FRAMES - 1) / witnesses) ** 2
    steady = contrast.min(axis=1) > STEADY * contrast.max(axis=1)
    steady |= own[..., middle].min(axis=1) > 255 - 2 * FAINTEST  # full, whatever the light
    steady &= (own[..., middle] > own[..., _DISTANCE == 2].max(axis=2)).all(axis=1)
    least = FAINTEST * max(1, (FRAMES - 1) / len(chosen)) ** 2
    hot = (peak > least) & lasting.all(axis=1) & (pointed.mean(axis=1) > 0.65)
    hot &= np.median(typical[each, :, colour][:, _DISTANCE == 2], axis=1) < 0.2 * peak  # not dust
    radius = blur * size[0] / proxies[0].size[0]
    hot &= drifts | steady & (peak > np.interp(radius, *BLURRED, left=np.inf))
    if not hot.any():
        return None
    return _outlined(points[hot], np.abs(typical[hot]).max(axis=2) / peak[hot, None], size)


def _suspects(pictures: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """(n, 2) pixels that stand out in the darkest or the brightest of all frames; 1 or -1 each."""
    square, ring = np.ones((3, 3), np.uint8), np.flatnonzero(_DISTANCE == 2)[::2]
    points, signs = [], []
    some = pictures[0], pictures[len(pictures) // 2], pictures[-1]
    for sign, merge, hat in ((1, cv2.min, cv2.MORPH_TOPHAT), (-1, cv2.max, cv2.MORPH_BLACKHAT)):
        merged = merge(some[0], some[1])
        height = cv2.morphologyEx(grey(merge(merged, some[2], merged)), hat, square)
        # The greatest pixel speaks for its neighbours. One colour alone hardly shows in grey.
        tops = cv2.compare(height, cv2.max(cv2.dilate(height, square), FAINTEST // 3), cv2.CMP_GE)  # type: ignore[call-overload]
        places = cv2.findNonZero(tops[REACH:-REACH, REACH:-REACH])
        found: np.ndarray = np.zeros((0, 2), int) if places is None else places.reshape(-1, 2)
        x, y = found.T + REACH
        x, y = np.stack([x, y])[:, np.argsort(255 - height[y, x], kind="stable")[:MOST_TESTED]]
        for picture in (merged, *pictures):  # most fail at once, which spares a closer look
            flat, place = picture.reshape(-1, 3), y * picture.shape[1] + x
            around = flat.take(place + (_DOWN * picture.shape[1] + _ACROSS)[ring, None], axis=0)
            clear = sign * (flat.take(place, axis=0).astype(np.int16) - around)
            usual = clear.min(axis=0) if picture is merged else clear.mean(axis=0)
            kept = usual.max(axis=1) > (FAINTEST / 2 if picture is merged else 0)
            x, y = x[kept], y[kept]
        twins = (np.abs(x[:, None] - x) <= 1) & (np.abs(y[:, None] - y) <= 1)
        points.append(np.stack([x, y], 1)[~np.tril(twins, -1).any(axis=1)])
        signs.append(np.full(len(points[-1]), sign))
    return np.concatenate(points), np.concatenate(signs)


def _outlined(points: np.ndarray, shares: np.ndarray, size: tuple[int, int]) -> HotPixels:
    """Discs over the pixels that have a fair share of the peak: demosaicing and JPEG spread it."""
    clutter = shares[:, _DISTANCE == REACH].max(axis=1, keepdims=True)
    spoilt = (shares > 0.25) & (_DISTANCE <= 1) | (shares > 0.08 + 1.5 * clutter)
    offsets = np.stack([_ACROSS, _DOWN], 1)
    centres = spoilt @ offsets / spoilt.sum(axis=1, keepdims=True)
    radii = (np.linalg.norm(offsets - centres[:, None], axis=2) * spoilt).max(axis=1) + 0.7
    return HotPixels((points + centres + 0.5) / size, radii / size[0])
