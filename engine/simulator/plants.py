"""The garden's plants, each painted leaf by leaf."""

from __future__ import annotations

import math

import numpy as np

from engine.simulator.painting import Colour, Painting, Point

GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # radians between successive petals and seeds
FOLIAGE = (0.012, 0.045, 0.018), (0.07, 0.17, 0.035)


def curve(start: Point, pull: Point, end: Point, points: int = 24) -> np.ndarray:
    """A quadratic Bézier curve: (points, 2)."""
    t = np.linspace(0, 1, points)[:, None]
    return (1 - t) ** 2 * np.array(start) + 2 * t * (1 - t) * np.array(pull) + t**2 * np.array(end)


def dahlia(
    painting: Painting,
    head: Point,
    foot: Point,
    radius: float,
    colours: tuple[Colour, Colour],
    random: np.random.Generator,
    *,
    petals: int,
) -> None:
    """A stem with veined leaves, under a spiral of petals that shade one another."""
    stem = curve(foot, (foot[0] + 0.35 * radius, (head[1] + foot[1]) / 2), head)
    painting.line(stem, 0.065 * radius, (0.025, 0.06, 0.015))
    painting.line(stem - (0.015 * radius, 0), 0.022 * radius, (0.13, 0.2, 0.04))
    for joint, angle, scale in ((2, 1.15, 1.0), (5, -1.1, 1.1), (8, 1.0, 0.85)):
        root, length = tuple(stem[joint]), scale * radius
        painting.leaf(
            root, angle, length, 0.42 * length, FOLIAGE, bend=0.2 * angle, widest=0.4, veins=0.8
        )
    for number in range(petals, 0, -1):
        out = number / petals
        angle = number * GOLDEN_ANGLE + random.normal(0, 0.03)
        reach = radius * (0.06 + 0.94 * out**0.8) * random.uniform(0.96, 1.04)
        length = min(reach, radius * (0.14 + 0.42 * out))
        inner = reach - length
        rise = 0.1 * radius * (1 - out)  # the head is a dome, seen a little from below
        root = head[0] + inner * math.sin(angle) - rise, head[1] - inner * math.cos(angle) - rise
        lit = (0.84 + 0.18 * math.cos(angle + 0.8)) * random.uniform(0.92, 1.05)
        tip = np.add(colours[0], np.subtract(colours[1], colours[0]) * (0.3 + 0.7 * out**0.6))
        shades = np.multiply(colours[0], 0.5 * lit), tip * lit
        painting.leaf(root, angle, length, 0.46 * length, shades, widest=0.6, ribs=0.1, shadow=0.5)
    for seed in range(45, 0, -1):
        distance, angle = 0.0135 * radius * math.sqrt(seed), seed * GOLDEN_ANGLE
        x, y = head[0] + distance * math.sin(angle), head[1] + distance * math.cos(angle)
        gold = np.multiply((1.0, 0.52, 0.04), random.uniform(0.5, 1))
        painting.dot((x - 0.1 * radius, y - 0.1 * radius), 0.0105 * radius, gold)


def lupin(
    painting: Painting, foot: Point, height: float, colour: Colour, random: np.random.Generator
) -> None:
    """A spike of florets over a tuft of blades."""
    lean = random.normal(0, 0.08) * height
    stem = curve(foot, (foot[0], foot[1] - height / 2), (foot[0] + lean, foot[1] - height), 20)
    painting.line(stem, 0.012 * height, (0.04, 0.09, 0.03))
    for angle in random.normal(0, 0.45, 4):
        painting.leaf(foot, angle, 0.42 * height, 0.035 * height, FOLIAGE, bend=angle / 2)
    for joint in range(9, 20):
        length = height * (0.115 - 0.0042 * joint)
        for angle in (-1.15, 1.15, random.normal(0, 0.3)):
            shades = np.multiply(colour, 0.2), np.multiply(colour, random.uniform(0.6, 1.25))
            painting.leaf(tuple(stem[joint]), angle, length, 0.55 * length, shades, widest=0.62)


def spray(painting: Painting, twig: np.ndarray, length: float, random: np.random.Generator) -> None:
    """A twig of narrow leaves, with the evening light coming through them."""
    painting.line(twig, 0.03 * length, (0.05, 0.04, 0.012))
    for joint in range(1, len(twig)):
        step = twig[joint] - twig[joint - 1]
        side = 0 if joint == len(twig) - 1 else (-1) ** joint
        angle = math.atan2(step[0], -step[1]) + side * random.uniform(0.55, 0.9)
        size = length * random.uniform(0.8, 1.1) * (1 - 0.3 * joint / len(twig))
        shades = (0.025, 0.09, 0.012), np.multiply((0.24, 0.36, 0.035), random.uniform(0.6, 1.2))
        root = tuple(twig[joint])
        painting.leaf(root, angle, size, 0.2 * size, shades, bend=-0.12 * side, veins=0.6)
