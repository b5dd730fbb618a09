"""The simulated scene: dahlias at dusk, between near leaves and strings of lamps."""

from __future__ import annotations

from functools import lru_cache

import cv2
import numpy as np

from engine.model.frames import Size
from engine.simulator import plants
from engine.simulator.optics import Layer
from engine.simulator.painting import Painting, blend, mottle

HORIZON = 0.6  # of the height, from the top
# Depths run from 0 at the nearest slice to 1 at the farthest. Depth is linear in dioptres, so
# level ground is linear in the picture's rows.
LAWN_NEAR, LAWN_FAR = 0.36, 0.97
LAMP_RADIANCE = 42  # times white: enough to stay bright when spread over a wide disc
LAMP_COLOURS = (1, 0.52, 0.15), (1, 0.64, 0.27), (1, 0.4, 0.09), (1, 0.58, 0.2), (1, 0.3, 0.24)


@lru_cache(maxsize=2)
def garden(size: Size, slices: int) -> tuple[Layer, ...]:
    """The layers, from back to front."""
    random = np.random.default_rng(7)
    lawn_depth = _lawn_depth(np.linspace(0, 1, size[1], dtype=np.float32))
    sheets: list[tuple[Painting, float | np.ndarray]] = [
        (_distance(size, random), 1.0),
        (_lawn(size, random), np.repeat(lawn_depth[:, None], size[0], axis=1)),
        (_border(size, 0.7, (0.03, 0.09, 0.16, 0.23, 0.8, 0.87, 0.96), random), _depth_at(0.7)),
        (_border(size, 0.83, (0.05, 0.13, 0.2, 0.93), random), _depth_at(0.83)),
        (_second_flower(size, random), _depth_at(0.93)),
        (_subject(size, random), 1 / 3),
        (_near_leaves(size, random), 0.0),
    ]
    return tuple(painting.layer(depth * (slices - 1)) for painting, depth in sheets)


def _lawn_depth(down: np.ndarray) -> np.ndarray:
    return LAWN_FAR + (LAWN_NEAR - LAWN_FAR) * np.clip((down - HORIZON) / (1 - HORIZON), 0, 1)


def _depth_at(down: float) -> float:
    return float(_lawn_depth(np.array(down)))


def _distance(size: Size, random: np.random.Generator) -> Painting:
    """Sky, trees and lamps."""
    painting = Painting(size)
    unit = painting.unit
    y, x = np.mgrid[: size[1], : size[0]].astype(np.float32)
    down, across = y / size[1], x / size[0]
    clouds = mottle(size, (0.4 * unit, 0.035 * unit), random)
    clouds += 0.45 * mottle(size, (0.08 * unit, 0.012 * unit), random)
    glow = down / HORIZON + 0.035 * clouds - 0.5 * (across - 0.68) ** 2
    stops = (0, 0.3, 0.52, 0.7, 0.9)
    tints = (0.012, 0.022, 0.085), (0.06, 0.055, 0.17), (0.3, 0.11, 0.19), (0.8, 0.27, 0.13)
    sky = [np.interp(glow, stops, channel) for channel in zip(*tints, (1, 0.6, 0.2), strict=True)]
    painting.fill(np.dstack(sky), np.ones_like(down))
    for crown, sweep, dark, pale in (
        (0.49, 0.3, (0.075, 0.045, 0.085), (0.13, 0.07, 0.1)),
        (0.555, 1.05, (0.003, 0.009, 0.012), (0.016, 0.038, 0.03)),
    ):
        leaves = mottle(size, (0.006 * unit, 0.005 * unit), random)
        boughs = mottle(size, (0.035 * unit, 0.025 * unit), random)
        trees = mottle(size, (0.13 * unit, 0.2 * unit), random)
        top = crown - sweep * (across - 0.64) ** 2 + 0.018 * trees + 0.009 * boughs + 0.006 * leaves
        cover = np.clip((down - top) * size[1] / 2 + 0.5, 0, 1)
        painting.fill(blend(dark, pale, 0.35 + 0.2 * boughs + 0.28 * leaves), cover)
    for start, pull, end, count in (
        ((-0.02, 0.13), (0.45, 0.36), (1.02, 0.05), 15),
        ((-0.02, 0.36), (0.2, 0.53), (0.5, 0.37), 8),
        ((0.5, 0.37), (0.8, 0.46), (1.02, 0.25), 8),
    ):
        wire = plants.curve(
            painting.at(*start), painting.at(*pull), painting.at(*end), 4 * count + 1
        )
        painting.line(wire, 0.0018 * unit, (0.004, 0.004, 0.008))
        for left, top in wire[2::4]:
            colour = LAMP_COLOURS[random.integers(len(LAMP_COLOURS))]
            radiance = LAMP_RADIANCE * random.uniform(0.45, 1.1)
            painting.lamp((left, top + 0.006 * unit), 0.0046 * unit, colour, radiance)
    for left in np.linspace(0.04, 0.97, 11):  # low lanterns along the hedge
        place = painting.at(left + random.normal(0, 0.02), random.uniform(0.55, 0.585))
        painting.lamp(place, 0.003 * unit, LAMP_COLOURS[2], 0.7 * LAMP_RADIANCE)
    return painting


def _lawn(size: Size, random: np.random.Generator) -> Painting:
    """Grass with a paved path, both in perspective."""
    painting = Painting(size)
    unit = painting.unit
    y, x = np.mgrid[: size[1], : size[0]].astype(np.float32)
    near = np.clip((y / size[1] - HORIZON) / (1 - HORIZON), 0, 1)
    scale = 0.13 + 0.87 * near  # how large things look on this row
    ground_x, ground_y = (x - 0.66 * size[0]) / unit / scale, 1 / scale

    def texture(across: float, along: float) -> np.ndarray:
        tile = random.standard_normal((64, 64), np.float32)
        places = (ground_x * across) % 64, (ground_y * along) % 64
        return cv2.remap(tile, *places, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)

    blades = mottle(size, (0.0028 * unit, 0.013 * unit), random)
    grass = blend((0.006, 0.024, 0.012), (0.06, 0.125, 0.028), 0.4 + 0.16 * texture(7, 7))
    grass *= np.exp(0.5 * blades * (0.4 + 0.6 * near))[..., None]
    painting.fill(grass, np.clip(y - HORIZON * size[1] + 0.004 * unit * blades, 0, 1))

    aside = ground_x - 0.1 - 0.2 * np.sin(1.1 * ground_y - 1.4)
    course = ground_y * 9 + 0.08 * texture(14, 14)
    stone = aside * 9 + 0.5 * np.floor(course) + 0.06 * texture(14, 20)
    joint = np.minimum(0.5 - np.abs(course % 1 - 0.5), 0.5 - np.abs(stone % 1 - 0.5))
    tones = random.uniform(0.55, 1.2, (16, 16))
    tone = tones[course.astype(int) % 16, np.floor(stone).astype(int) % 16]
    grit = 1 + 0.14 * mottle(size, (0.004 * unit, 0.0025 * unit), random)
    shade = tone * grit * (0.15 + 0.85 * np.clip(joint * 9 - 0.2, 0, 1) ** 0.7)
    paving = blend((0.5, 0.23, 0.13), (0.13, 0.095, 0.11), near**0.7) * shade[..., None]
    edge = (0.25 - np.abs(aside)) * unit * scale + 0.005 * unit * blades * scale
    painting.fill(paving, np.clip(edge, 0, 1) * (near > 0))

    for _ in range(170):  # daisies
        column, row = random.random(), HORIZON + (1 - HORIZON) * random.uniform(0.03, 0.999)
        pixel = int(row * size[1]), int(column * size[0])
        colour = np.multiply((0.8, 0.72, 0.7), random.uniform(0.35, 0.9))
        if edge[pixel] < 0:
            radius = 0.0062 * unit * float(scale[pixel])
            painting.dot(painting.at(column, row), radius, colour)
            painting.dot(painting.at(column, row), 0.42 * radius, (0.8, 0.42, 0.02))
    return painting


def _border(
    size: Size, down: float, columns: tuple[float, ...], random: np.random.Generator
) -> Painting:
    """Lupins that stand on one row of the lawn."""
    painting = Painting(size)
    for column in columns:
        height = painting.unit * (0.1 + 1.05 * (down - HORIZON)) * random.uniform(0.8, 1.15)
        colour = blend((0.2, 0.14, 0.7), (0.55, 0.17, 0.55), np.array(random.random()))
        plants.lupin(painting, painting.at(column, down), height, colour, random)
    return painting


def _second_flower(size: Size, random: np.random.Generator) -> Painting:
    painting = Painting(size)
    head, foot = painting.at(0.62, 0.63), painting.at(0.57, 0.93)
    gold = (0.75, 0.13, 0.005), (1.0, 0.62, 0.08)
    plants.dahlia(painting, head, foot, 0.105 * painting.unit, gold, random, petals=70)
    return painting


def _subject(size: Size, random: np.random.Generator) -> Painting:
    painting = Painting(size)
    head, foot = painting.at(0.39, 0.5), painting.at(0.35, 1.03)
    coral = (0.6, 0.008, 0.06), (1.0, 0.4, 0.33)
    plants.dahlia(painting, head, foot, 0.25 * painting.unit, coral, random, petals=150)
    return painting


def _near_leaves(size: Size, random: np.random.Generator) -> Painting:
    painting = Painting(size)
    for start, pull, end, joints in (
        ((1.03, 1.02), (0.9, 0.82), (0.865, 0.52), 12),
        ((1.04, 0.97), (0.9, 0.93), (0.77, 0.83), 8),
    ):
        twig = plants.curve(painting.at(*start), painting.at(*pull), painting.at(*end), joints)
        plants.spray(painting, twig, 0.19 * painting.unit, random)
    for column in np.linspace(0.0, 0.15, 8):
        length = painting.unit * random.uniform(0.25, 0.52)
        shades = (0.02, 0.07, 0.012), np.multiply((0.36, 0.42, 0.06), random.uniform(0.6, 1.1))
        painting.leaf(
            painting.at(column, 1.04),
            random.normal(0.05, 0.13),
            length,
            0.015 * painting.unit,
            shades,
            bend=random.uniform(-0.1, 0.3),
            widest=0.3,
            ribs=0.15,
        )
    return painting
