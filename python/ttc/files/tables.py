"""The one reader of users' tables, as spreadsheets, R, numpy and people write them.

    table = read_table(path, names=["delay", "time"])
    column = table.find("delay", "time")         # an index, or None
    values = table.numbers(0 if column is None else column)
    for row, value in zip(table.rows, values):
        if value < 0:
            raise table.error(row, column, "is negative")

Columns are separated by commas, semicolons, tabs or spaces, or by what a `sep=` line says. Blank
rows, `#` comments, title rows and empty trailing columns are passed over. The header is optional.
Numbers may have decimal commas. 1,234 is read only if the table shows what its comma means.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ttc.errors import InputError
from ttc.files.cells import ambiguous_mark, column_key, decimal_mark, is_missing, parse_number
from ttc.files.layout import Row, find_layout
from ttc.files.text import FilePath, read_text

__all__ = ["Row", "Table", "column_key", "parse_table", "read_table"]


@dataclass(frozen=True)
class Table:
    """At least one row of text cells, all rows of one width. Columns are indexed from 0."""

    source: str
    """The file's name, for messages."""
    header: tuple[str, ...] | None
    """The column names as written, or None if the table has none."""
    rows: list[Row]
    notes: list[str]
    """The comments and title rows."""
    separator: str

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that is present, compared by `column_key`."""
        keys = [column_key(name) for name in self.header or ()]
        for key in map(column_key, names):
            if keys.count(key) > 1:
                raise InputError(f"{self.source} has {keys.count(key)} columns named {key!r}")
            if key in keys:
                return keys.index(key)
        return None

    def label(self, column: int) -> str:
        """A column as messages name it: its quoted name, or its number from 1."""
        return repr(self.header[column]) if self.header and self.header[column] else f"{column + 1}"

    def numeric_columns(self) -> list[int]:
        """The columns in which most of the cells that have a value are numbers."""
        columns = []
        for column in range(self.width):
            cells = [row.cells[column] for row in self.rows if not is_missing(row.cells[column])]
            if 2 * sum(parse_number(cell) is not None for cell in cells) > len(cells):
                columns.append(column)
        return columns

    def number(self, row: Row, column: int, *, allow_missing: bool = False) -> float:
        """One cell as a number, which may be negative or infinite.

        An empty cell, NA, NaN or a spreadsheet's error gives NaN if `allow_missing`. Otherwise
        it raises `InputError`, as any other text does.
        """
        cell = row.cells[column]
        value = parse_number(cell)
        if value is None:
            if allow_missing and is_missing(cell):
                return float("nan")
            raise self.error(row, column, "is not a number" if cell else "is empty; give a number")
        mark = ambiguous_mark(cell)
        if mark and mark != self._decimal_mark:
            whole = cell.replace(mark, "")
            raise self.error(
                row, column, f"could be {value:g} or {whole}; write {cell}0 or {whole}"
            )
        return value

    def numbers(self, column: int, *, allow_missing: bool = False) -> NDArray[np.float64]:
        """A whole column, each cell read by `number`."""
        return np.array([self.number(r, column, allow_missing=allow_missing) for r in self.rows])

    def error(self, row: Row, column: int, problem: str) -> InputError:
        """An error to raise, as in "a.csv, line 3, column 'pause': '-1' is negative"."""
        cell = row.cells[column]
        shown = repr(cell if len(cell) <= 40 else cell[:40] + "…") if cell else "the cell"
        return InputError(
            f"{self.source}, line {row.line}, column {self.label(column)}: {shown} {problem}"
        )

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the table's other numbers prove, or else that its separator implies."""
        proven = {decimal_mark(cell) for row in self.rows for cell in row.cells} - {None}
        if proven:
            return proven.pop() if len(proven) == 1 else None
        return "," if self.separator == ";" else "."


def read_table(path: FilePath, *, names: Iterable[str] = ()) -> Table:
    """Read the table in a file, which may be gzipped and in any encoding `read_text` knows.

    `names` are the column names that the caller knows. They tell the header from titles and from
    a first row of bad data. Without them, the header is the last full row of words above the
    data, where a row of data is one with a number, NA, true or false in it.
    """
    return parse_table(read_text(path), os.fspath(path), names=names)


def parse_table(text: str, source: str, *, names: Iterable[str] = ()) -> Table:
    """As `read_table`, for text from `read_text`. `source` names it in messages."""
    layout = find_layout(text, source, {column_key(name) for name in names})
    return Table(source, layout.header, layout.rows, layout.notes, layout.separator)
