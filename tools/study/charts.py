"""The study's five charts. They are drawn without pyplot, so no display is needed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from scipy.cluster.hierarchy import dendrogram

from engine.estimate.measures import CODES, PAPER_FIVE
from tools.study.clusters import gap_statistic, single_linkage
from tools.study.selection import Selection

DOTS_PER_INCH = 120
CHOSEN, LEADING, OTHER = "#d55e00", "#0072b2", "#bbbbbb"  # told apart with any colour vision
EXAMPLE_QUANTILES = {"easy": 0.1, "hard": 0.9}  # of the pixels, by how far the peaks scatter
EXAMPLE_STACKS = 3


@dataclass(frozen=True, eq=False)
class Example:
    """The profiles of all measures at one pixel."""

    title: str
    profiles: np.ndarray  # (measures, slices)
    label: int


def examples(
    name: str, profiles: np.ndarray, peaks: np.ndarray, labels: np.ndarray
) -> list[Example]:
    """A pixel of one stack at which the measures mostly agree, and one at which they do not."""
    order = np.argsort(np.abs(peaks - labels).sum(axis=0), axis=None, kind="stable")
    flat = profiles.reshape(*profiles.shape[:2], -1)
    pixels = {kind: order[int(share * len(order))] for kind, share in EXAMPLE_QUANTILES.items()}
    legible = name.encode(errors="replace").decode()
    return [
        Example(f"{legible}: {kind} pixel", flat[..., at].copy(), int(labels.flat[at]))
        for kind, at in pixels.items()
    ]


def draw(selection: Selection, pixels: Sequence[Example]) -> dict[str, Figure]:
    return {
        "ranking": _ranking(selection),
        "correlation": _correlation(selection),
        "dendrogram": _dendrogram(selection),
        "gap": _gap(selection),
        "profiles": _profiles(selection, pixels),
    }


def _figure(width: float, height: float) -> Figure:
    return Figure((width, height), DOTS_PER_INCH, layout="constrained")


def _ranking(selection: Selection) -> Figure:
    figure = _figure(11, 4.5)
    axes = figure.subplots()
    colours = dict.fromkeys(selection.representatives, LEADING)
    colours |= dict.fromkeys(selection.composite, CHOSEN)
    axes.bar(
        [f"* {code}" if code in PAPER_FIVE else code for code in selection.consensus],
        list(selection.consensus.values()),
        color=[colours.get(code, OTHER) for code in selection.consensus],
    )
    axes.tick_params("x", rotation=90)
    axes.margins(x=0.01)
    axes.set(
        ylim=(0, 1), ylabel="share of pixels in consensus", xlabel="* in the paper's composite"
    )
    kinds = {CHOSEN: "composite", LEADING: "best of another cluster", OTHER: "other"}
    keys = [Patch(color=colour, label=kind) for colour, kind in kinds.items()]
    figure.legend(handles=keys, ncols=3, loc="outside upper right", frameon=False)
    return figure


def _correlation(selection: Selection) -> Figure:
    figure = _figure(9, 8)
    axes = figure.subplots()
    codes = list(selection.consensus)
    order = [CODES.index(code) for code in codes]
    image = axes.imshow(100 * (1 - selection.distances[np.ix_(order, order)]), cmap="Reds")
    axes.set_xticks(range(len(codes)), codes, rotation=90, fontsize=8)
    axes.set_yticks(range(len(codes)), codes, fontsize=8)
    axes.set_title("Correlation of the measures, in order of consensus")
    figure.colorbar(image, shrink=0.8, label="overlap of focus profiles, %")
    return figure


def _dendrogram(selection: Selection) -> Figure:
    figure = _figure(11, 5)
    axes = figure.subplots()
    merges = single_linkage(selection.distances)
    count = len(selection.clusters)
    cut = merges[len(CODES) - count - 1 : len(CODES) - count + 1, 2].mean()
    dendrogram(merges, labels=CODES, ax=axes, color_threshold=cut, above_threshold_color=OTHER)
    axes.axhline(cut, color="black", linestyle=":")
    axes.tick_params("x", rotation=90, labelsize=9)
    for label in axes.get_xticklabels():
        if label.get_text() in selection.composite:
            label.set(color=CHOSEN, fontweight="bold")
    axes.set(ylabel="distance", title=f"Single linkage: {count} clusters, the composite in bold")
    return figure


def _gap(selection: Selection) -> Figure:
    figure = _figure(11, 4)
    left, right = figure.subplots(1, 2)
    curves, count = gap_statistic(selection.distances), len(selection.clusters)
    counts = np.arange(1, len(CODES))
    left.plot(counts, curves.observed, ".-", color=LEADING, label="the measures")
    left.plot(counts, curves.expected, ".-", color=OTHER, label="uniform references")
    left.set_ylabel("log within-cluster distance")
    right.errorbar(counts, curves.gap, curves.error, fmt=".-", color=LEADING, ecolor=OTHER)
    right.set_ylabel("gap, with its standard error")
    for axes in (left, right):
        axes.axvline(count, color=CHOSEN, linestyle=":", label=f"chosen: {count}")
        axes.set_xlabel("clusters")
    left.legend()
    return figure


def _profiles(selection: Selection, pixels: Sequence[Example]) -> Figure:
    rows = len(EXAMPLE_QUANTILES)
    shown = pixels[: rows * EXAMPLE_STACKS]
    columns = len(shown) // rows
    figure = _figure(2 + 4 * columns, 3 * rows)
    grid = figure.subplots(rows, columns, squeeze=False)
    for axes, pixel in zip(grid.T.flat, shown, strict=True):
        axes.plot(pixel.profiles.T, color=OTHER, linewidth=0.6)
        for code in selection.composite:
            axes.plot(pixel.profiles[CODES.index(code)], label=code)
        axes.axvline(pixel.label, color="black", linestyle=":", label="consensus")
        axes.set_title(pixel.title, parse_math=False)
        axes.set(xlabel="slice", ylabel="share of the response")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside right upper")
    return figure
