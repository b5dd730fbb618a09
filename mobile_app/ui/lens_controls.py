"""The controls under "More": the iris, the highlights, the tilt, and the way to the depth brush."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from focalfmt import Iris, limits
from mobile_app import wording
from mobile_app.ui.picture_screen import Rows
from mobile_app.ui.sliders import ValueSlider
from mobile_app.ui.widgets import Action, Toggle
from mobile_app.viewing import Viewing

_UPRIGHT = math.pi / 2  # the rotation at which a far light stands on one side, as in the icons
_BRIGHTEST = 9.0  # gain for highlights, which puts a gain of 1 a third of the way along
_HALF_TURN = 0.499  # of the angle between two blades. A whole half would be the other end again


class LensControls(Rows):
    """Calls `changed` with what the user asks for, and shows what is given to `show`."""

    def __init__(
        self,
        viewing: Viewing,
        changed: Callable[[Viewing], None],
        *,
        tilt: Action,
        brush: Action,
        done: Action,
    ) -> None:
        self._viewing, self._changed = viewing, changed
        shapes = {None: ("As shot", "iris"), 0: ("Round", "unchecked")}
        shapes |= {blades: (str(blades), f"{blades} blades") for blades in limits.VIEW_BLADES[1:]}
        self._irises = {
            blades: Toggle(name, icon, partial(self._choose_iris, blades))
            for blades, (name, icon) in shapes.items()
        }
        self._highlights = ValueSlider(
            "Highlights",
            (0, max(_BRIGHTEST, viewing.highlights)),
            lambda gain: changed(self._viewing.with_lens(highlights=gain)),
            notches={1.0: ""},
            squared=True,
        )
        self._rotation = ValueSlider(
            "Rotation", (-_HALF_TURN, _HALF_TURN), self._turn, notches={0: ""}
        )
        self.tilt, self.brush = Toggle("Tilt", "tilt", tilt), Toggle("Fix depth", "brush", brush)
        super().__init__(
            list(self._irises.values()),
            [self._highlights, self._rotation],
            switches={"t": self.tilt, "b": self.brush, "l": Toggle("Done", "check", done)},
        )
        self.show(viewing)

    def show(self, viewing: Viewing) -> None:
        self._viewing, iris = viewing, viewing.iris
        for blades, switch in self._irises.items():
            switch.light(blades == (iris and iris.blades))
        self._highlights.show(viewing.highlights, wording.times(viewing.highlights))
        if iris and iris.blades:
            angle = math.remainder(iris.rotation - _UPRIGHT, math.tau / iris.blades)
            self._rotation.show(angle * iris.blades / math.tau, f"{round(math.degrees(angle))}°")
        else:
            self._rotation.show(0, "", active=False)
        self._rotation.disabled = not (iris and iris.blades)

    def _choose_iris(self, blades: int | None) -> None:
        iris = None if blades is None else Iris(blades, _UPRIGHT if blades else 0)
        self._changed(self._viewing.with_lens(iris=iris))

    def _turn(self, share: float) -> None:
        if (iris := self._viewing.iris) and iris.blades:
            rotation = _UPRIGHT + share * math.tau / iris.blades
            self._changed(self._viewing.with_lens(iris=iris._replace(rotation=rotation)))
