"""The browser viewer, with the scene inside it."""

from __future__ import annotations

from pathlib import Path

from engine.outputs import page
from tools.export.source import Advance, Export


def write_page(export: Export, path: Path, *, progress: Advance) -> None:
    page.write_page(
        export.scene, path, title=export.title, aperture=export.aperture, max_side=export.max_side
    )
