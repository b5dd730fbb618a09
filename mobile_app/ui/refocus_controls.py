"""The sliders and switches that are seen first: focus, aperture, and what a tap does."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from focalfmt import limits
from mobile_app import wording
from mobile_app.photo import Photo
from mobile_app.ui.picture_screen import Rows
from mobile_app.ui.sliders import FocusScale, ValueSlider
from mobile_app.ui.widgets import Action, Toggle
from mobile_app.viewing import Viewing

_WIDEST = 2  # times the automatic aperture


class RefocusControls(Rows):
    """Calls `changed` with what the user asks for, and shows what is given to `show`."""

    def __init__(
        self, photo: Photo, viewing: Viewing, changed: Callable[[Viewing], None], more: Action
    ) -> None:
        self._photo, self._viewing, self._changed = photo, viewing, changed
        self._held_end = 0
        self._focus = FocusScale(photo.profile.tolist(), self._slide)
        widest = min(max(_WIDEST * photo.auto_aperture, viewing.aperture), limits.MAX_APERTURE)
        self.aperture = ValueSlider(
            "Aperture",
            (0, widest),
            lambda value: changed(self._viewing.with_aperture(value)),
            ends=("narrow", "iris"),
            notches={photo.auto_aperture: "", 1.0: "as shot"},
            squared=True,
        )
        switches = {
            "r": Toggle("Range", "range", self._flip_range),
            "m": Toggle("Multi", "multiple", self._flip_multiple),
            "a": Toggle("All sharp", "all", self._flip_all),
            "d": Toggle("Depth", "depth", self._flip_depth),
            "l": Toggle("More", "settings", more),
        }
        super().__init__([self._focus], [self.aperture], switches=switches)
        self.show(viewing)

    def use(self, photo: Photo) -> None:
        """The finished picture, in place of its draft. No handle moves."""
        self._photo, self._focus.profile = photo, photo.profile.tolist()
        self.show(self._viewing)

    def show(self, viewing: Viewing, pulled: Viewing | None = None) -> None:
        """`pulled` is where the focus is just now, on its way to `viewing`."""
        self._viewing, now, last = viewing, pulled or viewing, viewing.last
        ranges = now.sharp_ranges() if now.all_in_focus else now.ranges
        shares = [(near / last, far / last) for near, far in ranges]
        self._focus.show(shares, self._photo.describe(viewing))
        words = wording.aperture(viewing.aperture, self._photo.f_number(viewing.aperture))
        self.aperture.show(viewing.aperture, words, active=not viewing.all_in_focus)
        lights = viewing.extended, viewing.multiple, viewing.all_in_focus, viewing.show_depth
        more = bool(viewing.iris or viewing.tilt or viewing.highlights != 1)
        for switch, on in zip(self.switches.values(), (*lights, more), strict=True):
            switch.light(on)

    def _slide(self, share: float, first: bool) -> None:
        viewing, depth = self._viewing, share * self._viewing.last
        if first:
            viewing, self._held_end = viewing.grabbed(depth)
        self._changed(viewing.dragged(self._held_end, depth))

    def _flip_range(self) -> None:
        self._changed(self._viewing.with_extended(not self._viewing.extended))

    def _flip_multiple(self) -> None:
        self._changed(self._viewing.level().with_multiple(not self._viewing.multiple))

    def _flip_all(self) -> None:
        self._changed(replace(self._viewing, all_in_focus=not self._viewing.all_in_focus))

    def _flip_depth(self) -> None:
        self._changed(replace(self._viewing, show_depth=not self._viewing.show_depth))
