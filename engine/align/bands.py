"""Finds and removes the bands that a flickering lamp leaves under a rolling shutter.

Each frame is taken to show one periodic waveform along the sensor's rows or columns, at a phase of
its own, and with a strength that varies smoothly with the place and the brightness.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from engine.align.copies import shrink, size_of
from engine.align.motion import Motion
from engine.align.proxy import CLIPPED, Proxy, eight_bits, spread
from engine.align.resample import pull
from engine.align.shading import LOGS, TOE, enlarged, strips
from engine.align.waveform import fit_waveforms, harmonics, phasors, places

COLUMNS = 10  # along a band: so that what only some of them show can be ignored
LEAST_ROWS = 48
FEWEST_CYCLES = 1.0  # in a frame
BROAD = 2.5  # cycles: broader bands must also move about, or they may be glare or shade
SHORTEST = 4.0  # rows of the small picture in a cycle
FAINTEST = 0.004  # rms log ratio of codes: half a level in the middle tones
PERIODIC = 0.6  # share of the differences between frames that one frequency must explain
MOST_FRAMES = 12  # that are searched, and from which the strength is mapped
LEVELS = 6  # codes at which the strength is fitted: a tone curve makes it vary
REGIONS = (8, 6)  # and places, since other lamps light parts of the scene


@dataclass(frozen=True, eq=False)
class Bands:
    """Those of one frame."""

    upright: bool  # they run down the picture, as when the camera is held on its side
    cycles: float
    waveform: np.ndarray  # (HARMONICS,) complex, with this frame's phase and height
    by_code: np.ndarray  # (256, 3) strength in each colour
    by_place: np.ndarray  # (rows, columns) strength
    whites: np.ndarray | None = None  # this frame, small, as bright as any frame shows each place

    def remove(self, pixels: np.ndarray) -> np.ndarray:
        """What clipped under a bright band is taken from `whites`, or else stays clipped."""
        white, result = np.iinfo(pixels.dtype).max, np.empty_like(pixels)
        toe, count = np.float32(TOE * white / 255), pixels.shape[self.upright]
        wave = (harmonics(self.cycles * places(count)) @ self.waveform).real.astype(np.float32)
        wave = np.broadcast_to(wave if self.upright else wave[:, None], pixels.shape[:2])
        for rows in strips(pixels):
            codes, plane = eight_bits(pixels[rows]), enlarged(-self.by_place, pixels.shape, rows)
            logs = cv2.LUT(codes, self.by_code[None]) * (plane * wave[rows])[..., None]
            values, clipped = (pixels[rows] + toe) * cv2.exp(logs) - toe, codes >= CLIPPED
            if clipped.any():
                known: np.ndarray = pixels[rows]
                if self.whites is not None:
                    known = pull(
                        self.whites, Motion(), size_of(pixels), rows=(rows.start, rows.stop)
                    )
                    known = known * np.float32(white / 255)
                np.maximum(values, known, out=values, where=clipped)
            result[rows] = (values + 0.5).clip(0, white)
        return result


def find_bands(proxies: Sequence[Proxy], motions: Sequence[Motion]) -> list[Bands] | None:
    """For each frame, or None if the light is steady."""
    size = proxies[0].small.shape[1::-1]
    if min(size) < LEAST_ROWS:
        return None

    def aligned(index: int) -> np.ndarray:
        return pull(proxies[index].small, Motion(motions[index].matrix), size)

    some = spread(len(proxies), MOST_FRAMES)
    pictures = [aligned(index) for index in some]
    greys = [cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) for picture in pictures]
    for upright in (False, True):
        cycles = _frequency(np.stack([_columns(picture, upright) for picture in greys]))
        if cycles is not None:
            break
    else:
        return None
    greys = [cv2.cvtColor(aligned(index), cv2.COLOR_RGB2GRAY) for index in range(len(proxies))]
    columns = np.stack([_columns(picture, upright) for picture in greys])
    # Bands lie on the sensor, so each frame has its own row for a row of the common geometry.
    line = np.stack([np.full(columns.shape[1], 0.5), places(columns.shape[1]) + 0.5], 1)
    line = line[:, ::-1] if upright else line
    rows = np.stack([motion(line)[:, int(not upright)] - 0.5 for motion in motions])
    cycles, waveforms = fit_waveforms(
        _differences(columns), columns.mean(axis=(0, 2)), rows, cycles
    )
    waves = np.einsum("krh,kh->kr", harmonics(cycles * rows[some]), waveforms[some]).real
    waves = waves[:, None] if upright else waves[..., None]
    strengths = _strengths(np.stack(pictures), waves)
    found = [Bands(upright, cycles, waveform, *strengths) for waveform in waveforms]
    # The brightest that a place is in any frame, but for those that a bright band made clip.
    whites = np.zeros_like(pictures[0])
    for index, picture, wave in zip(some, pictures, waves, strict=True):
        even = pull(found[index].remove(proxies[index].small), motions[index], size)
        np.maximum(whites, even, out=whites, where=(picture < CLIPPED) | (wave < 0)[..., None])
    whites[whites == 0] = 255
    pairs = zip(found, motions, strict=True)
    return [replace(bands, whites=pull(whites, back.inverse(), size)) for bands, back in pairs]


def _columns(picture: np.ndarray, upright: bool) -> np.ndarray:
    """(rows, COLUMNS) log brightness. Light is averaged, since defocus keeps its sum."""
    light = np.square(cv2.transpose(picture) if upright else picture, dtype=np.float32)
    return 0.5 * np.log(shrink(light, (COLUMNS, len(light))) + 15.0**2)


def _differences(columns: np.ndarray) -> np.ndarray:
    """(frames, rows): how each frame differs from the mean of all, across the whole picture."""
    change = columns - columns.mean(axis=0)
    change -= np.median(change, axis=(1, 2), keepdims=True)
    # Bands change all places alike. Those that change more have lamps or outlines that blur.
    power = np.mean(change**2, axis=0) + 1e-8
    weight = 1 / (power + np.median(power)) ** 2
    profiles = np.sum(change * weight, axis=2) / weight.sum(axis=1)
    power = np.mean(profiles**2, axis=0) + 1e-12
    profiles *= np.sqrt(np.minimum(3 * np.median(power) / power, 1))
    return profiles - profiles.mean(axis=1, keepdims=True)


def _frequency(columns: np.ndarray) -> float | None:
    """Cycles in a frame, if the frames differ by one wave that is not the scene's own."""
    profiles = _differences(columns)
    count = profiles.shape[1]
    total = np.sum(profiles**2)
    if total < FAINTEST**2 * profiles.size:
        return None
    padded = 1 << (12 * count).bit_length()
    spectra = np.fft.rfft(profiles.astype(np.float32), padded)
    lowest, highest = round(padded / count * FEWEST_CYCLES), round(padded / SHORTEST)
    peak = lowest + int(np.sum(np.abs(spectra[:, lowest:highest]) ** 2, axis=0).argmax())
    cycles = peak * count / padded
    if peak == lowest:
        return None
    turns = harmonics(cycles * places(count))[:, : min(3, int(count / 2 / cycles))]
    own = profiles @ turns.conj() * (2 / count)
    if np.sum(np.abs(own) ** 2) * count / 2 < PERIODIC * total:
        return None
    own = own[:, 0]
    # The two axes of the phasors' cloud are equal if the phase takes all values.
    flatness = abs(np.sum(own**2)) / np.sum(np.abs(own) ** 2)
    if cycles < BROAD and (flatness > 0.8 or total < (2 * FAINTEST) ** 2 * profiles.size):
        return None
    # A wave goes through every part of the picture, as a cloud or a passer-by does not.
    change = columns - columns.mean(axis=0)
    wave = (own[:, None] * turns[:, 0]).real
    agreement = np.einsum("krc,kr->rc", change - change.mean(axis=1, keepdims=True), wave)
    parts = shrink(agreement.astype(np.float32), (COLUMNS, 3)) / np.mean(np.sum(wave**2, axis=0))
    if np.mean(parts > 0.3) < 0.75:
        return None
    # Blinds and shelves come and go with the focus too, but keep their phase, and stay in the mean.
    scene, height = columns.mean(axis=(0, 2)), np.sqrt(np.mean(np.abs(own) ** 2))
    shared = phasors(scene, cycles)
    beside = np.mean([abs(phasors(scene, cycles + offset)) for offset in (-2.5, 2.5)])
    in_phase = (
        np.sum((own * np.conj(shared)).real ** 2) > 0.9 * len(own) * abs(height * shared) ** 2
    )
    if abs(shared) > (0.7 * height if in_phase else max(1.7 * height, 3 * beside)):
        return None
    return cycles


def _strengths(pictures: np.ndarray, waves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How strongly aligned `pictures` follow their `waves`: by code and colour, then by place."""
    logs = LOGS[pictures]
    waves = (waves - waves.mean(axis=0)).astype(np.float32)
    change = logs - logs.mean(axis=0)
    exposure = (change - waves[..., None]).mean(axis=(1, 2), keepdims=True)
    followed = np.sum((change - exposure) * waves[..., None], axis=0)
    power = np.broadcast_to(np.sum(waves**2, axis=0)[..., None], followed.shape)
    codes = pictures.mean(axis=0).round().astype(int)
    knots = np.linspace(0, 255, LEVELS)
    hats = np.stack([np.interp(np.arange(256), knots, row) for row in np.eye(LEVELS)], 1)
    bends = np.diff(np.eye(LEVELS), axis=0)
    by_code = np.empty((256, 3), np.float32)
    for colour in range(3):
        kept = pictures[..., colour].max(axis=0) < CLIPPED
        sums, weights = (
            np.bincount(codes[..., colour][kept], plane[..., colour][kept], 256)
            for plane in (followed, power)
        )
        prior = 0.02 * power[..., colour].sum() * (bends.T @ bends + 1e-3 * np.eye(LEVELS))
        normal = hats.T * weights @ hats + prior
        by_code[:, colour] = hats @ np.linalg.solve(normal, hats.T @ sums + prior.sum(axis=1))
    expected = by_code[codes, np.arange(3)] * (pictures.max(axis=0) < CLIPPED)
    found, wanted = (
        cv2.GaussianBlur(shrink(plane.sum(axis=2, dtype=np.float32), REGIONS), (3, 3), 0.6)
        for plane in (followed * expected, power * expected**2)
    )
    doubt = 0.1 * wanted.mean() + 1e-12
    return by_code, ((found + doubt) / (wanted + doubt)).clip(0, 3)
