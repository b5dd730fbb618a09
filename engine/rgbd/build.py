"""A Scene from one sharp picture and how far each part of it is.

No sweep shows the lens at work here, so the lens, the brightness of lamps and what lies behind
each outline are assumed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import cv2
import numpy as np

from engine.errors import InputError
from engine.inputs.stills.pixels import resample
from engine.model.frames import Burst, Size, scaled
from engine.model.progress import Progress
from engine.model.tone import Tone, srgb_response
from engine.pack.grain import measured_grain
from engine.pack.hdr_light import brightened
from engine.rgbd.hidden import cover_of, dual_pixels
from engine.rgbd.lamps import lamp_light
from engine.rgbd.matting import matte_of
from engine.rgbd.repair import repaired
from engine.rgbd.sides import sides_of
from focalfmt import Kernels, Picture, Scene
from focalfmt.limits import MAX_RADIUS

SLICES = 16
SWEEP_BLUR = 0.015  # of the long side: the farthest surface's radius when the nearest is sharp
DEPTH_STEPS = 240  # from nearest to farthest, at least: finer ones do not show, nor compress
SOFTNESS = 0.1  # radii
GRID_PIXELS = 700_000  # at most: blur needs no more, and detail comes from the picture
MIN_MEGAPIXELS = 0.001  # about 32 pixels a side
THUMBNAIL_SIDE = 320  # pixels at most


@dataclass(frozen=True, eq=False)
class Photo:
    """One upright picture, at the size to be stored and on the grid."""

    burst: Burst
    pixels: np.ndarray
    colours: np.ndarray  # on the grid: float32 codes from 0 to 255

    @classmethod
    def load(cls, burst: Burst, megapixels: float | None) -> Photo:
        if megapixels is not None and not megapixels >= MIN_MEGAPIXELS:
            raise InputError(f"megapixels must be at least {MIN_MEGAPIXELS}, not {megapixels}")
        size = _at_most(burst.size, (megapixels or math.inf) * 1e6)
        pixels = burst.frames[0].load(size)
        colours = _eight_bits(resample(pixels, _at_most(size, GRID_PIXELS)))
        return cls(burst, pixels, colours.astype(np.float32))

    @property
    def grid(self) -> Size:
        return self.colours.shape[1], self.colours.shape[0]

    def within_grid(self, plane: np.ndarray) -> np.ndarray:
        """A map of no more pixels than the grid. Depths are picked, since their mean is nowhere."""
        if plane.shape[1] <= self.grid[0]:
            return plane
        return cv2.resize(plane, self.grid, interpolation=cv2.INTER_NEAREST_EXACT)


def built(
    photo: Photo,
    farness: np.ndarray,
    lossless: bool | None,
    stages: Progress,
    *,
    subject: np.ndarray | None = None,
    slices: int = SLICES,
    blur: float = SWEEP_BLUR,
) -> Scene:
    """`farness` runs from 0 to 1, with NaN in holes. `subject` is a matte from 0 to 1."""
    burst, size = photo.burst, (photo.pixels.shape[1], photo.pixels.shape[0])
    lossless = burst.deep if lossless is None else lossless
    pixels = photo.pixels if lossless else _eight_bits(photo.pixels)
    tone = Tone(srgb_response(), np.iinfo(pixels.dtype).max)
    radiance = tone.decode(resample(pixels, photo.grid).transpose(2, 0, 1))

    depth, coarseness = repaired(farness, photo.colours, stages.stage("estimate"))
    tick = stages.stage("refine")
    sides = sides_of(depth, None if subject is None else resample(subject, photo.grid))
    matte = matte_of(pixels, radiance, sides, coarseness, tone, tick)
    if subject is not None:
        own = cv2.resize(sides.matted.view(np.uint8), size, interpolation=cv2.INTER_NEAREST_EXACT)
        np.copyto(matte, resample(np.rint(255 * subject).astype(np.uint8), size), where=own > 0)

    tick = stages.stage("pack")
    near, far = (_in_slices(side, slices) for side in (sides.near, sides.far))
    scene = Scene(
        picture=Picture.lossless(pixels) if lossless else Picture.jpeg(pixels),
        depth=np.where(cover_of(matte, sides) > 0, near, far),
        kernels=_kernels(slices, blur * max(photo.grid)),
        response=srgb_response(),
        dual=dual_pixels(radiance, matte, sides, far, tone, lossless),
        grain=measured_grain(pixels),
        sources=(burst.frames[0].name,) * slices,
        exif=burst.exif,
        icc_profile=burst.icc_profile,
        thumbnail=_thumbnail(photo.colours),
    )
    tick(0.5)
    measured = burst.frames[0].above_white
    excess = measured(photo.grid) if measured else lamp_light(_eight_bits(pixels), photo.colours)
    scene = brightened(scene, excess)
    tick(1)
    return scene


def _at_most(size: Size, pixels: float) -> Size:
    return scaled(size, min(1.0, math.sqrt(pixels / (size[0] * size[1]))))


def _eight_bits(pixels: np.ndarray) -> np.ndarray:
    return pixels if pixels.dtype == np.uint8 else cv2.convertScaleAbs(pixels, alpha=1 / 257)


def _in_slices(depth: np.ndarray, slices: int) -> np.ndarray:
    """Rounded to a power of two, so that most bits of each float are zero."""
    steps = 2.0 ** math.ceil(math.log2(DEPTH_STEPS / (slices - 1)))
    return (np.rint(depth * (slices - 1) * steps) / steps).astype(np.float32)


def _thumbnail(colours: np.ndarray) -> bytes:
    rows, columns = colours.shape[:2]
    size = scaled((columns, rows), min(1, THUMBNAIL_SIDE / max(rows, columns)))
    return Picture.jpeg(resample(colours.astype(np.uint8), size), quality=80).data.tobytes()


def _kernels(slices: int, widest: float) -> Kernels:
    """A thin lens with a round iris, and slices even in dioptres."""
    steps = np.abs(np.subtract.outer(np.arange(slices), np.arange(slices)))
    radius = (steps * min(widest, MAX_RADIUS) / (slices - 1)).astype(np.float32)
    return Kernels(radius, np.zeros_like(radius), np.full_like(radius, SOFTNESS))
