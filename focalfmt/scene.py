"""The Scene: everything that a .fstk file holds, exactly as it is stored.

Depth is counted in slices, with slice 0 nearest. The *grid* is the pixel lattice of `depth`. It
covers the same field as the picture, at the same or a lower resolution.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from focalfmt.picture import Picture
from focalfmt.tiles import from_atlas, occupied, scatter, split
from focalfmt.view import View

GAIN_STEPS = 16  # highlight codes for each doubling of radiance
_MATTE_STEP = 17  # of 255: finer steps do not show, and mostly store the noise of an estimate


@dataclass(frozen=True, eq=False)
class Kernels:
    """Π in the paper. Entry [i, j] is for a surface at slice i when the lens focuses on slice j."""

    radius: np.ndarray  # float32 (k, k), grid pixels; 0 on the diagonal, growing away from it
    cats_eye: np.ndarray  # float32 (k, k), 0 to 0.9: the pupil's clipping in the frame's corner
    softness: np.ndarray  # float32 (k, k), 0 to 1: width of the disc's edge, in radii
    blades: int = 0  # 0 for a round iris, or an even number from 4 to 16
    rotation: float = 0.0  # of the iris, in radians


@dataclass(frozen=True, eq=False)
class Highlights:
    """B in the paper: true radiance is the coded radiance times 2 ** (gain / GAIN_STEPS)."""

    tiles: np.ndarray  # uint32 (n,), increasing: row-major numbers of the grid's 16 x 16 tiles
    gain: np.ndarray  # uint8 (n, 16, 16, 3)

    def factors(self, grid: tuple[int, int]) -> np.ndarray:
        """The factor for every pixel of a grid of (rows, columns): float32 (rows, columns, 3)."""
        return scatter(self.tiles, np.exp2(self.gain / np.float32(GAIN_STEPS)), grid, fill=1)


@dataclass(frozen=True, eq=False)
class Matte:
    """The cover of dual pixels at the picture's resolution, along outlines."""

    tiles: np.ndarray  # uint32 (n,), increasing: row-major numbers of the picture's 16 x 16 tiles
    cover: np.ndarray  # uint8 (n, 16, 16): the near surface's share of 255

    @classmethod
    def from_plane(cls, cover: np.ndarray, known: np.ndarray) -> Matte:
        """Keep a uint8 plane of the picture's size, in the tiles where the mask `known` is set."""
        tiles = occupied(known)
        shares = np.arange(256)
        stepped = (np.rint(shares / _MATTE_STEP) * _MATTE_STEP).astype(np.uint8)
        own = split(cover)[tiles]
        return cls(tiles, np.where(split(known)[tiles], stepped[own], (own > 127) * np.uint8(255)))

    def dense(self, shape: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        """The plane and the mask again, for a picture of (rows, columns)."""
        known = np.ones(self.cover.shape, bool)
        return scatter(self.tiles, self.cover, shape), scatter(self.tiles, known, shape)


@dataclass(frozen=True, eq=False)
class Grain:
    """The noise that blurring takes out of the picture, and that a view gets back."""

    strength: np.ndarray  # float32 (n,): standard deviation at n even steps of grey; white is 1
    size: float  # picture pixels: sigma of the Gaussian that gives white noise its texture


@dataclass(frozen=True, eq=False)
class Dual:
    """I_d and F_Id in the paper: the surface behind a near edge."""

    tiles: np.ndarray  # uint32 (n,), increasing: row-major numbers of the grid's 16 x 16 tiles
    cover: np.ndarray  # uint8 (n, 16, 16): the near surface's share of 255; 0 is no dual pixel
    depth: np.ndarray  # float32 (n, 16, 16), slices; means nothing where cover is 0
    colour: Picture  # the tiles side by side (see tiles.to_atlas), coded like the picture
    highlights: Highlights | None = None
    matte: Matte | None = None

    def dense(self, grid: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Cover, depth and colour for every pixel of a grid of (rows, columns)."""
        colour = from_atlas(self.colour.pixels(), len(self.tiles))
        return (
            scatter(self.tiles, self.cover, grid),
            scatter(self.tiles, self.depth, grid),
            scatter(self.tiles, colour, grid),
        )


@dataclass(frozen=True, eq=False)
class Scene:
    """A focal stack in the paper's compact form. spec/FORMAT.md defines each member."""

    picture: Picture  # F_I, all in focus
    depth: np.ndarray  # I: float32 (rows, columns), slices; may lie outside 0 to k - 1
    kernels: Kernels
    response: np.ndarray  # float32 (n,), increasing from 0 to 1: radiance of n evenly spaced codes
    dual: Dual | None = None
    highlights: Highlights | None = None
    sources: tuple[str, ...] = ()  # one file name for each slice, near to far, or none
    focus_distances: np.ndarray | None = None  # float32 (k,), metres; inf is allowed
    exif: bytes = b""
    icc_profile: bytes = b""
    thumbnail: bytes = b""  # a small JPEG
    grain: Grain | None = None
    view: View | None = None  # the one to open with

    @property
    def width(self) -> int:
        return self.picture.width

    @property
    def height(self) -> int:
        return self.picture.height

    @property
    def slices(self) -> int:
        return len(self.kernels.radius)

    def visible_depth(self) -> np.ndarray:
        """On the grid, the depth of the surface that fills most of each pixel."""
        if self.dual is None:
            return self.depth
        grid = self.depth.shape[0], self.depth.shape[1]
        cover = scatter(self.dual.tiles, self.dual.cover, grid)
        behind = scatter(self.dual.tiles, self.dual.depth, grid)
        return np.where((cover > 0) & (cover < 128), behind, self.depth)
