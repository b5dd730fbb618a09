"""PQ and HLG pictures as sRGB, with the light that is too bright for it kept apart.

Light is linear here, in sRGB's primaries, and 1 at the white of paper.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, lru_cache

import cv2
import numpy as np

from engine.imaging.resample import strips
from engine.inputs.stills.profiles import PQ, Coding, to_srgb
from engine.model.tone import srgb_radiance

PAPER_WHITE = 203.0  # nits, by ITU-R BT.2408
HLG_PEAK = 1000.0  # nits, of the display for which BT.2100 defines HLG's light
HLG_GAMMA = 1.2  # of that display, applied to luminance
LUMINANCE = np.array([[0.2627, 0.6780, 0.0593]], np.float32)  # of BT.2020's primaries
KNEE = 0.35  # light up to here is shown as it is: that takes in skin, foliage and mid-grey
CLIPPED_SHARE = 0.02  # of the picture that may stay above white: lamps and glints, but no sky
CURVE_STEPS = 2**16  # even in the square root of light


def shown_white(samples: Iterable[np.ndarray]) -> float:
    """The light that becomes white, from some small pictures of a burst's light."""
    brightest = np.concatenate([light.max(axis=2).ravel() for light in samples])
    return float(np.clip(np.quantile(brightest, 1 - CLIPPED_SHARE), 1, HLG_PEAK / PAPER_WHITE))


def light_of(codes: np.ndarray, coding: Coding) -> np.ndarray:
    """Float32 (rows, columns, 3). Colours outside sRGB have negative parts."""
    light = _linear(coding.transfer, np.iinfo(codes.dtype).max).take(codes)
    if coding.transfer != PQ:
        light *= cv2.pow(cv2.transform(light, LUMINANCE), HLG_GAMMA - 1)[..., None]
    return cv2.transform(light, to_srgb(coding.primaries))


def tone_mapped(codes: np.ndarray, coding: Coding, white: float) -> np.ndarray:
    """sRGB codes of the same type."""
    shown, curve = np.empty_like(codes), _curve(white, codes.dtype)
    for rows in strips(*codes.shape[:2]):
        roots = np.sqrt(light_of(codes[rows], coding).clip(0, white))
        roots *= (CURVE_STEPS - 1) / white**0.5
        curve.take(np.rint(roots).astype(np.int32), out=shown[rows], mode="clip")
    return shown


def above_white(codes: np.ndarray, coding: Coding, white: float) -> np.ndarray:
    """The light that `tone_mapped` clips."""
    excess = np.empty(codes.shape, np.float32)
    for rows in strips(*codes.shape[:2]):
        np.maximum(light_of(codes[rows], coding) - white, 0, out=excess[rows])
    return excess


@cache
def _linear(transfer: int, top: int) -> np.ndarray:
    """For each code, its light by BT.2100; for HLG, before the display's gamma."""
    signal = np.linspace(0, 1, top + 1)
    if transfer == PQ:
        root = signal ** (32 / 2523)
        ratio = np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)
        return (ratio ** (8192 / 1305) * 10_000 / PAPER_WHITE).astype(np.float32)
    upper = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    scene = np.where(signal <= 0.5, signal**2 / 3, upper)
    return (scene * (HLG_PEAK / PAPER_WHITE) ** (1 / HLG_GAMMA)).astype(np.float32)


@lru_cache(maxsize=4)
def _curve(white: float, kind: np.dtype) -> np.ndarray:
    """Reinhard's shoulder from the knee on, which is a straight line when `white` is 1."""
    light = np.linspace(0, 1, CURVE_STEPS) ** 2 * white
    over, reach = (light - KNEE).clip(0) / (1 - KNEE), (white - KNEE) / (1 - KNEE)
    shown = np.minimum(light, KNEE) + (1 - KNEE) * over * (1 + over / reach**2) / (1 + over)
    codes = np.linspace(0, 1, 4096)
    return np.rint(np.interp(shown, srgb_radiance(codes), codes) * np.iinfo(kind).max).astype(kind)
