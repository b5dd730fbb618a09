"""Corrects each frame's exposure and white balance."""

from __future__ import annotations

import numpy as np

from engine.fit.gradient import Gradient
from engine.fit.state import State

_RATE = 0.7  # the radiance moves at the same time, and makes up part of the same error


def new_gains(state: State, gradient: Gradient) -> np.ndarray:
    gains = state.gains.copy()
    gains[gradient.keys] *= gradient.exposure**_RATE
    return gains
