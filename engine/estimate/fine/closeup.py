"""The key slices at the scale where their blur shows, and how sharp each is there."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np

from engine.align.stack import Stack, gain_tables
from engine.estimate.measure import Measure
from engine.estimate.survey import survey
from engine.estimate.volume import bridged
from engine.imaging.planes import resized
from engine.model.frames import Size, scaled
from engine.model.progress import Tick
from engine.runtime import parallel, run

ZOOM = 2  # pixels of the close-up to one of the grid
_LAMP_ZOOM = 5  # at most: 12 megapixels
_BAND_SHARE = 0.25  # of a focus measure's codes, that `detail_energy` finds in the same texture
_STRIP = 48  # rows in one run of the graph, which then stays in the cache


@dataclass(frozen=True)
class CloseUp:
    """One entry for each key slice. `energy` and `valid` are on the grid."""

    pixels: list[np.ndarray]  # (rows, columns, 3) uint8, aligned and equally exposed
    energy: np.ndarray  # of the detail in those pixels, in squared codes
    valid: np.ndarray  # bool: the frame shows the still scene here

    @property
    def shape(self) -> tuple[int, int]:
        """Of the grid."""
        return self.energy.shape[1], self.energy.shape[2]

    def only(self, keys: list[int]) -> CloseUp:
        if len(keys) == len(self.pixels):
            return self
        pixels = [self.pixels[key] for key in keys]
        return replace(self, pixels=pixels, energy=self.energy[keys], valid=self.valid[keys])

    def codes(self, key: int) -> np.ndarray:
        """A slice on the grid, as uint8 planes."""
        small = cv2.resize(self.pixels[key], self.shape[::-1], interpolation=cv2.INTER_AREA)
        return np.stack(cv2.split(small))

    def picked(self, keys: np.ndarray) -> np.ndarray:
        """A close-up in which each part comes from the key slice that `keys` names on the grid."""
        keys, pixels = keys.repeat(ZOOM, 0).repeat(ZOOM, 1), np.empty_like(self.pixels[0])
        for key in range(int(keys.min()), int(keys.max()) + 1):
            cv2.copyTo(self.pixels[key], (keys == key).view(np.uint8), pixels)
        return pixels

    def light(self, keys: np.ndarray, response: np.ndarray) -> np.ndarray:
        """The same as planes of radiance."""
        return np.stack([cv2.LUT(plane, response) for plane in cv2.split(self.picked(keys))])


def close_up(
    stack: Stack,
    slices: list[int],
    valid: Callable[[int], np.ndarray | None],
    measure: Measure,
    tick: Tick,
) -> CloseUp:
    """Energy is measured before aligning, which would soften some frames."""
    size = ZOOM * stack.size[0], ZOOM * stack.size[1]
    pixels: list[np.ndarray] = [np.empty(0)] * len(slices)
    energy = np.empty((len(slices), *stack.shape), np.float32)

    def look(key: int) -> None:
        tick(key / len(slices))
        view = stack.views[slices[key]]
        own = _exposed(view.frame.load(_decoded_size(view.frame.size, size)), view.gain)
        small = resized(detail_energy(cv2.cvtColor(own, cv2.COLOR_RGB2GRAY)), stack.shape)
        energy[key] = view.warp(small, stack.size, quality="linear")[0]
        pixels[key] = np.ascontiguousarray(view.warp(own, size)[0])

    parallel(look, range(len(slices)))
    if measure is not None:
        energy = _chosen_energy(pixels, stack.shape, measure)
    masks = [valid(index) for index in slices]
    seen = np.stack([np.ones(stack.shape, bool) if mask is None else mask for mask in masks])
    return CloseUp(pixels, -bridged(-energy, seen), seen)


def cut_out(stack: Stack, index: int, boxes: list[tuple[slice, slice]]) -> list[np.ndarray]:
    """Parts of the grid in one slice, as sharp as a phone's frames: (rows, columns, 3) uint8."""
    view = stack.views[index]
    zoom = min(round(view.frame.size[0] / stack.size[0]), _LAMP_ZOOM)
    size = zoom * stack.size[0], zoom * stack.size[1]
    pixels = view.frame.load(_decoded_size(view.frame.size, size))

    def cut(box: tuple[slice, slice]) -> np.ndarray:
        rows, columns = ((zoom * side.start, zoom * side.stop) for side in box)
        return _exposed(view.warp(pixels, size, rows, columns=columns)[0], view.gain).copy()

    return [cut(box) for box in boxes]


def _exposed(pixels: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """In 8 bits."""
    pixels = pixels if pixels.dtype == np.uint8 else cv2.convertScaleAbs(pixels, alpha=1 / 257)
    if (gain == 1).all():
        return pixels
    return cv2.LUT(pixels, (255 * gain_tables(gain, 255).T[None] + 0.5).astype(np.uint8, "C"))


def _decoded_size(frame: Size, wanted: Size) -> Size:
    """The nearest of the sizes that a JPEG decodes to directly: a half, a quarter or an eighth."""
    return scaled(frame, 0.5 ** np.clip(round(np.log2(frame[0] / wanted[0])), 0, None))


def _chosen_energy(
    pixels: list[np.ndarray], shape: tuple[int, int], measure: Measure
) -> np.ndarray:
    def source(key: int) -> tuple[np.ndarray, None]:
        return np.ascontiguousarray(pixels[key].transpose(2, 0, 1), np.float32), None

    found = survey(source, list(range(len(pixels))), (ZOOM * shape[0], ZOOM * shape[1]), measure)
    return np.square(found.sharpness * np.float32(_BAND_SHARE))


def detail_energy(grey: np.ndarray) -> np.ndarray:
    """In squared codes, for each pixel."""
    energy = np.empty(grey.shape, np.float32)
    grey = cv2.copyMakeBorder(grey, 2, 2, 2, 2, cv2.BORDER_REFLECT)
    for top in range(0, len(energy), _STRIP):
        strip = grey[top : top + _STRIP + 4].astype(np.float32)
        energy[top : top + _STRIP] = run("detail_energy", grey=strip)[0]
    return energy
