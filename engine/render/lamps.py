"""Draws the brightest light apart from the layers, each point at its exact radius."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.imaging.resample import resize
from engine.model.surfaces import Surfaces
from engine.render.layers import Group, blur
from engine.render.lens import Lens
from engine.render.pyramid import Pyramid

MOST_LAMPS = 2048  # pixels, as in the spec
_WIDEST = 40  # pixels of radius: a wider disc is drawn at a coarser level
_MOST_CUTS = 4  # places among the layers at which lamps are put in before neighbours share one
_STEPS = 8  # in a pixel of radius: discs that differ by less share a kernel


@dataclass(frozen=True)
class Lamps:
    """Arrays run over the pixels that have given up light."""

    row: np.ndarray
    column: np.ndarray
    light: np.ndarray  # (n, 3)
    seen: np.ndarray  # shares of the pixel
    hidden: np.ndarray
    depth: np.ndarray
    front_depth: np.ndarray  # of the surface that hides it


def taken_out(surfaces: Surfaces, most: int) -> tuple[Surfaces, Lamps | None]:
    """The surfaces less the light of their `most` brightest pixels, and that light."""
    peak, cover = surfaces.radiance.max(axis=1), surfaces.cover
    peak[0] *= cover[0] >= 0.5  # a smaller share magnifies every error in the picture
    peak[1] *= cover[1] > 0
    bright = np.flatnonzero(peak > 1)
    peaks = peak.ravel()[bright]
    floor = np.partition(peaks, -most - 1)[-most - 1] if len(peaks) > most else np.float32(1)
    side, y, x = np.unravel_index(bright[peaks > floor], peak.shape)
    if not len(side):
        return surfaces, None
    radiance = surfaces.radiance.copy()
    light = radiance[side, :, y, x] * (1 - floor / peak[side, y, x, None])
    radiance[side, :, y, x] -= light
    seen = np.where(side, 1 - cover[0, y, x], cover[0, y, x])
    depths = surfaces.depth[side, y, x], surfaces.depth[0, y, x]
    lamps = Lamps(y, x, light, seen, (cover[side, y, x] - seen).clip(0), *depths)
    return replace(surfaces, radiance=radiance), lamps


def shine(
    lamps: Lamps, pyramid: Pyramid, lenses: Sequence[Lens], blurred: Sequence[list[Group]] | None
) -> np.ndarray:
    """The lamps' light in the view. `blurred` holds each lens's groups, if they block light."""
    shape = pyramid.surfaces(0).shape
    light, through = np.zeros((3, *shape), np.float32), np.ones(shape, np.float32)
    bins, front_bins = pyramid.bins(lamps.depth), pyramid.bins(lamps.front_depth)
    passing: list[Group] = []  # those that `through` has yet to take in
    for number, lens in enumerate(lenses):
        own = np.flatnonzero((lens.drawn[0] <= bins) & (bins < lens.drawn[1]))
        cuts = np.floor(lens.position[bins[own]]).astype(int) - 1
        if len(np.unique(cuts)) > _MOST_CUTS:
            cuts -= cuts % 2
        waiting = list(blurred[number]) if blurred else []
        for cut in np.unique(cuts):
            while waiting and waiting[0].layers[-1] < cut:
                passing.append(waiting.pop(0))
            through, passing = _past(through, passing), []
            before = waiting[0].layers[waiting[0].layers < cut] if waiting else []
            partly = _past(through, blur(pyramid, lens, layers=np.array(before)))
            chosen = own[cuts == cut]
            revealed = (cut - lens.position[front_bins[chosen]]).clip(0, 1) * bool(blurred)
            shares = lamps.seen[chosen] + revealed * lamps.hidden[chosen]
            sources = lamps.row[chosen], lamps.column[chosen], lamps.light[chosen] * shares[:, None]
            _add_discs(light, partly, lens, bins[chosen], *sources)
        passing += waiting
    return light


def _past(through: np.ndarray, groups: list[Group]) -> np.ndarray:
    for group in groups:
        through = through * _enlarged(1 - group.rgba[3:], through.shape, group.index)[0]
    return through


def _enlarged(planes: np.ndarray, shape: tuple[int, ...], level: int) -> np.ndarray:
    return resize(planes, (shape[0], shape[1]), (shape[0] / 2**level, shape[1] / 2**level))


def _add_discs(
    total: np.ndarray,
    through: np.ndarray,
    lens: Lens,
    bins: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    lights: np.ndarray,
) -> None:
    """For lamps of about one radius."""
    signed = lens.defocus[bins].clip(-lens.grade.ladder[-1], lens.grade.ladder[-1])
    level = int(np.ceil(np.log2(max(abs(signed).max() / _WIDEST, 1))))
    signed, (height, width) = signed / 2**level, through.shape
    offset = lens.cats_eye[bins] * abs(signed) / np.hypot(height / 2, width / 2)
    settings = [
        np.rint(signed * _STEPS) / _STEPS,
        np.rint(lens.softness[bins] * 64) / 64,
        np.rint(offset * (columns + 0.5 - width / 2) * 4) / 4,
        np.rint(offset * (rows + 0.5 - height / 2) * 4) / 4,
    ]
    keys = list(zip(*(values.tolist() for values in settings), strict=True))
    kernels = {key: _kernel(lens, *key) for key in set(keys)}

    reach = max(map(len, kernels.values())) // 2
    shape = -(-height >> level), -(-width >> level)
    padded = np.zeros((3, shape[0] + 2 * reach, shape[1] + 2 * reach), np.float32)
    y, x = (rows >> level) + reach, (columns >> level) + reach
    shares = (lights / 4**level).astype(np.float32)[..., None, None]
    for key, row, column, share in zip(keys, y.tolist(), x.tolist(), shares, strict=True):
        half = len(kernels[key]) // 2
        padded[:, row - half : row + half + 1, column - half : column + half + 1] += (
            share * kernels[key]
        )
    discs = padded[:, reach:-reach, reach:-reach]
    if level:
        total += through * _enlarged(discs, through.shape, level)
    else:
        lit = slice(max(rows.min() - reach, 0), rows.max() + reach + 1)
        total[:, lit] += through[lit] * discs[:, lit]


def _kernel(lens: Lens, signed: float, softness: float, eye_x: float, eye_y: float) -> np.ndarray:
    """The light that a point spreads around itself, which is step 4's kernel turned over."""
    drawn, edge = np.sqrt(max(signed**2 - 0.5, 0)), np.hypot(1, softness * signed)
    reach = int(np.ceil((1.26 if lens.blades else 1) * (drawn + edge / 2)))
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1].astype(np.float32)
    rho = np.sqrt((x * x + y * y) + (eye_x**2 + eye_y**2) + 2 * abs(x * eye_x + y * eye_y))
    facing = 1 if signed > 0 else -1
    rho = np.maximum(rho, lens.iris(facing * x.ravel(), facing * y.ravel()).reshape(x.shape))
    kernel = (0.5 + (drawn - rho) / edge).clip(0, 1).astype(np.float32)
    return kernel / kernel.sum()
