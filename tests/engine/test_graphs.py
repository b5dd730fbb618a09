"""Each shipped graph against plain NumPy. Layers and outlines are in tests/engine/render."""

from itertools import product

import numpy as np
import onnx
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose

from engine.estimate.bank import RADII, Bank
from engine.graphs import analysis
from engine.graphs.__main__ import FOLDER, exports
from engine.imaging.resample import linear_weights, resize
from engine.model.tone import Tone, srgb_response
from engine.runtime import run


def noise(*shape, seed=0):
    return np.random.default_rng(seed).random(shape, np.float32)


def box(plane, side):
    padded = np.pad(plane.astype(float), side // 2, constant_values=np.nan)
    return np.nanmean(sliding_window_view(padded, (side, side)), (2, 3))


def stretched(planes, shape, extent=None):
    for axis, new, old in zip((-2, -1), shape, extent or planes.shape[-2:], strict=True):
        at, own = (np.arange(new) + 0.5) * old / new - 0.5, range(planes.shape[axis])
        planes = np.apply_along_axis(lambda row, a=at, o=own: np.interp(a, o, row), axis, planes)
    return planes


def test_the_shipped_files_are_not_stale():
    shipped = {path.name: path.read_bytes() for path in FOLDER.glob("*.onnx")}
    assert shipped == exports(), "run `make graphs`"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.onnx")), ids=lambda path: path.stem)
def test_other_tools_can_load_the_graphs(path):
    onnx.checker.check_model(path, full_check=True)


@pytest.mark.parametrize("which", range(5), ids=["MIS8", "LAP1", "LAP2", "STA3", "GRA5"])
def test_focus_measure(which):
    grey, change = 255 * noise(21, 30), 40 * noise(21, 30, seed=1)
    p = np.pad(grey.astype(float), 1, mode="edge")
    left, right, above, below = p[1:-1, :-2], p[1:-1, 2:], p[:-2, 1:-1], p[2:, 1:-1]
    xx, yy = left + right - 2 * grey, above + below - 2 * grey
    gradient = np.sqrt(((right - left) / 2) ** 2 + ((below - above) / 2) ** 2 + change**2)
    measures = [
        lambda n: np.sqrt(box((right - grey) ** 2 + (below - grey) ** 2, n)),
        lambda n: np.sqrt(box((xx + yy) ** 2, n)),
        lambda n: box(abs(xx) + abs(yy), n),
        lambda n: np.sqrt(box(grey**2, n) - box(grey, n) ** 2),
        lambda n: box(gradient, n),
    ]
    expected = np.mean([measures[which](n) for n in (3, 7, 11)], 0) * analysis.SCALES[which]
    weights = np.eye(5, dtype=np.float32)[which]
    got = run("focus_measure", grey=grey[None, None], change=change[None, None], weights=weights)
    assert_allclose(got[0][0, 0], expected[::2, ::2], rtol=1e-3)


def test_guided_filter():
    guide, costs, side = noise(3, 18, 23), noise(2, 18, 23, seed=1), analysis.GUIDE_SIDE
    got = run("guided_filter", guide=guide[None], costs=costs[:, None], epsilon=np.float32(0.01))[0]
    mean = np.dstack([box(plane, side) for plane in guide])
    second = np.dstack([box(a * b, side) for a, b in product(guide, guide)]).reshape(18, 23, 3, 3)
    spread = second - mean[..., None] * mean[..., None, :] + 0.01 * np.eye(3)
    for cost, own in zip(costs, got[:, 0], strict=True):
        both = np.dstack([box(cost * plane, side) for plane in guide])
        slope = np.linalg.solve(spread, (both - mean * box(cost, side)[..., None])[..., None])[
            ..., 0
        ]
        offset = box(cost, side) - (slope * mean).sum(2)
        expected = sum(box(slope[..., n], side) * guide[n] for n in range(3)) + box(offset, side)
        assert_allclose(own, expected, atol=1e-4)


def test_blur_bank_spreads_a_point_into_discs():
    light = np.zeros((61, 71), np.float32)
    light[30, 35] = 1
    rungs = np.array([0, 9, 12])
    distance = np.hypot(*(np.indices(light.shape) - np.reshape([30, 35], (2, 1, 1))))
    sharp, *discs = Bank(light.shape).blur(light, rungs) ** 2
    assert_allclose(sharp, light, atol=1e-5)
    for radius, disc in zip(RADII[rungs[1:]], discs, strict=True):
        assert_allclose(disc[distance < 0.6 * radius], 1 / (np.pi * radius**2), rtol=0.05)
        assert disc[distance > 1.5 * radius].sum() < 0.02


def test_resample():
    planes = noise(3, 30, 60)
    assert_allclose(
        resize(planes, (10, 20)), planes.reshape(3, 10, 3, 20, 3).mean((2, 4)), atol=1e-6
    )
    assert_allclose(resize(planes, (47, 71)), stretched(planes, (47, 71)), atol=1e-5)


def test_stacking_levels():
    fine, coarse = noise(4, 13, 17), noise(4, 7, 9, seed=1)
    large, (_, down) = stretched(coarse, (13, 17), (6.5, 8.5)), linear_weights(0, 13, 0.5, 7)
    over = run("fine_over_coarse", top=fine, coarse=coarse, down=down)[0]
    assert_allclose(over, fine + (1 - fine[3]) * large, atol=1e-5)
    under, clear = run("coarse_over_fine", under=fine, coarse=coarse, down=down)
    assert_allclose(under, large + (1 - large[3]) * fine, atol=1e-5)
    assert_allclose(clear[0], 1 - large[3], atol=1e-5)


def test_encode():
    light = 1.2 * noise(3, 20, 20) ** 3
    srgb = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    assert_allclose(Tone(srgb_response()).encode(light), 255 * srgb.clip(0, 1), atol=0.1)


@pytest.mark.parametrize(("graph", "kind"), [("restore_8", np.uint8), ("restore_16", np.uint16)])
def test_restore(graph, kind):
    white = np.iinfo(kind).max
    view, base = white * noise(2, 3, 6, 8)
    clear, square, grain = noise(3, 1, 6, 8, seed=1)
    bands, specks = np.float32([0.9, 2])[:, None, None], 9 * noise(14, 19, seed=3)
    weights = clear * np.exp(-bands * square)
    rest = view - weights[0] * base
    sharp = (white * noise(16, 21, 3, seed=2)).astype(kind)
    planes, binomial = sharp.transpose(2, 0, 1).astype(float), np.outer([1, 2, 1], [1, 2, 1]) / 16
    soft = (sliding_window_view(planes, (3, 3), (1, 2)) * binomial).sum((3, 4))
    middle, fine = stretched(weights, (14, 19))
    expected = stretched(rest, (14, 19)) + middle * soft + fine * (planes[:, 1:-1, 1:-1] - soft)
    expected += stretched(grain, (14, 19)) * specks
    given = {"view": view, "base": base, "clear": clear, "square": square, "bands": bands}
    given |= {"grain": grain, "noise": specks, "width": np.array([19])}
    got = run(graph, **given, sharp=sharp, down=linear_weights(0, 14, 6 / 14, 6)[1])[0]
    assert_allclose(got.transpose(2, 0, 1), expected.clip(0, white), atol=0.6)
