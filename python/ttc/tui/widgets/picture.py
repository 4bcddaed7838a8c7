"""A widget that shows lines drawn for its size."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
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
        self._lines: list[Line] = []
        self._base_style = Style()

    def redraw(self) -> None:
        if not (self.size.width and self.display):
            return
        # One column is kept for the scroll bar, whose coming would otherwise change the drawing.
        width = self.outer_size.width - self.styles.gutter.width - 1
        before, self._lines = self._lines, self._draw(width, self.outer_size.height)
        widest = max(map(Segment.get_line_length, self._lines), default=0)
        # A new virtual size lays the whole screen out again, so it follows only an overflow.
        self.virtual_size = Size(max(widest, width), max(len(self._lines), self.size.height))
        for y, (old, new) in enumerate(zip_longest(before, self._lines)):
            if old != new:
                self.refresh_line(y)

    def on_resize(self) -> None:
        self.redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        self._base_style = self.rich_style  # Too slow to look up for each line.
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        x, top = self.scroll_offset
        segments = self._lines[top + y] if top + y < len(self._lines) else []
        # Without colour, Textual would turn red into a grey too dark to read.
        strip = Strip(Segment.remove_color(segments) if self.app.no_color else segments)
        return strip.crop_extend(x, x + self.size.width, None).apply_style(self._base_style)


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
