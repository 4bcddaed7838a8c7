"""Tables of numbers for a terminal, as rich renderables."""

import math
from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from ttc.files.export import printable
from ttc.model import Model
from ttc.quantities import METRICS, PROFILES


def number(value: float, digits: int = 6) -> str:
    """A value as every table shows it; a dash where there is none."""
    if isinstance(value, int):
        return str(value).lower()
    return "-" if math.isnan(value) else f"{value:.{digits}g}"


def plain(text: str, *, ascii_only: bool = False, style: str = "") -> Text:
    """Text that is never read as markup or as a terminal escape."""
    text = printable(text)
    return Text(text.encode("ascii", "backslashreplace").decode() if ascii_only else text, style)


def text_table(
    headings: Sequence[str], rows: Iterable[Sequence[str | float]], *, ascii_only: bool = False
) -> Table:
    """An ASCII-ruled table. Columns of numbers are set to the right, and never cut short."""
    rows = list(rows)
    table = Table(box=box.ASCII2, header_style="bold")
    for column, heading in enumerate(headings):
        is_text = all(isinstance(row[column], str) for row in rows)
        table.add_column(
            plain(heading, ascii_only=ascii_only),
            justify="left" if is_text else "right",
            overflow="fold",
        )
    for row in rows:
        cells = (cell if isinstance(cell, str) else number(cell) for cell in row)
        table.add_row(*(plain(cell, ascii_only=ascii_only) for cell in cells))
    return table


def metric_table(columns: Mapping[str, Mapping[str, float]], *, ascii_only: bool = False) -> Table:
    """Name, symbol, a column for each {metric: value} under its heading, and unit."""
    rows: list[list[str | float]] = []
    for name in next(iter(columns.values())):
        metric = METRICS[name]
        values = [column.get(name, math.nan) for column in columns.values()]
        rows.append([name, metric.ascii if ascii_only else metric.symbol, *values, metric.unit])
    return text_table(["name", "symbol", *columns, "unit"], rows, ascii_only=ascii_only)


def describe_model(model: Model) -> str:
    """One line: where the model came from, and how it differs from the default."""
    changes = [f"{name}={number(value)}" for name, value in model._changes()]
    changes += [name for name in PROFILES if getattr(model, name) is not None]
    described = ", ".join(changes) or "the default model"
    return f"{model.origin}: {described}" if model.origin else described
