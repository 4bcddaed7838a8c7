"""A widget that shows lines drawn for its size."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from ttc.tui.lines import Line

_FAR = 10**9


class Picture(ScrollView, can_focus=False):
    """It scrolls if `draw(width, height)` gives more than fits."""

    def __init__(self, draw: Callable[[int, int], list[Line]], *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._draw = draw
        self._strips: list[Strip] = []

    def redraw(self) -> None:
        if not (self.size.width and self.display):
            return
        # One column is kept for the scroll bar, whose coming would otherwise change the drawing.
        width = self.outer_size.width - self.styles.gutter.width - 1
        lines = self._draw(width, self.outer_size.height)
        # Textual would turn red into a grey too dark to read.
        recolour = Segment.remove_color if self.app.no_color else list
        self._strips = [Strip(recolour(each)) for each in lines]
        widest = max((strip.cell_length for strip in self._strips), default=0)
        self.virtual_size = Size(widest, len(self._strips))
        self.refresh()

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        x, top = self.scroll_offset
        strip = self._strips[top + y] if top + y < len(self._strips) else Strip([])
        return strip.crop_extend(x, x + self.size.width, None).apply_style(self.rich_style)


class CursorPicture(Picture, can_focus=True, inherit_bindings=False):
    """A picture in which keys and the mouse move a cursor. Its view knows what that means."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "move(-1, 0)", "Move the cursor", show=False),
        Binding("right", "move(1, 0)", "Move the cursor", show=False),
        Binding("up", "move(0, -1)", "Move the cursor", show=False),
        Binding("down", "move(0, 1)", "Move the cursor", show=False),
        Binding("pageup", "move(0, -15)", "Move it further", show=False),
        Binding("pagedown", "move(0, 15)", "Move it further", show=False),
        Binding("home", f"move(0, -{_FAR})", "Move it further", show=False),
        Binding("end", f"move(0, {_FAR})", "Move it further", show=False),
        Binding("enter", "choose", "Make it the current model", show=False),
    ]

    @dataclass
    class Moved(Message):
        picture: "CursorPicture"
        right: int
        down: int

    @dataclass
    class Pointed(Message):
        picture: "CursorPicture"
        x: int
        y: int
        is_double: bool

    class Chosen(Message):
        pass

    def action_move(self, right: int, down: int) -> None:
        self.post_message(self.Moved(self, right, down))

    def action_choose(self) -> None:
        self.post_message(self.Chosen())

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) is not None:
            x, y = offset + self.scroll_offset
            self.post_message(self.Pointed(self, x, y, event.chain == 2))

    def on_mouse_scroll_down(self) -> None:
        self.action_move(0, 1)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(0, -1)
