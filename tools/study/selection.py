"""From what each stack shows to a ranking, clusters and a composite."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.estimate.measures import CODES
from tools.study.clusters import SEED, cluster_count, gap_statistic, partition

COMPOSITE = 5  # measures; there must be at least as many clusters
WEAK = 0.5  # of the best consensus: below it a measure is in the composite only for being odd


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one stack adds to the study. The sums are over its sampled pixels."""

    name: str
    slices: int
    pixels: int
    agreeing: np.ndarray  # (measures,)
    distances: np.ndarray  # (measures, measures)
    texture: float
    defocus: float
    brightness: float


@dataclass(frozen=True, eq=False)
class Selection:
    consensus: dict[str, float]  # share of the pixels at which a measure agrees; best first
    distances: np.ndarray  # from 0 to 1, in the order of CODES
    clusters: list[list[str]]  # best first, and so are the members of each

    @property
    def representatives(self) -> list[str]:
        return [cluster[0] for cluster in self.clusters]

    @property
    def composite(self) -> list[str]:
        return self.representatives[:COMPOSITE]

    @property
    def weak(self) -> list[str]:
        """Members of the composite that seldom agree. Few clusters leave no better choice."""
        best = max(self.consensus.values())
        return [code for code in self.composite if self.consensus[code] < WEAK * best]


def select(stacks: Sequence[Evidence], *, count: int | None = None) -> Selection:
    """Rank and cluster the measures. The gap statistic gives the count of clusters by default."""
    pixels = sum(stack.pixels for stack in stacks)
    scores = np.sum([stack.agreeing for stack in stacks], axis=0) / pixels
    distances = np.sum([stack.distances for stack in stacks], axis=0) / pixels
    consensus = {CODES[index]: float(scores[index]) for index in np.argsort(-scores, kind="stable")}
    rank = list(consensus).index
    count = count or cluster_count(gap_statistic(distances), least=COMPOSITE)
    groups = partition(distances, count)
    clusters = [sorted((CODES[index] for index in group), key=rank) for group in groups]
    return Selection(consensus, distances, sorted(clusters, key=lambda c: rank(c[0])))


def weights(selection: Selection, codes: Sequence[str]) -> dict[str, float]:
    """The consensus of some measures, scaled to add up to 1."""
    total = sum(selection.consensus[code] for code in codes)
    return {code: selection.consensus[code] / total if total else 1 / len(codes) for code in codes}


def subsets(stacks: Sequence[Evidence]) -> dict[str, list[Evidence]]:
    """Halves of the stacks, after the paper's four. A single stack has none."""
    if len(stacks) < 2:
        return {}
    scores = {
        "dense texture": [stack.texture for stack in stacks],
        "high defocus": [stack.defocus for stack in stacks],
        "bright": [stack.brightness for stack in stacks],
        "random": list(np.random.default_rng(SEED).random(len(stacks))),
    }
    return {
        name: [stacks[i] for i in sorted(np.argsort(score, kind="stable")[len(stacks) // 2 :])]
        for name, score in scores.items()
    }
