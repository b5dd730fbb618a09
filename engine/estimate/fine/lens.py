"""Where each slice is focused, from how much of a patch's spectrum each one loses."""

from __future__ import annotations

import cv2
import numpy as np

from engine.estimate.fine.closeup import ZOOM, CloseUp
from engine.estimate.measure import LUMA
from engine.runtime import parallel

_SIDE = 48  # pixels of the close-up along a patch
_PATCHES = 160  # at most, shared out over the depths
_BANDS = np.geomspace(0.25, 1.7, 9)  # their limits, in radians for each pixel
_NOISE_BAND = 2.0  # above this, the most blurred slice has only noise
_FIRST_LOBE = 0.3  # of its contrast, that a band must keep: lenses differ in what comes after
# Weights against what the patches say of an average slice.
_PRIOR, _EVENNESS = (
    1e-3,
    0.02,
)  # of the first estimate's steps, and of neighbouring steps being alike
_ANCHOR = 0.003  # of a patch lying at its sharpest slice

# A disc's transfer, against frequency times radius, up to its first zero.
_PHASES, _CHORDS = np.linspace(0, 3.8, 200), (np.arange(64) + 0.5) / 64
_TRANSFER = np.cos(np.outer(_PHASES, _CHORDS)) @ np.sqrt(1 - _CHORDS**2)
_TRANSFER /= _TRANSFER[0]


def focus_positions(close: CloseUp, guess: np.ndarray, response: np.ndarray) -> np.ndarray:
    """In grid pixels of blur, from 0 up. Where nothing can be measured, `guess` stands."""
    corners = _patches(close)
    if len(corners) < 4:
        return guess
    contrast, noise, frequency = _spectra(close, corners, response)
    positions, sharpest = guess * ZOOM, contrast[..., 3:].prod(2).argmax(1)
    best = contrast[np.arange(len(corners)), sharpest][:, None]
    depth = positions[sharpest]
    for _ in range(4):
        left = np.interp(abs(positions[sharpest] - depth)[:, None] * frequency, _PHASES, _TRANSFER)
        kept = contrast / best * left[:, None]
        phase = np.interp(-kept, -_TRANSFER, _PHASES)
        usable = (kept > _FIRST_LOBE) & np.minimum.accumulate(kept > _FIRST_LOBE, axis=2)
        weight = usable * phase**2 * frequency / (1 + (6 * noise / contrast) ** 2)
        radius = (weight * phase / frequency).sum(2) / (weight.sum(2) + 1e-9)
        weight = weight.sum(2) * (np.arange(len(guess)) != sharpest[:, None])
        signed = radius * np.sign(np.arange(len(guess)) - sharpest[:, None])
        positions, depth = _solved(signed, weight, sharpest, guess * ZOOM)
    return np.maximum.accumulate(positions - positions[0]) / ZOOM


def _solved(
    signed: np.ndarray,
    weight: np.ndarray,
    sharpest: np.ndarray,
    guess: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Positions and patches' depths whose differences are the `signed` radii, robustly.

    A patch is also taken to lie near its sharpest slice, which one-sided radii cannot tell.
    """
    count, steps = len(guess), np.diff(np.eye(len(guess)), axis=0)
    weight = weight / (0.3 + abs(signed)) ** 0.5
    weight[np.arange(len(weight)), sharpest] = _ANCHOR * weight.max(1) + 1e-9
    signed = signed * (np.arange(count) != sharpest[:, None])
    robust, bends, alike = weight, np.diff(steps, axis=0), np.ones(count - 2)
    for _ in range(5):
        shares = robust / robust.sum(1, keepdims=True)
        prior = _PRIOR * robust.sum() / count * steps.T @ steps
        even = _EVENNESS * robust.sum() / count * bends.T @ (bends * alike[:, None])
        normal = np.diag(robust.sum(0)) - robust.T @ shares + prior + even
        pull = (robust * (signed - (shares * signed).sum(1, keepdims=True))).sum(0) + prior @ guess
        positions = np.linalg.lstsq(normal, pull, rcond=1e-10)[0]
        depth = (shares * (positions - signed)).sum(1)
        misfit = positions - depth[:, None] - signed
        robust = weight / (1 + (misfit / (0.1 + 0.1 * abs(signed))) ** 2)
        alike = 1 / (1 + (bends @ positions / (0.3 * np.ptp(positions) / count + 1e-6)) ** 2)
    return positions, depth


def _patches(close: CloseUp) -> list[tuple[int, int]]:
    """The corners, in the close-up, of textured patches that are sharp in one slice throughout."""
    rows, columns = (side // _SIDE for side in close.pixels[0].shape[:2])
    if not rows or not columns:
        return []
    height, width = (round(count * _SIDE / ZOOM) for count in (rows, columns))

    def pooled(plane: np.ndarray, parts: int) -> np.ndarray:
        size = parts * columns, parts * rows
        return cv2.resize(plane[:height, :width], size, interpolation=cv2.INTER_AREA)

    energy = np.stack([pooled(plane, 3) for plane in close.energy])
    parts = energy.reshape(-1, rows, 3, columns, 3).swapaxes(2, 3).reshape(-1, rows * columns, 9)
    whole = parts.sum(2, keepdims=True)
    alike = (parts * whole).sum((0, 2)) / (
        np.linalg.norm(parts, axis=0).sum(1) * np.linalg.norm(whole[..., 0], axis=0) + 1e-9
    )
    merit = np.log1p(np.median(parts.max(0), axis=1)) / (1.01 - alike)
    merit *= (pooled(np.asarray(close.valid.all(0), np.float32), 1) > 0.999).ravel()
    sharpest = whole[..., 0].argmax(0)
    merit *= whole[..., 0].max(0) > 1.5 * whole[..., 0].min(0)
    merit /= np.bincount(sharpest, merit, len(parts))[sharpest] ** 0.3 + 1e-9
    chosen = [index for index in np.argsort(-merit, kind="stable")[:_PATCHES] if merit[index] > 0]
    return [(index // columns * _SIDE, index % columns * _SIDE) for index in chosen]


def _spectra(
    close: CloseUp, corners: list[tuple[int, int]], response: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The amplitude of (patch, slice, band) less the noise, that noise, and each frequency."""
    down, across = np.ix_(2 * np.pi * np.fft.fftfreq(_SIDE), 2 * np.pi * np.fft.rfftfreq(_SIDE))
    frequency, gain = np.hypot(down, across).ravel(), 4 - 2 * np.cos(down) - 2 * np.cos(across)
    bands = np.digitize(frequency, _BANDS)[:, None] == np.arange(1, len(_BANDS))
    bands = np.column_stack([bands, frequency > _NOISE_BAND])
    means = bands / bands.sum(0)
    pooling = (means / (gain.reshape(-1, 1) ** 2 + 1e-3)).astype(np.float32)
    taper = np.sqrt(np.outer(*[np.hanning(_SIDE)[1:-1]] * 2)).astype(np.float32)

    def powers(pixels: np.ndarray) -> np.ndarray:
        patches = np.array([pixels[y : y + _SIDE, x : x + _SIDE] for y, x in corners])
        light = response.take(patches) @ LUMA
        light /= light.mean((1, 2), keepdims=True) + 1e-6
        # The Laplacian keeps broad shading from leaking through the taper into the bands.
        sides = light[:, :-2, 1:-1] + light[:, 2:, 1:-1] + light[:, 1:-1, :-2] + light[:, 1:-1, 2:]
        spectra = np.fft.rfft2((sides - 4 * light[:, 1:-1, 1:-1]) * taper, (_SIDE, _SIDE))
        return np.square(abs(spectra)).reshape(len(corners), -1) @ pooling

    power = np.stack(parallel(powers, close.pixels), axis=1)
    noise = power[..., -1:].min(1, keepdims=True) + 1e-12
    contrast = np.sqrt(np.maximum(power[..., :-1] - noise, 0.01 * noise))
    return contrast, np.sqrt(noise), frequency @ means[:, :-1]
