"""Whole-picture steps of refocusing: resampling, stacking levels, coding, and restoring detail.

Each works on a strip of rows, so that its intermediate results stay in the processor's cache.
"""

from __future__ import annotations

from engine.graphs.trace import FLOAT, INT32, UINT8, UINT16, Tensor, concat, graph, op


def widened(planes: Tensor, width: Tensor) -> Tensor:
    """Interpolate (c, rows, columns) linearly along the rows."""
    size = concat(0, op("Shape", planes, end=2), width)
    return op("Resize", planes, None, None, size, mode="linear")


@graph(planes="c rows columns", down="new_rows rows", blocks="int64: b span", across="b new span")
def resample(planes: Tensor, down: Tensor, blocks: Tensor, across: Tensor) -> Tensor:
    """Apply a matrix down the columns, and a banded one along the rows, block by block."""
    short = down @ planes
    spans = op("Gather", op("Flatten", short, axis=2).transpose(1, 0), blocks)
    narrow = op("Flatten", across @ spans, axis=2).transpose(1, 0)
    return op("Reshape", narrow, op("Concat", op("Shape", short, end=2), [-1], axis=0))


def _doubled(planes: Tensor, down: Tensor, like: Tensor) -> Tensor:
    wide = op("Resize", planes, None, [1.0, 1.0, 2.0], mode="linear")
    return down @ op("Slice", wide, [0], op("Shape", like, start=2), [2])


@graph(top="4 rows columns", coarse="c half_rows half_columns", down="rows half_rows")
def fine_over_coarse(top: Tensor, coarse: Tensor, down: Tensor) -> Tensor:
    """Premultiplied `top` over a picture of half its size, which may lack an opacity."""
    own = op("Slice", top, [0], op("Shape", coarse, end=1), [0])
    return own + (1 - top[3:]) * _doubled(coarse, down, top)


@graph(under="c rows columns", coarse="4 half_rows half_columns", down="rows half_rows")
def coarse_over_fine(under: Tensor, coarse: Tensor, down: Tensor) -> tuple[Tensor, Tensor]:
    """A premultiplied picture of half the size over `under`, and how much of that it lets by."""
    top = _doubled(coarse, down, under)
    clear = 1 - top[3:]
    return op("Slice", top, [0], op("Shape", under, end=1), [0]) + clear * under, clear


@graph(radiance="c rows columns", table="entries", last="")
def encode(radiance: Tensor, table: Tensor, last: Tensor) -> Tensor:
    """Codes from a table that is evenly spaced in the square root of radiance."""
    return table.look_up((radiance.clip(0.0, 1.0).sqrt() * last + 0.5).cast(INT32))


def _restored(given: dict[str, Tensor]) -> Tensor:
    kept = given["clear"] * (given["square"] * (0 - given["bands"])).exp()
    rest = given["view"] - kept[:1] * given["base"] + 0.5
    rest, middle, fine, grain = (
        given["down"] @ widened(planes, given["width"])
        for planes in (rest, kept[:1], kept[1:], given["grain"])
    )
    sharp = given["sharp"].transpose(2, 0, 1).cast(FLOAT)
    pairs = sharp[:, 1:] + sharp[:, :-1]
    tall = pairs[:, 1:] + pairs[:, :-1]
    pairs = tall[:, :, 1:] + tall[:, :, :-1]
    soft = (pairs[:, :, 1:] + pairs[:, :, :-1]) * (1 / 16)
    return rest + (middle - fine) * soft + fine * sharp[:, 1:-1, 1:-1] + grain * given["noise"]


_RESTORE = {
    "view": "3 rows columns",
    "base": "3 rows columns",
    "clear": "1 rows columns",
    "square": "1 rows columns",  # of the blur's radius
    "bands": "2 1 1",  # how quickly each band fades with that
    "grain": "1 rows columns",
    "noise": "tall wide",
    "down": "new_rows rows",
    "width": "int64: 1",
}


@graph(**_RESTORE, sharp="uint8: padded_rows padded_columns 3")
def restore_8(**given: Tensor) -> Tensor:
    """Enlarge `view`, and add grain and the two bands that `sharp` has and `base` lacks."""
    return _restored(given).clip(0.0, 255.0).cast(UINT8).transpose(1, 2, 0)


@graph(**_RESTORE, sharp="uint16: padded_rows padded_columns 3")
def restore_16(**given: Tensor) -> Tensor:
    """As `restore_8`, for 16-bit pictures."""
    return _restored(given).clip(0.0, 65535.0).cast(UINT16).transpose(1, 2, 0)
