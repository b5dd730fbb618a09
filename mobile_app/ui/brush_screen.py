"""The depth brush: pick a depth from one spot, and paint it over a mistake."""

from __future__ import annotations

from functools import partial

from mobile_app import wording
from mobile_app.box import Point
from mobile_app.retouching import Easel, Retouching
from mobile_app.ui import paint
from mobile_app.ui.brush_stage import BrushStage
from mobile_app.ui.errands import Errands
from mobile_app.ui.navigator import Navigator
from mobile_app.ui.overlays import Dialog
from mobile_app.ui.picture_screen import PictureScreen, Rows
from mobile_app.ui.sliders import DepthScale, ValueSlider
from mobile_app.ui.widgets import Action, Toggle

_RADII = (4, 48)  # dp
_HINTS = {False: "Tap a spot that has the right depth", True: "Now paint over the mistake"}


class BrushScreen(PictureScreen):
    def __init__(
        self, navigator: Navigator, errands: Errands, retouching: Retouching, first: Easel
    ) -> None:
        super().__init__("Fix depth", wording.title(retouching.file.stem))
        self._navigator, self._errands, self._work = navigator, errands, retouching
        self._last = retouching.viewing.last
        self._refocused = False
        self._pending = 0  # errands whose result is not on the screen yet
        self._stage = BrushStage(retouching.size, self._pick, lambda: None, self._paint)
        self._stage.zoom, self._stage.centre = retouching.viewing.zoom, retouching.viewing.centre
        self._depth = DepthScale(self._choose)
        self._size = ValueSlider("Size", _RADII, self._resize, ends=("narrow", "unchecked"))
        self._switches = {
            "p": Toggle("Pick", "pick", lambda: self._set_painting(not self._stage.painting)),
            "z": Toggle("Undo", "undo", partial(self._do, retouching.undo)),
            "v": Toggle("Preview", "iris", self._flip_preview),
            "x": Toggle("Swap", "swap", self._swap),
            "r": Toggle("Reset", "reset", self._offer_reset),
        }
        self._controls = Rows([self._depth], [self._size], switches=self._switches)
        self._size.show(self._stage.radius, "")
        self._show(first)

    @property
    def settled(self) -> bool:
        return not self._pending and self._stage.reticle_age >= 1

    def arrange(self) -> None:
        self.lay_out(self._stage, self._controls, [])

    def wake(self) -> None:
        self._set_painting(self._stage.painting)

    def back(self) -> bool:
        zoom, centre = self._stage.zoom, self._stage.centre
        self._errands.run(partial(self._work.finish, zoom, centre), None, "", lane="library")
        self._navigator.tell("")
        self._navigator.show_picture(self._work.file, otherwise=self._navigator.show_library)
        return True

    def key(self, key: str) -> None:
        if key in self._switches and not self._switches[key].disabled:
            self._switches[key].action()
        elif key in ("[", "]"):
            self._size.step(1 if key == "]" else -1)
        else:
            self._stage.key(key)

    def _do(self, change: Action, then: Action | None = None) -> None:
        """On the library's lane, so that changes keep their order, and come before any opening."""
        refocused = self._refocused

        def work() -> Easel:
            change()
            return self._work.easel(refocused)

        def ended() -> None:
            self._pending -= 1
            if then:
                then()

        self._pending += 1
        self._errands.run(work, self._show, "Not changed", lane="library", finally_=ended)

    def _show(self, easel: Easel) -> None:
        self._stage.texture = paint.texture_of(easel.pixels)
        self._stage.refresh()
        self._depth.show(easel.depth, self._last)
        self._switches["z"].disabled = self._switches["r"].disabled = not easel.steps

    def _set_painting(self, on: bool) -> None:
        """The brush cannot paint until it has a depth."""
        self._stage.painting = on = on and self._depth.depth is not None
        self._switches["p"].light(not on)
        self._navigator.tell(_HINTS[on])

    def _pick(self, place: Point) -> None:
        depth = self._work.depth_at(place)
        self._depth.show(depth, self._last)
        self._choose(depth)

    def _choose(self, depth: float) -> None:
        def shown(_: None) -> None:
            self._depth.show(depth, self._last)  # an earlier stroke may have shown the old one

        self._errands.run(partial(self._work.choose, depth), shown, "", lane="library")
        if not self._stage.painting:
            self._set_painting(True)

    def _paint(self, path: list[Point], radius: float) -> None:
        self._navigator.tell("")
        self._do(partial(self._work.paint, path, radius), then=self._stage.dry)

    def _resize(self, radius: float) -> None:
        self._stage.radius, self._stage.showing_size = radius, True
        self._size.show(radius, "")
        self._stage.refresh()

    def _flip_preview(self) -> None:
        self._refocused = not self._refocused
        self._switches["v"].light(self._refocused)
        self._do(lambda: None)

    def _swap(self) -> None:
        self._navigator.tell("Near and far are swapped")
        self._do(self._work.swap)

    def _offer_reset(self) -> None:
        reset = "Reset", partial(self._do, self._work.reset)
        words = "This takes back every edit of this picture's depth."
        self._navigator.ask(Dialog("Back to the original?", words, ("Keep edits", None), reset))
