"""What a portrait holds, and the limits on its parts."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.inputs.depth_file import samples_in
from engine.inputs.formats import kind_of_content, read_stills
from engine.inputs.source import Source, refusal
from engine.inputs.stills.still import Still
from engine.model.frames import Size

MAX_FILE_BYTES = 256 << 20  # it is read whole; a 200 MP photo with its original takes half that
MAX_MAP_PIXELS = 64_000_000  # of a depth map or a matte


@dataclass(frozen=True, eq=False)
class Portrait:
    """The planes may lie as the sensor saw them or as the picture is shown, at any size."""

    still: Still  # the sharpest picture in the file
    disparity: np.ndarray  # float32, in any unit and from any zero: nearer is larger
    matte: np.ndarray | None = None  # float32 from 0 to 1: the subject's share of each pixel
    unblurred: bool = False  # `still` is an original that was kept behind the blurred picture
    # Of our own depth JPEG, whose disparity runs from 0 at the last slice to 1 at the first: the
    # number of slices, and the blur radius between those two as a share of the long side.
    sweep: tuple[int, float] | None = None


def damaged(still: Still, part: str) -> InputError:
    advice = "copy the photo again as the phone saved it"
    return refusal(still.name, f"its {part} is damaged or was removed; {advice}")


def embedded(still: Still, part: str, data: bytes) -> tuple[Source, Still]:
    """A JPEG or PNG inside the photo's file."""
    source = Source.of_bytes(f"{still.name}, {part}", data)
    if kind_of_content(source) not in ("JPEG", "PNG"):
        raise damaged(still, part)
    return source, read_stills(source, lambda line: None)[0]


def embedded_map(still: Still, part: str, data: bytes) -> np.ndarray:
    source, header = embedded(still, part, data)
    check_map_size(still, part, header.size)
    return shares(samples_in(source))


def check_map_size(still: Still, part: str, size: Size) -> None:
    if math.prod(size) > MAX_MAP_PIXELS:
        raise refusal(still.name, f"its {part} is past the limit of {MAX_MAP_PIXELS // 10**6} MP")


def shares(samples: np.ndarray) -> np.ndarray:
    """The first channel of uint8 or uint16 samples, as float32 from 0 to 1."""
    return np.atleast_3d(samples)[..., 0] / np.float32(np.iinfo(samples.dtype).max)


def disparity_of(farness: np.ndarray, near: float, far: float) -> np.ndarray:
    """For a map that is even in distance. Without a usable range, it is taken as it is."""
    if not 1e-4 < near < far < 1e9:
        return 1 - farness
    return 1 / (near + farness * (far - near))
