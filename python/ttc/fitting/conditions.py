"""Tables of bulk measurements: mean velocities and times, by condition."""

import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ttc.errors import InputError, suggestion
from ttc.files.cells import column_key, is_missing
from ttc.files.parameters import parse_value
from ttc.files.tables import Row, Table, read_table
from ttc.files.text import FilePath
from ttc.files.units import column_scale, seconds_in, split_unit, stated_unit
from ttc.fitting.reading import refuse_summaries
from ttc.model import Model
from ttc.quantities import METRICS, PARAMETERS, find_parameter

if TYPE_CHECKING:
    import pandas

TableLike: TypeAlias = "FilePath | Mapping[str, Any] | pandas.DataFrame"

MEASURABLE = (
    "rnap_velocity",
    "ribosome_velocity",
    "transcription_time",
    "translation_time",
    "delay",
)

_ERROR = re.compile(r"(?:(.+?)_)?(?:error|err|se|sem|stderr|standard_error)")
_KNOWN = ("condition", *MEASURABLE, *PARAMETERS, *(f"{name}_error" for name in MEASURABLE))


class Measurement(NamedTuple):
    metric: str
    value: float
    error: float


@dataclass(frozen=True)
class Sample:
    """One row: its condition, the model with the row's own parameters, and what was measured."""

    condition: str
    model: Model
    fixed: frozenset[str]
    """The parameters that the row sets."""
    measurements: list[Measurement]


def read_samples(source: TableLike, model: Model, unit: str | None) -> tuple[list[Sample], str]:
    """The rows of a table, and its name. `unit` is that of the measured times."""
    if unit is not None:
        seconds_in(unit)
    is_file = isinstance(source, str | os.PathLike)
    table = read_table(source, names=_KNOWN) if is_file else _from_columns(source)  # type: ignore[arg-type]
    refuse_summaries(table)
    columns = _name_columns(table)
    metrics = [name for name in MEASURABLE if name in columns]
    if not metrics:
        raise InputError(
            f"{table.source} has no column of measurements; the header must name at least one of "
            f"{', '.join(MEASURABLE)}"
        )
    for name in metrics:
        if f"{name}_error" not in columns:
            raise InputError(
                f"{table.source} needs a column {name}_error, with the standard error of each "
                "mean (not the standard deviation between molecules or replicates)"
            )
    samples = []
    for number, row in enumerate(table.rows, 1):
        condition = row.cells[columns["condition"]] if "condition" in columns else f"row {number}"
        if not condition:
            raise table.error(row, columns["condition"], "is empty; name the row's condition")
        fixed = dict(_parameters(table, row, columns))
        try:
            own = model.replace(**fixed)
        except InputError as error:
            raise InputError(f"{table.source}, line {row.line}: {error}") from None
        found = [m for name in metrics for m in _measurement(table, row, columns, name, unit)]
        if not found:
            raise InputError(f"{table.source}, line {row.line}: the row holds no measurement")
        samples.append(Sample(" ".join(condition.split()), own, frozenset(fixed), found))
    return samples, table.source


def _from_columns(columns: Any) -> Table:
    """A dict of columns or a data frame, as the table that its file would give."""
    try:
        cells = {
            str(name): ["" if cell is None else str(cell).replace("<NA>", "") for cell in column]
            for name, column in columns.items()
        }
    except (AttributeError, TypeError):
        raise TypeError(
            f"table must be a path, a data frame or a dict of lists; got {columns!r:.60}"
        ) from None
    sizes = {len(column) for column in cells.values()}
    if len(sizes) != 1 or sizes == {0}:
        found = ", ".join(f"{name} has {len(column)}" for name, column in cells.items())
        raise InputError(f"the table's columns must have one length, at least 1; {found or 'none'}")
    rows = [Row(line, row) for line, row in enumerate(zip(*cells.values(), strict=True), 1)]
    return Table("the table", tuple(cells), rows, [], ",")


def _name_columns(table: Table) -> dict[str, int]:
    columns: dict[str, int] = {}
    previous = None
    for column, heading in enumerate(table.header or ()):
        name = _column_name(heading, previous)
        if name in columns:
            raise InputError(f"{table.source} has two columns for {name}")
        if name:
            columns[name] = column
        elif heading and column in table.numeric_columns():
            advice = suggestion(column_key(heading), _KNOWN)
            warnings.warn(
                f"{table.source}: the column {heading!r} is not used; {advice}".strip("; "),
                stacklevel=4,
            )
        previous = name
    if "condition" not in columns and 0 not in columns.values() and table.header:
        is_text = 0 not in table.numeric_columns() and all(row.cells[0] for row in table.rows)
        columns |= {"condition": 0} if is_text else {}
    return columns


def _column_name(heading: str, previous: str | None) -> str | None:
    """A bare "error" belongs to the column before it."""
    for text in (heading, split_unit(heading)[0]):
        key = column_key(text)
        if metric := _metric(key):
            return metric
        if (error := _ERROR.fullmatch(key)) and (metric := _metric(error[1] or previous or "")):
            return f"{metric}_error"
        if key in ("condition", *PARAMETERS):
            return key
        try:
            return find_parameter(text).name
        except InputError:
            continue
    return None


def _metric(key: str) -> str | None:
    return next((n for n in MEASURABLE if key in (n, column_key(METRICS[n].ascii))), None)


def _parameters(table: Table, row: Row, columns: dict[str, int]) -> Iterator[tuple[str, float]]:
    for name, parameter in PARAMETERS.items():
        column = columns.get(name)
        if column is None or is_missing(row.cells[column]):
            continue
        if parameter.kind is not bool:
            value = table.number(row, column) * column_scale(table, column, parameter.unit)
            is_whole = math.isfinite(value) and abs(value - round(value)) < 1e-9
            yield name, round(value) if is_whole and parameter.kind is int else value
            continue
        try:
            yield name, parse_value(parameter, row.cells[column])
        except InputError:
            raise table.error(row, column, "is not true or false") from None


def _measurement(
    table: Table, row: Row, columns: dict[str, int], name: str, unit: str | None
) -> Iterator[Measurement]:
    """The row's measurement of one metric, if it has one."""
    column, errors, wanted = columns[name], columns[f"{name}_error"], METRICS[name].unit
    value = table.number(row, column, allow_missing=True)
    if math.isnan(value):
        if not is_missing(row.cells[errors]):
            raise table.error(row, column, "has an error but no value; give both or neither")
        return
    error = table.number(row, errors)
    # The difference of two noisy times may come out negative.
    if not (abs(value) < 1e12 and (value > 0 or name == "delay")):
        raise table.error(row, column, "must be positive and finite")
    if not 1e-12 < error < 1e12:
        raise table.error(row, errors, "must be positive and finite")
    scale = column_scale(table, column, wanted, unit)
    # An error with no unit of its own has that of its value.
    error_scale = column_scale(table, errors, wanted, unit) if stated_unit(table, errors) else scale
    yield Measurement(name, value * scale, error * error_scale)
