"""A focus sweep through the simulated lens, with what a hand and a sensor add to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from engine import runtime
from engine.errors import InputError
from engine.model.frames import Size
from engine.simulator.garden import garden
from engine.simulator.optics import Layer, expose, moved

GARDEN_SIZE = (960, 640)
SWEEP_BLUR = 0.026  # of the long side: the radius of the farthest slice when the nearest is sharp
BREATHING = 0.02  # how much larger the picture is at the nearest slice than at the farthest
SHAKE = 0.003  # of the long side: the standard deviation of a hand's drift
OVERSCAN = 0.02  # of the long side: garden painted beyond the frame, for shake to bring into view


@dataclass(frozen=True, eq=False)
class SimulatedBurst:
    """Frames and their truth, which is in the geometry of frame `slices // 2`.

    Each member is worked out when it is first used. Pictures are uint8 sRGB.
    """

    layers: list[Layer]  # back to front
    size: Size
    blur: float  # pixels of radius for each slice of defocus
    cats_eye: float
    warps: np.ndarray  # (slices, 2, 3): takes an (x, y) of the truth to its place in each frame
    exposures: np.ndarray  # (slices,): factors on radiance
    noise: float
    seed: int

    @cached_property
    def frames(self) -> list[np.ndarray]:
        """Every frame, near to far."""
        return runtime.parallel(self.frame, range(len(self.warps)))

    def frame(self, index: int) -> np.ndarray:
        """What the camera records with its focus on one slice."""
        layers = [moved(layer, index - len(self.warps) // 2) for layer in self.layers]
        radiance = expose(layers, index, self.blur, self.cats_eye)
        codes = _srgb(radiance * np.float32(self.exposures[index]))
        warp = self.warps[index].copy()
        warp[:, 2] -= warp[:, :2] @ self._margin
        codes = cv2.warpAffine(
            codes, warp, self.size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT
        )
        grain = np.random.default_rng([self.seed, index]).standard_normal(codes.shape, np.float32)
        return _quantised(codes + self.noise * grain)

    def view(self, focus: float, aperture: float = 1.0) -> np.ndarray:
        """The true picture at any focus and aperture: no noise, shake or breathing."""
        radiance = expose(self.layers, focus, self.blur * aperture, self.cats_eye)
        return _quantised(_srgb(self._cropped(radiance)))

    @cached_property
    def all_in_focus(self) -> np.ndarray:
        return self.view(0, aperture=0)

    @cached_property
    def depth(self) -> np.ndarray:
        """float32 slices: the frontmost layer that covers at least half of each pixel."""
        depth = np.full(self.layers[0].radiance.shape[:2], self.layers[0].depth, np.float32)
        for layer in self.layers[1:]:
            np.copyto(depth, layer.depth, where=layer.light[..., 3] >= 0.5)
        return self._cropped(depth)

    @property
    def _margin(self) -> tuple[int, int]:
        height, width = self.layers[0].radiance.shape[:2]
        return (width - self.size[0]) // 2, (height - self.size[1]) // 2

    def _cropped(self, plane: np.ndarray) -> np.ndarray:
        left, top = self._margin
        return plane[top : top + self.size[1], left : left + self.size[0]].copy()


def simulate_burst(
    scene: str | Sequence[Layer] = "garden",
    *,
    size: Size | None = None,
    slices: int = 10,
    seed: int = 0,
    handheld: bool = True,
    blur: float | None = None,
    cats_eye: float = 0.0,
    breathing: float | None = None,
    shake: float | None = None,
    flicker: float = 0.0,
    noise: float = 1.0,
) -> SimulatedBurst:
    """Sweep the focus over the garden, or over layers listed from back to front.

    size: (width, height). By default 960 x 640, or that of the layers; larger layers are cropped.
    seed: chooses shake, flicker and noise. The garden is always the same.
    handheld: False turns the defaults of both breathing and shake to 0, so that frames line up.
    blur: radius in pixels for each slice of defocus. By default it follows size and slices.
    cats_eye: in the corners, the pupil is the overlap of two discs this many radii apart.
    breathing: how much larger the nearest frame's picture is than the farthest's, as a fraction.
    shake, flicker, noise: standard deviations in pixels, stops and 8-bit codes.
    """
    if slices < 2:
        raise InputError(f"a sweep needs at least 2 slices, not {slices}")
    if isinstance(scene, str):
        if scene != "garden":
            raise InputError(f"there is no simulated scene named {scene!r}; there is 'garden'")
        size = size or GARDEN_SIZE
        margin = 2 * round(OVERSCAN * max(size))
        scene = garden((size[0] + margin, size[1] + margin), slices)
    height, width = scene[0].radiance.shape[:2]
    size = size or (width, height)
    if size[0] > width or size[1] > height:
        raise InputError(f"layers of {width} x {height} cannot fill {size[0]} x {size[1]} pixels")
    if blur is None:
        blur = SWEEP_BLUR * max(size) / (slices - 1)
    if breathing is None:
        breathing = BREATHING * handheld
    if shake is None:
        shake = SHAKE * max(size) * handheld
    random = np.random.default_rng(seed)
    warps = _warps(size, slices, breathing, shake, random)
    stops = random.normal(0, flicker, slices)
    stops[slices // 2] = 0
    return SimulatedBurst(list(scene), size, blur, cats_eye, warps, np.exp2(stops), noise, seed)


def _warps(
    size: Size, slices: int, breathing: float, shake: float, random: np.random.Generator
) -> np.ndarray:
    centre = (size[0] - 1) / 2, (size[1] - 1) / 2
    drift = random.normal(0, shake, (slices, 3))
    drift[slices // 2] = 0
    warps = []
    for index, (right, down, roll) in enumerate(drift):
        scale = 1 + breathing * (slices // 2 - index) / (slices - 1)
        warp = cv2.getRotationMatrix2D(centre, np.degrees(roll / max(size)), scale)
        warp[:, 2] += right, down
        warps.append(warp)
    return np.array(warps)


def _srgb(radiance: np.ndarray) -> np.ndarray:
    """Codes from 0 to 255, not yet rounded."""
    light = np.clip(radiance, 0, 1)
    return 255 * np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def _quantised(codes: np.ndarray) -> np.ndarray:
    return np.clip(np.rint(codes), 0, 255).astype(np.uint8)
