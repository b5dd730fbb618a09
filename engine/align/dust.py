"""Finds the round shadows of dust on the sensor, which stay in place while the scene drifts.

A shadow multiplies the light, so it is divided out and the scene under it is kept.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.copies import shrink, size_of
from engine.align.motion import Motion
from engine.align.proxy import Proxy, grey, on_the_sensor
from engine.align.resample import pull
from engine.align.shading import LOGS, TOE
from engine.align.shadow import FAINTEST, NOISE, RINGS, Shadow, measure_shadow
from engine.model.frames import Size

FRAMES = 8  # spread over the sweep
WIDTH = 1.4  # pixels of the proxy: of the smallest spots that are searched for
OCTAVES = 4  # of width
LEAST_DRIFT = 1.0  # pixels of the proxy: well above the error of alignment
PROOF = 10.0  # standard errors of one spot, for the sensor to count as dusty
SIGNIFICANT = 4.5  # the same for each further spot
PATIENCE = 4, 30  # suspects in a row that are cleared before a search ends: without, with dust
MOST_SUSPECTS = 400

_SQUARE = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Dust:
    shadows: tuple[Shadow, ...]

    def remove(self, pixels: np.ndarray) -> np.ndarray:
        size, result, white = size_of(pixels), pixels.copy(), np.iinfo(pixels.dtype).max
        toe = TOE * white / 255
        for shadow in self.shadows:
            centre, width = shadow.centre * size - 0.5, shadow.width * size
            left, top = np.maximum(centre - RINGS[-1] * width, 0).astype(int)
            right, bottom = (centre + RINGS[-1] * width + 2).astype(int)
            part = result[top:bottom, left:right]
            points = np.indices(part.shape[1::-1]).T + np.array([left, top])
            radius = np.linalg.norm((points - centre) / width, axis=2)
            gain = np.exp(-np.interp(radius, RINGS, shadow.profile))[..., None]
            part[:] = ((part + toe) * gain - toe + 0.5).clip(0, white)
        return result


def find_dust(proxies: Sequence[Proxy], motions: Sequence[Motion]) -> Dust | None:
    chosen = on_the_sensor(proxies, FRAMES)
    proxies, motions = [proxies[i] for i in chosen], [motions[i] for i in chosen]
    if all(motion.is_identity for motion in motions) or min(proxies[0].size) < 64:
        return None
    found: list[Shadow] = []

    def dusty() -> bool:
        return any(shadow.paired > PROOF * shadow.error for shadow in found)

    def search(suspects: np.ndarray, is_dust: Callable[[Shadow, bool], bool]) -> None:
        cleared = 0
        for centre, width in suspects[:MOST_SUSPECTS]:
            if cleared >= PATIENCE[dusty()]:
                break
            if _among(found, centre, width):
                continue
            drifts = np.stack([motion(centre[None, None])[0, 0] - centre for motion in motions])
            drifting = np.ptp(drifts * proxies[0].size, axis=0).max() > LEAST_DRIFT
            shadow, cleared = measure_shadow(proxies, centre, width, drifts), cleared + 1
            if (
                shadow
                and is_dust(shadow, drifting)
                and not _among(found, shadow.centre, shadow.width)
            ):
                found.append(shadow)
                cleared = 0

    def stays(shadow: Shadow, drifting: bool) -> bool:
        fits = 0.6 < shadow.paired / shadow.depth < 1.6
        return drifting and fits and shadow.paired > SIGNIFICANT * shadow.error

    def is_alike(shadow: Shadow, drifting: bool) -> bool:
        # All dust lies on one glass, and so throws shadows of one size.
        possible = not drifting or shadow.paired > 0.6 * shadow.depth - 2 * shadow.error
        return shadow.steady and possible and 0.75 < shadow.width[0] / usual[0] < 1.35

    search(_smeared_spots(proxies, motions), stays)
    if not dusty():
        return None
    # Where the scene hardly drifts, as in the centre of a zoom, dust is known by its likeness.
    usual = np.median([shadow.width for shadow in found], axis=0)
    search(_lasting_spots(proxies, usual), is_alike)
    return Dust(tuple(found))


def steady_spots(proxies: Sequence[Proxy]) -> Dust | None:
    """Round spots that neither move nor blur: perhaps dust, which has held the frames still."""
    proxies = [proxies[index] for index in on_the_sensor(proxies, FRAMES)]
    if not proxies or min(proxies[0].size) < 64:
        return None
    ends = (np.abs(_spots(LOGS[grey(proxies[end].pixels)], 1.5 * WIDTH)) for end in (0, -1))
    if np.median(np.maximum(*ends)[::3, ::3]) > NOISE:
        return None  # a scene with so much texture outvotes any dust
    found: list[Shadow] = []
    cleared, unmoved = 0, np.zeros((len(proxies), 2))
    suspects = _lasting_spots(proxies, np.divide(1.5 * WIDTH, proxies[0].size))
    for centre, width in suspects[:MOST_SUSPECTS]:
        if cleared >= PATIENCE[0] + len(found):
            break
        shadow = measure_shadow(proxies, centre, width, unmoved)
        if shadow and shadow.steady and not _among(found, shadow.centre, shadow.width):
            found.append(shadow)
        else:
            cleared += 1
    return Dust(tuple(found)) if len(found) > 2 else None


def _among(found: Sequence[Shadow], centre: np.ndarray, width: np.ndarray) -> bool:
    return any(np.linalg.norm((centre - s.centre) / (s.width + width)) < 1.2 for s in found)


def _smeared_spots(proxies: Sequence[Proxy], motions: Sequence[Motion]) -> np.ndarray:
    """(n, 2, 2) centres and widths of the dark spots that aligning smears, best first."""
    size = proxies[0].size
    still, aligned = np.zeros((2, size[1], size[0]), np.float32)
    for proxy, motion in zip(proxies, motions, strict=True):
        picture = grey(proxy.pixels)
        cv2.accumulate(picture, still)
        cv2.accumulate(pull(picture, Motion(motion.matrix), size), aligned)
    means = [cv2.log(total / len(proxies) + TOE) for total in (still, aligned)]
    suspects, scores = [], []
    for _ in range(OCTAVES):
        size = size_of(means[0])
        spots, smeared = (_spots(mean, WIDTH) for mean in means)
        rows, columns = _peaks(spots, FAINTEST / 8)
        lost = spots[rows, columns] - cv2.dilate(smeared, _SQUARE)[rows, columns].clip(0)
        scores.append(lost / _around(spots - smeared, WIDTH)[rows, columns])
        suspects.append(_placed(rows, columns, size, np.divide(WIDTH, size)))
        means = [shrink(mean, (size[0] // 2, size[1] // 2)) for mean in means]
    score = np.concatenate(scores)
    return np.concatenate(suspects)[np.argsort(-score)[: np.sum(score > 0)]]


def _lasting_spots(proxies: Sequence[Proxy], width: np.ndarray) -> np.ndarray:
    """The same for the dark spots of that width that are in every frame, however blurred."""
    size, pixels = proxies[0].size, float(width[0] * proxies[0].size[0])
    spots = np.stack([_spots(LOGS[grey(proxy.pixels)], pixels) for proxy in proxies])
    clutter = np.stack([_around(plane, pixels) for plane in spots])
    weights = clutter**-2
    depth = np.sum(spots * weights, axis=0) / weights.sum(axis=0)
    score = np.minimum(depth, np.min(spots + 2 * clutter, axis=0)) * np.sqrt(weights.sum(axis=0))
    rows, columns = _peaks(score, 3.0)
    return _placed(rows, columns, size, width)[np.argsort(-score[rows, columns])]


def _spots(logs: np.ndarray, width: float) -> np.ndarray:
    """Greatest at the centres of dark spots of that width in pixels."""
    return cv2.GaussianBlur(logs, (0, 0), 1.6 * width) - cv2.GaussianBlur(logs, (0, 0), 0.7 * width)


def _peaks(plane: np.ndarray, least: float) -> np.ndarray:
    """Their rows and their columns, clear of the picture's edge."""
    peaks = (plane >= cv2.dilate(plane, _SQUARE)) & (plane > least)
    return np.add(np.nonzero(peaks[4:-4, 4:-4]), 4)


def _placed(rows: np.ndarray, columns: np.ndarray, size: Size, width: np.ndarray) -> np.ndarray:
    centres = (np.c_[columns, rows] + 0.5) / size
    return np.stack([centres, np.broadcast_to(width, centres.shape)], 1)


def _around(plane: np.ndarray, width: float) -> np.ndarray:
    """The mean size of the values in a ring that is clear of a spot of that width."""
    sizes, sides = np.abs(plane), [2 * round(reach * width) + 1 for reach in (6, 2.5)]
    outer, inner = (cv2.boxFilter(sizes, -1, (side, side), normalize=False) for side in sides)
    return (outer - inner) / (sides[0] ** 2 - sides[1] ** 2) + NOISE / 4
