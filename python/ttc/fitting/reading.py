"""Tables of single-molecule delays."""

import re
import warnings
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ttc.errors import InputError
from ttc.files.cells import column_key, parse_number
from ttc.files.columns import value_column, words
from ttc.files.tables import Row, Table, read_table
from ttc.files.text import FilePath
from ttc.files.units import column_scale, split_unit
from ttc.model import Floats

Flags: TypeAlias = NDArray[np.bool_]

LONGEST = 1e9
"""Seconds. A delay beyond this is a code for something else, or is in another unit."""

_DELAY_NAMES = ("delay", "delays", "delay_time", "delay_times", "δt", "dt", "delta_t")
_CENSORED_NAMES = ("censored", "is_censored", "right_censored", "censor", "cens")
_FINISHED_NAMES = ("finished", "completed", "complete", "observed", "event", "uncensored")
_YES, _NO = ("true", "yes", "t", "y"), ("false", "no", "f", "n")
_SUMMARY = re.compile(r"((grand )?total|sum|mean|average|avg|median|sd|stdev|sem|count):?")
_AT_LEAST = re.compile(r"(?:>=?|≥)\s*(.+)|(.+?)\s*\+")


@dataclass(frozen=True, eq=False, repr=False)
class Delays:
    """Measured delays in seconds. Where `censored`, the delay is only known to exceed the time."""

    times: Floats
    censored: Flags
    source: str | None = None
    _lines: list[int] | None = None

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        origin = f" from {self.source!r}" if self.source else ""
        return f"Delays{origin}: {len(self)} molecules, {self.censored.sum()} censored"

    def _place(self, index: int) -> str:
        """Where a delay came from, for messages."""
        return f"{self.source}, line {self._lines[index]}" if self._lines else f"delays[{index}]"


def read_delays(
    path: FilePath, *, column: str | int | None = None, unit: str | None = None
) -> Delays:
    """Read a table with a row for each molecule.

    `column` is a name, or a number from 1; by default it is "delay" or the only column of numbers.
    `unit` (us, ms, s, min or h) is needed only if it is not seconds and the column's name does not
    state it. A censored delay is written >30 or 30+, or marked in a column "censored".
    """
    table = read_table(path, names=[*_DELAY_NAMES, *_CENSORED_NAMES, *_FINISHED_NAMES, "time"])
    refuse_summaries(table)
    table, marked = _without_marks(table)
    flags = _flag_column(table)
    chosen = _delay_column(table, flags, column)
    times = table.numbers(chosen) * column_scale(table, chosen, "s", unit)
    for index in np.flatnonzero(~(np.abs(times) <= LONGEST))[:1]:
        raise table.error(
            table.rows[index],
            chosen,
            "is too long; if the protein was never seen, give the time watched, as in >30",
        )
    censored = np.array([(row.line, chosen) in marked for row in table.rows])
    if flags is None:
        _warn_of_unread_flags(table, chosen)
    else:
        flagged = np.array([_is_censored(table, row, flags) for row in table.rows])
        for index in np.flatnonzero(censored & ~flagged)[:1]:
            raise table.error(table.rows[index], flags, "contradicts the delay's mark of censoring")
        censored = flagged
    return Delays(times, censored, table.source, [row.line for row in table.rows])


def refuse_summaries(table: Table) -> None:
    """A spreadsheet's last rows may hold totals or means, which would pass for measurements."""
    for row in table.rows[1:][-5:]:
        for column, cell in enumerate(row.cells):
            if _SUMMARY.fullmatch(cell.casefold()) and cell != table.rows[0].cells[column]:
                raise table.error(row, column, "marks a summary of other rows; delete the row")


def _bare(cell: str) -> str | None:
    """The number in ">30" or "30+"."""
    match = _AT_LEAST.fullmatch(cell)
    number = match and (match[1] or match[2])
    return number if number and parse_number(number) is not None else None


def _without_marks(table: Table) -> tuple[Table, set[tuple[int, int]]]:
    """The table with plain numbers, and the line and column of each that had a mark."""
    for text in (*(table.header or ()), *table.notes):
        # The reader takes a first row without a plain number for a header or a title.
        if _bare(text):
            raise InputError(
                f"{table.source} begins with the censored delay {text!r}; add a first line that "
                "names the column, such as: delay"
            )
    rows, marked = [], set()
    for row in table.rows:
        bare = [_bare(cell) for cell in row.cells]
        marked |= {(row.line, column) for column, number in enumerate(bare) if number}
        rows.append(Row(row.line, tuple(n or c for n, c in zip(bare, row.cells, strict=True))))
    return replace(table, rows=rows), marked


def _flag_column(table: Table) -> int | None:
    keys = [_flag_key(heading) for heading in table.header or ()]
    found = [column for column, key in enumerate(keys) if key in (*_CENSORED_NAMES, "status")]
    if not found:
        # "event" may also number the molecules, and "observed" may hold the delays.
        named = (column for column, key in enumerate(keys) if key in _FINISHED_NAMES)
        found = [column for column in named if _holds_flags(table, column)]
    if len(found) > 1:
        labels = " and ".join(map(table.label, found))
        raise InputError(f"{table.source} marks censoring in the columns {labels}; keep one")
    return found[0] if found else None


def _flag_key(heading: str) -> str:
    return column_key(words(heading)).rstrip("?_")


def _truth(cell: str) -> bool | None:
    if cell.casefold() in _YES + _NO:
        return cell.casefold() in _YES
    number = parse_number(cell)
    return bool(number) if number in (0, 1) else None


def _holds_flags(table: Table, column: int) -> bool:
    cells = [row.cells[column].casefold() for row in table.rows if row.cells[column]]
    return 2 * sum(_truth(cell) is not None or cell == "censored" for cell in cells) > len(cells)


def _is_censored(table: Table, row: Row, column: int) -> bool:
    assert table.header
    cell, key = row.cells[column].casefold(), _flag_key(table.header[column])
    if cell in (*_CENSORED_NAMES, *_FINISHED_NAMES):
        return cell in _CENSORED_NAMES
    if key == "status":
        raise table.error(
            row,
            column,
            "is not the word censored or finished; for 1 and 0, name the column censored (1: cut "
            "short) or finished (1: the protein was seen)",
        )
    if not cell and key in _CENSORED_NAMES:
        return False
    if (truth := _truth(cell)) is None:
        raise table.error(row, column, "is not 1, 0, true, false, yes or no")
    return truth == (key in _CENSORED_NAMES)


def _delay_column(table: Table, flags: int | None, column: str | int | None) -> int:
    def kind_of(heading: str) -> str | None:
        return "delay" if column_key(split_unit(heading)[0]) in _DELAY_NAMES else None

    return value_column(table, [] if flags is None else [flags], column, kind_of, "--column")


def _warn_of_unread_flags(table: Table, chosen: int) -> None:
    for column in range(table.width):
        varies = len({row.cells[column] for row in table.rows}) > 1
        looks_named = "cens" in table.label(column).casefold()
        # The samples of `ttc simulate` have a column of flags named coupling.
        is_known = column == chosen or column == table.find("coupling")
        if not is_known and (looks_named or (varies and _holds_flags(table, column))):
            warnings.warn(
                f"{table.source}: the column {table.label(column)} is not used; if it marks "
                "censored delays, name it censored (1: cut short) or finished (1: seen)",
                stacklevel=3,
            )
