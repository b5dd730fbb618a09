"""A Scene from one sharp picture and a depth or disparity map.

No sweep shows the lens at work here, so the lens and the brightness of lamps are assumed. Nothing
shows what lies behind an edge, so there are no dual pixels.
"""

from __future__ import annotations

import math
import os

import cv2
import numpy as np

from engine.errors import InputError
from engine.inputs.burst import Input, assemble, gather
from engine.inputs.depth_file import read_map
from engine.inputs.source import carry_on, refusal
from engine.inputs.stills.pixels import resample
from engine.model.frames import Notify, Size, scaled
from engine.model.tone import srgb_response
from engine.rgbd.depth_map import as_plane, farness
from engine.rgbd.repair import repaired
from focalfmt import tiles
from focalfmt.picture import Picture
from focalfmt.scene import GAIN_STEPS, Highlights, Kernels, Scene

SLICES = 16
SWEEP_BLUR = 0.015  # of the long side: the farthest surface's radius when the nearest is sharp
DEPTH_STEPS = 16  # to a slice: finer steps do not show, and do not compress
SOFTNESS = 0.1  # radii
GRID_PIXELS = 700_000  # at most: blur needs no more, and detail comes from the picture
MIN_MEGAPIXELS = 0.001  # about 32 pixels a side
THUMBNAIL_SIDE = 320  # pixels at most
LAMP_CODES = (235, 253)  # of the brightest channel: from not a lamp to surely clipped
PALE_CODES = (150, 200)  # of the darkest channel: a lamp's core is white, a vivid petal is not
LAMP_SIDE = 0.03  # of the long side: anything white and wider is sky, wall or paper
LAMP_STOPS = 3.0  # above white


def scene_from_depth(
    photo: Input,
    depth_map: str | os.PathLike[str] | np.ndarray,
    *,
    near_is: str = "bright",
    megapixels: float | None = None,
    lossless: bool | None = None,
    keep_location: bool = False,
    notify: Notify | None = None,
) -> Scene:
    """Make one picture refocusable. Both it and the map may be a path or an array.

    near_is: "bright" for a disparity map, "dark" for distances. Zero, negative, transparent and
        non-finite values are holes. The map may have any size with the picture's shape.
    megapixels: scale the picture down to this many million pixels.
    lossless: by default true for 16-bit and RAW pictures.
    """
    if near_is not in ("bright", "dark"):
        raise InputError(f"near_is must be bright or dark, not {near_is!r}")
    if megapixels is not None and not megapixels >= MIN_MEGAPIXELS:
        raise InputError(f"megapixels must be at least {MIN_MEGAPIXELS}, not {megapixels}")
    notify = notify or (lambda line: None)
    still, *others = gather(photo, notify, carry_on)
    if others:
        raise refusal(still.name, f"a depth map goes with one picture, not {len(others) + 1}")
    burst = assemble([still], keep_location, notify, carry_on)
    label, samples = read_map(depth_map)
    plane = as_plane(label, samples, burst.size, still.tags.orientation)

    size = _at_most(burst.size, (megapixels or math.inf) * 1e6)
    grid = _at_most(size, GRID_PIXELS)
    if plane.shape[1] > grid[0]:
        plane = cv2.resize(plane, grid, interpolation=cv2.INTER_NEAREST_EXACT)
    pixels = burst.frames[0].load(size)
    colours = _eight_bits(resample(pixels, grid)).astype(np.float32)
    measured = farness(label, plane, near_is, colours, notify)
    lossless = burst.deep if lossless is None else lossless
    return Scene(
        picture=Picture.lossless(pixels) if lossless else Picture.jpeg(_eight_bits(pixels)),
        depth=np.rint(repaired(measured, colours) * (SLICES - 1) * DEPTH_STEPS) / DEPTH_STEPS,
        kernels=_kernels(SWEEP_BLUR * max(grid)),
        response=srgb_response(),
        highlights=_lamps(colours),
        sources=(still.name,) * SLICES,
        exif=burst.exif,
        icc_profile=burst.icc_profile,
        thumbnail=_thumbnail(colours),
    )


def _at_most(size: Size, pixels: float) -> Size:
    return scaled(size, min(1.0, math.sqrt(pixels / (size[0] * size[1]))))


def _eight_bits(pixels: np.ndarray) -> np.ndarray:
    return pixels if pixels.dtype == np.uint8 else cv2.convertScaleAbs(pixels, alpha=1 / 257)


def _thumbnail(colours: np.ndarray) -> bytes:
    rows, columns = colours.shape[:2]
    size = _at_most((columns, rows), THUMBNAIL_SIDE**2 * min(rows, columns) / max(rows, columns))
    return Picture.jpeg(resample(colours.astype(np.uint8), size), quality=80).data.tobytes()


def _kernels(widest: float) -> Kernels:
    """A thin lens with a round iris, and slices even in dioptres."""
    steps = np.abs(np.subtract.outer(np.arange(SLICES), np.arange(SLICES)))
    radius = (steps * widest / (SLICES - 1)).astype(np.float32)
    return Kernels(radius, np.zeros_like(radius), np.full_like(radius, SOFTNESS))


def _lamps(colours: np.ndarray) -> Highlights | None:
    """Small clipped spots are taken to be brighter than white, so that they spread into discs."""
    brightest = colours.max(axis=2)
    side = max(3, round(LAMP_SIDE * max(brightest.shape)) | 1)
    surroundings = cv2.morphologyEx(brightest, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    clipped = np.interp(brightest, LAMP_CODES, (0, 1))
    clipped *= np.interp(colours.min(axis=2), PALE_CODES, (0, 1))
    stands_out = np.interp(brightest - surroundings, (30, 100), (0, 1))
    gain = np.rint(clipped * stands_out * LAMP_STOPS * GAIN_STEPS).astype(np.uint8)
    gain = gain[..., None] * (colours >= LAMP_CODES[1])  # other channels would change when sharp
    used = tiles.occupied(gain.any(axis=2))
    return Highlights(used, tiles.split(gain)[used]) if len(used) else None
