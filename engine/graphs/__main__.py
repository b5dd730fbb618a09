"""Rewrite the `.onnx` files: `python -m engine.graphs`."""

from __future__ import annotations

from pathlib import Path

from engine.graphs import analysis, edges, layers, matting, outlines, pictures
from engine.graphs.trace import Graph

FOLDER = Path(__file__).parent


def exports() -> dict[str, bytes]:
    """File name and contents of every graph."""
    return {
        f"{name}.onnx": value.export()
        for module in (analysis, edges, layers, matting, outlines, pictures)
        for name, value in vars(module).items()
        if isinstance(value, Graph)
    }


if __name__ == "__main__":
    files = exports()
    for stale in FOLDER.glob("*.onnx"):
        if stale.name not in files:
            stale.unlink()
    for name, contents in files.items():
        if not (FOLDER / name).exists() or (FOLDER / name).read_bytes() != contents:
            (FOLDER / name).write_bytes(contents)
