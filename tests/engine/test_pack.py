"""What is stored of a solution."""

import numpy as np
import pytest

from engine.model.solution import for_slices
from engine.pack.scene import _stored_depth
from engine.render.table import extended


def test_depth_between_two_close_slices_stays_between_them():
    assert _stored_depth(np.float32([9.005]), np.array([0, 3, 6, 9, 9.02])) == 3.25


@pytest.mark.parametrize("seed", range(8))
def test_stored_depth_is_within_a_tenth_of_a_pixel_however_uneven_the_sweep(seed):
    random = np.random.default_rng(seed)
    positions = np.cumsum([0, *random.choice([0.02, 0.1, 1, 7], 6)])
    depth = np.float32(np.linspace(-5, positions[-1] + 5, 5000))
    restored = extended(_stored_depth(depth, positions), np.arange(7.0), positions)
    assert abs(restored - depth).max() < 0.1


def test_slices_between_the_keys_get_values_between_theirs():
    assert for_slices(np.float32([[1, 2], [3, 8]]), [0, 2]).tolist() == [[1, 2], [2, 5], [3, 8]]
