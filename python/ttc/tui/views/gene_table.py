"""The genes of a file as a table that can be sorted and searched."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttc.genes.gene import Genes
from ttc.genes.scans import ScanResult
from ttc.quantities import METRICS
from ttc.terminal.tables import number
from ttc.tui.lines import Grid, Line, short_name, window

_ANNOTATION = ("name", "locus_tag", "length", "product")
_HEADLINES = ("coupling", "protected_fraction", "delay")
_UNSORTED = ("initiation_source", "product", "location", "note")
_LONGEST_NAME = 16


class GeneTable:
    def __init__(self, *, ascii_only: bool) -> None:
        self.columns: dict[str, NDArray[Any]] = {}
        self.order = np.arange(0)
        """The rows that match the search, as sorted."""
        self.cursor = 0
        self.sort: str | None = None
        self.is_descending = False
        self.search = ""
        self._ascii_only = ascii_only
        self._source: Genes | ScanResult | None = None
        self._haystack: list[str] = []
        self._rows = range(0)
        self._grid: Grid | None = None
        self._shown: list[str] = []

    @property
    def chosen(self) -> str | None:
        return str(self.columns["name"][self.order[self.cursor]]) if len(self.order) else None

    @property
    def sortable(self) -> list[str]:
        return [name for name in self.columns if name not in _UNSORTED]

    def fill(self, source: Genes | ScanResult) -> None:
        """With a scan's columns, or with the annotation alone. The cursor stays on its gene."""
        if source is self._source:
            return
        chosen, self._source = self.chosen, source
        if isinstance(source, ScanResult):
            self.columns = source.columns
        else:
            self.columns = {
                name: np.array(
                    [getattr(g, name) for g in source], int if name == "length" else object
                )
                for name in _ANNOTATION
            }
        texts = (self.columns[name] for name in ("name", "locus_tag", "product"))
        self._haystack = [" ".join(row).casefold() for row in zip(*texts, strict=True)]
        self.arrange()
        names = self.columns["name"][self.order].tolist()
        self.cursor = names.index(chosen) if chosen in names else 0

    def sort_by(self, column: str) -> None:
        """The same column again reverses the order."""
        self.is_descending = column == self.sort and not self.is_descending
        self.sort = column
        self.arrange()

    def arrange(self) -> None:
        order = np.arange(len(self._haystack))
        if self.sort in self.columns:
            values = self.columns[self.sort]
            keys = np.array([v.casefold() for v in values]) if values.dtype == object else values
            order = np.argsort(keys, kind="stable")[:: -1 if self.is_descending else 1]
        words = self.search.casefold().split()
        matching = [i for i in order.tolist() if all(w in self._haystack[i] for w in words)]
        self.order = np.array(matching, int)
        # "lacI" also finds the products that mention it, and the gene itself is what was meant.
        names = [name.casefold() for name in self.columns["name"][self.order]] if matching else []
        self.cursor = names.index(words[0]) if words and words[0] in names else 0

    def move(self, rows: int) -> None:
        self.cursor = max(0, min(self.cursor + rows, len(self.order) - 1))

    def point(self, x: int, y: int) -> bool:
        """A click sorts by a heading, or moves to a row. Says whether it was on a row."""
        if y == 1 and self._grid:
            if (column := self._shown[self._grid.column_at(x)]) in self.sortable:
                self.sort_by(column)
        elif 0 <= y - 3 < len(self._rows):
            self.cursor = self._rows[y - 3]
            return True
        return False

    def lines(self, width: int, height: int) -> list[Line]:
        room = height - Grid.RULED_ROWS
        self._rows = window(len(self.order), room, self.cursor, self._rows.start)
        wanted = dict.fromkeys(["name", self.sort, "length", *_HEADLINES, "locus_tag", "product"])
        cells: dict[str, list[str]] = {}
        for name in (name for name in wanted if name in self.columns):
            # Set widths keep the columns still while the rows scroll.
            spare = width - (self._grid.width if cells and self._grid else 0) - 3
            size = spare if name == "product" else _column_width(name, self.columns[name], width)
            heading = self._heading(name, width)
            if max(size, len(heading)) > spare and len(cells) > 1:
                continue
            cells[name] = [heading, *self._cells(name, size, 4 if width > 80 else 3)]
            headings, *rows = zip(*cells.values(), strict=True)
            text = [i for i, key in enumerate(cells) if self.columns[key].dtype == object]
            self._grid = Grid(headings, rows, text)
        self._shown = list(cells)
        assert self._grid
        return self._grid.lines(self.cursor - self._rows.start if len(self.order) else None)

    def _heading(self, name: str, width: int) -> str:
        is_short = width < 120 and (name in METRICS or name == "length")
        heading = short_name(name, self._ascii_only) if is_short else name
        return heading + (" v" if self.is_descending else " ^") * (name == self.sort)

    def _cells(self, name: str, size: int, digits: int) -> list[str]:
        values = self.columns[name][self.order[self._rows.start : self._rows.stop]].tolist()
        if self.columns[name].dtype != object:
            return [number(value, digits).rjust(size) for value in values]
        return [
            text.ljust(size) if len(text) <= size else text[: size - 1] + "~" for text in values
        ]


def _column_width(name: str, values: NDArray[Any], width: int) -> int:
    if values.dtype == object:
        return max(1, min(max(map(len, values)), _LONGEST_NAME))
    return 4 if name == "length" else 9 if width > 80 else 7
