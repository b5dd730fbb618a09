"""The all-in-focus picture, the slices and the depth map."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from PIL import Image

from engine.outputs.save import PNG_EFFORT, save_picture
from tools.export.source import Advance, Export


def write_all_in_focus(export: Export, path: Path, *, progress: Advance) -> None:
    _write_view(export, path, "all")


def write_slice(export: Export, path: Path, *, progress: Advance, number: int) -> None:
    _write_view(export, path, number)


def write_depth(export: Export, path: Path, *, progress: Advance) -> None:
    levels = np.rint(export.depth_fractions(export.max_side) * 65535).astype(np.uint16)
    Image.fromarray(levels).save(path, "PNG", compress_level=PNG_EFFORT)


def _write_view(export: Export, path: Path, focus: float | str) -> None:
    pixels = export.render(focus, export.max_side)
    save_picture(pixels, path, export.scene, keep_location=export.keep_location)
