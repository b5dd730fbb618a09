"""The focus profiles of all measures, at a regular sample of one stack's pixels."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.align import register
from engine.errors import InputError
from engine.estimate.measures import CODES, respond
from engine.model.frames import Burst, Notify, Size
from engine.runtime import parallel
from tools.study.stacks import aligned, scaled

TILES = 4  # across and down the picture, where that many fit
TILE = 64  # pixels a side
MARGIN = 16  # pixels cut with each tile and not sampled: the reach of db6 and the widest support
CUT = TILE + 2 * MARGIN
STRIDE = 2  # pixels between samples; direct neighbours share most of their support
MOST_SLICES = 100  # holds a stack's profiles to 260 MB; a longer one is thinned evenly
REGISTERING = 0.2  # share of a stack's time, for the progress bar


@dataclass(frozen=True, eq=False)
class Sample:
    profiles: np.ndarray  # (measures, slices, tiles, rows, columns): F / its sum over the slices
    texture: float  # mean of MIS8 at each pixel's sharpest slice
    defocus: float  # 1 - mean of MIS8 at each pixel's softest slice / texture
    brightness: float  # mean coded value, 0 to 1


def sample_stack(burst: Burst, *, notify: Notify, tick: Callable[[float], None]) -> Sample:
    """Align a burst and measure its tiles. `tick` gets the share done, from any thread."""
    _check_size(scaled(burst.size, burst))
    registration = register(burst, notify=notify, tick=lambda share: tick(REGISTERING * share))
    _check_size(scaled(registration.size, burst))
    views = list(registration.views)
    if len(views) > MOST_SLICES:
        notify(f"took {MOST_SLICES} evenly spaced slices of the {len(views)}")
        views = [views[round(at)] for at in np.linspace(0, len(views) - 1, MOST_SLICES)]
    stack = np.stack(parallel(lambda v: cut_tiles(aligned(v, registration.size, burst)), views))
    return sample_tiles(stack, tick=lambda share: tick(REGISTERING + (1 - REGISTERING) * share))


def cut_tiles(picture: np.ndarray) -> np.ndarray:
    """The middle of each cell of a grid over the picture, as one column of tiles with margins."""

    def starts(length: int) -> list[int]:
        count = min(TILES, length // CUT)
        return [(2 * cell + 1) * length // (2 * count) - CUT // 2 for cell in range(count)]

    corners = itertools.product(starts(picture.shape[0]), starts(picture.shape[1]))
    return np.concatenate([picture[top : top + CUT, left : left + CUT] for top, left in corners])


def sample_tiles(stack: np.ndarray, *, tick: Callable[[float], None]) -> Sample:
    """Measure a (slices, tiles * CUT, CUT, 3) stack of columns from `cut_tiles`."""
    tiles, side = stack.shape[1] // CUT, TILE // STRIDE
    wanted = np.zeros((tiles, CUT, CUT), bool)
    wanted[:, MARGIN:-MARGIN:STRIDE, MARGIN:-MARGIN:STRIDE] = True
    responses = np.empty((len(CODES), len(stack), tiles, side, side), np.float32)
    done = itertools.count(1)

    def measure(index: int) -> None:
        found = respond(stack, index, CODES, wanted=wanted.reshape(-1, CUT))
        responses[:, index] = found.reshape(len(CODES), tiles, side, side)
        tick(next(done) / len(stack))

    parallel(measure, range(len(stack)))
    detail = responses[CODES.index("MIS8")]
    sharpest, softest = float(detail.max(axis=0).mean()), float(detail.min(axis=0).mean())
    for response in responses:
        total = response.sum(axis=0)
        response[...] = np.where(
            total > 0, response / np.where(total > 0, total, 1), 1 / len(stack)
        )
    defocus = 1 - softest / sharpest if sharpest else 0.0
    return Sample(responses, sharpest, defocus, float(stack.mean() / 255))


def _check_size(size: Size) -> None:
    if min(size) < CUT:
        raise InputError(
            f"the frames give {size[0]} x {size[1]} pixels to study, and it takes {CUT} x {CUT}"
        )
