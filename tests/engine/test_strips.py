"""A filter that runs in strips gives what it gives on the whole picture."""

import cv2
import numpy as np
import pytest

from engine.imaging.resample import with_margins


@pytest.mark.parametrize("shape", [(6, 8), (700, 900), (1302, 640)])
@pytest.mark.parametrize("shrink", [1, 2])
def test_strips_leave_no_seam(shape, shrink):
    plane = np.random.default_rng(0).random(shape, np.float32)

    def work(rows):
        return cv2.dilate(plane[rows], np.ones((9, 9), np.uint8))[::shrink, ::shrink]

    np.testing.assert_array_equal(with_margins(work, shape, 4, shrink), work(slice(None)))
