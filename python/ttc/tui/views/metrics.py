"""The table of metrics, and the paper's approximations to them."""

from collections.abc import Iterator

from ttc import theory
from ttc.cli.output import metric_columns
from ttc.exact import Solution, solve
from ttc.files.documents import new_document
from ttc.model import Model, Progress
from ttc.quantities import METRICS
from ttc.simulation import Simulation, simulate
from ttc.terminal.tables import number
from ttc.tui.lines import Grid, Line, line, short_name, wrapped
from ttc.tui.subject import has_profiles
from ttc.tui.views.base import Export
from ttc.tui.views.comparing import ComparingView
from ttc.tui.widgets.key_bar import Key
from ttc.tui.widgets.picture import Picture

_WAITING = "..."
_TEXT = ("name", "symbol", "unit", "meaning", "formula")

_LAYOUTS = [
    # What is left out, the digits, and the padding; the first that fits is used.
    ((), 6, " "),
    (("meaning",), 6, " "),
    (("meaning", "symbol"), 6, " "),
    (("meaning", "symbol"), 4, " "),
    (("meaning", "name"), 6, " "),
    (("meaning", "name"), 4, " "),
    (("meaning", "name"), 4, ""),
    (("meaning", "name", "change"), 4, ""),
    (("meaning", "name", "change", "unit"), 4, ""),
]


class MetricsView(ComparingView[Solution, Simulation]):
    TITLE = "Metrics"

    def solve(self, model: Model, progress: Progress) -> Solution:
        return solve(model, progress=progress)

    def simulate(self, model: Model, progress: Progress) -> Simulation:
        return simulate(model, seed=self.session.seed, keep_samples=False, progress=progress)

    def actions(self) -> list[Key]:
        about = "Scroll to the paper's approximations, or back"
        return [*super().actions(), Key("a", "Approximations", self._scroll_across, about)]

    def export(self) -> Export:
        columns = {"exact": self.finished(self.exact).to_dict()}
        if self.session.is_simulated:
            runs = self.finished(self.simulated)
            columns |= {"simulated": runs.to_dict(), "stderr": runs.stderr}
        if self.session.pinned:
            columns["pinned"] = self.finished(self.pinned).to_dict()
        document = new_document("solution", self.session.model, **self.provenance())
        return Export(metric_columns(columns), document)

    def draw(self, width: int, height: int) -> list[Line]:
        if (notice := self.notice(self.exact, width)) or not (solution := self.exact.latest):
            return notice
        tables = (
            _grid(self._columns(solution, digits), without, padding)
            for without, digits, padding in _LAYOUTS
        )
        lines = [*_fitting(tables, width).lines(), *self.captions(width), []]
        return self.dimmed(self.exact, lines + self._approximations(solution, width))

    def _scroll_across(self) -> None:
        picture = self.query_one(Picture)
        picture.scroll_to(y=0 if picture.scroll_y else len(METRICS) + 5, animate=False)

    def _symbol(self, metric: str) -> str:
        return short_name(metric, self.session.ascii_only)

    def _columns(self, solution: Solution, digits: int) -> dict[str, list[str]]:
        def cells(values: dict[str, float] | None, digits: int = digits) -> list[str]:
            return [number(values[name], digits) if values else _WAITING for name in METRICS]

        exact = solution.to_dict()
        columns = {"name": list(METRICS), "symbol": list(map(self._symbol, METRICS))}
        columns["exact"] = cells(exact)
        if self.session.is_simulated:
            runs = self.simulated.result
            columns["simulated"] = cells(runs.to_dict() if runs else None)
            columns["stderr"] = cells(runs.stderr if runs else None, 2 if digits > 4 else 1)
        if self.session.pinned:
            pinned = self.pinned.result.to_dict() if self.pinned.result else None
            columns["pinned"] = cells(pinned)
            columns["change"] = [_change(exact[n], pinned[n]) if pinned else "" for n in METRICS]
        columns["unit"] = [metric.unit for metric in METRICS.values()]
        columns["meaning"] = [metric.help for metric in METRICS.values()]
        return columns

    def _approximations(self, solution: Solution, width: int) -> list[Line]:
        title = line("The paper's approximations", "bold")
        found = theory.approximations(solution.model)
        if not found:
            why = "need uniform rates" if has_profiles(solution.model) else "do not cover this case"
            return [title, *wrapped(f"Its formulas {why}.", width, "dim")]
        exact = [getattr(solution, each.metric) for each in found]
        columns = {
            "name": [each.metric for each in found],
            "symbol": [self._symbol(each.metric) for each in found],
            "formula": [each.name + " *" * (not each.valid) for each in found],
            "paper": [number(each.value, 4) for each in found],
            "exact": [number(value, 4) for value in exact],
            "off by": [_change(each.value, v) for each, v in zip(found, exact, strict=True)],
        }
        layouts = [((), " "), (("name",), " "), (("name", "off by"), " "), (("name", "off by"), "")]
        lines = [title, *_fitting((_grid(columns, *each) for each in layouts), width).lines()]
        if unmet := dict.fromkeys(condition for each in found for condition in each.unmet):
            note = f"* Outside its range. This model breaks: {'; '.join(unmet)}."
            lines += wrapped(note, width, "dim")
        return lines


def _change(value: float, reference: float) -> str:
    if value == reference:
        return "0%"
    if abs(value) >= 10 * abs(reference):
        return f"x{value / reference:.2g}" if reference else "-"
    return f"{value / reference - 1:+.1%}"


def _grid(columns: dict[str, list[str]], without: tuple[str, ...], padding: str) -> Grid:
    kept = {name: cells for name, cells in columns.items() if name not in without}
    text_columns = [i for i, name in enumerate(kept) if name in _TEXT]
    return Grid(list(kept), list(zip(*kept.values(), strict=True)), text_columns, padding)


def _fitting(grids: Iterator[Grid], width: int) -> Grid:
    """The first that fits, or else the last."""
    for grid in grids:
        if grid.width <= width:
            break
    return grid
