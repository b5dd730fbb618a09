"""A focus pull from near to far and back."""

from __future__ import annotations

from pathlib import Path

from engine.outputs.focus_pull import write_focus_pull
from tools.export.source import Advance, Export


def write_sweep(export: Export, path: Path, *, progress: Advance) -> None:
    write_focus_pull(export.scene, export.view, path, progress=progress, notify=export.notify)
