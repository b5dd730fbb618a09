"""Blurs a pyramid's layers for one lens setting, tile by tile, skipping what is empty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.render import fourier
from engine.render.lens import Lens
from engine.render.pyramid import Level, Pyramid
from engine.runtime import parallel, run

_BATCH_PIXELS = 60_000  # of layer tiles in one run of the graph: what stays in a core's cache
_TOO_SMALL_FOR_CORNERS = 3  # pixels of radius: up to here an odd iris is drawn round, more quickly
_SAVED = ("light", "opacity", "through", "boost", "upright", "oblique")


@dataclass
class Group:
    """Neighbouring layers that share a level, composited into one premultiplied picture."""

    index: int  # of the level
    near: bool
    layers: np.ndarray
    cuts: list[int]
    level: Level
    picture: np.ndarray  # (4 + cuts, rows, columns), padded to whole tiles
    batches: list[dict[str, np.ndarray]] = field(default_factory=list)  # inputs of the graph

    @property
    def rgba(self) -> np.ndarray:
        return self.picture[:4, : self.level.shape[0], : self.level.shape[1]]

    def opacity_before(self, cut: int) -> np.ndarray:
        """Of the layers before one of its cuts, or before any layer behind it."""
        channel = 4 + self.cuts.index(cut) if cut in self.cuts else 3
        return self.picture[channel, : self.level.shape[0], : self.level.shape[1]]

    def place(self, chosen: np.ndarray, tiles: np.ndarray) -> None:
        tiling, rows, columns = self.level.tiling, self.level.rows, self.level.columns
        if not tiling.overlap:
            tiled(self.picture, self.level)[rows[chosen], columns[chosen]] = tiles
            return
        rise = ((np.arange(tiling.inner, dtype=np.float32) + 0.5) / tiling.overlap).clip(0, 1)
        first, other = rise[::-1], rise * rise[::-1]
        for row, column, tile in zip(rows[chosen], columns[chosen], tiles, strict=True):
            fade = np.outer(other if row else first, other if column else first)
            top, left = row * tiling.stride, column * tiling.stride
            self.picture[:, top : top + tiling.inner, left : left + tiling.inner] += tile * fade


def tiled(planes: np.ndarray, level: Level) -> np.ndarray:
    """A view of padded planes as (tile row, tile column, channel, rows, columns)."""
    (rows, columns), side = level.counts, level.tiling.inner
    return planes.reshape(len(planes), rows, side, columns, side).transpose(1, 3, 0, 2, 4)


def blur(
    pyramid: Pyramid,
    lens: Lens,
    *,
    occlusion: bool = True,
    keep: bool = False,
    cuts: Sequence[int] = (),
) -> list[Group]:
    """The groups, near to far. With `keep`, their batches hold what the transpose needs.

    A group also gets the opacity of its part before each of `cuts`, the layers that divide it.
    """
    layers = lens.layers
    sides = lens.levels(layers) * np.sign(layers)
    groups = [
        _plan(pyramid, lens, layers[sides == side], int(side), occlusion, cuts)
        for side in np.unique(sides)
    ]

    def work(job: tuple[Group, dict[str, np.ndarray]]) -> np.ndarray | None:
        group, batch = job
        tiling = group.level.tiling
        taps = fourier.kernel_taps(tiling.side, tiling.margin)
        picture, *saved = run(
            "blur_odd_layers" if "swap_rows" in batch else "blur_layers", **batch, **taps
        )
        if keep:
            batch.update(zip(_SAVED, saved, strict=True))
        tiles = picture[:, 0]
        if group.cuts:
            tiles = _with_cuts(tiles, saved[_SAVED.index("through")], batch["layer"], group.cuts)
        if tiling.overlap:
            return tiles  # overlapping tiles add up, which only one thread may do
        group.place(batch["chosen"], tiles)
        return None

    jobs = [(group, batch) for group in groups for batch in group.batches]
    for (group, batch), tiles in zip(jobs, parallel(work, jobs), strict=True):
        if tiles is not None:
            group.place(batch["chosen"], tiles)
    return groups


def _with_cuts(
    tiles: np.ndarray, through: np.ndarray, layers: np.ndarray, cuts: list[int]
) -> np.ndarray:
    slots = (layers[..., 0] < cuts).sum(axis=1)
    before = 1 - through[np.arange(len(tiles))[:, None], slots % layers.shape[1], 0]
    is_past = (slots == layers.shape[1])[..., None, None]
    return np.concatenate([tiles, np.where(is_past, tiles[:, 3:], before)], axis=1)


def _plan(
    pyramid: Pyramid,
    lens: Lens,
    layers: np.ndarray,
    side: int,
    occlusion: bool,
    cuts: Sequence[int],
) -> Group:
    index = abs(side)
    level = pyramid.level(index)
    tiling = level.tiling
    padded = [count * tiling.stride + tiling.overlap for count in level.counts]
    inside = [int(cut) for cut in cuts if layers[0] < cut <= layers[-1]]
    picture = np.zeros((4 + len(inside), *padded), np.float32)
    group = Group(index, side < 0, layers, inside, level, picture)

    wanted = level.holds(lens.position, layers)
    counts = wanted.sum(axis=1)

    height, width = pyramid.surfaces(0).shape
    corner = np.hypot(height, width) / 2
    x, y = (
        np.asarray(
            ((places * tiling.stride + tiling.inner / 2) * 2**index).clip(0, n) - n / 2, np.float32
        )
        / np.float32(corner)
        for places, n in ((level.columns, width), (level.rows, height))
    )
    radius, edge, clip = lens.kernels(layers, index)
    taps = fourier.kernel_taps(tiling.side, tiling.margin)
    shared = {
        **level.inputs,
        **fourier.transform(tiling.side, tiling.margin),
        "position": lens.position,
        "occlusion": np.array(occlusion, np.float32),
        "iris": lens.iris(taps["tap_x"], taps["tap_y"]),
    }
    odd = lens.blades % 2 and tiling.margin > _TOO_SMALL_FOR_CORNERS
    if lens.blades % 2 and not odd:
        shared["iris"] = np.zeros_like(shared["iris"])
    else:
        radius, edge, shared["iris"] = (own * lens.pupil for own in (radius, edge, shared["iris"]))
    if odd:
        shared |= fourier.odd_swaps(tiling.side)
        irises = np.where(layers[:, None] > 0, shared["iris"][::-1], shared["iris"])
    for count in np.unique(counts[counts > 0]):
        tiles = np.flatnonzero(counts == count)
        slots = np.nonzero(wanted[tiles])[1].reshape(-1, count, 1, 1)
        own = {
            "chosen": tiles.astype(np.int64),
            "layer": layers[slots].astype(np.float32),
            "radius": radius[slots],
            "edge": edge[slots],
            "clip_x": clip[slots] * x[tiles, None, None, None],
            "clip_y": clip[slots] * y[tiles, None, None, None],
        }
        if odd:
            own["iris"] = irises[slots[..., 0]]
        step = max(1, _BATCH_PIXELS // (count * tiling.side**2))
        for start in range(0, len(tiles), step):
            part = {name: values[start : start + step] for name, values in own.items()}
            group.batches.append(shared | part)
    return group
