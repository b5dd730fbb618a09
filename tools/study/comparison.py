"""How right the first focus map is with each measure, on stacks whose true depth is known.

    python -m tools.study.comparison FOLDER... [--study study.json] [--measure CODE]...

Each folder holds frames from near to far, and truth/depth.npy: the depth in slices of each pixel
of the middle frame.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from engine.align import register
from engine.errors import InputError
from engine.estimate import focus_map
from engine.estimate.measures import PAPER_FIVE
from engine.estimate.measures.choice import FocusMeasure, blended, load_measure
from engine.inputs import open_burst
from engine.model.frames import Notify
from tools.study.stacks import about, aligned, notes_on

RIGHT = 0.5  # slices of error within which a pixel counts as right
BORDER = 8  # pixels left out on each side, where not every frame saw the scene
SINGLES = ("LAP2", "WAV1")


def load_with_truth(folder: Path, notify: Notify) -> tuple[np.ndarray, np.ndarray]:
    """The aligned (k, h, w, 3) stack, and its (h, w) true depth."""
    file = folder / "truth" / "depth.npy"
    try:
        truth = np.load(file).astype(np.float32)
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"{file}: there is no readable true depth here") from error
    burst = open_burst(folder, notify=notify)
    if truth.shape[::-1] != burst.size:
        raise InputError(f"{file}: its shape {truth.shape} is not that of the frames")
    registration = register(burst, order="near-first", notify=notify)
    views, field = registration.views, registration.size
    if [copy.original for copy in registration.copies] != list(burst.frames):
        raise InputError("frames were left out or sorted, so the true depth no longer fits")
    stack = np.stack([aligned(view, field, burst) for view in views])
    truth, _ = views[len(views) // 2].warp(truth, field, quality="linear")
    return stack, cv2.resize(truth, stack.shape[2:0:-1], interpolation=cv2.INTER_NEAREST_EXACT)


def compare(
    folders: Sequence[Path], measures: Mapping[str, FocusMeasure | None], notify: Notify
) -> np.ndarray:
    """(measures, folders, 2): the percentage of pixels that are right, and the mean error."""
    scores = np.empty((len(measures), len(folders), 2))
    for column, folder in enumerate(folders):
        with about(folder):
            stack, truth = load_with_truth(folder, notes_on(folder, notify))
        for row, measure in enumerate(measures.values()):
            error = np.abs(focus_map(stack, measure) - truth)[BORDER:-BORDER, BORDER:-BORDER]
            scores[row, column] = 100 * np.mean(error <= RIGHT), error.mean()
    return scores


def table(rows: Sequence[str], columns: Sequence[str], scores: np.ndarray) -> str:
    """Markdown: the percentage right in each stack, then the means of both scores."""
    lines = [["Measure", *columns, "mean", "mean error, slices"], ["---"] * (len(columns) + 3)]
    for name, (right, error) in zip(rows, scores.swapaxes(1, 2), strict=True):
        lines.append([name, *(f"{v:.1f}" for v in (*right, right.mean())), f"{error.mean():.3f}"])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m tools.study.comparison",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--study", type=Path, help="add the composite of this study.json")
    parser.add_argument("--measure", action="append", default=[], help="add a code or a file")
    options = parser.parse_args(arguments)
    equal = dict.fromkeys(PAPER_FIVE, 1 / len(PAPER_FIVE))
    try:
        measures: dict[str, FocusMeasure | None] = {
            "the default": None,
            "the paper's five, equal weights": equal,
            # A control: measures outside the graph differ from it in scaling and sampling too.
            "the same, outside the graph": partial(blended, weights=equal),
        }
        if options.study:
            measures["the study's five"] = load_measure(options.study)
        measures |= {name: load_measure(name) for name in (*SINGLES, *options.measure)}
        scores = compare(options.folders, measures, lambda line: print(line, file=sys.stderr))
    except InputError as error:
        parser.exit(1, f"{parser.prog}: error: {error}\n")
    print(table(list(measures), [folder.name for folder in options.folders], scores))
    return 0


if __name__ == "__main__":
    sys.exit(main())
