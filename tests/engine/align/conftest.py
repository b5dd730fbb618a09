"""Simulated bursts, and the means to register them and to measure the result against the truth."""

from dataclasses import dataclass

import cv2
import numpy as np
import pytest

from engine.align import Registration, register
from engine.align.motion import lattice
from engine.model.frames import Burst, Frame
from engine.simulator import simulate_burst


@dataclass
class Outcome:
    registration: Registration
    size: tuple[int, int]
    notes: list[str]

    @property
    def views(self):
        return self.registration.views

    @property
    def order(self):
        """For each view, from near to far, the place of its frame in the input."""
        return [int(view.frame.name.removesuffix(".png")) for view in self.views]

    def places(self):
        """(views, 13, 17, 2) pixels: where each frame shows a grid over the common field."""
        grid = lattice(17, 13)
        return np.array([view.motion(grid) * view.frame.size - 0.5 for view in self.views])

    def errors(self, warps):
        """Pixels from those places to the true ones."""
        places = self.places()
        points = places[len(places) // 2]
        truth = [points @ warp[:, :2].T + warp[:, 2] for warp in warps]
        return np.linalg.norm(places - truth, axis=-1)


def frame(index, pixels, distance):
    def load(size):
        return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)

    return Frame(f"{index}.png", pixels.shape[1::-1], load, distance)


@pytest.fixture(scope="session")
def run():
    def registered(pictures, distances=None, notes=None, **options):
        distances = distances or [None] * len(pictures)
        frames = tuple(map(frame, range(len(pictures)), pictures, distances))
        notes = [] if notes is None else notes
        burst = Burst(frames, frames[0].size)
        return Outcome(register(burst, notify=notes.append, **options), burst.size, notes)

    return registered


@pytest.fixture(scope="session")
def texture():
    def radiance(seed, size=(320, 240), tint=(0.2, 0.2, 0.2), contrast=0.3):
        random = np.random.default_rng(seed)
        octaves = (random.normal(size=(size[1] // s, size[0] // s, 1)) for s in (2, 4, 8, 16))
        noise = sum(cv2.resize(octave, size, interpolation=cv2.INTER_CUBIC) for octave in octaves)
        return (np.exp(contrast * noise)[..., None] * tint).astype(np.float32)

    return radiance


@pytest.fixture(scope="session")
def garden():
    return simulate_burst(size=(360, 240), slices=7)


@pytest.fixture(scope="session")
def tripod():
    return simulate_burst(size=(360, 240), slices=7, handheld=False)
