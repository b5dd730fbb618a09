"""Blur and composite the layers of some tiles, and send an error back through that.

Axes: n tiles, m layers of each (nearest first), a channel, and the pixels of a tile with its margin
(p of them, in a square of side s). Kernels differ from tile to tile, and ONNX Runtime convolves
quickly only with constant ones. So a tile is multiplied by its kernel's spectrum, between two real
Fourier transforms that are plain matrix products (see `engine.render.fourier`).
"""

from __future__ import annotations

from engine.graphs.trace import FLOAT, Tensor, concat, graph, op

KNOWN_FLOOR = 0.02  # a layer fades out where less than this share of its kernel sees it or beyond
OPAQUE = 1 - 1e-5  # keeps the logarithm of a transmittance finite

_SURFACES = {
    "front": "tiles 1 3 p",
    "back": "tiles 1 3 p",
    "cover": "tiles 1 1 p",
    "backed": "tiles 1 1 p",
    "front_bin": "int32: tiles 1 1 p",
    "back_bin": "int32: tiles 1 1 p",
    "chosen": "int64: n",
    "layer": "n m 1 1",
    "position": "bins",
    "occlusion": "",
}
_TRANSFORM = {
    "analyse": "s s",
    "analyse_t": "s s",
    "synthesise": "t s",
    "synthesise_t": "s t",
    "swap": "int64: halves",
}
_KERNEL = {
    "radius": "n m 1 1",
    "edge": "n m 1 1",
    "clip_x": "n m 1 1",
    "clip_y": "n m 1 1",
    "tap_x": "taps",
    "tap_y": "taps",
    "iris": "taps",
    "cosines": "s q",
    "cosines_t": "q s",
    "sines": "s q",
    "sines_t": "q s",
}


def _square(flat: Tensor, side_of: Tensor) -> Tensor:
    """(n, m, c, pixels) as squares whose side is the last axis of `side_of`."""
    side = op("Shape", side_of, start=-1)
    return op("Reshape", flat, op("Concat", [0, 0, 0], side, side, axis=0))


def _kernels(given: dict[str, Tensor]) -> Tensor:
    x, y, clip_x, clip_y = (given[name] for name in ("tap_x", "tap_y", "clip_x", "clip_y"))
    clipped = (
        (x * x + y * y) + (clip_x * clip_x + clip_y * clip_y) + abs(x * clip_x + y * clip_y) * 2
    )
    reach = op("Max", clipped.sqrt(), given["iris"])
    kernel = ((given["radius"] - reach) / given["edge"] + 0.5).clip(0.0, 1.0)
    return _square(kernel / kernel.sum(3), given["cosines"])


def _swapped(spectrum: Tensor, swap: Tensor) -> Tensor:
    halves = op("Reshape", spectrum, op("Concat", [0, 0, 0], op("Shape", swap), [-1], axis=0))
    return op("Gather", halves, swap, axis=3).shaped_like(spectrum)


def _filter(spectrum: Tensor, upright: Tensor, oblique: Tensor, swap: Tensor) -> Tensor:
    """`upright` is the spectrum of the kernel's part that mirrors in both axes."""
    return spectrum * upright + _swapped(spectrum, swap) * oblique


class _Surfaces:
    """The chosen tiles' two surfaces, and the share of each that falls into each layer."""

    def __init__(self, given: dict[str, Tensor]) -> None:
        self.front, self.back, self.cover, self.backed, self.front_bin, self.back_bin = (
            op("Gather", given[name], given["chosen"])
            for name in ("front", "back", "cover", "backed", "front_bin", "back_bin")
        )
        self.front_offset = given["position"].look_up(self.front_bin) - given["layer"]
        self.back_offset = given["position"].look_up(self.back_bin) - given["layer"]
        self.front_beyond, self.front_in = self._shares(self.front_offset)
        self.back_beyond, self.back_in = self._shares(self.back_offset)
        # What is hidden counts only in layers that are well behind the surface that hides it.
        self.revealed = op("HardSigmoid", self.front_offset, alpha=-1.0, beta=-1.0)
        bare = 1 - self.cover
        self.back_cover = bare + self.revealed * ((self.backed - bare) * given["occlusion"])

    @staticmethod
    def _shares(offset: Tensor) -> tuple[Tensor, Tensor]:
        """The share that is in this layer or behind it, and the share that is in it."""
        beyond = op("HardSigmoid", offset, alpha=1.0, beta=1.0)
        return beyond, beyond - offset.clip(0.0, 1.0)


@graph(**_SURFACES, **_TRANSFORM, **_KERNEL)
def blur_layers(**given: Tensor) -> tuple[Tensor, ...]:
    """The tiles' premultiplied colour and opacity, then what `blur_layers_transposed` needs."""
    return _layered(given, odd=False)


@graph(
    **_SURFACES,
    **_TRANSFORM,
    **_KERNEL | {"iris": "n m 1 taps"},
    swap_rows="int64: halves",
    swap_columns="int64: halves",
)
def blur_odd_layers(**given: Tensor) -> tuple[Tensor, ...]:
    """As `blur_layers`, for kernels that are not symmetric about their centre."""
    return _layered(given, odd=True)


def _layered(given: dict[str, Tensor], *, odd: bool) -> tuple[Tensor, ...]:
    surfaces, kernels = _Surfaces(given), _kernels(given)
    by_cosines, by_sines = kernels @ given["cosines_t"], kernels @ given["sines_t"]
    upright, oblique = given["cosines"] @ by_cosines, given["sines"] @ by_sines
    lopsided = {}
    if odd:
        lopsided["swap_rows"] = given["sines"] @ by_cosines
        lopsided["swap_columns"] = given["cosines"] @ by_sines

    def blur(flat: Tensor) -> Tensor:
        spectrum = given["analyse"] @ (_square(flat, given["analyse"]) @ given["analyse_t"])
        filtered = _filter(spectrum, upright, oblique, given["swap"])
        for swap, part in lopsided.items():
            filtered = filtered + _swapped(spectrum, given[swap]) * part
        return (given["synthesise"] @ filtered) @ given["synthesise_t"]

    front, back = surfaces.front_in * surfaces.cover, surfaces.back_in * surfaces.back_cover
    light, area = blur(front * surfaces.front + back * surfaces.back), blur(front + back)
    known = blur(
        surfaces.front_beyond * surfaces.cover + surfaces.back_beyond * surfaces.back_cover
    )
    # Without occlusion nothing is divided by what is known and nothing blocks: layers add up.
    boost = 1 / known.clip(1 - given["occlusion"] * (1 - KNOWN_FLOOR))
    opacity = (area * boost).clip(0.0, OPAQUE)
    blocked = op("CumSum", op("Log", 1 - opacity * given["occlusion"]), 1, exclusive=1)
    through = blocked.exp()
    light = light * (boost * through)
    picture = concat(2, light.sum(1), (opacity * through).sum(1))
    return picture, light, opacity, through, boost, upright, oblique


@graph(
    **_SURFACES,
    **_TRANSFORM,
    slope="bins",
    light_error="n 1 3 t t",
    opacity_error="n 1 1 t t",
    light="n m 3 t t",
    opacity="n m 1 t t",
    through="n m 1 t t",
    boost="n m 1 t t",
    upright="n m 1 s s",
    oblique="n m 1 s s",
)
def blur_layers_transposed(**given: Tensor) -> Tensor:
    """The transpose of `blur_layers`: gradients of shape (n, 1, 9, p).

    Channels: front and back radiance, each for a unit of its surface's cover; the front's cover at
    constant premultiplied light; front and back depth, again for a unit of cover.
    """
    surfaces = _Surfaces(given)
    opacity, through, boost = given["opacity"], given["through"], given["boost"]

    def transposed(error: Tensor) -> Tensor:
        spectrum = given["synthesise_t"] @ (error @ given["synthesise"])
        spectrum = _filter(spectrum, given["upright"], given["oblique"], given["swap"])
        return (given["analyse_t"] @ (spectrum @ given["analyse"])).reshape(0, 0, 0, -1)

    direct = through * given["opacity_error"]
    shown = (given["light"] * given["light_error"]).sum(2)
    hidden = op("CumSum", shown + direct * opacity, 1, exclusive=1, reverse=1)
    d_opacity = direct - hidden / (1 - opacity)
    unclamped = op("Less", boost, 0.999 / KNOWN_FLOOR).cast(FLOAT)
    d_light = transposed((through * boost) * given["light_error"])
    d_area = transposed(d_opacity * boost)
    d_known = transposed((shown + d_opacity * opacity) * boost * (0 - unclamped))

    def depth(offset: Tensor, d_in: Tensor) -> Tensor:
        whole = op("Floor", offset)
        rising, falling = (op("Equal", whole, value).cast(FLOAT) for value in (-1.0, 0.0))
        return rising * (d_in + d_known) - falling * d_in

    d_front_in = (d_light * surfaces.front).sum(2) + d_area
    d_back_in = (d_light * surfaces.back).sum(2) + d_area
    d_back_cover = surfaces.back_in * d_back_in + surfaces.back_beyond * d_known
    d_cover = surfaces.front_in * d_area + surfaces.front_beyond * d_known
    present = surfaces.back_cover / surfaces.backed.clip(1e-3)
    return concat(
        2,
        (d_light * surfaces.front_in).sum(1),
        (d_light * (surfaces.back_in * present)).sum(1),
        (d_cover - (1 - surfaces.revealed) * d_back_cover).sum(1),
        depth(surfaces.front_offset, d_front_in).sum(1)
        * given["slope"].look_up(surfaces.front_bin),
        (depth(surfaces.back_offset, d_back_in) * present).sum(1)
        * given["slope"].look_up(surfaces.back_bin),
    )
