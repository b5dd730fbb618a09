"""What every camera offers, and what it raises."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from engine.errors import InputError

PREVIEW_SIDE = 960  # pixels: fills a phone's viewfinder, and costs little at 30 frames a second
NEAREST = 0.2  # metres at which a sweep starts, if neither the user nor the scene says where
SLICES = 10  # in a sweep, if neither the user nor the lens's depth of field says how many

Watch = Callable[[np.ndarray], None]


class CameraError(InputError):
    """The camera cannot be used. The message is one line that says what to do about it."""


class PermissionRefused(CameraError):
    """The user or the system does not let this program use the camera."""


class FixedFocus(CameraError):
    """The camera's focus cannot be set by a program."""

    def __init__(self, label: str) -> None:
        super().__init__(
            f"the focus of {label} cannot be set, so it cannot shoot a sweep; "
            "import a burst from another camera instead"
        )


@dataclass(frozen=True, eq=False)
class Slice:
    """One picture of a sweep."""

    pixels: np.ndarray  # upright RGB uint8
    dioptres: float | None = None  # 1 / the focus distance in metres, where the camera knows it
    exposure_time: float | None = None  # seconds
    preview_turn: int = 0  # degrees clockwise to the previews, which follow a screen, not gravity


@dataclass(frozen=True)
class Plan:
    """A sweep that is ready to be shot."""

    slices: int
    shoot: Callable[[], Generator[Slice]]
    reach: str = ""  # in words, what the camera found to focus on; empty if nothing


@dataclass(frozen=True)
class Listing:
    """What the system says of one camera."""

    device: int
    sweeps: bool
    facts: str


class Camera(ABC):
    """An open camera, and a context manager. Its methods block: use one thread at a time."""

    label: str  # for people, and for the frames' EXIF
    simulated = False

    @abstractmethod
    def preview(self) -> np.ndarray:
        """Wait for the next live picture: upright RGB uint8, at most PREVIEW_SIDE on a side."""

    @abstractmethod
    def sweep(self, slices: int) -> Generator[Slice]:
        """Lock exposure and white balance, and step the focus from near to far.

        When the generator ends or is closed, the camera is automatic again.
        """

    def plan(self, slices: int | None = None, watch: Watch | None = None) -> Plan:
        """Settle a sweep's reach and, unless it is given, its number of slices.

        A camera that has to look at the scene for this hands each preview to `watch`.
        """
        slices = slices or SLICES
        return Plan(slices, partial(self.sweep, slices))

    def remarks(self) -> list[str]:
        """The device's faults that have been worked around so far."""
        return []

    @abstractmethod
    def close(self) -> None:
        """Give the camera back. Closing twice does no harm."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def preview_of(pixels: np.ndarray) -> np.ndarray:
    """The picture, made no larger than a preview."""
    import cv2

    height, width = pixels.shape[:2]
    scale = PREVIEW_SIDE / max(height, width)
    if scale >= 1:
        return pixels
    size = round(width * scale), round(height * scale)
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
