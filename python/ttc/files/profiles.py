"""Read per-site rate multipliers from a table."""

import difflib

import numpy as np
from numpy.typing import NDArray

from ttc.errors import InputError
from ttc.files.tables import Table, column_key, read_table
from ttc.files.text import FilePath

_RATES = ("ribosome", "rnap", "pause", "resume")
_SPELLINGS = {rate: (rate, f"{rate}_profile", f"{rate}_multiplier") for rate in _RATES}
_PROFILE_NAMES = [name for names in _SPELLINGS.values() for name in names]
_SITE_NAMES = ("site", "position", "codon_number", "codon_position")


def read_profiles(path: FilePath) -> dict[str, NDArray[np.float64]]:
    """The columns ribosome, rnap, pause and resume of a table, keyed by `Model` field name.

    There is one row a site. A `site` column, if present, numbers the rows from 1 to L in any
    order. Other columns are ignored, unless the name looks like a slip for one of the four.
    """
    table = read_table(path, names=[*_PROFILE_NAMES, *_SITE_NAMES])
    columns = {rate: table.find(*names) for rate, names in _SPELLINGS.items()}
    _refuse_near_misses(table, columns)
    if all(column is None for column in columns.values()):
        found = f"has the columns {list(table.header)}" if table.header else "has no header row"
        raise InputError(
            f"{table.source} {found}; a table of profiles needs a header with any of"
            f" {', '.join(_RATES)}"
        )
    order = _site_order(table)
    return {
        f"{rate}_profile": _multipliers(table, column)[order]
        for rate, column in columns.items()
        if column is not None
    }


def _refuse_near_misses(table: Table, columns: dict[str, int | None]) -> None:
    """A misspelt column, passed over, would give a result that looks right."""
    for column, name in enumerate(table.header or ()):
        key = column_key(name)
        for rate, found in columns.items():
            close = difflib.get_close_matches(key, _SPELLINGS[rate][:1], cutoff=0.8)
            if found is None and column not in columns.values() and (close or rate in key):
                raise InputError(
                    f"{table.source}: the column {name!r} is not a profile; name it {rate!r} if it"
                    " holds multipliers of that rate, or else remove it"
                )


def _multipliers(table: Table, column: int) -> NDArray[np.float64]:
    values = table.numbers(column)
    for index in np.flatnonzero(~np.isfinite(values) | (values < 0)):
        raise table.error(table.rows[index], column, "is not a finite multiplier of 0 or more")
    return values


def _site_order(table: Table) -> NDArray[np.intp]:
    count = len(table.rows)
    column = table.find(*_SITE_NAMES)
    if column is None:
        return np.arange(count)
    sites = table.numbers(column)
    seen = set()
    for row, site in zip(table.rows, sites.tolist(), strict=True):
        if site in seen or not (site.is_integer() and 1 <= site <= count):
            problem = "is repeated" if site in seen else "is out of place"
            raise table.error(
                row,
                column,
                f"{problem}: the {count} rows must be the sites 1 to {count}, once each",
            )
        seen.add(site)
    return np.argsort(sites)
