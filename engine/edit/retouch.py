"""Takes back a depth map that was exported, and then retouched in another program."""

from __future__ import annotations

import os

import numpy as np

from engine.edit.depth import with_visible_depth
from engine.imaging.resample import resize
from engine.inputs.depth_file import read_map
from engine.inputs.source import refusal
from engine.render.refocuser import Refocuser
from engine.rgbd.depth_map import as_plane
from focalfmt import Scene

_DEPTH_STEPS = 64  # to a slice: finer steps do not show, and do not compress
_MISFIT = 0.05  # of the spread of some samples: what a line through them may leave
_UNTOUCHED = 1.01  # codes: what rounding changes
_FINEST_CODE = 1 / 2**15  # of white: some editors keep only 15 bits of the 16


def replace_depth(scene: Scene, depth_map: str | os.PathLike[str] | np.ndarray) -> Scene:
    """The map runs from black at slice 0 to white at the last slice, as `fstk export` writes it.

    It may have any size with the picture's shape. Where it is transparent, or says what the export
    said, the scene stays exactly as it is.
    """
    shares, code = _shares(depth_map, scene)
    last, old = scene.slices - 1, scene.visible_depth()
    shape = shares.shape[0], shares.shape[1]
    exported = resize(Refocuser(scene).depth_map(max(shape))[None], shape)[0] / last
    shares = np.where(np.isnan(shares), exported, shares)
    given, was = _around(shares, old.shape), _around(exported, old.shape)
    # A pixel of the map on an outline mixes two depths, and the grid has only one of them. The
    # edit is a straight line from old to new values nearby, and that line is followed to this one.
    spread = was - was.mean(0)
    slope = (spread * given).mean(0) / ((spread**2).mean(0) + code**2)
    slope *= (given - slope * was).std(0) < _MISFIT * given.std(0) + code  # not at a stroke's edge
    new = (given[0] + slope * (old.clip(0, last) / last - was[0])).clip(0, 1) * last
    touched = np.abs(given[0] - was[0]) > _UNTOUCHED * code
    new = np.rint(new * _DEPTH_STEPS) / _DEPTH_STEPS
    return with_visible_depth(scene, np.where(touched, new, old))


def _shares(
    depth_map: str | os.PathLike[str] | np.ndarray, scene: Scene
) -> tuple[np.ndarray, float]:
    """The map from 0 to 1, with NaN where it is transparent, and the size of one of its codes."""
    label, samples = read_map(depth_map)
    plane = as_plane(label, samples, (scene.width, scene.height), 1)
    if plane.dtype.kind == "u":
        code = 1 / np.iinfo(plane.dtype).max
        shares = plane.astype(np.float32) * np.float32(code)
    else:
        code, shares = 0.0, plane.astype(np.float32)
        if ((shares < 0) | (shares > 1)).any():
            raise refusal(label, "its values must be 8 or 16 bits, or run from 0 to 1")
    if samples.ndim == 3 and samples.shape[2] in (2, 4):
        shares[samples[..., -1] == 0] = np.nan
    return shares, max(code, _FINEST_CODE)


def _around(plane: np.ndarray, grid: tuple[int, ...]) -> np.ndarray:
    """Five samples for each grid pixel: the one at its centre, and then that one's neighbours."""
    rows, columns = (
        ((np.arange(count) + 0.5) * length / count).astype(int)
        for count, length in zip(grid, plane.shape, strict=True)
    )
    padded = np.pad(plane, 1, mode="edge")
    offsets = (1, 1), (0, 1), (2, 1), (1, 0), (1, 2)
    return np.stack([padded[np.ix_(rows + down, columns + across)] for down, across in offsets])
