"""What every screen is built from: a self-drawing widget, text, and buttons."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from kivy.clock import Clock
from kivy.core.text import Label as CoreLabel
from kivy.metrics import dp, sp
from kivy.uix.behaviors import ButtonBehavior
from kivy.uix.label import Label
from kivy.uix.widget import Widget

from mobile_app.box import Box
from mobile_app.fonts import font_for
from mobile_app.ui import paint, theme
from mobile_app.ui.theme import Colour

Action = Callable[[], object]


class Panel(Widget):
    """Runs `arrange` before the next frame, whenever it has moved or `refresh` was called."""

    def __init__(self) -> None:
        super().__init__(size_hint=(None, None))
        self.refresh = Clock.create_trigger(self._redraw, -1)
        self.bind(pos=self.refresh, size=self.refresh)
        self.refresh()

    @property
    def box(self) -> Box:
        return Box(self.x, self.y, self.width, self.height)

    def arrange(self) -> None:
        """Draw the background, and `put` each child that is to be seen."""

    def put(self, child: Widget, box: Box) -> None:
        child.pos, child.size = (round(box.x), round(box.y)), (round(box.width), round(box.height))
        self._unplaced.discard(child)
        if child.parent is None:
            self.add_widget(child)

    def _redraw(self, _: float) -> None:
        self._unplaced = set(self.children)
        self.canvas.before.clear()
        with self.canvas.before:
            self.arrange()
        for child in self._unplaced:
            self.remove_widget(child)


class Text(Label):
    """One line that is shortened to fit, or a wrapped paragraph. Never read as markup."""

    def __init__(
        self,
        text: str = "",
        size: float = theme.BODY,
        colour: Colour = theme.TEXT,
        *,
        align: str = "center",
        bold: bool = False,
        wrap: bool = False,
    ) -> None:
        super().__init__(font_size=sp(size), color=colour, halign=align, valign="middle", bold=bold)
        self.shorten, self.shorten_from = not wrap, "right"
        self.line_height = 1.15 if wrap else 1
        self.bind(size=self.setter("text_size"), text=self._choose_font)
        self.text = text

    def extent(self, width: float | None = None) -> tuple[int, int]:
        """The size that the text needs: on one line, or wrapped to `width`."""
        options = {name: getattr(self, name) for name in ("font_size", "font_name", "bold")}
        label = CoreLabel(
            text=self.text, text_size=(width, None), line_height=self.line_height, **options
        )
        label.resolve_font_name()
        return label.render() if self.text else (0, 0)

    def _choose_font(self, _: Widget, text: str) -> None:
        self.font_name = font_for(text)


class Tappable(ButtonBehavior, Panel):
    """`name` says what it does, whether or not that is written on it."""

    def __init__(self, name: str, action: Action) -> None:
        super().__init__()
        self.name, self.action = name, action
        self.bind(state=self.refresh, disabled=self.refresh)

    @property
    def pressed(self) -> bool:
        return bool(self.state == "down")

    def on_touch_down(self, touch: Any) -> bool:
        secondary = getattr(touch, "button", None) in ("right", "middle")
        return not secondary and bool(super().on_touch_down(touch))

    def on_release(self) -> None:
        self.action()


class IconButton(Tappable):
    def __init__(self, name: str, icon: str, action: Action, colour: Colour = theme.TEXT) -> None:
        super().__init__(name, action)
        self.icon, self.colour = icon, colour

    def arrange(self) -> None:
        if self.pressed:
            paint.fill(self.box.centred(dp(44), dp(44)), theme.RAISED, dp(22))
        paint.icon(self.icon, self.box.centre, theme.TRACK if self.disabled else self.colour)


class Pill(Tappable):
    """A button with words on it, and perhaps an icon before them."""

    def __init__(
        self,
        name: str,
        action: Action,
        *,
        icon: str = "",
        ground: Colour = theme.RAISED,
        ink: Colour = theme.TEXT,
    ) -> None:
        super().__init__(name, action)
        self.icon, self.ground, self.ink = icon, ground, ink
        self._label = Text(name, theme.BODY, bold=True)

    @classmethod
    def primary(cls, name: str, action: Action, icon: str = "") -> Pill:
        return cls(name, action, icon=icon, ground=theme.ACCENT, ink=theme.BACKGROUND)

    def natural_width(self) -> float:
        self._label.text = self.name
        return float(self._label.extent()[0] + dp(76 if self.icon else 44))

    def arrange(self) -> None:
        red, green, blue, alpha = theme.SURFACE if self.disabled else self.ground
        shade = 0.75 if self.pressed else 1
        paint.fill(self.box, (red * shade, green * shade, blue * shade, alpha), self.height)
        ink = theme.TRACK if self.disabled else self.ink
        self._label.color = self._label.disabled_color = ink
        content = self.box.at_most(self.natural_width() - dp(40), self.height)
        if self.icon:
            spot, content = content.cut("left", dp(theme.ICON))
            paint.icon(self.icon, spot.centre, ink)
            content = content.cut("left", dp(8))[1]
        self.put(self._label, content.inset(-dp(4), 0))


class Toggle(Tappable):
    """An icon over a caption, lit while it is on."""

    def __init__(self, name: str, icon: str, action: Action) -> None:
        super().__init__(name, action)
        self._icon, self._on = icon, False
        self._caption = Text(name, theme.SMALL)

    def light(self, on: bool) -> None:
        if on != self._on:
            self._on = on
            self.refresh()

    def arrange(self) -> None:
        caption, top = self.box.at_most(self.width, dp(54)).cut("bottom", dp(20))
        if self._on or self.pressed:
            ground = theme.ACCENT_WASH if self._on else theme.RAISED
            paint.fill(top.at_most(dp(56), dp(34)), ground, dp(17))
        ink = theme.TRACK if self.disabled else theme.ACCENT if self._on else theme.TEXT
        paint.icon(self._icon, top.centre, ink)
        self._caption.disabled_color = theme.TRACK
        self._caption.color = theme.ACCENT if self._on else theme.MUTED
        self.put(self._caption, caption.inset(-dp(4), 0))


class Notice(Panel):
    """An icon, a heading, a paragraph and buttons, in the middle of an empty place."""

    def __init__(self, icon: str, heading: str, body: str, *buttons: Pill) -> None:
        super().__init__()
        self._icon, self._buttons = icon, buttons
        self._heading = Text(heading, theme.HEADING, bold=True, wrap=True)
        self._body = Text(body, theme.BODY, theme.MUTED, wrap=True)

    def arrange(self) -> None:
        room = self.box.inset(dp(24), 0)
        in_a_row = room.width > dp(500)
        width = min(room.width, dp(480 if in_a_row else 320))
        heights = [text.extent(width)[1] + dp(12) for text in (self._heading, self._body)]
        rows = 1 if in_a_row else len(self._buttons)
        height = sum(heights) + dp(12) + rows * dp(60)
        emblem = dp(80) if height + dp(80) < room.height else 0
        spot, rest = room.centred(width, height + emblem).cut("top", emblem)
        if emblem:
            paint.icon(self._icon, spot.centre, theme.ACCENT, 56)
        for text, needed in zip((self._heading, self._body), heights, strict=True):
            spot, rest = rest.cut("top", needed)
            self.put(text, spot)
        rest = rest.cut("top", dp(12))[1]
        widths = [button.natural_width() + dp(12) for button in self._buttons]
        rest = rest.centred(sum(widths) if in_a_row else max(widths, default=0), rest.height)
        for button, needed in zip(self._buttons, widths, strict=True):
            spot, rest = rest.cut("left", needed) if in_a_row else rest.cut("top", dp(60))
            self.put(button, spot.inset(dp(6), dp(6)))
