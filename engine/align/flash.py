"""Relights a frame whose flash misfired, to match its neighbours in the sweep.

One gain cannot do that: the camera's tone curve bends a large change, a flash lights near things
more than far ones, and highlights clip. So the frame gets a curve for each colour and a smooth
field, and what it clipped is taken from its neighbours.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.copies import shrink, size_of
from engine.align.motion import Motion
from engine.align.proxy import CLIPPED, Proxy, coded, eight_bits, linear
from engine.align.resample import pull
from engine.align.shading import TOE, enlarged, strips
from engine.model.frames import Frame

REGIONS = (24, 18)  # across and down: defocus moves little light between them
KNOTS = 7  # codes at which the curve is fitted
STIFFNESS = 0.3  # weight against a bend at a knot, in regions
OUTLIER = 0.04  # log ratio of light at which a region's weight is halved
EVEN = 0.012  # log ratio of codes: a field smaller than this is defocus, and is dropped
SPOILT = CLIPPED - 3  # code from which a pixel may have clipped before it was compressed
LOST = 0.001  # share of the frame that must be newly clipped, for neighbours to be loaded

_CODES = np.arange(256)
_LIGHT = linear(_CODES.astype(np.uint8)).ravel()


@dataclass(frozen=True, eq=False)
class Neighbour:
    frame: Frame
    motion: Motion  # from the misfired frame to this one
    gain: np.ndarray  # (3,) on its codes: to the burst's exposure, times its share of the mean


@dataclass(frozen=True, eq=False)
class Relighting:
    curves: np.ndarray  # (256, 3) codes
    field: np.ndarray  # (rows, columns) log ratio of codes
    donors: tuple[Neighbour, ...]  # none if nothing clipped

    def apply(self, pixels: np.ndarray) -> np.ndarray:
        size, white = size_of(pixels), np.iinfo(pixels.dtype).max
        toe, codes = np.float32(TOE * white / 255), np.linspace(0, 255, white + 1)
        tables = np.stack([np.interp(codes, _CODES, curve) for curve in self.curves.T], 1)
        tables = (tables * (white / 255) + toe).astype(np.float32)
        sources = [donor.frame.load(size) for donor in self.donors]
        result = np.empty_like(pixels)
        for rows in strips(pixels):
            gain = cv2.exp(enlarged(self.field, pixels.shape, rows))[..., None]
            values = tables[pixels[rows], np.arange(3)] * gain - toe
            clipped = eight_bits(pixels[rows]) >= SPOILT
            if sources and clipped.any():
                span = rows.start, rows.stop
                given = sum(
                    pull(source, donor.motion, size, rows=span, interpolation=cv2.INTER_CUBIC)
                    * donor.gain
                    for donor, source in zip(self.donors, sources, strict=True)
                )
                np.maximum(values, given, out=values, where=clipped)
            result[rows] = (values + 0.5).clip(0, white)
        return result


def relighting(
    proxies: Sequence[Proxy],
    motions: Sequence[Motion],
    gains: np.ndarray,
    index: int,
    sound: Sequence[int],
) -> Relighting:
    """For the frame at `index`, from the nearest of the `sound` frames on each side of it."""
    nearest = [k for k in sound if k < index][-1:] + [k for k in sound if k > index][:1]
    shares = 1 / np.abs(np.subtract(nearest, index))
    own, back = proxies[index].pixels, motions[index].inverse()
    neighbours = tuple(
        Neighbour(proxies[k].frame, back.then(motions[k]), gains[k] * float(share))
        for k, share in zip(nearest, shares / shares.sum(), strict=True)
    )
    wanted = np.zeros(own.shape, np.float32)
    for k, neighbour in zip(nearest, neighbours, strict=True):
        wanted += pull(proxies[k].pixels, neighbour.motion, size_of(own)) * neighbour.gain
    wanted = (wanted + 0.5).clip(0, 255).astype(np.uint8)
    # Where this frame clipped, it is the neighbours' light that will stand in the result.
    clipped = own >= SPOILT
    target = shrink(linear(wanted) * ~clipped, REGIONS)
    hats = np.stack([np.interp(_CODES, np.linspace(0, 255, KNOTS), row) for row in np.eye(KNOTS)])
    parts = [shrink(cv2.LUT(own, _LIGHT * hat.astype("f")) * ~clipped, REGIONS) for hat in hats]
    usable = (1 - shrink((clipped | (wanted >= CLIPPED)).astype(np.float32), REGIONS)) ** 4
    factors, field = _fit(np.stack(parts, -1), target, usable * np.minimum(target / 0.03, 1))
    light = _LIGHT[:, None] * (hats.T @ factors.T)
    # Past white the curve goes on, since the field may bring it back.
    curves = np.maximum.accumulate(coded(light) * np.maximum(light, 1) ** (1 / 2.2) * 255)
    lost = np.mean(clipped & (curves[CLIPPED] * np.exp(field.min()) < SPOILT)) > LOST
    return Relighting(curves, field, neighbours if lost else ())


def _fit(
    parts: np.ndarray, target: np.ndarray, usable: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(3, KNOTS) factors on light and a field, by which the sum of `parts` becomes `target`.

    `parts` is (rows, columns, 3, KNOTS): each region's mean light, split by the codes that hold it.
    """
    parts, target = parts + 1e-5 / KNOTS, target + 1e-5
    slopes = np.diff(np.eye(KNOTS), axis=0)
    bends = np.diff(slopes, axis=0)
    usable = usable + 1e-6
    known = _smooth(usable.sum(axis=2), 0.8) + 0.02
    rows, trust, stiffness = parts / target[..., None], usable, STIFFNESS
    for _ in range(3):
        # The curve must explain how regions differ from those around them, and the field the rest.
        around = _smooth(rows * trust[..., None], 4.0) / _smooth(trust, 4.0)[..., None]
        local = (rows - around) / around.sum(axis=3, keepdims=True)
        normal = np.einsum("yxc,yxca,yxcb->cab", trust, local, local)
        normal += stiffness * (bends.T @ bends + 0.3 * slopes.T @ slopes)
        mean = np.einsum("yxc,yxca->ca", trust, rows) / trust.sum(axis=(0, 1))[:, None]
        solved = np.linalg.solve(normal + 1e-9 * np.eye(KNOTS), mean[..., None])
        factors = np.maximum(solved[..., 0], 0)
        factors /= np.sum(factors * mean, axis=1, keepdims=True)
        error = -np.log(np.sum(rows * factors, axis=3) + 1e-6)
        field = _smooth(np.sum(error * usable, axis=2), 0.8) / known
        stiffness = STIFFNESS * (1 + (float(field.std()) / OUTLIER) ** 4)  # or the curve apes it
        trust = usable / (1 + ((error - field[..., None]) / OUTLIER) ** 2)
    field = field / 2.4  # from light to codes
    return factors, field * (np.sqrt(np.mean(field**2)) > EVEN / 2)


def _smooth(values: np.ndarray, sigma: float) -> np.ndarray:
    """Over the first two axes."""
    flat = values.reshape(*values.shape[:2], -1).astype(np.float32)
    return cv2.GaussianBlur(flat, (0, 0), sigma).reshape(values.shape)
