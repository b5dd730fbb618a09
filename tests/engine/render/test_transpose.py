"""The hand-written gradient against finite differences of the renderer."""

import numpy as np
import pytest

from engine.fit.forward import lens_at
from engine.imaging.planes import doubled, smoothed
from engine.model.optics import Optics
from engine.model.surfaces import Surfaces
from engine.render import transpose
from engine.render.compose import composed
from engine.render.grade import DRAFT
from engine.render.layers import blur
from engine.render.pyramid import Pyramid

SHAPE = 96, 128
OPTICS = Optics(np.array([0.0, 4.6, 9.0]), np.ones((3, 2)), cats_eye=0.2)


def surfaces(radiance=0.0, cover=0.0, depth=0.0):
    """A half-clear textured veil before a textured wall, changed by so much in a central patch."""
    y, x = np.indices(SHAPE)
    patch = np.float32(np.exp(-((((x - 64) ** 2 + (y - 48) ** 2) / 500) ** 2)))
    light = smoothed(np.random.default_rng(0).random((2, 3, *SHAPE), np.float32), 2.0) * 6 - 2.4
    light[0] *= 0.3
    covers = np.stack([0.5 + cover * patch, np.ones(SHAPE, np.float32)])
    depths = np.float32([[[0.5]], [[8.4]]]) + depth * patch + np.float32(0.001 * x)
    return Surfaces(light + radiance * patch, covers, depths), patch


def render(own, key, keep=False):
    pyramid = Pyramid(own, DRAFT)
    lens = lens_at(OPTICS, key, pyramid)
    groups = blur(pyramid, lens, keep=keep)
    return pyramid, lens, groups, composed(pyramid, groups)


@pytest.mark.parametrize("key", range(3))
@pytest.mark.parametrize("what", ["radiance", "cover", "depth"])
def test_the_gradient_predicts_a_small_change(what, key):
    own, patch = surfaces()
    more, less = (render(surfaces(**{what: step})[0], key)[3].whole() for step in (0.1, -0.1))
    change = (more - less) / 0.2
    pyramid, *drawn = render(own, key, keep=True)
    gradient = transpose.collapse(transpose.back_project(pyramid, *drawn, change), pyramid)
    light = gradient[transpose.RADIANCE].reshape(own.radiance.shape)
    predicted = {
        "radiance": (light * own.cover[:, None]).sum((0, 1)),
        "cover": gradient[transpose.COVER] + (light[0] * own.radiance[0]).sum(0),
        "depth": (gradient[transpose.DEPTH] * own.cover).sum(0),
    }[what]
    assert (predicted * patch).sum() == pytest.approx((change**2).sum(), rel=0.15)


@pytest.mark.parametrize("key", range(3))
def test_the_transpose_in_radiance_is_the_adjoint_of_rendering(key):
    """Rendering is linear in radiance, so <render(x), y> = <x, transpose(y)> for any x and y."""
    own, patch = surfaces()
    random = np.random.default_rng(key)
    x, y = (smoothed(random.random((*n, *SHAPE), np.float32), 3.0) * patch for n in [(2, 3), (3,)])
    x *= np.float32([1, 0.2, 0.5])[:, None, None]
    pyramid, *drawn = render(own, key, keep=True)
    change = render(Surfaces(own.radiance + x, own.cover, own.depth), key)[3].whole()
    change -= drawn[2].whole()
    gradient = transpose.collapse(transpose.back_project(pyramid, *drawn, y), pyramid)
    back = gradient[transpose.RADIANCE].reshape(x.shape) * own.cover[:, None]
    assert np.vdot(x, back) == pytest.approx(np.vdot(change, y), rel=0.03)


def test_shrinking_an_error_is_the_transpose_of_enlarging_a_level():
    small, large = (
        np.random.default_rng(0).normal(size=(1, n, n)).astype(np.float32) for n in (20, 40)
    )
    large += doubled(small, large.shape)
    assert np.vdot(small, 4 * transpose._shrunk(large)) == pytest.approx(
        np.vdot(doubled(small, large.shape), large), rel=1e-4
    )
