"""Enlarge part of a view, and give each side of an outline its own detail back.

They follow "Outlines" in spec/FORMAT.md. Planes of the grid have the axes (c, rows, columns), and
those of the picture (c, tall, wide). `near` and `far` are the squares of the two sides' radii.
"""

from __future__ import annotations

from engine.graphs import OUTLINE_MARGIN
from engine.graphs.pictures import widened
from engine.graphs.trace import FLOAT, Tensor, graph, op

_INNER = slice(OUTLINE_MARGIN, -OUTLINE_MARGIN)
_ENLARGE = {"down": "tall rows", "across": "columns wide"}
_VIEW = {
    "view": "3 rows columns",  # V
    "clear": "1 rows columns",  # O
    "back": "3 rows columns",  # Q
    "scale": "",  # s
    "white": "",
}
_SIDES = {
    "near": "1 rows columns",
    "far": "1 rows columns",
    "cover": "1 rows columns",  # c
    "behind": "3 rows columns",  # G
    "step": "3 rows columns",  # Δ
    "halo": "1 rows columns",
}


def _around(planes: Tensor) -> Tensor:
    padded = op("Pad", planes, [0, 1, 1, 0, 1, 1])
    tall = padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]
    return tall[:, :, :-2] + tall[:, :, 1:-1] + tall[:, :, 2:]


def _unmixed(light: Tensor, share: Tensor, otherwise: Tensor) -> Tensor:
    light, weight = light * share, share * share
    mean = (_around(light) + otherwise * 0.001) * (0.02 / (_around(weight) + 0.001))
    return (light + mean) / (weight + 0.02)


@graph(base="3 rows columns", cover="1 rows columns", behind="3 rows columns", white="")
def outline_sides(base: Tensor, cover: Tensor, behind: Tensor, white: Tensor) -> tuple[Tensor, ...]:
    """What no view changes: Δ, Q and the halo."""
    step = _unmixed(base - (1 - cover) * behind, cover, base) - behind
    halo = (abs(step).sum(0) / (white * 0.9)).clip(0.0, 1.0) * op("Sign", cover)
    return step, base - cover * step, halo


def _shown(given: dict[str, Tensor]) -> Tensor:
    """The factor of g that tells how much detail shows through blurred near layers."""

    def grey(codes: Tensor) -> Tensor:
        return codes[:1] * 0.299 + codes[1:2] * 0.587 + codes[2:] * 0.114 + given["white"] * 0.04

    dim = (1 - grey(given["back"]) / grey(given["view"])).clip(0.0, 1.0)
    return given["clear"] * (1 - (1 - given["clear"]) * dim * 2).clip(0.0, 1.0)


def _fading(square: Tensor) -> Tensor:
    return (square * square * -(1.4**-4)).exp()


def _sides(given: dict[str, Tensor], square: Tensor, kept: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """K_near, K_far and E, from g."""
    cover, behind, step = given["cover"], given["behind"], given["step"]
    seen = _unmixed(given["view"] - cover * (behind + step), 1 - cover, behind)
    near, far = (((square - given[own]) * (given["scale"] * 0.4)).exp() for own in ("near", "far"))
    edge = kept * near * (step + (1 - far) * (behind - seen))
    return kept * near, kept * far * (1 - (1 - near) * given["halo"]), edge


def _enlarged(given: dict[str, Tensor], planes: Tensor) -> Tensor:
    return given["down"] @ (planes @ given["across"])


def _binomial(planes: Tensor, step: int) -> Tensor:
    """Sixteen times the filter (1, 2, 1) / 4 on both axes, with its taps `step` pixels apart."""
    for _ in range(2):
        planes = planes[:, step:] + planes[:, :-step]
    for _ in range(2):
        planes = planes[:, :, step:] + planes[:, :, :-step]
    return planes


def _blurred(given: dict[str, Tensor], detail: Tensor, square: Tensor) -> Tensor:
    """Less the block's margin."""
    variance = square * (given["scale"] * given["scale"] * 0.25)
    first, second = (variance * 2).clip(0.0, 1.0), (variance * 0.5 - 0.25).clip(0.0, 1.0)
    inner = {"down": given["down"][_INNER], "across": given["across"][:, _INNER]}
    once = _binomial(detail, 1)
    return (
        detail[:, _INNER, _INNER] * _enlarged(inner, 1 - first)
        + once[:, 2:-2, 2:-2] * _enlarged(inner, (first - second) * (1 / 16))
        + _binomial(once, 2) * _enlarged(inner, second * (1 / 256))
    )


@graph(**_VIEW, **_SIDES, **_ENLARGE, sharp="3 tall wide", matte="uint8: 2 tall wide")
def outline_detail(**given: Tensor) -> Tensor:
    """The detail to add to the enlarged view.

    `matte` is the stored share, and the share of the pixel for which none is stored.
    """

    def up(planes: Tensor) -> Tensor:
        return _enlarged(given, planes)

    square, cover = op("Min", given["near"], given["far"]), given["cover"]
    near, far, edge = _sides(given, square, _shown(given) * _fading(square))
    matte = given["matte"].cast(FLOAT) * (1 / 255)
    alpha = matte[:1] + matte[1:] * up(cover)
    keep = up(far) + (alpha * 4).clip(0.0, 1.0) * up(near - far)
    texture = given["sharp"] - up(given["back"]) - alpha * up(given["step"])
    return _blurred(given, keep * texture + alpha * up(edge) - up(cover * edge), square)


@graph(**_VIEW, **_ENLARGE, sharp="3 tall wide", base="3 rows columns", square="1 rows columns")
def surface_detail(**given: Tensor) -> Tensor:
    """What `outline_detail` comes to where both sides are blurred alike."""
    kept = _enlarged(given, _shown(given) * _fading(given["square"]))
    detail = kept * (given["sharp"] - _enlarged(given, given["base"]))
    return _blurred(given, detail, given["square"])


@graph(
    view="3 rows columns",
    grain="1 rows columns",
    noise="1 any_tall any_wide",
    detail="c detail_tall detail_wide",
    white="",
    **_ENLARGE,
)
def finished_block(**given: Tensor) -> Tensor:
    """The enlarged view with its detail and its grain."""
    grain = _enlarged(given, given["grain"]) * given["noise"]
    codes = _enlarged(given, given["view"] + 0.5) + given["detail"] + grain
    return codes.clip(0.0, given["white"])


@graph(
    **_VIEW,
    **_SIDES,
    grain="1 rows columns",
    noise="any_tall any_wide",
    texture="3 tall wide",
    alpha="1 tall wide",
    down="tall rows",
)
def finished_strip(**given: Tensor) -> Tensor:
    """All in one, for a view so near to its grid's size that its detail is a single octave.

    Blurring an octave only weakens it. `texture` is the picture less both enlarged sides.
    """

    def up(planes: Tensor) -> Tensor:
        return given["down"] @ widened(planes, op("Shape", given["alpha"], start=2))

    square, alpha = op("Min", given["near"], given["far"]), given["alpha"]
    near, far, edge = _sides(given, square, _shown(given) * (square * -0.9).exp())
    keep = up(far) + (alpha * 4).clip(0.0, 1.0) * up(near - far)
    rest = up(given["view"] + 0.5 - given["cover"] * edge) + up(given["grain"]) * given["noise"]
    return (rest + keep * given["texture"] + alpha * up(edge)).clip(0.0, given["white"])
