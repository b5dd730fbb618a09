"""From the fitted surfaces and optics to a Scene, as it is stored."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from engine.imaging.planes import filled, window
from engine.model.frames import Burst, Frame, scaled
from engine.model.optics import Optics
from engine.model.solution import Solution
from engine.model.tone import Tone
from engine.pack.fuse import strips
from engine.pack.picture import FullPicture
from engine.render.table import extended
from engine.runtime import together
from focalfmt import Dual, Highlights, Kernels, Matte, Picture, Scene, limits, tiles
from focalfmt.scene import GAIN_STEPS

_DEPTH_STEP = 0.03  # grid pixels of blur: finer steps do not show, and do not compress
_LONGEST_STEP = 0.25  # slices, within the sweep: what a tap or a depth map resolves
_LEAST_GAIN = 1.1  # times white, below which a highlight is not worth storing
_DIMMEST = 0.02  # radiance: no lamp is in a darker pixel, and its code would be too coarse to scale
_QUALITY = {True: 96, False: 98}  # of the JPEG, by whether the sources had loss of their own
_HIDDEN_QUALITY = 88  # for what lies behind edges, which is only ever seen in part
_THUMBNAIL_SIDE = 320


def packed(
    solution: Solution, full: FullPicture, burst: Burst, frames: Sequence[Frame], lossless: bool
) -> Scene:
    """`frames` run from near to far. The pixels of `full` are used up."""
    pixels, surfaces = full.pixels, solution.surfaces
    tone = Tone(solution.optics.response, np.iinfo(pixels.dtype).max)
    small = cv2.resize(pixels, surfaces.shape[::-1], interpolation=cv2.INTER_AREA)
    codes = small.transpose(2, 0, 1)

    def picture() -> Picture:
        return Picture.lossless(pixels) if lossless else _jpeg(pixels, _QUALITY[burst.lossy])

    coded, dual, depth, highlights, thumbnail = together(
        picture,
        lambda: _dual_pixels(solution, full.matte, tone, lossless),
        lambda: _stored_depth(np.where(solution.cover > 0, *surfaces.depth), solution.positions),
        lambda: _highlights(solution.radiance, tone.decode(codes)),
        lambda: _thumbnail(codes * np.float32(255 / tone.white)),
    )
    distances = [frame.focus_distance for frame in frames]
    return Scene(
        picture=coded,
        depth=depth,
        kernels=_kernels(solution.optics),
        response=solution.optics.response,
        sources=tuple(frame.name for frame in frames),
        focus_distances=None if None in distances else np.array(distances, np.float32),
        exif=burst.exif,
        icc_profile=burst.icc_profile,
        grain=full.grain,
        dual=dual,
        highlights=highlights,
        thumbnail=thumbnail,
    )


def _jpeg(pixels: np.ndarray, quality: int) -> Picture:
    """As `Picture.jpeg`, but with no copy of the pixels, whose channels are left reversed."""
    for rows in strips((pixels.shape[1], pixels.shape[0])):
        pixels[rows] = cv2.cvtColor(pixels[rows], cv2.COLOR_RGB2BGR)
    full_chroma = cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444
    _, stream = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality, *full_chroma])
    return Picture(stream.ravel(), pixels.shape[1], pixels.shape[0])


def _kernels(optics: Optics) -> Kernels:
    offsets = optics.positions[:, None] - optics.positions
    radius = abs(offsets) * np.where(offsets < 0, *optics.scales.T) * optics.shape_factor
    eye, soft = (np.full(radius.shape, v, np.float32) for v in (optics.cats_eye, optics.softness))
    radius = np.minimum(radius, limits.MAX_RADIUS).astype(np.float32)
    return Kernels(radius, eye, soft, optics.blades, optics.rotation)


def _stored_depth(depth: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """In slices, rounded to a power of two so that most bits of each float are zero."""
    slices = extended(depth, positions, np.arange(len(positions), dtype=float))
    gaps, last = np.diff(positions), len(positions) - 1
    steps = 2.0 ** np.rint(np.log2(_DEPTH_STEP / gaps))
    # Counting from the slice before keeps a long step, between close slices, from leaving its gap.
    origin = np.floor(slices).clip(0, last)
    step = steps[origin.astype(int).clip(0, last - 1)]
    step = np.where((slices > 0) & (slices < last), np.minimum(step, _LONGEST_STEP), step)
    rounded = origin + np.rint((slices - origin) / step) * step + 0.0  # adding 0 turns -0 into 0
    return rounded.clip(-limits.MAX_DEPTH, limits.MAX_DEPTH).astype(np.float32)


def _highlights(radiance: np.ndarray, stored: np.ndarray | float = 1.0) -> Highlights | None:
    """B in the paper: by how much each channel is brighter than the `stored` radiance."""
    factor = radiance / np.maximum(stored, _DIMMEST)
    by_lamps = cv2.dilate((radiance.max(0) > _LEAST_GAIN).view(np.uint8), window(1)) > 0
    stops = np.log2(np.where((factor > _LEAST_GAIN) & by_lamps, factor, 1))
    gain = np.rint(stops * GAIN_STEPS).astype(np.uint8).transpose(1, 2, 0)
    lit = tiles.occupied(gain.any(2))
    return Highlights(lit, tiles.split(gain)[lit]) if len(lit) else None


def _dual_pixels(
    solution: Solution, matte: Matte | None, tone: Tone, lossless: bool
) -> Dual | None:
    cover = solution.cover * solution.dual
    dual, radiance = cover > 0, solution.surfaces.radiance[1]
    chosen = tiles.occupied(dual)
    if not len(chosen):
        return None
    # Unused pixels of a tile continue the used ones smoothly, which is what compresses best.
    codes = filled(tone.encode(radiance), dual.astype(np.float32)) + 0.5
    pixels = codes.transpose(1, 2, 0).astype(np.uint8 if tone.white == 255 else np.uint16)
    atlas = tiles.to_atlas(tiles.split(pixels)[chosen])
    depth = np.where(
        dual, _stored_depth(solution.surfaces.depth[1], solution.positions), np.float32(0)
    )
    return Dual(
        chosen,
        tiles.split(cover)[chosen],
        tiles.split(depth)[chosen],
        Picture.lossless(atlas) if lossless else Picture.jpeg(atlas, _HIDDEN_QUALITY),
        _highlights(radiance * dual),
        matte,
    )


def _thumbnail(codes: np.ndarray) -> bytes:
    size = scaled((codes.shape[2], codes.shape[1]), min(1, _THUMBNAIL_SIDE / max(codes.shape)))
    small = cv2.resize(cv2.merge(list(codes)), size, interpolation=cv2.INTER_AREA)
    return Picture.jpeg((small + 0.5).astype(np.uint8), 60).data.tobytes()
