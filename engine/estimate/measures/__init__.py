"""The paper's 39 focus measures, by the codes of Pertuz, Puig and Garcia (2013).

They need only NumPy and OpenCV, so `fstk convert --measure` has them all in the base install.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.estimate.measures import derivatives, miscellaneous, statistics, transforms
from engine.estimate.measures.windows import Slice

PAPER_FIVE = ("MIS8", "LAP1", "LAP2", "STA3", "GRA5")  # the paper's composite, best first
LUMA = np.array([0.299, 0.587, 0.114])
ROUNDING = 1e-7  # of white: far below one grey level, and above what float64 sums leave behind


@dataclass(frozen=True)
class Definition:
    operator: Callable[[Slice], np.ndarray]
    degree: int  # the power of contrast by which the response grows; 1 where it follows none
    blank: float = 0.0  # the response to a blank picture


MEASURES = {
    "GRA1": Definition(derivatives.gaussian_derivative, 2),
    "GRA2": Definition(derivatives.gradient_energy, 2),
    "GRA3": Definition(derivatives.thresholded_gradient, 1),
    "GRA4": Definition(derivatives.squared_gradient, 2),
    "GRA5": Definition(derivatives.gradient_3d, 1),
    "GRA6": Definition(derivatives.tenengrad, 2),
    "GRA7": Definition(derivatives.tenengrad_variance, 2),
    "LAP1": Definition(derivatives.laplacian_energy, 2),
    "LAP2": Definition(derivatives.modified_laplacian, 1),
    "LAP3": Definition(derivatives.diagonal_laplacian, 1),
    "LAP4": Definition(derivatives.laplacian_variance, 2),
    "LAP5": Definition(derivatives.laplacian_3d, 1),
    "WAV1": Definition(transforms.wavelet_sum, 1),
    "WAV2": Definition(transforms.wavelet_variance, 2),
    "WAV3": Definition(transforms.wavelet_ratio, 2),
    "WAV4": Definition(transforms.curvelet_ratio, 1),
    "STA1": Definition(statistics.chebyshev_moments, 1),
    "STA2": Definition(statistics.eigenvalues, 2),
    "STA3": Definition(statistics.grey_variance, 2),
    "STA4": Definition(statistics.local_variance, 4),
    "STA5": Definition(statistics.normalised_variance, 2),
    "STA6": Definition(statistics.modified_variance, 2),
    "STA7": Definition(statistics.entropy, 1),
    "STA8": Definition(statistics.grey_range, 1),
    "DCT1": Definition(transforms.dct_energy_ratio, 2),
    "DCT2": Definition(transforms.dct_reduced_ratio, 2),
    "DCT3": Definition(transforms.modified_dct, 1),
    "MIS1": Definition(miscellaneous.absolute_central_moment, 1),
    "MIS2": Definition(miscellaneous.brenner, 2),
    "MIS3": Definition(miscellaneous.contrast, 1),
    "MIS4": Definition(miscellaneous.curvature, 1),
    "MIS5": Definition(miscellaneous.helmli_scherer, 1, blank=1.0),
    "MIS6": Definition(miscellaneous.local_binary_patterns, 1),
    "MIS7": Definition(miscellaneous.steerable_filters, 1),
    "MIS8": Definition(miscellaneous.spatial_frequency, 1),
    "MIS9": Definition(miscellaneous.vollath, 1),
    "HFN": Definition(derivatives.hessian_norm, 1),
    "DST": Definition(derivatives.structure_determinant, 4),
    "RDF": Definition(miscellaneous.ring_difference, 1),
}
CODES = tuple(MEASURES)


def respond(
    stack: np.ndarray, index: int, codes: Sequence[str], *, wanted: np.ndarray | None = None
) -> np.ndarray:
    """Responses of some measures to one slice of a (k, h, w, 3) uint8 stack: F in the paper.

    The result is float32 and never negative. Its shape is (codes, h, w), or (codes, pixels) for
    the pixels of the mask `wanted`.
    """
    before, grey, after = (
        stack[np.clip(index + step, 0, len(stack) - 1)] @ (LUMA / 255) for step in (-1, 0, 1)
    )
    mask = np.ones(grey.shape, bool) if wanted is None else wanted
    image = Slice(stack[index] / 255, grey, before, after, mask)
    responses = []
    for code in codes:
        measure = MEASURES[code]
        response = measure.operator(image)[... if wanted is None else wanted]
        responses.append(np.where(response > ROUNDING**measure.degree, response, 0).astype("f4"))
    return np.stack(responses)
