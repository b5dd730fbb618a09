import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from engine.estimate.measures import CODES
from tools.study.clusters import cluster_count, distance_sums, gap_statistic, partition
from tools.study.selection import Evidence, select, subsets, weights


def families(count):
    """Distances of 39 points, where point i belongs to the tight family i % count."""
    points = np.eye(count)[np.arange(39) % count]
    points = np.hstack([points, np.zeros((39, 30))])
    points += np.random.default_rng(5).normal(0, 0.005, points.shape)
    return squareform(pdist(points, "sqeuclidean"))


def evidence(name="", *, pixels=100, agreeing=None, texture=0.0, defocus=0.0, brightness=0.0):
    agreeing = np.arange(39) if agreeing is None else agreeing
    return Evidence(name, 10, pixels, agreeing, pixels * families(7), texture, defocus, brightness)


def test_distance_runs_from_0_for_equal_profiles_to_1_for_disjoint_ones():
    profiles = np.array([[1, 0], [1, 0], [0, 1], [0.75, 0.25]])
    sums = distance_sums(np.tile(profiles[..., None], 3))
    np.testing.assert_allclose(sums[0], 3 * np.array([0, 0, 1, 0.25]))


def test_single_linkage_follows_a_chain():
    distances = squareform(pdist(np.array([[0], [1], [2], [3], [4], [5.5]])))
    assert sorted(map(sorted, partition(distances, 2))) == [[0, 1, 2, 3, 4], [5]]


def test_tied_merges_still_give_the_count_asked_for():
    assert len(partition(1 - np.eye(9), 4)) == 4


@pytest.mark.parametrize("count", [2, 5, 8])
def test_the_gap_statistic_finds_planted_clusters(count):
    assert cluster_count(gap_statistic(families(count))) == count


def test_the_gap_statistic_finds_none_in_an_even_spread():
    points = np.random.default_rng(6).random((39, 3))
    curves = gap_statistic(squareform(pdist(points, "sqeuclidean")))
    assert cluster_count(curves) == 1
    assert cluster_count(curves, least=5) >= 5


def test_the_composite_is_the_best_of_each_of_the_five_best_clusters():
    agreeing = np.arange(39)
    agreeing[[0, 7, 14]] = 90, 95, 80  # the three best measures are all of one family
    selection = select([evidence(agreeing=agreeing)])
    assert len(selection.clusters) == 7
    assert selection.composite == [CODES[index] for index in (7, 38, 37, 36, 34)]
    found = weights(selection, selection.composite)
    assert list(found.values()) == pytest.approx(np.array([95, 38, 37, 36, 34]) / 240)
    assert selection.weak == selection.composite[1:]


def test_a_composite_of_like_scores_has_no_weak_member():
    assert select([evidence()]).weak == []


def test_consensus_adds_pixels_over_stacks():
    stacks = [evidence(pixels=100, agreeing=np.full(39, 100)), evidence(pixels=300)]
    assert select(stacks).consensus[CODES[20]] == pytest.approx(120 / 400)


def test_subsets_are_the_upper_half_by_each_attribute():
    stacks = [
        evidence("a", texture=3, defocus=1, brightness=2),
        evidence("b", texture=2, defocus=3, brightness=1),
        evidence("c", texture=1, defocus=2, brightness=3),
    ]
    names = {kind: "".join(s.name for s in half) for kind, half in subsets(stacks).items()}
    assert len(names.pop("random")) == 2
    assert names == {"dense texture": "ab", "high defocus": "bc", "bright": "ac"}
    assert subsets(stacks[:1]) == {}
