"""What appears over a screen: dialogs, menus, the settings, and passing messages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from kivy.effects.scroll import ScrollEffect
from kivy.metrics import dp
from kivy.uix.scrollview import ScrollView

from mobile_app.box import Box
from mobile_app.ui import paint, theme
from mobile_app.ui.widgets import Action, Panel, Pill, Tappable, Text
from mobile_app.wording import printable

_WIDEST = 420  # dp


class Sheet(Panel):
    """A card with a heading over a veil: at the foot of a phone, and otherwise in the middle."""

    def __init__(self, heading: str) -> None:
        super().__init__()
        self.dismiss: Action = lambda: None  # set by whoever shows it
        self._heading = Text(heading, 18, align="left", bold=True)
        self._card = self.box

    def lay_card(self, height: float) -> Box:
        """Draw the card, and return the room under its heading."""
        paint.fill(self.box, theme.VEIL)
        room = self.box.inset(dp(10), dp(10))
        self._card = room.at_most(dp(_WIDEST), height + dp(76))
        if room.width < dp(500):
            self._card = self._card._replace(y=room.y)
        paint.fill(self._card, theme.SURFACE, dp(24))
        heading, rest = self._card.inset(dp(20), dp(16)).cut("top", dp(44))
        self.put(self._heading, heading.cut("top", dp(36))[0])
        return rest

    @property
    def inner_width(self) -> float:
        return float(min(self.width - dp(20), dp(_WIDEST)) - dp(40))

    def closing(self, action: Action | None) -> Action:
        def act() -> None:
            self.dismiss()
            if action:
                action()

        return act

    def on_touch_down(self, touch: Any) -> bool:
        x, y, width, height = self._card
        if x <= touch.x <= x + width and y <= touch.y <= y + height:
            super().on_touch_down(touch)
        elif not touch.is_mouse_scrolling:
            self.dismiss()
        return True


class Dialog(Sheet):
    """A plain message. The last choice is the one suggested."""

    def __init__(self, heading: str, body: str, *choices: tuple[str, Action | None]) -> None:
        super().__init__(heading)
        self._body = Text(printable(body), theme.BODY, theme.MUTED, align="left", wrap=True)
        self._body.size_hint_y = None
        self._scroller = ScrollView(  # for a message that is taller than the window
            size_hint=(None, None),
            do_scroll_x=False,
            effect_cls=ScrollEffect,
            always_overscroll=False,
        )
        self._scroller.bar_inactive_color = theme.TRACK
        self._scroller.add_widget(self._body)
        *others, (name, action) = choices or [("OK", None)]
        self._buttons = [Pill(other, self.closing(act)) for other, act in others]
        self._buttons.append(Pill.primary(name, self.closing(action)))

    def arrange(self) -> None:
        self._body.height = self._body.extent(self.inner_width)[1] + dp(2)
        rest = self.lay_card(self._body.height + dp(70))
        row, rest = rest.cut("bottom", dp(theme.TARGET))
        self.put(self._scroller, rest.cut("bottom", dp(20))[1])
        spots = row.inset(-dp(4), 0).split(len(self._buttons))
        for button, spot in zip(self._buttons, spots, strict=True):
            self.put(button, spot.inset(dp(4), 0))


class Menu(Sheet):
    """Each item is a name, an icon and an action."""

    def __init__(self, heading: str, items: Sequence[tuple[str, str, Action]]) -> None:
        super().__init__(heading)
        self._items = [_Item(name, icon, self.closing(action)) for name, icon, action in items]

    def arrange(self) -> None:
        rest = self.lay_card(len(self._items) * dp(52))
        for item in self._items:
            spot, rest = rest.cut("top", dp(52))
            self.put(item, spot.inset(-dp(10), 0))


class _Item(Tappable):
    def __init__(self, name: str, icon: str, action: Action) -> None:
        super().__init__(name, action)
        self._icon, self._ink = icon, theme.DANGER if icon == "delete" else theme.TEXT
        self._label = Text(name, 16, self._ink, align="left")

    def arrange(self) -> None:
        if self.pressed:
            paint.fill(self.box, theme.RAISED, dp(14))
        icon, rest = self.box.cut("left", dp(44))
        paint.icon(self._icon, icon.centre, self._ink)
        self.put(self._label, rest.inset(dp(6), 0))


class Choice(Panel):
    """A caption over a row of options, of which one is chosen."""

    def __init__(
        self, caption: str, options: dict[str, Any], chosen: Any, choose: Callable[[Any], None]
    ) -> None:
        super().__init__()
        self._caption = Text(caption, 13, theme.MUTED, align="left")
        self._options, self._chosen, self._choose = options, chosen, choose
        self._buttons = [Pill(name, partial(self._pick, value)) for name, value in options.items()]

    def _pick(self, value: Any) -> None:
        self._chosen = value
        self.refresh()
        self._choose(value)

    def arrange(self) -> None:
        row, caption = self.box.cut("bottom", dp(theme.TARGET))
        self.put(self._caption, caption)
        paint.fill(row, theme.RAISED, row.height)
        for button, spot in zip(self._buttons, row.split(len(self._buttons)), strict=True):
            chosen = self._options[button.name] == self._chosen
            button.ground = theme.ACCENT if chosen else theme.CLEAR
            button.ink = theme.BACKGROUND if chosen else theme.TEXT
            button.refresh()
            self.put(button, spot)


class Choices(Sheet):
    def __init__(self, heading: str, *choices: Choice) -> None:
        super().__init__(heading)
        self._choices = choices
        self._done = Pill("Done", self.closing(None), ground=theme.CLEAR, ink=theme.ACCENT)

    def arrange(self) -> None:
        rest = self.lay_card(len(self._choices) * dp(88) - dp(6))
        corner = self._card.cut("top", dp(68))[0].cut("right", dp(84))[0]
        self.put(self._done, corner.inset(0, dp(10)))
        for choice in self._choices:
            spot, rest = rest.cut("top", dp(88))
            self.put(choice, spot.cut("top", dp(78))[0])


class Toast(Panel):
    """A line or two that goes away by itself, perhaps with something to do about it."""

    def __init__(self, text: str, button: Pill | None) -> None:
        super().__init__()
        self._text = Text(printable(text), 14, align="left" if button else "center", wrap=True)
        self._text.line_height = 1
        self._button = button

    def on_touch_down(self, touch: Any) -> bool:
        """A finger that just misses the button must not hit what lies below."""
        return bool(
            super().on_touch_down(touch) or (self._button and self.collide_point(*touch.pos))
        )

    def size_within(self, width: float) -> tuple[float, float]:
        extra = dp(24) + (self._button.natural_width() if self._button else dp(24))
        width = min(width, dp(_WIDEST), self._text.extent()[0] + extra + dp(4))
        return width, max(dp(theme.TARGET), self._text.extent(width - extra)[1] + dp(20))

    def arrange(self) -> None:
        paint.fill(self.box, theme.RAISED, dp(24))
        spot, rest = self.box.cut("right", self._button.natural_width() if self._button else dp(24))
        if self._button:
            self.put(self._button, spot)
        self.put(self._text, rest.cut("left", dp(24))[1])
