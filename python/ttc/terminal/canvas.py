"""A grid of styled characters with axes, on which every text chart is drawn."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from rich.console import Console, ConsoleOptions, RenderResult
from rich.measure import Measurement
from rich.segment import Segment
from rich.style import Style

from ttc.terminal.scales import Scale
from ttc.terminal.tables import plain

_TO_ASCII = str.maketrans("│─┤┬└≈↓←", "|-+++~v<")


class Canvas:
    """A rich renderable. Row 0 is the top; what is drawn outside the grid is dropped."""

    def __init__(self, width: int, height: int, *, ascii_only: bool) -> None:
        self.width, self.height, self.ascii_only = width, height, ascii_only
        self.characters = np.full((height, width), " ")
        self.styles = np.full((height, width), "", dtype=object)
        self.left = 0
        """The first column inside the axes."""
        self.bottom = 0
        """The lowest row inside the axes."""

    def write(self, row: int, column: int, text: str, style: str = "") -> int:
        """Put text there, and return the column after it."""
        text = text.translate(_TO_ASCII) if self.ascii_only else text
        text = plain(text, ascii_only=self.ascii_only).plain[: max(0, self.width - column)]
        if text and 0 <= row < self.height and column >= 0:
            self.characters[row, column : column + len(text)] = list(text)
            self.styles[row, column : column + len(text)] = style
        return column + len(text)

    def paint(self, characters: NDArray[np.str_], style: str | NDArray[np.object_]) -> None:
        """Lay a picture, whose row 0 is its lowest, inside the axes. Its spaces are clear."""
        rows, columns = characters.shape
        area = np.s_[self.bottom - rows + 1 : self.bottom + 1, self.left : self.left + columns]
        drawn = characters != " "
        self.characters[area][::-1][drawn] = characters[drawn]
        self.styles[area][::-1][drawn] = style if isinstance(style, str) else style[drawn]

    def draw_axes(self, x: Scale, y: Scale, x_label: str, *, axis_row: int) -> None:
        for row in range(self.bottom - y.cells + 1, axis_row):
            self.write(row, self.left - 1, "│", "dim")
        for value, label in y.ticks:
            row = self.bottom - min(max(y.cell(value), 0), y.cells - 1)
            self.write(row, 0, label.rjust(self.left - 2))
            self.write(row, self.left - 1, "┤", "dim")
        if y.knee:
            self.write(self.bottom - y.knee[1] - 1, self.left - 1, "≈", "bold")
        self.write(axis_row, self.left - 1, "└" + "─" * x.cells, "dim")
        for value, label in x.ticks:
            column = self.left + min(max(x.cell(value), 0), x.cells - 1)
            start = max(0, min(column - (len(label) - 1) // 2, self.width - len(label)))
            beside = self.characters[axis_row + 1, max(0, start - 1) : start + len(label) + 1]
            if (beside == " ").all():
                self.write(axis_row, column, "┬", "dim")
                self.write(axis_row + 1, start, label)
        self.write(axis_row + 2, max(0, self.left + (x.cells - len(x_label)) // 2), x_label)

    def lines(self) -> Iterator[list[Segment]]:
        for characters, styles in zip(self.characters.tolist(), self.styles.tolist(), strict=True):
            text, start, line = "".join(characters).rstrip(), 0, []
            for style, run in groupby(styles[: len(text)]):
                end = start + len(list(run))
                line.append(Segment(text[start:end], Style.parse(style)))
                start = end
            yield line

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for line in self.lines():
            yield from line
            yield Segment.line()

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(self.width, self.width)
