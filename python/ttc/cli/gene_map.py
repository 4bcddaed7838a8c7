"""`ttc solve --map`"""

from collections.abc import Iterator

import numpy as np
from rich.console import RenderableType

from ttc.cli.output import Output, progress_bar
from ttc.exact import GeneMap, Solution
from ttc.files.documents import new_document
from ttc.terminal.tables import describe_model, metric_table, plain, text_table

_COLUMNS = ("site", "mean_gap", "bound", "protected", "lost")
_MOST_STRETCHES = 25


def emit_map(solution: Solution, metrics: dict[str, float], output: Output) -> None:
    with progress_bar("Mapping") as progress:
        along = solution.gene_map(progress=progress)
    columns = {name: getattr(along, name) for name in _COLUMNS}
    document = new_document("solution", solution.model, metrics=metrics, map=columns)
    output.emit(document, columns, lambda: _views(along, metrics, output))
    if output.plot:
        from ttc.plots.genes import plot_gene_map

        plot_gene_map(output.plot, along)


def _views(along: GeneMap, metrics: dict[str, float], output: Output) -> Iterator[RenderableType]:
    from ttc.terminal.charts import Series, curve_chart

    model, ascii_only = along.model, output.ascii_only
    yield plain(f"Map of {describe_model(model)}", ascii_only=ascii_only)
    yield metric_table({"value": metrics}, ascii_only=ascii_only)
    yield _stretches(along)
    yield curve_chart(
        [
            Series("bound", along.site, along.bound, style="green", marker="."),
            Series("protected", along.site, along.protected),
        ],
        width=output.chart_width,
        height=15,
        x_label="RNAP site (codons)",
        y_label="probability",
        y_range=(0, 1),
        ascii_only=ascii_only,
    )
    advice = "" if model.termination_rate else " Add --termination-rate to see the loss to Rho."
    yield plain(f"For every site, use --format csv.{advice}", style="dim")


def _stretches(along: GeneMap) -> RenderableType:
    """Means over stretches of a round length; the loss is summed."""
    length = along.model.length
    sizes = (digit * 10**power for power in range(6) for digit in (1, 2, 5))
    size = next(size for size in sizes if size * _MOST_STRETCHES >= length)
    starts = np.arange(0, length, size)
    ends = np.minimum(starts + size, length)
    columns: dict[str, list[str] | list[float]] = {
        "sites": [
            f"{a + 1}-{b}" if b > a + 1 else f"{b}" for a, b in zip(starts, ends, strict=True)
        ]
    }
    for name in ("mean_gap", "bound", "protected"):
        columns[name] = (np.add.reduceat(getattr(along, name), starts) / (ends - starts)).tolist()
    if along.model.termination_rate:
        columns["lost"] = np.add.reduceat(along.lost, starts).tolist()
    return text_table(list(columns), zip(*columns.values(), strict=True))
