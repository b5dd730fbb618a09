"""The numbers that define a fit: the objective's weights, and the scales of its terms."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    """The data term has the weight 1, so every term is in squared 8-bit codes for each pixel."""

    # Weights.
    # Codes² for each e-fold of light above white where the frame is not clipped. Codes stop at
    # white, so the data term alone would never bring such light down.
    overshoot: float = 5400.0
    # Codes² for each (grid pixel of blur)² between neighbours: about what faint texture tells.
    depth_smoothness: float = 4.3
    # The next three are shares of the cover's contrast, which is what the data term would charge
    # for a wholly wrong cover. So they act alike on faint outlines and on strong ones.
    cover_smoothness: float = 0.2  # outlines are continuous
    cover_opacity: float = 0.1  # real surfaces are opaque
    cover_excess: float = 0.25  # the first estimate fattens near things, and slices hardly object
    # The last two are shares of the data term, for each squared step of `objective.LENS_STEPS`.
    plain_lens: float = 5e-5  # holds sRGB and a round pupil where the slices say nothing
    odd_response: float = 4e-3  # a response that is no S-curve is more often a misfit than a camera

    # Grid pixels of blur between neighbours from which they are two surfaces, and pull no harder.
    depth_edge: float = 0.7

    # When to stop, and where to work.
    # The share of the error that a round must remove to earn another, for each million pixels of
    # the grid: a round that takes less time need gain less.
    least_fall: float = 0.4
    most_rounds: int = 6  # of polishing, which bounds the time
    detail_pixels: float = 7e5  # the budget on the grid, where a step costs most
    attention: float = 0.75  # later steps work on the tiles that hold this share of the residual
