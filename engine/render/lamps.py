"""Draws the brightest light apart from the layers, each point at its exact radius."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.imaging.resample import resize
from engine.model.surfaces import Surfaces
from engine.render.layers import Group
from engine.render.lens import Lens
from engine.render.pyramid import Pyramid
from engine.runtime import parallel

MOST_LAMPS = 2048  # pixels, as in the spec
_WIDEST = 40  # pixels of radius: a wider disc is drawn at a coarser level
_MOST_CUTS = 4  # places among the layers at which lamps are put in before neighbours share one
_CORNER = 1.26  # radii: how far a square reaches, which is the most of any iris
_BATCH_TAPS = 500_000  # of the kernels that are made at one time
_STEPS = 4  # in a pixel of radius: discs that differ by less share a kernel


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


@dataclass(frozen=True)
class Cut:
    """The lamps that are put in just before one layer. They have about one radius."""

    lens: Lens
    layer: int
    bins: np.ndarray
    row: np.ndarray
    column: np.ndarray
    light: np.ndarray


def cuts_of(lamps: Lamps | None, pyramid: Pyramid, lens: Lens, *, hidden: bool) -> list[Cut]:
    """Of the lamps that this lens draws, near to far. With `hidden`, also those behind an edge."""
    if lamps is None:
        return []
    bins = pyramid.bins(lamps.depth)
    layers = np.floor(lens.position[bins]).astype(int) - 1
    drawn = (lens.drawn[0] <= bins) & (bins < lens.drawn[1])
    if len(np.unique(layers[drawn])) > _MOST_CUTS:
        layers -= layers % 2
    revealed = (layers - lens.position[pyramid.bins(lamps.front_depth)]).clip(0, 1) * hidden
    light = lamps.light * (lamps.seen + revealed * lamps.hidden)[:, None].astype(np.float32)
    return [
        Cut(
            lens,
            layer,
            *(own[drawn & (layers == layer)] for own in (bins, lamps.row, lamps.column, light)),
        )
        for layer in np.unique(layers[drawn]).tolist()
    ]


def lamplight(
    pyramid: Pyramid, cuts: Sequence[list[Cut]], blurred: Sequence[list[Group]]
) -> np.ndarray:
    """The lamps' light in the view, from each lens's cuts and the groups that block them."""
    shape = pyramid.surfaces(0).shape

    def shone(job: tuple[int, Cut]) -> tuple[slice, np.ndarray]:
        number, cut = job
        rows, discs = _discs(cut, shape)
        blocking = [(group.index, group.rgba[3]) for nearer in blurred[:number] for group in nearer]
        before = (group for group in blurred[number] if group.layers[0] < cut.layer)
        blocking += [(group.index, group.opacity_before(cut.layer)) for group in before]
        return rows, discs * _through(blocking, shape)[rows] if blocking else discs

    total = np.zeros((3, *shape), np.float32)
    for rows, discs in parallel(shone, [(n, cut) for n, own in enumerate(cuts) for cut in own]):
        total[:, rows] += discs
    return total


def _through(blocking: list[tuple[int, np.ndarray]], shape: tuple[int, int]) -> np.ndarray:
    """The share of light that passes opacities, each of which is given with its level."""
    (level, opacity), *finer = sorted(blocking, key=lambda own: -own[0])
    through = 1 - opacity[None]
    for own, opacity in finer:
        level, through = own, _enlarged(through, opacity.shape, level - own) * (1 - opacity)
    return _enlarged(through, shape, level)[0]


def _enlarged(planes: np.ndarray, shape: tuple[int, ...], levels: int) -> np.ndarray:
    return resize(planes, (shape[0], shape[1]), (shape[0] / 2**levels, shape[1] / 2**levels))


def _discs(cut: Cut, shape: tuple[int, int]) -> tuple[slice, np.ndarray]:
    """The rows that the lamps light up, and that light."""
    lens, (height, width) = cut.lens, shape
    signed = lens.defocus[cut.bins].clip(-lens.grade.ladder[-1], lens.grade.ladder[-1])
    level = int(np.ceil(np.log2(max(abs(signed).max() / _WIDEST, 1))))
    signed = np.rint(signed / 2**level * _STEPS) / _STEPS
    drawn = np.sqrt(np.maximum(signed**2 - 0.5, 0))
    edge = np.hypot(1, np.rint(lens.softness[cut.bins] * 64) / 64 * signed)
    places = np.stack([cut.column + 0.5 - width / 2, cut.row + 0.5 - height / 2])
    eye = lens.cats_eye[cut.bins] * drawn * places / np.hypot(height / 2, width / 2)
    eye = np.fix(eye * _STEPS) / _STEPS  # never outwards, which could close the pupil
    settings = np.stack([signed, drawn, edge, *eye], axis=1).astype(np.float32)

    reach = int(np.ceil((_CORNER if lens.blades else 1) * (drawn + edge / 2).max()))
    side, rows, columns = 2 * reach + 1, -(-height >> level), -(-width >> level)
    padded = np.zeros((3, rows + 2 * reach, columns + 2 * reach), np.float32)
    corners = np.stack([cut.row, cut.column], axis=1) >> level
    lights = cut.light[..., None, None] / np.float32(4**level)
    step = _BATCH_TAPS // side**2
    for batch in (slice(start, start + step) for start in range(0, len(lights), step)):
        distinct, which = np.unique(settings[batch], axis=0, return_inverse=True)
        kernels = _kernels(lens, distinct, reach)
        for own, (top, left), light in zip(
            which.flat, corners[batch].tolist(), lights[batch], strict=True
        ):
            padded[:, top : top + side, left : left + side] += light * kernels[own]
    discs = padded[:, reach:-reach, reach:-reach]
    if level:
        return slice(None), _enlarged(discs, shape, level)
    lit = slice(max(cut.row.min() - reach, 0), cut.row.max() + reach + 1)
    return lit, discs[:, lit]


def _kernels(lens: Lens, settings: np.ndarray, reach: int) -> np.ndarray:
    """The light that a point spreads around itself, which is step 4's kernel turned over."""
    signed, drawn, edge, eye_x, eye_y = settings.T[..., None]
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1].astype(np.float32).reshape(2, -1)
    rho = np.sqrt((x * x + y * y) + (eye_x**2 + eye_y**2) + 2 * abs(x * eye_x + y * eye_y))
    iris = lens.iris(x, y)
    rho = np.maximum(rho / lens.pupil, np.where(signed > 0, iris, iris[::-1]))
    kernels = (0.5 + (drawn - rho) / edge).clip(0, 1)
    return (kernels / kernels.sum(axis=1, keepdims=True)).reshape(len(settings), 2 * reach + 1, -1)
