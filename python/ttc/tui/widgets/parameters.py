"""The parameters, always in view, with the regime and help for the chosen one."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input

from ttc import theory
from ttc.errors import InputError
from ttc.files.parameters import parse_value
from ttc.quantities import PARAMETERS, Parameter
from ttc.terminal.tables import number
from ttc.tui.lines import Line, line, wrapped
from ttc.tui.nudging import nudged
from ttc.tui.session import Session
from ttc.tui.subject import has_profiles, typed, without_profiles
from ttc.tui.widgets.key_bar import Key, KeyBar
from ttc.tui.widgets.picture import Picture

_ROWS = list(PARAMETERS.values())
_UNIT_WIDTH = max(len(parameter.unit) for parameter in _ROWS)
_FULL_NAME_WIDTH = 40
"""A narrower panel shows the first word of each name."""


class ValueInput(Input):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close", "Keep the old value")]

    def __init__(self, close: Callable[[], None]) -> None:
        super().__init__(compact=True, select_on_focus=False)
        self.action_close = close


class ParameterPanel(Vertical, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "select(-1)", "Choose a parameter", show=False),
        Binding("down", "select(1)", "Choose a parameter", show=False),
        Binding("left", "nudge(-1)", "Lower or raise it; hold to slide", show=False),
        Binding("right", "nudge(1)", "Lower or raise it; hold to slide", show=False),
        Binding("shift+left", "nudge(-5)", "Five steps at once", show=False),
        Binding("shift+right", "nudge(5)", "Five steps at once", show=False),
        Binding("enter", "type", "Type a value (or just start typing digits)", show=False),
        Binding("delete", "reset", "Back to its default", show=False),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._row = list(PARAMETERS).index("ribosome_rate")
        self._problem = ""
        self._list = Picture(self._draw_list, id="parameter-list")
        self._notes = Picture(self._draw_notes, id="parameter-notes")
        self._input = ValueInput(self._close_input)
        self._input.display = False
        self._keys = [
            Key("←", "Less", partial(self.action_nudge, -1)),
            Key("→", "More", partial(self.action_nudge, 1)),
            Key("0-9", "Type", self.action_type),
        ]
        self._key_bar = KeyBar(self._keys)
        session.listeners.append(self._on_change)

    @property
    def parameter(self) -> Parameter:
        return _ROWS[self._row]

    def compose(self) -> ComposeResult:
        yield self._list
        yield self._key_bar
        yield self._notes
        yield self._input

    def action_select(self, step: int) -> None:
        self._row = (self._row + step) % len(_ROWS)
        self._close_input()

    def action_nudge(self, steps: int) -> None:
        self._close_input()
        self._set(lambda: nudged(self.parameter, self._value(), steps))

    def action_reset(self) -> None:
        self._close_input()
        self._set(lambda: self.parameter.default)

    def action_type(self, start: str | None = None) -> None:
        if self.parameter.kind is bool:
            self._set(lambda: not self._value() if start is None else start == "1")
            return
        self._input.value = typed(self._value()) if start is None else start
        self._input.cursor_position = len(self._input.value)
        if start is None:
            self._input.select_all()
        self._input.styles.offset = (self._list.size.width - _UNIT_WIDTH - 9, self._row)
        self._input.display = True
        self._key_bar.show(
            [Key("enter", "Set", self.on_input_submitted), Key("esc", "Cancel", self._close_input)]
        )
        self.screen.set_focus(self._input, scroll_visible=False)

    def on_key(self, event: events.Key) -> None:
        if event.character and event.character in "0123456789.,-":
            event.stop()
            self.action_type(event.character)

    def on_click(self, event: events.Click) -> None:
        row = event.screen_y - self.region.y
        if row < len(_ROWS) and not self._input.region.contains(*event.screen_offset):
            was_chosen = row == self._row
            self.action_select(row - self._row)
            if was_chosen:
                self.action_type()

    def on_mouse_scroll_up(self, event: events.MouseEvent) -> None:
        self._wheel(event, 1)

    def on_mouse_scroll_down(self, event: events.MouseEvent) -> None:
        self._wheel(event, -1)

    def on_input_submitted(self) -> None:
        if self._set(lambda: parse_value(self.parameter, self._input.value)):
            self._close_input()

    def on_input_blurred(self) -> None:
        # A click on the panel's own keys takes the focus too, and they need the typed value.
        if self._input.display and self.screen.focused not in (self._input, self):
            self._close_input()

    def on_focus(self) -> None:
        self._list.redraw()

    def on_blur(self) -> None:
        self.on_input_blurred()
        self._list.redraw()

    def _wheel(self, event: events.MouseEvent, steps: int) -> None:
        if (row := event.screen_y - self.region.y) < len(_ROWS):
            self._row = row
            self.action_nudge(steps)

    def _value(self) -> float:
        value: float = getattr(self._session.model, self.parameter.name)
        return value

    def _set(self, value: Callable[[], float]) -> bool:
        try:
            self._session.edit(**{self.parameter.name: value()})
        except InputError as error:
            is_fixed = self.parameter.name == "length" and has_profiles(self._session.model)
            reason = "the profiles fix the length; p can drop them" if is_fixed else error
            self._problem = f"Still {number(self._value())}: {reason}"
            self._notes.redraw()
            return False
        return True

    def _close_input(self) -> None:
        if self.screen.focused is self._input:
            self.screen.set_focus(self)
        self._input.display = False
        self._key_bar.show(self._keys)
        self._on_change()

    def _on_change(self) -> None:
        self._problem = ""
        self._list.redraw()
        self._notes.redraw()

    def _draw_list(self, width: int, height: int) -> list[Line]:
        is_wide, lines = width >= _FULL_NAME_WIDTH, []
        symbols = [each.ascii if self._session.ascii_only else each.symbol for each in _ROWS]
        for row, (parameter, symbol) in enumerate(zip(_ROWS, symbols, strict=True)):
            value = getattr(self._session.model, parameter.name)
            name = (
                parameter.name
                if is_wide or parameter.kind is bool
                else parameter.name.split("_")[0]
            )
            symbol = symbol.ljust(max(map(len, symbols)) if is_wide else 3)
            label = f"{'>' if row == self._row else ' '}{symbol} {name}"
            shown = number(value, 6 if is_wide else 4)
            if parameter.kind is not bool:
                shown += f" {parameter.unit:<{_UNIT_WIDTH}}"
            if len(label) + len(shown) > width:
                shown = shown.rstrip()
            text = f"{label[: width - len(shown)]:<{width - len(shown)}} {shown}"
            style = "bold yellow" if value != parameter.default else ""
            is_active = row == self._row and self.screen.focused is self
            lines.append(line(text, f"{style} reverse" if is_active else style))
        return lines

    def _draw_notes(self, width: int, height: int) -> list[Line]:
        parameter, model = self.parameter, self._session.model
        lines = wrapped(self._regime(), width, "bold")
        if self._problem:
            return lines + wrapped(self._problem, width, "bold red")
        origin = model.origin or "with per-site profiles" * has_profiles(model)
        if height < 12:
            lines += wrapped(origin, width, "green")[:1]
            return (lines + wrapped(f"{parameter.name}: {parameter.help}", width))[:height]
        return [
            [],
            *lines,
            *wrapped(origin, width, "green")[:6],
            [],
            line(parameter.label(ascii_only=self._session.ascii_only), "bold"),
            *wrapped(parameter.help, width),
            *wrapped(f"Default {number(parameter.default)}; {parameter.allowed}.", width, "dim"),
        ]

    def _regime(self) -> str:
        name = "p/q_bar" if self._session.ascii_only else "p/q̄"
        try:
            ratio = theory.speed_ratio(without_profiles(self._session.model))
        except InputError:  # Valid only because a profile switches pausing off.
            return f"{name} is undefined"
        if has_profiles(self._session.model):
            return f"{name} = {ratio:.3g} (nominal)"
        return f"{name} = {ratio:.3g}: {'keeps up' if ratio > 1 else 'trails'}"
