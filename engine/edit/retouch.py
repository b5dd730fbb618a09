"""Takes back a depth map that was exported, and then retouched in another program."""

from __future__ import annotations

import os
from itertools import product

import numpy as np

from engine.edit.depth import with_visible_depth
from engine.imaging.resample import resize
from engine.inputs.depth_file import read_map
from engine.inputs.source import refusal
from engine.render.refocuser import Refocuser
from engine.rgbd.depth_map import as_plane
from focalfmt import Scene

_DEPTH_STEPS = 64  # to a slice: finer steps do not show, and do not compress
_OTHER_SURFACE = 0.02  # of the sweep: a smaller difference is the slope of one surface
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
    given, was = _on_grid(shares, exported, old.clip(0, last) / last)
    new = np.rint(given * last * _DEPTH_STEPS) / _DEPTH_STEPS
    return with_visible_depth(scene, np.where(abs(given - was) > _UNTOUCHED * code, new, old))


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


def _on_grid(
    shares: np.ndarray, exported: np.ndarray, old: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Both maps at one sample for each grid pixel, which lies on the surface that fills it.

    At an outline, the pixel's centre may lie on the other side, or on a hair.
    """
    given, was, least = np.zeros_like(old), np.zeros_like(old), np.full_like(old, np.inf)
    for offsets in product((0, -1, 1), repeat=2):
        lines = []
        for offset, count, length in zip(offsets, old.shape, shares.shape, strict=True):
            places = (np.arange(count) + 0.5) * length / count + offset * max(length / count / 3, 1)
            lines.append(places.clip(0, length - 1).astype(int))
        samples = np.ix_(*lines)
        apart = abs(exported[samples] - old)
        better = apart < least - _OTHER_SURFACE
        for kept, sample in ((given, shares[samples]), (was, exported[samples]), (least, apart)):
            np.copyto(kept, sample, where=better)
    return given, was
