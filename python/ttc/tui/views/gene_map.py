"""Binding, protection and the gap along one gene."""

from ttc.exact import GeneMap, solve
from ttc.model import Model
from ttc.terminal.charts import Series, curve_chart
from ttc.tui.lines import Line
from ttc.tui.tasks import Run

MAP_COLUMNS = ("site", "mean_gap", "bound", "protected", "lost")

_MOST_SITES = 5000
_SHORTEST_CHART = 9


def find_map(model: Model, run: Run[GeneMap]) -> GeneMap:
    return solve(model, "coupling", progress=run.progress).gene_map(progress=run.progress)


def map_lines(
    along: GeneMap, width: int, height: int, *, ascii_only: bool, markers: bool
) -> list[Line]:
    """The chances, and then the gap if there is room for it."""
    some = slice(None, None, -(-len(along.site) // _MOST_SITES))
    site = along.site[some]
    chances = [
        Series("bound", site, along.bound[some], style="green", marker="." * markers),
        Series("protected", site, along.protected[some], style="bold cyan"),
    ]
    if along.model.termination_rate:
        lost = along.lost.cumsum()[some]
        chances.insert(0, Series("lost so far", site, lost, style="red", marker="x" * markers))
    charts = {"probability": chances}
    if height >= 2 * _SHORTEST_CHART:
        charts["mean gap (codons)"] = [Series("", site, along.mean_gap[some], style="yellow")]
    lines: list[Line] = []
    for label, series in charts.items():
        is_chances = series is chances
        lines += curve_chart(
            series,
            width=width,
            height=(height - height * 2 // 5 * (len(charts) - 1))
            if is_chances
            else height * 2 // 5,
            x_label="RNAP site (codons)",
            y_label=label,
            y_range=(0, 1) if is_chances else None,
            ascii_only=ascii_only,
        ).lines()
    return lines
