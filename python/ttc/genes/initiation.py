"""Initiation rates by gene."""

import math
import re
import statistics
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ttc.errors import InputError
from ttc.files.cells import is_missing, parse_number
from ttc.files.columns import settle_kind, value_column, words
from ttc.files.tables import Row, Table, column_key, read_table
from ttc.files.text import FilePath
from ttc.files.units import seconds_in_heading
from ttc.genes.gene import Gene, line

_GENE_NAMES = (
    *("locus_tag", "locus", "b_number", "bnumber", "gene_id", "id"),
    *("gene", "genes", "gene_name", "name", "gene_symbol", "symbol"),
)
_RELATIVE = re.compile(r"\b(efficienc(y|ies)|te|relative|a ?u|arbitrary)\b")
_RATE = re.compile(r"\b(rates?|alpha|α|per (s|sec|second))\b|/ ?(s|sec|min)\b")


@dataclass(frozen=True, repr=False)
class InitiationTable:
    """Initiation by gene, made by `read_initiation`. Pass it as `initiation`."""

    _name: str
    _values: Mapping[str, float | None]
    """By case-folded name: a rate or a multiple of the median, or None if listed but unusable."""
    _relative: bool

    def __repr__(self) -> str:
        return f"<InitiationTable {self._name}>"


def read_initiation(
    path: FilePath,
    *,
    kind: Literal["rates", "efficiencies"] | None = None,
    column: str | int | None = None,
) -> InitiationTable:
    """A table of initiation by gene name or locus tag, for `Gene.to_model` and `scan`.

    Args:
        kind: Rates are in 1/s. Efficiencies are relative, and scaled so that the median of the
            whole table is the model's `initiation_rate`. Needed if the header does not say.
        column: The column of values, by name or by number from 1, if several could be meant.

    Only a positive number is usable: not NA, zero or a number in brackets. Nor is a name that is
    listed with different values. A row named "tufA+tufB" serves both genes.
    """
    table = read_table(path, names=_GENE_NAMES)
    keys = _name_columns(table)
    values = value_column(table, keys, column, _kind_in, "--initiation-column")
    name = table.header[values] if table.header else ""
    kinds = ["rates", "efficiencies"]
    held = settle_kind(table, name, _kind_in(name), kind, kinds, "--initiation-kind")

    numbers = [_usable(table, row, values) for row in table.rows]
    usable = [number for number in numbers if number is not None]
    if not usable:
        raise InputError(f"{table.source} has no positive number in column {table.label(values)}")
    _warn_of_odd_cells(table, values, numbers)
    scale = seconds_in_heading(name) if held == "rates" else statistics.median(usable)

    listed: dict[str, set[float]] = {}
    for row, number in zip(table.rows, numbers, strict=True):
        cells = [row.cells[key].casefold() for key in keys if not is_missing(row.cells[key])]
        for gene in (part.strip() for cell in cells for part in {cell, *cell.split("+")}):
            listed.setdefault(gene, set()).update([] if number is None else [number / scale])
    if not listed:
        raise InputError(f"{table.source} has no gene name or locus tag")
    by_name = {gene: min(found) if len(found) == 1 else None for gene, found in listed.items()}
    return InitiationTable(f"{line(Path(table.source).name)} ({held})", by_name, held != "rates")


def initiation_rate(gene: Gene, table: InitiationTable, default: float) -> float | None:
    """The gene's rate, or None. Its locus tag counts before its name, which others may share."""
    for name in (gene.locus_tag, gene.name, *gene._aliases):
        if name and name.casefold() in table._values:
            value = table._values[name.casefold()]
            return value * default if value is not None and table._relative else value
    return None


def _name_columns(table: Table) -> list[int]:
    numeric = table.numeric_columns()
    named = [c for c, name in enumerate(table.header or ()) if column_key(name) in _GENE_NAMES]
    wordy = [column for column in range(table.width) if column not in numeric]
    if keys := [column for column in named if column in wordy] or named or wordy[:1]:
        return keys
    raise InputError(f"{table.source} has no column of gene names or locus tags")


def _usable(table: Table, row: Row, column: int) -> float | None:
    if parse_number(row.cells[column]) is None:
        return None
    number = table.number(row, column)
    return number if 0 < number < math.inf else None


def _warn_of_odd_cells(table: Table, column: int, numbers: list[float | None]) -> None:
    """Blanks, zeros and bracketed estimates are usual. Anything else may be a slip."""
    odd = [
        row
        for row, number in zip(table.rows, numbers, strict=True)
        if number is None
        and not is_missing(cell := row.cells[column])
        and parse_number(cell) != 0
        and not re.fullmatch(r"\[.*\]", cell)
    ]
    if odd:
        others = f", like {len(odd) - 1:,} more" if len(odd) > 1 else ""
        problem = f"is not a positive number{others}; such genes keep the default rate"
        warnings.warn(str(table.error(odd[0], column, problem)), stacklevel=3)


def _kind_in(name: str) -> str | None:
    # A "rate" in arbitrary units, as RBS calculators give, is relative.
    if _RELATIVE.search(words(name)):
        return "efficiencies"
    return "rates" if _RATE.search(words(name)) else None
