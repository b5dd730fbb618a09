"""The study from end to end: measure each stack, select, run the checks, and write it down."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.estimate.measures import CODES, PAPER_FIVE
from engine.model.frames import Burst, Notify
from focalfmt.atomic import replacing
from tools.study import charts
from tools.study.clusters import distance_sums
from tools.study.consensus import agreeing, consensus_map, find_peaks
from tools.study.sampling import MOST_SLICES, sample_stack
from tools.study.selection import Evidence, Selection, select, subsets, weights
from tools.study.stacks import about, notes_on, open_stacks

Progress = Callable[[str, float], None]

TOP = 10  # measures from which the paper's first check makes its map
PAPER_CLUSTERS = 23
MEASURING = 0.95  # share of the time, for the progress bar
DIGITS = 4


def conduct(
    paths: Sequence[Path], output: Path, progress: Progress, notify: Notify
) -> dict[str, Any]:
    # Sorted, so that the random subset does not depend on the order of the arguments.
    bursts = sorted(open_stacks(paths, notify), key=lambda stack: (_name(stack[0]), stack[0]))
    output.mkdir(parents=True, exist_ok=True)
    if not os.access(output, os.W_OK):
        raise InputError(f"{output}: the folder cannot be written to")
    sizes = [min(len(burst.frames), MOST_SLICES) for _, burst in bursts]
    marks = MEASURING * np.cumsum([0, *sizes]) / sum(sizes)
    # The top ten are known only after the last stack. Until then profiles wait on disk.
    with TemporaryDirectory(prefix="fstk-study-") as scratch:
        stores = [Path(scratch, f"{index}.npz") for index in range(len(bursts))]
        stacks, examples = [], []
        for index, (path, burst) in enumerate(bursts):
            tick = _ticker(progress, _name(path), marks[index], marks[index + 1])
            evidence, pixels = _examine(path, burst, stores[index], tick, notify)
            stacks.append(evidence)
            examples += pixels
        progress("checking", MEASURING)
        selection = select(stacks)
        top = _top(selection, stacks)
        rescored = [_rescored(*pair, top) for pair in zip(stacks, stores, strict=True)]
    report = _report(selection, stacks, top, select(rescored, count=len(selection.clusters)))
    if selection.weak:
        weak = ", ".join(selection.weak)
        notify(f"the composite holds {weak}, of low consensus: more stacks may give a better one")
    progress("drawing", (1 + MEASURING) / 2)
    for name, figure in charts.draw(selection, examples).items():
        with replacing(output / f"{name}.png") as file:
            figure.savefig(file, metadata={"Software": None})
    with replacing(output / "study.json") as file:
        file.write_text(json.dumps(report, indent=2) + "\n", encoding="utf-8")
    progress("done", 1.0)
    return report


def _examine(
    path: Path, burst: Burst, store: Path, tick: Callable[[float], None], notify: Notify
) -> tuple[Evidence, list[charts.Example]]:
    tick(0.0)
    with about(path):
        sample = sample_stack(burst, notify=notes_on(path, notify), tick=tick)
    profiles, slices = sample.profiles, sample.profiles.shape[1]
    peaks, labels = find_peaks(profiles), consensus_map(profiles)
    np.savez(store, peaks=peaks, **dict(zip(CODES, profiles.astype(np.float16), strict=True)))
    evidence = Evidence(
        name=_name(path),
        slices=slices,
        pixels=labels.size,
        agreeing=agreeing(peaks, labels, slices),
        distances=distance_sums(profiles),
        texture=sample.texture,
        defocus=sample.defocus,
        brightness=sample.brightness,
    )
    return evidence, charts.examples(evidence.name, profiles, peaks, labels)


def _top(selection: Selection, stacks: Sequence[Evidence]) -> list[str]:
    """The best members of ten clusters. Where the gap found fewer, the tree is cut into ten."""
    return select(stacks, count=max(TOP, len(selection.clusters))).representatives[:TOP]


def _rescored(stack: Evidence, store: Path, codes: Sequence[str]) -> Evidence:
    """Every measure's agreement with a map that only some of them made."""
    with np.load(store) as kept:
        labels = consensus_map(np.stack([kept[code] for code in codes]))
        return replace(stack, agreeing=agreeing(kept["peaks"], labels, stack.slices))


def _report(
    selection: Selection, stacks: Sequence[Evidence], top: list[str], again: Selection
) -> dict[str, Any]:
    return {
        "composite": selection.composite,
        "weights": _rounded(weights(selection, selection.composite)),
        "consensus": _rounded(selection.consensus),
        "clusters": selection.clusters,
        "checks": {
            "top_ten": {
                "measures": top,
                "composite": again.composite,
                "consensus": _rounded(again.consensus),
            },
            "subsets": {
                name: {"stacks": [s.name for s in half], "composite": select(half).composite}
                for name, half in subsets(stacks).items()
            },
        },
        "paper": {
            "weights": _rounded(weights(selection, PAPER_FIVE)),
            "composite_of_23_clusters": select(stacks, count=PAPER_CLUSTERS).composite,
        },
        "stacks": [{"name": s.name, "slices": s.slices, "pixels": s.pixels} for s in stacks],
    }


def _rounded(scores: dict[str, float]) -> dict[str, float]:
    return {code: round(score, DIGITS) for code, score in scores.items()}


def _name(path: Path) -> str:
    return path.resolve().name


def _ticker(progress: Progress, stage: str, start: float, end: float) -> Callable[[float], None]:
    return lambda share: progress(stage, float(start + share * (end - start)))
