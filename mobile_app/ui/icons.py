"""Line icons on a 24 x 24 grid, drawn at the screen's own resolution."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

Stroke = list[tuple[float, float]]  # the y axis points down; one point makes a dot

GRID = 24
_LINE = 1.75  # width, in grid units
_DOT = 3.4


def _line(*numbers: float) -> Stroke:
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _arc(x: float, y: float, radius: float, start: float = 0, end: float = 360) -> Stroke:
    angles = np.radians(np.linspace(start, end, 25))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


def _frame(left: float, top: float, right: float, bottom: float, radius: float = 2.5) -> Stroke:
    left, top, right, bottom = left + radius, top + radius, right - radius, bottom - radius
    corners = (right, bottom), (left, bottom), (left, top), (right, top)
    arcs = [_arc(x, y, radius, 90 * i, 90 * i + 90)[::6] for i, (x, y) in enumerate(corners)]
    return [point for arc in arcs for point in arc] + arcs[0][:1]


def _iris(opening: float) -> list[Stroke]:
    """Six blades, each of which carries one side of the opening on to the rim."""
    rim, blades = 9.5, []
    for angle in np.radians(np.arange(0, 360, 60)):
        cos, sin = math.cos(angle), math.sin(angle)
        ends = -opening * math.tan(math.pi / 6), math.sqrt(rim**2 - opening**2)
        blades.append([(12 + opening * cos - t * sin, 12 + opening * sin + t * cos) for t in ends])
    return [_arc(12, 12, rim), *blades]


def _polygon(sides: int) -> Stroke:
    """Standing on one side."""
    angles = math.pi / 2 + math.pi * (2 * np.arange(sides + 1) + 1) / sides
    return [(12 + 9.3 * math.cos(angle), 12 + 9.3 * math.sin(angle)) for angle in angles]


_TRAY = _line(4.5, 15, 4.5, 19.5, 19.5, 19.5, 19.5, 15)
_CORNERS = [
    _line(12 + 8.5 * x, 12 + 4 * y, 12 + 8.5 * x, 12 + 8.5 * y, 12 + 4 * x, 12 + 8.5 * y)
    for x in (-1, 1)
    for y in (-1, 1)
]
_STROKES: dict[str, list[Stroke]] = {
    "back": [_line(15, 5, 8, 12, 15, 19)],
    "forward": [_line(10, 7, 15, 12, 10, 17)],
    "up": [_line(12, 19, 12, 5), _line(6, 11, 12, 5, 18, 11)],
    "close": [_line(6, 6, 18, 18), _line(18, 6, 6, 18)],
    "plus": [_line(12, 5, 12, 19), _line(5, 12, 19, 12)],
    "minus": [_line(5, 12, 19, 12)],
    "check": [_line(5, 12.5, 10, 17.5, 19, 7)],
    "unchecked": [_arc(12, 12, 8.5)],
    "checked": [_arc(12, 12, 8.5), _line(8.3, 12.3, 11, 15, 15.7, 9.5)],
    "more": [_line(5.5, 12), _line(12, 12), _line(18.5, 12)],
    "pause": [_line(9, 6, 9, 18), _line(15, 6, 15, 18)],
    "warning": [_arc(12, 12, 9.5), _line(12, 7, 12, 13), _line(12, 16.5, 12, 16.7)],
    "save": [_line(12, 4, 12, 15), _line(7.5, 10.5, 12, 15, 16.5, 10.5), _TRAY],
    "share": [
        *(_arc(x, y, 2.6) for x, y in ((6, 12), (17.5, 5.5), (17.5, 18.5))),
        _line(8.4, 10.7, 15.1, 6.8),
        _line(8.4, 13.3, 15.1, 17.2),
    ],
    "delete": [
        _line(4.5, 7, 19.5, 7),
        _line(9, 7, 9.5, 4, 14.5, 4, 15, 7),
        _line(6.5, 7, 7.5, 20, 16.5, 20, 17.5, 7),
    ],
    "camera": [
        _line(3, 7.5, 7.5, 7.5, 9, 4.8, 15, 4.8, 16.5, 7.5, 21, 7.5, 21, 19.2, 3, 19.2, 3, 7.5),
        _arc(12, 13, 3.3),
    ],
    "folder": [_line(3, 5.5, 9.5, 5.5, 11.5, 8, 21, 8, 21, 18.5, 3, 18.5, 3, 5.5)],
    "picture": [_frame(3.5, 4.5, 20.5, 19.5), _line(4, 17, 9, 11.5, 16, 19), _line(15.5, 9.5)],
    "settings": [
        *(_line(4, 7.5, 12.5, 7.5), _arc(15, 7.5, 2.4), _line(17.5, 7.5, 20, 7.5)),
        *(_line(4, 16.5, 6.5, 16.5), _arc(9, 16.5, 2.4), _line(11.5, 16.5, 20, 16.5)),
    ],
    "near": [
        [(6.5, 8), *_line(6.5, 3.5, 9.5, 6, 12, 3, 14.5, 6, 17.5, 3.5), *_arc(12, 8, 5.5, 0, 180)],
        _line(12, 13.5, 12, 21),
        _arc(5, 23, 7.2, -90, -16),
        _arc(19, 23, 7.2, -90, -164),
    ],
    "far": [_line(2, 19, 9.5, 6, 14, 13.8, 16.8, 10.3, 22, 19, 2, 19)],
    "narrow": [_arc(12, 12, 9.5), _line(12, 12)],
    "iris": _iris(4),
    "range": [
        *(_line(3.5, 6, 3.5, 18), _line(20.5, 6, 20.5, 18), _line(7.5, 12, 16.5, 12)),
        *(_line(10, 9.3, 7.3, 12, 10, 14.7), _line(14, 9.3, 16.7, 12, 14, 14.7)),
    ],
    "multiple": [_arc(7.5, 15.5, 4.5), _arc(17, 8, 4), _line(7.5, 15.5), _line(17, 8)],
    "all": [*_CORNERS, _line(7, 15.5, 10.7, 9, 13, 13, 14.5, 11.3, 17, 15.5, 7, 15.5)],
    "depth": [
        _line(12, 3.5, 21, 8.3, 12, 13, 3, 8.3, 12, 3.5),
        _line(3, 12.3, 12, 17, 21, 12.3),
        _line(3, 16.3, 12, 21, 21, 16.3),
    ],
    "pulse": [_line(3, 12, 7.5, 12, 10, 5.5, 14, 18.5, 16.5, 12, 21, 12)],
    "reticle": _CORNERS,
    **{f"{sides} blades": [_polygon(sides)] for sides in range(5, 10)},
    "tilt": [_line(2.5, 18, 8, 6, 21.5, 6, 16, 18, 2.5, 18), _line(12, 12)],
    "brush": [
        _line(9.5, 12, 19, 3.5, 20.5, 5, 12, 14.5),
        [*_arc(8.5, 15.5, 3.5, -180, 70), (3.5, 20), (5, 15.5)],
    ],
    "pick": [
        _line(14, 7, 5, 16, 4, 20, 8, 19, 17, 10),
        _line(12, 5, 19, 12),
        [(14.5, 6.5), *_arc(18, 6, 2.2, -135, 45), (17.5, 9.5)],
    ],
    "undo": [
        _line(8.5, 4.5, 4.5, 8.5, 8.5, 12.5),
        [(4.5, 8.5), *_arc(14, 14, 5.5, -90, 90), (9, 19.5)],
    ],
    "reset": [_arc(12, 12, 8, -160, 150), _line(4, 4.5, 4.5, 9.3, 9.3, 9)],
    "swap": [
        *(_line(4, 8, 20, 8), _line(16, 4, 20, 8, 16, 12)),
        *(_line(20, 16, 4, 16), _line(8, 12, 4, 16, 8, 20)),
    ],
    "page": [_frame(3.5, 4.5, 20.5, 19.5), _line(3.5, 9, 20.5, 9), _line(7.5, 13, 16.5, 13)],
    "play": [_line(8, 5, 19, 12, 8, 19, 8, 5)],
}


def coverage(name: str, side: int, weight: float = 1.0) -> np.ndarray:
    """How much of each pixel the icon covers, 0 to 1, in a square of `side` pixels."""
    scale = side / GRID

    y, x = np.mgrid[:side, :side].astype(np.float32)
    pixels = ((x + 0.5) + 1j * (y + 0.5)) / scale
    inside = np.full((side, side), -np.inf, np.float32)
    for stroke in _STROKES[name]:
        points = [complex(*point) for point in stroke]
        if len(points) == 1:
            inside = np.maximum(inside, _DOT / 2 - np.abs(pixels - points[0]))
        for start, end in pairwise(points):
            if start != end:
                along = np.clip(((pixels - start) / (end - start)).real, 0, 1)
                distance = np.abs(pixels - start - along * (end - start))
                inside = np.maximum(inside, weight * _LINE / 2 - distance)
    return np.clip(inside * scale + 0.5, 0, 1)
