"""Lines of styled text, of which every view is made."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

from ttc.files.export import printable
from ttc.quantities import METRICS, PARAMETERS

Line = list[Segment]


def line(text: str, style: str = "") -> Line:
    return [Segment(printable(text), Style.parse(style))]


def wrapped(text: str, width: int, style: str = "") -> list[Line]:
    return [line(part, style) for part in textwrap.wrap(text, max(width, 10))]


def short_name(name: str, ascii_only: bool) -> str:
    """The symbol of a parameter or a metric, or its name if it has none."""
    quantity = METRICS.get(name) or PARAMETERS[name]
    return (quantity.ascii if ascii_only else quantity.symbol) or name


def window(count: int, room: int, cursor: int, first: int) -> range:
    """The items in view: from `first`, moved just enough to hold the cursor."""
    room = max(room, 1)
    first = max(0, min(max(first, cursor - room + 1), cursor, count - room))
    return range(first, min(count, first + room))


@dataclass
class Grid:
    """An ASCII table. Rich takes too long over one to redraw it at each key, or export a genome."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = ()
    """These are set to the left."""
    padding: str = " "

    RULED_ROWS = 4

    def __post_init__(self) -> None:
        self._cells = [[printable(cell) for cell in row] for row in (self.headings, *self.rows)]
        self._widths = [max(map(cell_len, column)) for column in zip(*self._cells, strict=True)]
        self._ends = list(accumulate(w + 2 * len(self.padding) + 1 for w in self._widths))
        self.width = self._ends[-1] + 1

    def column_at(self, x: int) -> int:
        return min(sum(end < x for end in self._ends), len(self._ends) - 1)

    def text(self) -> list[str]:
        rule = "+" + "+".join("-" * (w + 2 * len(self.padding)) for w in self._widths) + "+"
        heading, *rows = map(self._row, self._cells)
        return [rule, heading, rule, *rows, rule]

    def lines(self, row: int | None = None, column: int | None = None) -> list[Line]:
        """With a row, or one cell of it, marked."""
        text = self.text()
        lines = [line(each, "dim" if each[0] == "+" else "") for each in text]
        lines[1] = line(text[1], "bold")
        if row is not None:
            marked, borders = text[row + 3], [0, *self._ends]
            start, end = (0, len(marked) - 1) if column is None else borders[column : column + 2]
            lines[row + 3] = [
                *line(marked[:start] + ">", "bold" if column is None else ""),
                *line(marked[start + 1 : end], "reverse"),
                *line(marked[end:]),
            ]
        return lines

    def _row(self, cells: list[str]) -> str:
        padded = []
        for column, (cell, width) in enumerate(zip(cells, self._widths, strict=True)):
            gap = " " * (width - cell_len(cell))
            padded.append(cell + gap if column in self.text_columns else gap + cell)
        return "|" + "|".join(self.padding + cell + self.padding for cell in padded) + "|"
