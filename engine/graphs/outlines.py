"""Enlarge a block of a view, and give each side of an outline its own detail back.

The names follow "Outlines" in spec/FORMAT.md. Planes of the grid have the axes (c, rows, columns),
and `down` and `across` enlarge them. The picture's block has a margin of its own.
"""

from __future__ import annotations

from engine.graphs import OUTLINE_MARGIN
from engine.graphs.trace import FLOAT, UINT8, UINT16, Tensor, graph, op

_INNER = slice(OUTLINE_MARGIN, -OUTLINE_MARGIN)
_ENLARGE = {"down": "tall rows", "across": "columns wide"}
_DETAIL = {
    "view": "3 rows columns",
    "clear": "1 rows columns",
    "base": "3 rows columns",
    "sharp": "3 tall wide",
    "scale": "",  # the view's width over the grid's
    "white": "",
    **_ENLARGE,
}


def _enlarged(given: dict[str, Tensor], planes: Tensor) -> Tensor:
    return given["down"] @ (planes @ given["across"])


def _grey(codes: Tensor) -> Tensor:
    return (codes * [[[0.299]], [[0.587]], [[0.114]]]).sum(0)


def _kept(given: dict[str, Tensor], square: Tensor, far: Tensor) -> Tensor:
    """g: how much of the sharper side's detail shows, where `square` is that of its radius."""
    dark, clear = given["white"] * 0.04, given["clear"]
    dim = (1 - (_grey(far) + dark) / (_grey(given["view"]) + dark)).clip(0.0, 1.0)
    return clear * (square * square * -(1.4**-4)).exp() * (1 - (1 - clear) * dim * 2).clip(0.0, 1.0)


def _binomial(planes: Tensor, step: int) -> Tensor:
    """Sixteen times the filter (1, 2, 1) / 4 on both axes, with its taps `step` pixels apart."""
    for _ in range(2):
        planes = planes[:, step:] + planes[:, :-step]
    for _ in range(2):
        planes = planes[:, :, step:] + planes[:, :, :-step]
    return planes


def _blurred(given: dict[str, Tensor], detail: Tensor, square: Tensor) -> Tensor:
    variance = square * (given["scale"] * given["scale"] * 0.25)
    first, second = (variance * 2).clip(0.0, 1.0), (variance * 0.5 - 0.25).clip(0.0, 1.0)
    inner = {"down": given["down"][_INNER], "across": given["across"][:, _INNER]}
    once = _binomial(detail, 1)
    return (
        detail[:, _INNER, _INNER] * _enlarged(inner, 1 - first)
        + once[:, 2:-2, 2:-2] * _enlarged(inner, (first - second) * (1 / 16))
        + _binomial(once, 2) * _enlarged(inner, second * (1 / 256))
    )


@graph(**_DETAIL, square="1 rows columns")
def surface_detail(**given: Tensor) -> Tensor:
    """What `outline_detail` comes to in a block with no outline."""
    kept = _enlarged(given, _kept(given, given["square"], given["base"]))
    detail = kept * (given["sharp"] - _enlarged(given, given["base"]))
    return _blurred(given, detail, given["square"])


def _unmixed(light: Tensor, share: Tensor, otherwise: Tensor) -> Tensor:
    def around(planes: Tensor) -> Tensor:
        padded = op("Pad", planes, [0, 1, 1, 0, 1, 1])
        tall = padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]
        return tall[:, :, :-2] + tall[:, :, 1:-1] + tall[:, :, 2:]

    light, weight = light * share, share * share
    mean = (around(light) + otherwise * 0.001) / (around(weight) + 0.001)
    return (light + mean * 0.02) / (weight + 0.02)


@graph(
    **_DETAIL,
    near="1 rows columns",
    far="1 rows columns",
    cover="1 rows columns",
    behind="3 rows columns",
    matte="uint8: 2 tall wide",
)
def outline_detail(**given: Tensor) -> Tensor:
    """The detail to add to the enlarged view. `near` and `far` are the squares of the two sides'
    radii. `matte` is the stored share, and the share of the pixel for which none is stored."""
    cover, behind, base = given["cover"], given["behind"], given["base"]
    front = _unmixed(base - (1 - cover) * behind, cover, base)
    seen = _unmixed(given["view"] - cover * front, 1 - cover, behind)
    step = front - behind
    back = base - cover * step

    square = op("Min", given["near"], given["far"])
    kept = _kept(given, square, back)
    near, far = (
        ((square - given[side]) * (given["scale"] * 0.4)).exp() for side in ("near", "far")
    )
    halo = (abs(step).sum(0) / (given["white"] * 0.9)).clip(0.0, 1.0) * op("Sign", cover)
    near_kept, far_kept = kept * near, kept * far * (1 - (1 - near) * halo)
    edge = near_kept * (step + (1 - far) * (behind - seen))

    def up(planes: Tensor) -> Tensor:
        return _enlarged(given, planes)

    matte = given["matte"].cast(FLOAT) * (1 / 255)
    alpha = matte[:1] + matte[1:] * up(cover)
    keep = up(far_kept) + (alpha * 4).clip(0.0, 1.0) * up(near_kept - far_kept)
    texture = given["sharp"] - up(back) - alpha * up(step)
    return _blurred(given, keep * texture + alpha * up(edge) - up(cover * edge), square)


_FINISH = {
    "view": "3 rows columns",
    "grain": "1 rows columns",
    "noise": "1 tall wide",
    "detail": "c any_tall any_wide",
    **_ENLARGE,
}


def _finished(given: dict[str, Tensor]) -> Tensor:
    grain = _enlarged(given, given["grain"]) * given["noise"]
    return _enlarged(given, given["view"] + 0.5) + given["detail"] + grain


@graph(**_FINISH)
def finish_8(**given: Tensor) -> Tensor:
    """The enlarged view with its detail and its grain, as planes of whole codes."""
    return _finished(given).clip(0.0, 255.0).cast(UINT8)


@graph(**_FINISH)
def finish_16(**given: Tensor) -> Tensor:
    """As `finish_8`, for 16-bit pictures."""
    return _finished(given).clip(0.0, 65535.0).cast(UINT16)
