"""Checks what a caller asks of `Refocuser.render`, and puts it in one form."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

from engine.errors import InputError
from engine.model.effects import EFFECTS
from focalfmt import Iris, Tilt, View, limits
from focalfmt.view import Range

Focus = float | str | Sequence[float | Sequence[float]]

_NUMBER = r"\s*(-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*"
_RANGE = re.compile(f"{_NUMBER}(?:[-\N{EN DASH}]{_NUMBER})?")


def focus_ranges(focus: Focus, slices: int) -> tuple[Range, ...]:
    """Sorted ranges that do not touch."""
    last = slices - 1
    merged: list[Range] = []
    for near, far in sorted(_stated(focus, last)):
        if not 0 <= near <= far <= last:
            outside = far if 0 <= near <= last else near
            raise InputError(f"focus {outside:g} is out of range: the slices are 0 to {last}")
        if merged and near <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(far, merged[-1][1])
        else:
            merged.append((near, far))
    return tuple(merged)


def open_ended(view: View, slices: int) -> list[Range]:
    """The view's ranges, where one that reaches an end slice runs on to infinity."""
    last = slices - 1
    return [
        (-math.inf if near == 0 < far else near, math.inf if near < far == last else far)
        for near, far in view.focus
    ]


def _stated(focus: Focus, last: int) -> list[Range]:
    if isinstance(focus, str) and focus.strip().lower() == "all":
        return [(0, last)]
    try:
        parts = focus.split(",") if isinstance(focus, str) else _listed(focus)
        if parts:
            return [_range(part) for part in parts]
    except (TypeError, ValueError):
        pass
    raise InputError(f"focus {focus!r} is not a slice (3.5), ranges (2-5 or 0-1,7-9) or 'all'")


def _listed(value: object) -> list:
    is_many = isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0
    return list(value) if is_many else [value]  # type: ignore[call-overload]


def _range(part: object) -> Range:
    if isinstance(part, str):
        match = _RANGE.fullmatch(part.lower())
        ends = [float(end) for end in match.groups() if end] if match else []
    else:
        ends = [float(end) for end in _listed(part)]
    if len(ends) not in (1, 2) or any(map(math.isnan, ends)):
        raise ValueError
    return min(ends), max(ends)


def checked_aperture(aperture: object) -> float:
    return _number("aperture", aperture, 0, limits.MAX_APERTURE, "'auto' or ")


def checked_highlights(gain: object) -> float:
    return _number("highlights", gain, 0, limits.MAX_HIGHLIGHTS)


def checked_iris(iris: Iris | int | str | None) -> Iris | None:
    if iris is None:
        return None
    blades, rotation = iris if isinstance(iris, tuple) and len(iris) == 2 else (iris, 0.0)
    names = {"round": 0} | {str(count): count for count in limits.VIEW_BLADES}
    if (name := str(blades).strip().lower()) not in names:
        raise InputError(f"iris must be 'round' or 5 to 9 blades, not {blades!r}")
    if not isinstance(rotation, Real) or not math.isfinite(rotation):
        raise InputError(f"the iris's rotation must be a number, not {rotation!r}")
    return Iris(names[name], math.fmod(rotation, math.tau))


def checked_tilt(tilt: Tilt | None) -> Tilt | None:
    if tilt is None:
        return None
    if not isinstance(tilt, tuple) or len(tilt) != len(Tilt._fields):
        raise InputError(f"tilt must be a Tilt, as plane_through gives it, not {tilt!r}")
    x, y = (_number("a tilt's x and y", share, 0, 1) for share in tilt[:2])
    across, down = (_number("a tilt", n, -limits.MAX_TILT, limits.MAX_TILT) for n in tilt[2:])
    return Tilt(x, y, across, down)


def _number(name: str, value: object, least: float, most: float, other: str = "") -> float:
    if not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} must be {other}a number from {least} to {most}, not {value}")
    return float(value)


def checked_effects(without: Iterable[str]) -> frozenset[str]:
    names = without.split(",") if isinstance(without, str) else without
    effects = frozenset(str(name).strip().lower() for name in names) - {""}
    if unknown := sorted(effects - set(EFFECTS)):
        raise InputError(f"no effect is named {unknown[0]!r}; there are {', '.join(EFFECTS)}")
    return effects


def view_shape(width: int, height: int, max_side: int | None) -> tuple[int, int]:
    """Rows and columns of a picture scaled down, if need be, to fit `max_side`."""
    if max_side is None:
        return height, width
    if not isinstance(max_side, Integral) or max_side < 1:
        raise InputError(f"max_side must be a whole number, 1 or more, not {max_side!r}")
    scale = min(1.0, int(max_side) / max(width, height))
    return max(1, round(height * scale)), max(1, round(width * scale))
