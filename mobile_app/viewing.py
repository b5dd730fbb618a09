"""How a picture is being looked at: the lens's settings, what a tap does, and the zoom."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from engine.edit.swap import swapped_view
from engine.render import request
from focalfmt import Iris, Tilt, View, limits
from focalfmt.view import Range
from mobile_app.box import Point

MAX_RANGES = 6
_SAME_DEPTH = 0.5  # slices: a tap this close to a range is a tap on it
_MAX_POINTS = 3  # that a plane can go through
_SAME_POINT = 0.05  # of the picture's sides, at no zoom: a tap this close to a point is on it


@dataclass(frozen=True)
class Viewing:
    """The last of `ranges` is the one that a tap moves."""

    slices: int
    ranges: tuple[Range, ...]
    aperture: float = 1.0
    extended: bool = False  # ranges have a width, and two handles
    multiple: bool = False  # a tap adds a range instead of moving one
    all_in_focus: bool = False
    show_depth: bool = False
    zoom: float = 1.0
    centre: tuple[float, float] = (0.5, 0.5)  # shares of the picture's width and height
    iris: Iris | None = None  # None is as shot
    highlights: float = 1.0
    tilt: Tilt | None = None
    points: tuple[Point, ...] = ()  # that the tilt was set by, in shares across and down

    @classmethod
    def of(cls, view: View, slices: int) -> Viewing:
        """With the switches set as the view's sender must have had them."""
        all_in_focus = view.focus == ((0, slices - 1),)
        ranges = ((0.0, 0.0),) if all_in_focus else view.focus
        return cls(
            slices,
            ranges,
            view.aperture,
            extended=any(near < far for near, far in ranges),
            multiple=len(ranges) > 1,
            all_in_focus=all_in_focus,
            iris=view.iris,
            highlights=view.highlights,
            tilt=view.tilt,
        )

    @property
    def view(self) -> View:
        """What is rendered, and what travels with a shared file."""
        return View(self.sharp_ranges(), self.aperture, self.iris, self.highlights, self.tilt)

    @property
    def last(self) -> float:
        return float(self.slices - 1)

    @property
    def look(self) -> tuple[object, ...]:
        """Equal for two viewings that render to the same pixels."""
        return self.view, self.show_depth

    def sharp_ranges(self) -> tuple[Range, ...]:
        """What is in focus, from near to far, with overlapping ranges joined."""
        if self.all_in_focus:
            return ((0.0, self.last),)
        joined: list[Range] = []
        for near, far in sorted(self.ranges):
            if joined and near <= joined[-1][1]:
                joined[-1] = joined[-1][0], max(far, joined[-1][1])
            else:
                joined.append((near, far))
        return tuple(joined)

    def focused_on(self, depth: float) -> Viewing:
        """Move the last range to `depth`, keeping its width."""
        near, far = self.ranges[-1]
        ranges = (*self.ranges[:-1], self._around(depth, far - near))
        return replace(self, ranges=ranges, all_in_focus=False, points=())

    def tapped(self, depth: float) -> Viewing:
        """Focus on `depth`. With `multiple`, add it, or take it away if it was in focus."""
        if self.tilt:
            return self.level().focused_on(depth)
        if not self.multiple:
            return self.focused_on(depth)
        others = tuple(
            (near, far)
            for near, far in self.ranges
            if not near - _SAME_DEPTH <= depth <= far + _SAME_DEPTH
        )
        if others and len(others) < len(self.ranges) and not self.all_in_focus:
            return replace(self, ranges=others)
        return replace(self, ranges=(*others, self.ranges[-1])[-MAX_RANGES:]).focused_on(depth)

    def grabbed(self, depth: float) -> tuple[Viewing, int]:
        """Make the range with the nearest end the last one, and name that end: 0 near, 1 far."""
        ends = [(index, end) for index in range(len(self.ranges)) for end in (0, 1)]
        index, end = min(ends, key=lambda at: abs(self.ranges[at[0]][at[1]] - depth))
        near, far = self.ranges[index]
        if near == far:
            end = int(depth > far or near == 0)
        others = self.ranges[:index] + self.ranges[index + 1 :]
        return replace(self, ranges=(*others, (near, far))), end

    def dragged(self, end: int, depth: float) -> Viewing:
        """Move one end of the last range, or the whole of it if it has no width."""
        if not self.extended:
            return self.focused_on(depth)
        depth = _clamp(depth, 0, self.last)
        near, far = self.ranges[-1]
        moved = (min(near, depth), depth) if end else (depth, max(far, depth))
        return replace(self, ranges=(*self.ranges[:-1], moved), all_in_focus=False, points=())

    def with_extended(self, on: bool) -> Viewing:
        width = self.last / 4 if on else 0.0
        ranges = tuple(self._around((near + far) / 2, width) for near, far in self.ranges)
        return replace(self, ranges=ranges, extended=on, all_in_focus=False)

    def with_multiple(self, on: bool) -> Viewing:
        ranges = self.ranges if on else self.ranges[-1:]
        return replace(self, ranges=ranges, multiple=on, all_in_focus=False)

    def with_aperture(self, aperture: float) -> Viewing:
        return replace(self, aperture=aperture, all_in_focus=False)

    def with_lens(self, **settings: Any) -> Viewing:
        """Change `iris` or `highlights`, and leave any mode in which that would not show."""
        return replace(self, all_in_focus=False, show_depth=False, **settings)

    def points_after(self, tap: Point) -> tuple[Point, ...]:
        """A tap adds a point, or removes the one under it. With three set, it moves the nearest."""
        nearest = min(self.points, key=lambda point: math.dist(point, tap), default=None)
        others = tuple(point for point in self.points if point != nearest)
        if nearest and math.dist(nearest, tap) * self.zoom < _SAME_POINT:
            return others
        return (*(others if len(self.points) == _MAX_POINTS else self.points), tap)

    def through(self, points: tuple[Point, ...], depth: float, tilt: Tilt | None) -> Viewing:
        """One plane of focus, which `points` have set."""
        return replace(self.with_multiple(False).focused_on(depth), tilt=tilt, points=points)

    def level(self) -> Viewing:
        return replace(self, tilt=None, points=())

    def swapped(self) -> Viewing:
        """With the same things sharp, once near and far have been swapped."""
        view = swapped_view(View(self.ranges, tilt=self.tilt), self.slices)
        return replace(self, ranges=view.focus, tilt=view.tilt)

    def pulled_from(self, start: Viewing, share: float) -> Viewing:
        """The viewing at `share` (0 to 1) of a focus pull that began at `start`."""
        if share >= 1:
            return self
        before, after = start._pulled_ranges(), self._pulled_ranges()
        # A range that appears grows out of the last one, and one that goes merges into it.
        kept = tuple(each for each in after if each in before)
        origins = [each for each in before if each not in kept] or [before[-1]]
        goals = [each for each in after if each not in kept] or [after[-1]]
        moving = tuple(
            (a + (c - a) * share, b + (d - b) * share) for a, b in origins for c, d in goals
        )
        return replace(self, ranges=kept + moving, all_in_focus=False)

    def _pulled_ranges(self) -> tuple[Range, ...]:
        return self.sharp_ranges() if self.all_in_focus else self.ranges

    def _around(self, depth: float, width: float) -> Range:
        near = _clamp(depth - width / 2, 0, self.last - width)
        return near, min(near + width, self.last)


def restore(saved: dict[str, Any], slices: int) -> Viewing | None:
    """What `dataclasses.asdict` turned into `saved`, or None if it does not fit.

    Records from before there was an iris, a gain or a tilt lack those fields.
    """
    try:
        across, down = saved["centre"]
        iris, tilt = saved.get("iris"), saved.get("tilt")
        viewing = Viewing(
            slices,
            tuple((float(near), float(far)) for near, far in saved["ranges"]),
            aperture=float(saved["aperture"]),
            extended=bool(saved["extended"]),
            multiple=bool(saved["multiple"]),
            all_in_focus=bool(saved["all_in_focus"]),
            show_depth=bool(saved["show_depth"]),
            zoom=float(saved["zoom"]),
            centre=(float(across), float(down)),
            iris=request.checked_iris(iris and Iris(*iris)),
            highlights=request.checked_highlights(saved.get("highlights", 1.0)),
            tilt=request.checked_tilt(tilt and Tilt(*tilt)),
            points=tuple((float(x), float(y)) for x, y in saved.get("points", ())),
        )
    except (KeyError, TypeError, ValueError):
        return None
    fits = (
        viewing.ranges
        and all(0 <= near <= far <= viewing.last for near, far in viewing.ranges)
        and 0 <= viewing.aperture <= limits.MAX_APERTURE
        and 1 <= viewing.zoom < math.inf
        and len(viewing.points) <= _MAX_POINTS
        and all(0 <= share <= 1 for point in (viewing.centre, *viewing.points) for share in point)
    )
    return viewing if fits else None


def _clamp(value: float, low: float, high: float) -> float:
    return float(max(low, min(value, high)))
