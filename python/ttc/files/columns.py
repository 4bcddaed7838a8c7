"""Choosing the column of values in a table, and what it holds."""

import re
from collections.abc import Callable, Collection

from ttc.errors import InputError
from ttc.files.tables import Table, column_key

_ROW_NUMBERS = ("", "#", "no", "nr", "n", "number", "index", "row", "x", "unnamed:_0")
_SPREAD = {"sd", "se", "sem", "std", "stdev", "error", "err", "ci", "var", "variance"}
_TRANSFORMED = re.compile(r"\b(log\d*|ln|inverse|reciprocal)\b|1 ?/ ?(rate|speed|time|dwell)")


def words(name: str) -> str:
    """A column's name as lower-case words: "meanDwell_time" gives "mean dwell time"."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|[_.]", " ", name).casefold()


def value_column(
    table: Table,
    keys: Collection[int],
    column: str | int | None,
    kind_of: Callable[[str], str | None],
    option: str,
) -> int:
    """The column asked for, by name or by number from 1, or else the only one that could be meant.

    `keys` are the columns of names. `kind_of` says what a column's name shows it to hold.
    """
    if column is not None:
        return _chosen_column(table, column)
    others = [c for c in range(table.width) if c not in keys and not _numbers_rows(table, c)]
    if not others and table.width == len(keys) + 1:
        others = [c for c in range(table.width) if c not in keys]
    header = table.header or ("",) * table.width
    named = [
        c for c in others if kind_of(header[c]) and _SPREAD.isdisjoint(words(header[c]).split())
    ]
    numeric = [c for c in table.numeric_columns() if c in others]
    candidates = named or numeric
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise InputError(f"{table.source} has no column of numbers")
    raise InputError(
        f"{table.source} has values in the columns {', '.join(map(table.label, candidates))};"
        f" choose one with {option} (column= in Python)"
    )


def settle_kind(
    table: Table, name: str, shown: str | None, given: str | None, kinds: list[str], option: str
) -> str:
    """What the column called `name` holds, from the file or from the user, who must agree."""
    if given is not None and given not in kinds:
        raise InputError(f"kind must be {kinds[0]!r} or {kinds[1]!r}, not {given!r}")
    if _TRANSFORMED.search(words(name)):
        raise InputError(
            f"{table.source}: the column {name!r} seems to hold logarithms or reciprocals; give"
            f" plain {kinds[0]} or {kinds[1]}"
        )
    if given and shown and given != shown:
        raise InputError(
            f"{table.source}: the column {name!r} holds {shown} by its name, not {given}; drop"
            f" {option} or rename the column"
        )
    if kind := given or shown:
        return kind
    raise InputError(
        f"{table.source} does not show whether it holds {kinds[0]} or {kinds[1]}; add"
        f" {option} {kinds[0]} or {option} {kinds[1]} (kind= in Python), or name the column so"
    )


def _chosen_column(table: Table, column: str | int) -> int:
    name = str(column).strip()
    # The name as written comes first, since `find` overlooks what is in brackets.
    header = table.header or ()
    index = header.index(name) if name in header else table.find(name)
    if index is None and name.isdecimal() and 1 <= int(name) <= table.width:
        index = int(name) - 1
    if index is None:
        labels = ", ".join(map(table.label, range(table.width)))
        raise InputError(f"{table.source} has no column {column!r}; its columns are {labels}")
    return index


def _numbers_rows(table: Table, column: int) -> bool:
    name = column_key(table.header[column]) if table.header else None
    if name not in _ROW_NUMBERS and not (name is None and column == 0):
        return False
    return any(
        all(row.cells[column] == str(number) for number, row in enumerate(table.rows, first))
        for first in (0, 1)
    )
