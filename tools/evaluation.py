"""Compares the slices that a file reconstructs with the frames that it was made from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

import engine
from engine.align import View, register
from engine.errors import InputError
from engine.inputs import open_burst
from engine.model.frames import Size
from focalfmt import Scene
from tools import metrics
from tools.sheet import TILE_SIDE, Tile, draw_sheet, false_colour

BORDER = 8  # pixels left out along each edge, where a frame holds light from outside the picture
FIT_SIDES = 120, 320, 960  # pixels: the sizes at which a frame is fitted to its slice, in turn
FIT_STOP = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 30, 1e-6
FULL_ERROR = 32  # of 255: the difference that the sheet shows brightest


@dataclass(frozen=True)
class Score:
    """One slice's figures, and small copies of its pictures for the sheet."""

    slice: int
    source: str
    psnr: float
    ssim: float
    frame: np.ndarray
    rendered: np.ndarray
    error: np.ndarray  # uint8: the largest difference among the channels


def evaluate(
    scene: Scene,
    inputs: Sequence[Path],
    *,
    max_side: int | None,
    notify: Callable[[str], None],
    progress: Callable[[str, float], None],
) -> list[Score]:
    """Score every slice whose frame is among the inputs. Frames are known by their names."""
    burst = open_burst(inputs, notify=notify)
    if not {frame.name for frame in burst.frames} & set(scene.sources):
        raise InputError(f"{inputs[0]}: the file was made from other frames ({scene.sources[0]})")
    registration = register(
        burst, notify=lambda line: None, tick=lambda done: progress("aligning", 0.2 * done)
    )
    named: dict[str, list[View]] = defaultdict(list)
    for view in registration.views:
        named[view.frame.name].append(view)
    refocuser = engine.Refocuser(scene)
    scores = []
    for number, source in enumerate(scene.sources):
        progress("comparing", 0.2 + 0.8 * number / scene.slices)
        if not named[source]:
            notify(f"slice {number} is not scored: {source} is not among the usable frames")
            continue
        rendered = _unit(refocuser.render(number, max_side=max_side))
        frame, area = _laid_on(rendered, named[source].pop(0), registration.size)
        error = cv2.absdiff(frame, rendered).max(axis=2) * area
        figures = metrics.psnr(frame, rendered, area), metrics.ssim(frame, rendered, area)
        scores.append(Score(number, source, *figures, *map(_small, (frame, rendered, error))))
    if not scores:
        raise InputError(f"{inputs[0]}: none of the file's frames could be used")
    return scores


def comparison_sheet(scores: Sequence[Score], subtitle: str) -> np.ndarray:
    """The nearest, middle, farthest and worst slices, each with its frame and the difference."""
    worst = min(range(len(scores)), key=lambda index: scores[index].psnr)
    rows = []
    for index in sorted({0, len(scores) // 2, len(scores) - 1, worst}):
        score = scores[index]
        figures = f"PSNR {score.psnr:.1f} dB, SSIM {score.ssim:.3f}"
        figures += ", the worst slice" if index == worst else ""
        difference = false_colour(score.error / FULL_ERROR)
        rows.append(
            [
                Tile(score.frame, f"Slice {score.slice} as shot", "aligned to the file's picture"),
                Tile(score.rendered, f"Slice {score.slice} from the file", figures),
                Tile(difference, "Difference", f"brightest at {FULL_ERROR} of 255 or more"),
            ]
        )
    return draw_sheet("The camera against the file", subtitle, rows)


def _laid_on(rendered: np.ndarray, view: View, field: Size) -> tuple[np.ndarray, np.ndarray]:
    """A frame in the geometry and exposure of its slice, and the area that it covers."""
    height, width, _ = rendered.shape
    scale = min(1.0, width / field[0])
    pixels = view.frame.load(_scaled(view.frame.size, scale))
    aligned, seen = view.warp(pixels, (width, height), quality="lanczos")
    frame = _unit(aligned)
    seen = np.ones((height, width), bool) if seen is None else seen
    # The file may have been cropped otherwise, as with --no-align or another --order.
    matrix, backwards = _remaining_motion(rendered, frame), cv2.WARP_INVERSE_MAP
    frame = cv2.warpAffine(
        frame, matrix, (width, height), None, cv2.INTER_LANCZOS4 | backwards, cv2.BORDER_REPLICATE
    )
    covered = cv2.warpAffine(seen.view(np.uint8), matrix, (width, height), flags=backwards)
    side = 2 * min(BORDER, min(width, height) // 8) + 1
    area = cv2.erode(covered, np.ones((side, side), np.uint8), borderValue=0) > 0
    if not area.any():
        raise InputError(f"{view.frame.name}: this frame does not show the file's picture")
    ours, theirs = (p.mean((0, 1), float, where=area[..., None]) for p in (rendered, frame))
    return np.clip(frame * (ours / np.maximum(theirs, 1e-6)).astype(np.float32), 0, 1), area


def _remaining_motion(rendered: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """The 2 x 3 matrix from the slice's pixels to the frame's, by ECC from coarse to fine."""
    greys = [cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) for picture in (rendered, frame)]
    motion = np.eye(3)
    for side in FIT_SIDES:
        ours, theirs = (_within(grey, side) for grey in greys)
        down, across = np.divide(ours.shape, greys[0].shape)
        shrink = np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])
        guess = (shrink @ motion @ np.linalg.inv(shrink))[:2].astype(np.float32)
        with suppress(cv2.error):  # no convergence: keep the guess
            _, found = cv2.findTransformECC(ours, theirs, guess, cv2.MOTION_AFFINE, FIT_STOP)
            motion = np.linalg.inv(shrink) @ np.vstack([found, (0, 0, 1)]) @ shrink
    return motion[:2]


def _unit(pixels: np.ndarray) -> np.ndarray:
    return pixels / np.float32(np.iinfo(pixels.dtype).max)


def _scaled(size: Size, scale: float) -> Size:
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def _within(picture: np.ndarray, side: int) -> np.ndarray:
    size = picture.shape[1], picture.shape[0]
    return cv2.resize(
        picture, _scaled(size, min(1, side / max(size))), interpolation=cv2.INTER_AREA
    )


def _small(picture: np.ndarray) -> np.ndarray:
    return np.rint(255 * _within(picture, TILE_SIDE)).astype(np.uint8)
