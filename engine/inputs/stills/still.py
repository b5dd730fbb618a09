"""What a header says about one picture, and the limits that headers are held to."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from engine.inputs.source import Source, refusal
from engine.inputs.stills.exif import Tags
from engine.inputs.stills.profiles import HDR_TRANSFERS, Coding, coding_in, of_coding
from engine.model.frames import Size
from focalfmt.limits import MAX_PIXELS, MAX_SIDE, MAX_SLICES

Decode = Callable[[Size], np.ndarray]


@dataclass(frozen=True, eq=False)
class Still:
    """One picture as it is stored: not yet turned upright, nor matched to the others."""

    name: str
    size: Size
    decode: Decode  # RGB of exactly that size, uint16 if deep
    deep: bool = False
    lossy: bool = False
    range_unknown: bool = False  # 16-bit samples, of which the camera may have filled only some
    turned: bool = False  # the decoder has already applied tags.orientation
    tags: Tags = field(default_factory=Tags)
    icc_profile: bytes = b""
    coding: Coding = field(default_factory=Coding)
    source: Source | None = None  # its file, if that is a JPEG or HEIC, which may also hold depth

    @property
    def hdr(self) -> Coding | None:
        """How the decoded samples stand for light, if that is by PQ or HLG."""
        codings = self.coding, coding_in(self.icc_profile)
        return next((coding for coding in codings if coding.transfer in HDR_TRANSFERS), None)

    @property
    def shown_profile(self) -> bytes:
        """That of the frame that is made from it. HDR becomes sRGB."""
        return b"" if self.hdr else self.icc_profile or of_coding(self.coding)


def check_size(label: str, size: Size) -> None:
    width, height = size
    if width < 1 or height < 1:
        raise refusal(label, "the picture has no pixels")
    if width * height > MAX_PIXELS:
        found = f"{width} x {height} pixels"
        raise refusal(label, f"{found} is past the limit of {MAX_PIXELS // 10**6} MP")
    if max(size) > MAX_SIDE:
        raise refusal(label, f"{width} x {height} is past the limit of {MAX_SIDE:,} pixels a side")


def check_count(label: str, count: int) -> None:
    if count > MAX_SLICES:
        raise refusal(label, f"more frames than the limit of {MAX_SLICES:,} slices")
