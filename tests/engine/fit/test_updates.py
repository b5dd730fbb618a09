"""Each update mends the one unknown that was spoilt, on a small scene with known truth."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from engine.align import register
from engine.align.stack import Stack
from engine.estimate import estimate, survey
from engine.fit import gradient, objective, phases
from engine.fit.attention import PartialPyramid, worst_tiles
from engine.fit.forward import view
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.phases import Descent, Phase
from engine.fit.schedule import refined
from engine.fit.start import first_state
from engine.fit.state import State
from engine.fit.step import step
from engine.imaging.planes import smoothed
from engine.inputs import open_burst
from engine.model.optics import Optics
from engine.render.grade import DRAFT
from engine.render.pyramid import Pyramid
from engine.simulator import Layer, simulate_burst
from tests.engine.test_faults import disc, texture

SHAPE, SLICES, BLUR, PARAMS = (96, 128), 6, 1.6, Params()
KEYS, NEAR, FAR = list(range(SLICES)), 1, 4.5
WALL, LEAF = texture(1, (0.2, 0.15, 0.1), SHAPE), texture(2, (0.05, 0.2, 0.3), SHAPE)
COVER = disc(64, 48, 25, SHAPE)


@pytest.fixture(scope="module")
def observations():
    layers = [Layer(WALL, depth=FAR), Layer(LEAF, COVER, NEAR)]
    frames = simulate_burst(layers, slices=SLICES, blur=BLUR, handheld=False, cats_eye=0).frames
    aligned = register(open_burst(frames), order="near-first", align=False, notify=print)
    stack = Stack(aligned, 1)
    found = survey(stack.codes, stack.keys, stack.shape, None)
    return Observations(stack, found, BLUR * np.arange(SLICES))


@pytest.fixture(scope="module")
def truth(observations):
    """On the grid, with dual pixels along the leaf's outline."""
    radiance = np.stack([LEAF, WALL]).transpose(0, 3, 1, 2).copy()
    front, back = disc(64, 48, 30, SHAPE) > 0, disc(64, 48, 17, SHAPE) == 0
    radiance[0] = np.where(front, *radiance)
    depth = np.float32(BLUR * np.stack([np.where(front, NEAR, FAR), np.where(back, FAR, NEAR)]))
    optics = Optics(observations.positions, np.ones((SLICES, 2)))
    return State.of(radiance, depth, np.where(front & back, COVER.clip(1e-3), 1), 1, optics)


def value(state, observations):
    return sum(objective.terms(state, observations, PARAMS, KEYS).values())


def with_planes(state, **planes):
    return replace(state, surfaces=replace(state.surfaces, **planes))


def fatter(state):
    cover = np.where(state.dual, disc(64, 48, 26.5, SHAPE).clip(1e-3), state.surfaces.cover[0])
    return with_planes(state, cover=np.stack([cover, state.surfaces.cover[1]]))


BUMP = np.float32([0, 0, 1, 0, 0, 0])
# For each unknown: how to spoil it, and how to read it.
FAULTS = {
    "radiance": (
        lambda s: with_planes(s, radiance=1.3 * smoothed(s.surfaces.radiance, 1.0)),
        lambda s: s.surfaces.flattened(),
    ),
    "depth": (
        lambda s: with_planes(s, depth=s.surfaces.depth + 1),
        lambda s: s.surfaces.visible_depth(),
    ),
    "cover": (fatter, lambda s: s.surfaces.cover),
    "focus": (
        lambda s: replace(s, optics=replace(s.optics, positions=s.optics.positions + BUMP)),
        lambda s: s.optics.positions[2],
    ),
    "exposure": (lambda s: replace(s, gains=s.gains + 0.08 * BUMP[:, None]), lambda s: s.gains),
}


@pytest.mark.parametrize("unknown", FAULTS)
def test_an_update_lowers_the_objective_and_nears_the_truth(observations, truth, unknown):
    spoil, read = FAULTS[unknown]
    spoilt = spoil(truth)
    steps = Descent((SLICES,) * 4, free=(unknown,))
    mended = refined(spoilt, observations, PARAMS, [Phase(unknown, steps)])
    assert value(mended, observations) < 0.9 * value(spoilt, observations)
    assert abs(read(mended) - read(truth)).mean() < 0.5 * abs(read(spoilt) - read(truth)).mean()
    for held in FAULTS.keys() - {unknown, "radiance", "depth"}:
        assert np.array_equal(FAULTS[held][1](mended), FAULTS[held][1](spoilt))


def test_the_lens_update_finds_how_much_the_lens_blurs(observations, truth):
    half = replace(truth, surfaces=truth.surfaces.halved(), dual=truth.dual[::2, ::2], pitch=2)
    spoilt = half.with_optics(replace(half.optics, scales=0.8 * half.optics.scales))
    mended = refined(spoilt, observations, PARAMS, [Phase("lens", phases.lens)] * 2)
    assert value(mended, observations) < 0.9 * value(spoilt, observations)
    assert mended.optics.scales.mean() == pytest.approx(1, abs=0.1)


def test_falling_back_removes_a_mark_and_keeps_true_detail(observations, truth):
    marked = truth.surfaces.radiance.copy()
    marked[..., 10:30, 12] = 0
    spoilt = step(with_planes(truth, radiance=marked), observations, PARAMS, KEYS, free=())
    (mended,) = phases.fall_back(spoilt, observations, PARAMS)
    before, after = (
        abs(
            truth.optics.tone.encode(s.surfaces.flattened())
            - truth.optics.tone.encode(truth.surfaces.flattened())
        )
        for s in (spoilt, mended)
    )
    assert after[:, 12:28, 12].mean() < 0.3 * before[:, 12:28, 12].mean()
    assert after[..., 30:].mean() < 1


def test_the_gradient_of_a_slice_is_that_of_its_terms(observations, truth):
    observed, optics = observations.observed(2, 1, truth), truth.optics
    light = 1.2 * view(Pyramid(truth.surfaces, DRAFT), optics, 2)
    gradient, _ = objective.slice_gradient(
        light, optics.tone.encode(light), observed, optics, PARAMS
    )
    more, less = (objective.slice_terms(light * f, observed, optics)[0] for f in (1.02, 0.98))
    predicted = objective.UNIT * (gradient * light).sum(0).mean()
    assert predicted == pytest.approx((more - less) / 0.04, rel=0.1)


def test_a_step_changes_neither_its_state_nor_the_observations(observations):
    state = first_state(estimate(observations.survey, print), observations)
    arrays = [*vars(state.surfaces).values(), state.gains, state.optics.positions]
    arrays += [observations.survey.valid, observations.stack.gains]
    copies = [array.copy() for array in arrays]
    one, other = (step(state, observations, PARAMS, [1, 4]) for _ in range(2))
    assert all(map(np.array_equal, arrays, copies))
    assert np.array_equal(one.surfaces.radiance, other.surfaces.radiance)


def test_rounds_go_on_only_while_they_pay(observations):
    def steps(state):
        return len(list(phases.polish(state, observations, PARAMS)))

    first = first_state(estimate(observations.survey, print), observations)
    settled = refined(first, observations, PARAMS, [Phase("polish", phases.polish)] * 2)
    spoilt = FAULTS["radiance"][0](FAULTS["depth"][0](settled))
    assert steps(settled) < steps(spoilt) < 3 * PARAMS.most_rounds


def test_only_the_worst_tiles_are_drawn_and_they_are_drawn_rightly(truth):
    residual = np.ones(SHAPE, np.float32)
    cv2.circle(residual, (39, 39), 5, 1000, -1)
    wanted = worst_tiles(residual, 0.8)
    assert wanted[39, 39]
    assert wanted.mean() < 0.1
    whole = view(Pyramid(truth.surfaces, DRAFT), truth.optics, 0)
    part = view(PartialPyramid(truth.surfaces, 1, wanted), truth.optics, 0)
    np.testing.assert_allclose(part[:, wanted], whole[:, wanted], atol=1e-5)
    assert abs(part - whole)[:, -20:, -20:].mean() > 0.01


def test_a_few_tiles_move_the_focus_no_more_than_they_do_in_a_whole_step(
    truth, observations, monkeypatch
):
    monkeypatch.setattr(gradient, "_FEW_PIXELS", 0)
    depth = truth.surfaces.depth - 2 * disc(12, 12, 9, SHAPE)
    spoilt = step(with_planes(truth, depth=depth), observations, PARAMS, [3], free=())
    whole, part = (
        step(spoilt, observations, PARAMS, [3], free=["focus"], share=share) for share in (1, 0.5)
    )
    assert np.isfinite(part.misfit).mean() < 0.2
    moved = [abs(own.optics.positions - truth.optics.positions).max() for own in (whole, part)]
    assert moved[1] < moved[0] + 0.05
