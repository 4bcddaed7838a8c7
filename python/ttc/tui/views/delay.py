"""The density of the delay."""

from dataclasses import dataclass

import numpy as np

from ttc.delay_views import DELAY_METRICS, delay_density, delay_histogram
from ttc.exact import Solution, solve
from ttc.files.documents import new_document
from ttc.model import Floats, Model, Progress
from ttc.simulation import simulate
from ttc.terminal.charts import Series, curve_chart
from ttc.terminal.tables import number
from ttc.tui.lines import Line, wrapped
from ttc.tui.views.base import Export
from ttc.tui.views.comparing import ComparingView

_BINS = 200


@dataclass(frozen=True)
class Density:
    solution: Solution
    times: Floats
    values: Floats


class DelayView(ComparingView[Density, tuple[Floats, Floats]]):
    TITLE = "Delay"

    def solve(self, model: Model, progress: Progress) -> Density:
        solution = solve(model, (*DELAY_METRICS, "coupling"), progress=progress)
        return Density(solution, *delay_density(solution, progress=progress))

    def simulate(self, model: Model, progress: Progress) -> tuple[Floats, Floats]:
        runs = simulate(model, seed=self.session.seed, progress=progress)
        assert runs.samples
        return delay_histogram(runs.samples["delay"], _BINS)

    def export(self) -> Export:
        exact = self.finished(self.exact)
        curves = {"exact": (exact.times, exact.values)}
        if self.session.pinned:
            pinned = self.finished(self.pinned)
            curves["pinned"] = pinned.times, pinned.values
        if self.session.is_simulated:
            edges, heights = self.finished(self.simulated)
            curves["simulated"] = (edges[:-1] + edges[1:]) / 2, heights
        times, densities = zip(*curves.values(), strict=True)
        columns = {
            "curve": np.repeat(list(curves), list(map(len, times))),
            "delay": np.concatenate(times),
            "density": np.concatenate(densities),
        }
        return Export(columns, new_document("delay", self.session.model, **self.provenance()))

    def draw(self, width: int, height: int) -> list[Line]:
        if (notice := self.notice(self.exact, width)) or not (exact := self.exact.latest):
            return notice
        series = []
        if histogram := self.simulated.result:
            series.append(Series("simulated", *histogram, "histogram", style="#46536b"))
        if pinned := self.pinned.result:
            look = {"style": "yellow", "marker": "+" * self.needs_markers}
            series.append(Series("pinned", pinned.times, pinned.values, "line", **look))
        series.append(Series("exact" * bool(series), exact.times, exact.values, style="bold cyan"))
        solution = exact.solution
        summary = (
            f"mean {number(solution.delay, 4)} s, sd {number(solution.delay_sd, 4)} s; "
            f"coupling {number(solution.coupling, 4)}"
        )
        captions = wrapped(summary, width) + self.captions(width)
        chart = curve_chart(
            series,
            width=width,
            height=height - len(captions),
            x_label="delay from mRNA to protein (s)",
            y_label="density (1/s)",
            ascii_only=self.session.ascii_only,
            peaks=True,
        )
        return self.dimmed(self.exact, [*chart.lines(), *captions])
