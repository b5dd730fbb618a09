"""Says when a fitted scene cannot be trusted, and what to do differently when shooting."""

from __future__ import annotations

import numpy as np

from engine.fit.forward import view_codes
from engine.fit.observations import Observations
from engine.fit.state import State
from engine.fit.step import keys_at
from engine.imaging.planes import smoothed
from engine.model.frames import Notify
from engine.render.grade import DRAFT
from engine.render.pyramid import Pyramid
from engine.runtime import parallel

_BAD_ERROR = 9.0  # codes, root mean square: plain to see, and far above what noise leaves
_MOSTLY_BAD = 0.25  # share of the picture
_SOFT = 3.0  # grid pixels of blur in the sharpest slice, which the fit can no longer undo
_MUCH_SOFT = 0.15  # share of the picture
_SAMPLE = 4  # key slices


def warn(state: State, observations: Observations, notify: Notify) -> None:
    """At most one sentence. Gaps come first, because they also make a fit bad."""
    if (share := share_in_gaps(state)) > _MUCH_SOFT:
        notify(
            f"the sweep leaves gaps, and {share:.0%} of the picture is sharp in no frame: "
            "take more frames, in smaller steps of focus"
        )
    elif (share := share_fitted_badly(state, observations)) > _MOSTLY_BAD:
        notify(
            f"the result fits the frames badly over {share:.0%} of the picture: keep the camera, "
            "the subject and the light still, and avoid shooting through glass"
        )


def share_in_gaps(state: State) -> float:
    """Of the picture: what lies between two slices but far from both."""
    depth, positions = state.at_half_size(state.surfaces.visible_depth()), state.optics.positions
    after = np.searchsorted(positions, depth).clip(1, len(positions) - 1)
    blur = np.minimum(depth - positions[after - 1], positions[after] - depth)
    return float(np.mean(blur > _SOFT))


def share_fitted_badly(state: State, observations: Observations) -> float:
    """Of the picture. It is judged at a quarter of the grid's size, where noise is gone."""
    half = state.surfaces.halved()
    pyramid = Pyramid(half if state.pitch == 2 else half.halved(), DRAFT, 4)

    def squares(key: int) -> np.ndarray:
        observed = observations.observed(key, 4, state)
        error = view_codes(pyramid, state.optics, key) - observed.codes
        return np.square(error).mean(0) * observed.valid

    misfit = np.mean(parallel(squares, keys_at(0, _SAMPLE, observations.positions)), axis=0)
    return float(np.mean(smoothed(misfit, 2.0) > _BAD_ERROR**2))
