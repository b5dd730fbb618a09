"""The window's contents: one screen, with at most one sheet and one message over it."""

from __future__ import annotations

from collections import deque

from kivy.clock import Clock
from kivy.metrics import dp

from mobile_app.box import Box
from mobile_app.darkroom import Job
from mobile_app.ui import theme
from mobile_app.ui.overlays import Sheet, Toast
from mobile_app.ui.widgets import Action, Panel, Pill

TOAST_SECONDS = 4
UNDO_SECONDS = 10


class Screen(Panel):
    """The shell calls these hooks. `toast_room` is where a message hides no control."""

    showing = False  # whether it is the shell's present screen
    job: Job | None = None  # the conversion that it shows, if any

    @property
    def toast_room(self) -> Box:
        return self.box

    def wake(self) -> None:
        """It has come into view, or the app has come back to the front."""

    def sleep(self) -> None:
        """It is leaving, or the app is pausing and may be killed."""

    def close(self) -> None:
        """It will not be shown again."""

    def back(self) -> bool:
        """Handle Escape or Android's back button. False if there is nowhere to go."""
        return False

    def key(self, key: str) -> None:
        """A key, by Kivy's name for it."""

    def job_changed(self, job: Job) -> None:
        """A conversion has moved on or ended."""

    def library_changed(self) -> None:
        """A picture has been deleted, or brought back."""


class Shell(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.size_hint = 1, 1
        self.screen = Screen()
        self.screen.showing = True
        self._sheets: deque[Sheet] = deque()
        self._toast: Toast | None = None
        self._toast_gone: Action | None = None

    def arrange(self) -> None:
        self.put(self.screen, self.box)
        if self._toast:
            room = self.screen.toast_room.inset(dp(12), dp(12))
            width, height = self._toast.size_within(room.width)
            self.put(self._toast, room.cut("bottom", height)[0].centred(width, height))
        if self._sheets:
            self.put(self._sheets[0], self.box)

    def show(self, screen: Screen) -> None:
        self.screen.sleep()
        self.screen.close()
        self.screen.showing, screen.showing = False, True
        self.screen = screen
        screen.pos, screen.size = self.pos, self.size
        screen.wake()
        self._restack()

    def ask(self, sheet: Sheet) -> None:
        """Show a sheet, after any that are waiting for an answer."""

        def dismiss() -> None:
            if sheet in self._sheets:
                self._sheets.remove(sheet)
                self._restack()

        sheet.dismiss = dismiss
        self._sheets.append(sheet)
        self._restack()

    def tell(
        self, text: str, offer: tuple[str, Action] | None = None, gone: Action | None = None
    ) -> None:
        """Show a passing message. `gone` is called when it goes without its offer being taken."""
        self._hide_toast()
        if not text:
            return

        def take() -> None:
            self._toast_gone = None
            self._hide_toast()
            if offer:
                offer[1]()

        button = Pill(offer[0], take, ground=theme.CLEAR, ink=theme.ACCENT) if offer else None
        self._toast, self._toast_gone = Toast(text, button), gone
        Clock.schedule_once(self._hide_toast, UNDO_SECONDS if offer else TOAST_SECONDS)
        self._restack()

    @property
    def offers_undo(self) -> bool:
        return self._toast_gone is not None

    def back(self) -> bool:
        if self._sheets:
            self._sheets[0].dismiss()
            return True
        return self.screen.back()

    def key(self, key: str) -> None:
        if not self._sheets:
            self.screen.key(key)

    def _hide_toast(self, *_: float) -> None:
        Clock.unschedule(self._hide_toast)
        gone, self._toast, self._toast_gone = self._toast_gone, None, None
        if gone:
            gone()
        self.refresh()

    def _restack(self) -> None:
        """`put` adds children in front, so taking all but the screen out restores their order."""
        self.clear_widgets([child for child in self.children if child is not self.screen])
        self.refresh()
