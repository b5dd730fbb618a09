"""The close-up's graphs and filters against plain NumPy."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.estimate.fine.closeup import detail_energy
from engine.graphs import MATTE_DARK, matting
from engine.imaging.discs import Defocus, disc
from engine.imaging.edge_aware import cheapest_planes, smoothed_along, steps
from engine.imaging.subpixels import Subpixels
from engine.runtime import run


def noise(*shape, seed=0):
    return np.random.default_rng(seed).random(shape, np.float32)


def links(rows, columns, seed=1):
    return np.pad(noise(rows - 1, 1, columns, seed=seed), [(1, 1), (0, 0), (0, 0)])


def test_detail_energy():
    def blurred(plane, taps):
        for axis in range(2):
            plane = np.apply_along_axis(np.convolve, axis, plane, taps, "valid")
        return plane

    grey = 255 * noise(70, 23)
    smooth = blurred(np.pad(grey, 2, "symmetric"), [0.125, 0.75, 0.125])
    band = smooth[1:-1, 1:-1] - blurred(smooth, [0.25, 0.5, 0.25])
    assert_allclose(detail_energy(grey), band**2, rtol=1e-3, atol=1e-2)


def test_smooth_columns():
    planes, shares = noise(9, 2, 5), links(9, 5)
    expected = planes.copy()
    for row in range(1, 9):
        expected[row] += shares[row] * (expected[row - 1] - expected[row])
    for row in range(7, -1, -1):
        expected[row] += shares[row + 1] * (expected[row + 1] - expected[row])
    assert_allclose(run("smooth_columns", planes=planes, links=shares)[0], expected, atol=1e-6)


def test_cheapest_paths():
    costs, jumps = noise(8, 5, 3), links(8, 3)
    apart = abs(np.subtract.outer(range(5), range(5)))[..., None]

    def path(rows, own_jumps):
        last = np.zeros((5, 3))
        for row, jump in zip(rows, own_jumps, strict=True):
            last = (last + np.where(apart > 1, jump, apart * 0.3 * jump)).min(1) + row
            yield last - last.min(0)

    expected = np.add([*path(costs, jumps[:-1])], [*path(costs[::-1], jumps[:0:-1])][::-1])
    found = run("cheapest_paths", costs=costs, links=jumps, slopes=0.3 * jumps)[0]
    assert_allclose(found, expected, atol=1e-5)


def test_matte():
    front, behind, prior = noise(3, 200), noise(3, 200, seed=1), noise(1, 200, seed=2)
    seen = behind + noise(1, 200, seed=3) * (front - behind) + 0.02 * noise(3, 200, seed=4)
    variances = 0.01 * noise(2, 1, 200, seed=5) + 1e-3

    def density(error, variance):
        return (1 + (error**2).sum(0) / (2 * variance)) ** -4 / variance**1.5

    scale = ((seen + behind) / 2 + MATTE_DARK) ** -0.5
    apart, own = (front - behind) * scale, (seen - behind) * scale
    contrast = (apart**2).sum(0)
    share = ((own * apart).sum(0) / contrast).clip(-matting.OVERSHOOT, 1 + matting.OVERSHOOT)
    cover = share.clip(0, 1)
    variance = np.maximum(variances[0] * cover, variances[1] * (1 - cover / 2))
    variance += contrast * matting.OFF_LINE**2
    mixed = density(own - share * apart, variance) * np.sqrt(variance / (variance + contrast))
    mixed *= 2 * matting.MIXED * np.sqrt(prior * (1 - prior))
    none = density(own, variances[1]) * (1 - prior)
    whole = (density(own - apart, variances[0]) + matting.STRANGE) * prior
    expected = np.concatenate([whole + mixed * cover, none]) / (none + mixed + whole)
    given = {"front_variance": variances[0], "behind_variance": variances[1]}
    found = run("matte", seen=seen, front=front, behind=behind, prior=prior, **given)[0]
    assert_allclose(found, expected, atol=2e-3)


def test_smoothing_and_labelling_stop_at_an_edge():
    sides = np.float32(np.indices((40, 60))[1] >= 25)
    edges = steps(100 * sides[None])
    smooth = smoothed_along(sides + noise(1, 40, 60) - 0.5, edges, 10)[0]
    assert abs(smooth - sides).max() < 0.1
    costs = abs(np.arange(4, dtype=np.float32)[:, None, None] - 3 * sides).clip(0, 1)
    assert np.array_equal(cheapest_planes(costs + 2 * noise(4, 40, 60), edges, 2, 4), 3 * sides)


@pytest.mark.parametrize("radius", [0.4, 1.3, 5.0])
def test_defocus_has_the_variance_of_its_disc(radius):
    point, offsets = np.zeros((1, 21, 21), np.float32), np.arange(-10, 11)
    point[0, 10, 10] = 1
    blurred = Defocus(np.full((21, 21), radius, np.float32))(point)[0]
    assert disc(radius).sum() == pytest.approx(1)
    assert blurred.sum(0) @ offsets**2 == pytest.approx(radius**2 / 4, abs=0.025)


def test_subpixels_give_the_means_of_a_finer_picture():
    picture, mask = noise(12, 18), noise(6, 9, seed=1) > 0.5
    fine = Subpixels(mask, 2)
    expected = cv2.resize(picture, (9, 6), interpolation=cv2.INTER_AREA) * mask
    assert_allclose(fine.means(picture.take(fine.index)), expected, atol=1e-6)
    assert_allclose(fine.means(fine.of(expected)), expected, atol=1e-6)
