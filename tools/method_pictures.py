"""Redraws the pictures of docs/method.md: python -m tools.method_pictures FOLDER"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from PIL import Image

import engine
from engine.simulator import Layer, simulate_burst
from engine.simulator.garden import garden

SIZE, SLICES = (600, 400), 9
_MARGIN = 24  # pixels of garden beyond the frame, for the hand's shake to bring into view


def _ball(size: tuple[int, int]) -> Layer:
    """Something that crosses the scene during the burst."""
    y, x = np.indices(size[::-1])
    cover = (14.5 - np.hypot(x - 0.5 * size[0], y - 0.72 * size[1])).clip(0, 1)
    stripes = np.where((x + y)[..., None] // 5 % 2, (0.7, 0.05, 0.03), (0.7, 0.6, 0.1))
    return Layer(stripes.astype(np.float32), cover.astype(np.float32), 2, (16, 0))


def main(folder: Path) -> None:
    size = SIZE[0] + _MARGIN, SIZE[1] + _MARGIN
    burst = simulate_burst([*garden(size, SLICES), _ball(size)], size=SIZE, slices=SLICES)
    folder.mkdir(parents=True, exist_ok=True)

    def save(name: str, pixels: np.ndarray) -> None:
        Image.fromarray(pixels).save(folder / f"{name}.jpg", quality=80)

    engine.convert(burst.frames, order="near-first", steps=save, log=print)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
