"""Checks what a caller asks of `Refocuser.render`, and puts it in one form."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

from engine.errors import InputError
from engine.model.effects import EFFECTS

Range = tuple[float, float]  # the nearest and the farthest slice that is sharp
Focus = float | str | Sequence[float | Sequence[float]]

MAX_APERTURE = 16.0  # times the one shot: beyond this a picture is one even blur
_NUMBER = r"\s*(-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*"
_RANGE = re.compile(f"{_NUMBER}(?:[-\N{EN DASH}]{_NUMBER})?")


def focus_ranges(focus: Focus, slices: int) -> list[Range]:
    """Sorted ranges that do not touch. One that reaches an end slice runs on to infinity."""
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
    return [
        (-math.inf if near == 0 < far else near, math.inf if near < far == last else far)
        for near, far in merged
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


def checked_aperture(aperture: float) -> float:
    if not isinstance(aperture, Real) or not 0 <= aperture <= MAX_APERTURE:
        raise InputError(f"aperture must be a number from 0 to {MAX_APERTURE:g}, not {aperture}")
    return float(aperture)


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
