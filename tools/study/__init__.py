"""The study of focus measures in section 4 of the paper. docs/study.md describes it."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.estimate.measures.choice import load_measure
from engine.model.frames import Notify

__all__ = ["load_measure", "run"]

_EXTRA = {"scipy": "SciPy", "matplotlib": "Matplotlib", "maxflow": "PyMaxflow"}


def run(
    stacks: Sequence[str | os.PathLike[str]],
    output: str | os.PathLike[str],
    *,
    progress: Callable[[str, float], None] | None = None,
    notify: Notify | None = None,
) -> dict[str, Any]:
    """Study the stacks, write study.json and the charts into `output`, and return that JSON.

    A stack is a folder of frames, a video, a zip or a multi-page TIFF. `progress` gets a stage's
    name and the fraction of the whole that is done, from any thread.
    """
    if missing := [name for module, name in _EXTRA.items() if not find_spec(module)]:
        remedy = 'in the source folder, run pip install ".[study]"'
        if "PyMaxflow" in missing and sys.version_info >= (3, 14):
            remedy = "it has no wheel for this Python; use 3.13, or build it: pip install PyMaxflow"
        raise InputError(f"the study needs {', '.join(missing)}: {remedy}")
    from tools.study.procedure import conduct

    return conduct(
        [Path(stack) for stack in stacks],
        Path(output),
        progress or (lambda stage, fraction: None),
        notify or (lambda line: None),
    )
