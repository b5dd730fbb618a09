"""The full-size all-in-focus picture: F_I in the paper."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.stack import Stack
from engine.imaging.planes import smoothed, window
from engine.model.blend import Blend
from engine.model.outlines import Outlines
from engine.model.progress import Tick
from engine.model.solution import Solution
from engine.model.tone import Tone
from engine.pack.fuse import enlarged, fused, strips
from engine.pack.grain import measured_grain
from engine.pack.matte import join, joined_area
from engine.runtime import parallel
from focalfmt import Grain, Matte


@dataclass(frozen=True)
class FullPicture:
    pixels: np.ndarray  # (rows, columns, 3)
    grain: Grain | None
    matte: Matte | None = None


def full_picture(stack: Stack, solution: Solution, kind: type, tick: Tick) -> FullPicture:
    """`kind` is the type of its pixels."""
    tone = Tone(solution.optics.response, np.iinfo(kind).max)
    stack.release()
    if solution.outlines:
        return _from_frames(stack, solution, solution.outlines, tone, kind, tick)
    codes = cv2.merge(list(tone.encode(solution.radiance)))
    if stack.size == stack.picture_size:
        pixels = (codes + 0.5).astype(kind)
    else:
        blend = _blend(stack, solution, _detail_depth(solution))
        gains = stack.gains * solution.gains

        def weights(index: int) -> list[np.ndarray]:
            # A seam that is smooth on the grid is one that `_corrected` can remove.
            return [smoothed(blend.weight(index), 1.0)]

        pixels = _corrected(fused(stack, weights, gains, kind, tick)[0], codes)
    return FullPicture(pixels, measured_grain(pixels))


def _blend(stack: Stack, solution: Solution, depth: np.ndarray) -> Blend:
    return Blend(depth, solution.positions, stack.size[0] / stack.picture_size[0], solution.valid)


def _from_frames(
    stack: Stack, solution: Solution, outlines: Outlines, tone: Tone, kind: type, tick: Tick
) -> FullPicture:
    """One picture that is sharp behind the outlines, and along them one that is sharp in front."""
    blend, area = _blend(stack, solution, outlines.depth), joined_area(outlines)
    needed = cv2.dilate(area.view(np.uint8), window(2))

    def weights(index: int) -> list[np.ndarray]:
        near, far = smoothed(blend.weight(index), 0.7)
        return [far, near * needed][: 1 + int(area.any())]

    far, *near = fused(stack, weights, stack.gains * solution.gains, kind, tick)
    matte = join(far, near.pop(), outlines, tone) if near else None
    # Where everything has texture, only a frame that blurs it shows the noise.
    grain = measured_grain(far) or measured_grain(stack.load(0, stack.picture_size))
    return FullPicture(far, grain, matte)


def _detail_depth(solution: Solution) -> np.ndarray:
    """The depth at which to look for each pixel's detail. An edge belongs to its near side."""
    depth = solution.surfaces.visible_depth()
    return np.where(solution.dual, cv2.erode(depth, window(1)), depth)


def _corrected(picture: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Change `picture` in place, so that its area means on the grid are `codes`."""
    size, grid = (picture.shape[1], picture.shape[0]), (codes.shape[1], codes.shape[0])
    lack = codes - cv2.resize(picture, grid, interpolation=cv2.INTER_AREA)
    lack += lack - cv2.GaussianBlur(lack, (3, 3), 0)  # what interpolating it will lose
    depth = cv2.CV_8U if picture.dtype == np.uint8 else cv2.CV_16U

    def add(rows: slice) -> None:
        picture[rows] = cv2.add(picture[rows], enlarged(lack, size, rows), dtype=depth)

    parallel(add, strips(size))
    return picture
