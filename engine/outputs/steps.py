"""Shows a conversion at work: the objective after each step, and a picture of each stage."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from engine.align.stack import Stack
from engine.estimate import Estimate, Survey
from engine.estimate.measure import grey
from engine.fit import objective, start
from engine.fit.forward import view_codes
from engine.fit.observations import Observations
from engine.fit.params import Params
from engine.fit.schedule import Watch
from engine.fit.state import State
from engine.imaging.planes import doubled
from engine.model.frames import Notify
from engine.render.grade import DRAFT
from engine.render.pyramid import Pyramid

Show = Callable[[str, np.ndarray], object]  # gets a numbered name, and an 8-bit RGB picture

_SAMPLE = 4  # key slices on which the objective is logged and the residual drawn
_WORST_ERROR = 32  # codes of residual that are drawn as white
_MARK = np.array([[[255]], [[0]], [[255]]], np.float32)  # a colour that photographs seldom have


def objective_log(observations: Observations, params: Params, log: Notify | None) -> Watch:
    """Logs what stopping after each step would give: on the grid, and on the same slices."""

    def watch(phase: str, state: State) -> None:
        if log:
            state = state if state.pitch == 1 else start.enlarged(state, observations)
            terms = objective.terms(state, observations, params, _sample(observations.count))
            parts = ", ".join(f"{name} {value:.3f}" for name, value in terms.items())
            log(f"{phase + ':':13}objective {sum(terms.values()):.3f} ({parts})")

    return watch


@dataclass(frozen=True)
class StepPictures:
    """Draws each stage on the grid, and does nothing if there is no one to `show` it to."""

    stack: Stack
    show: Show | None

    def surveyed(self, survey: Survey) -> None:
        """The first, middle and last frames as red, green and blue, so that what is misaligned has
        coloured fringes; and the best sharpness, in the colour of the slice that has it."""
        if self.show:
            three = 0, len(self.stack) // 2, len(self.stack) - 1
            self._draw("1-alignment", np.stack([grey(self.stack.codes(n)[0]) for n in three]))
            best = survey.sharpness.max(0)
            strength = np.sqrt(best / (np.quantile(best, 0.99) + 1e-9)).clip(0, 1)
            colours = _colours(survey.sharpness.argmax(0), 0, len(survey.sharpness) - 1)
            self._draw("2-sharpness", colours * strength)

    def estimated(self, estimate: Estimate) -> None:
        """Depth from red (near) to blue (far), and what moved in magenta."""
        if self.show:
            self._draw("3-first-depth", _colours(estimate.depth, *estimate.positions[[0, -1]]))
            plain = grey(estimate.survey.colour[len(estimate.positions) // 2])
            self._draw("4-what-moved", np.where(estimate.moved, (plain + _MARK) / 2, plain))

    def fitted(self, state: State, observations: Observations) -> None:
        """The depth that is seen, the front layer with its gaps in magenta, what dual pixels hide,
        and the root mean square of the residual."""
        if self.show:
            surfaces, optics = state.surfaces, state.optics
            self._draw("5-depth", _colours(surfaces.visible_depth(), *optics.positions[[0, -1]]))
            front, back = map(optics.tone.encode, surfaces.radiance)
            cover = np.where(state.dual, surfaces.cover[0], 1)
            self._draw("6-front-layer", _MARK + cover * (front - _MARK))
            self._draw("7-back-layer", np.where(state.dual, back, grey(back) / 4))
            residual = _residual(state, observations) * (255 / _WORST_ERROR)
            self._draw("8-residual", np.stack([residual] * 3))

    def _draw(self, name: str, planes: np.ndarray) -> None:
        planes = np.broadcast_to(planes, (3, *planes.shape[-2:]))
        if planes.shape[1:] != self.stack.shape:
            planes = doubled(planes, self.stack.shape)
        if self.show:
            self.show(name, np.dstack(list(planes + 0.5)).clip(0, 255).astype(np.uint8))


def _sample(count: int) -> list[int]:
    return sorted({int((n + 0.5) * count / _SAMPLE) for n in range(_SAMPLE)})


def _residual(state: State, observations: Observations) -> np.ndarray:
    pyramid, squares = Pyramid(state.surfaces, DRAFT, state.pitch), []
    for key in _sample(observations.count):
        observed = observations.observed(key, state.pitch, state)
        error = (view_codes(pyramid, state.optics, key) - observed.codes) * observed.valid
        squares.append(np.square(error).mean(0))
    return np.sqrt(np.mean(squares, axis=0))


def _colours(values: np.ndarray, near: float, far: float) -> np.ndarray:
    """Planes from red to blue, with a little room for what lies beyond both ends."""
    share = 0.88 - 0.76 * (values - near) / (far - near)
    colours = cv2.applyColorMap((255 * share.clip(0, 1)).astype(np.uint8), cv2.COLORMAP_TURBO)
    return colours.transpose(2, 0, 1)[::-1]
