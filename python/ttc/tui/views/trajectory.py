"""One simulated run."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttc.files.documents import new_document
from ttc.model import Model
from ttc.simulation import Trajectory, trajectory
from ttc.terminal.charts import Series, curve_chart
from ttc.tui.lines import Line, wrapped
from ttc.tui.session import Session
from ttc.tui.tasks import Run, Task
from ttc.tui.views.base import ROOMY_HEIGHT, Export, View
from ttc.tui.widgets.key_bar import Key

_MOST_STRETCHES = 2000
"""Longer runs are drawn from the extremes of this many stretches."""


@dataclass(frozen=True)
class Drawn:
    path: Trajectory
    positions: list[Series]
    gap: list[Series]
    summary: str


class TrajectoryView(View):
    TITLE = "Trajectory"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._drawn: Task[Drawn] = self.new_task()
        self._seed = session.seed
        self._shows_gap = False

    def request(self) -> None:
        key = self.session.model, self._seed
        self._drawn.want(key, partial(_record, *key, self.session.ascii_only), start=self.is_open)

    def actions(self) -> list[Key]:
        keys = [Key("n", "Next run", self._next, "Draw another trajectory")]
        if self.size.height < ROOMY_HEIGHT:
            about = "Switch between the two positions and their gap"
            keys.append(Key("v", "Positions" if self._shows_gap else "Gap", self._switch, about))
        return keys

    def commands(self) -> list[list[str]]:
        files = ["--trajectory", "trajectory.csv", "--plot", "trajectory.png"]
        return [["simulate", *self.session.subject.flags(), "--seed", str(self._seed), *files]]

    def export(self) -> Export:
        document = new_document("trajectory", self.session.model, seed=self._seed)
        return Export(self.finished(self._drawn).path._columns(), document)

    def draw(self, width: int, height: int) -> list[Line]:
        if (notice := self.notice(self._drawn, width)) or not (drawn := self._drawn.latest):
            return notice
        charts = [("site (codons)", drawn.positions), ("gap d = n - m (codons)", drawn.gap)]
        if self.size.height < ROOMY_HEIGHT:
            charts = [charts[self._shows_gap]]
        caption, lines = wrapped(drawn.summary, width), list[Line]()
        for label, series in charts:
            lines += curve_chart(
                series,
                width=width,
                height=(height - len(caption)) // len(charts),
                x_label="time (s)",
                y_label=label,
                ascii_only=self.session.ascii_only,
            ).lines()
        return self.dimmed(self._drawn, lines + caption)

    def _next(self) -> None:
        self._seed = (self._seed + 1) % 2**64
        self.sync()

    def _switch(self) -> None:
        self._shows_gap = not self._shows_gap
        self.redraw()


def _record(model: Model, seed: int, ascii_only: bool, run: Run[Drawn]) -> Drawn:
    path = trajectory(model, seed, progress=run.progress)
    time, last = path.time, len(path.time) - 1
    starts = np.arange(0, last, -(-last // _MOST_STRETCHES))
    edges = time[np.append(starts, last)]

    def steps(label: str, values: NDArray[Any], **look: Any) -> Series:
        extremes = [each.reduceat(values[:-1], starts) for each in (np.minimum, np.maximum)]
        heights = np.append(np.stack(extremes, axis=1), values[-1])
        return Series(label, np.repeat(edges, 2)[1:], heights, **look)

    def band(label: str, is_on: NDArray[np.bool_], style: str) -> Series:
        spent = np.add.reduceat(is_on[:-1] * np.diff(time), starts)
        shares = spent / np.diff(edges).clip(1e-300)
        return Series(label, edges, np.append(shares, 0), "band", style=style)

    running = path.rnap < model.length
    bands = [
        band("paused", path.paused & running, "red"),
        band("bound", path.bound & running, "green"),
    ]
    ribosome = steps("ribosome m", path.ribosome, style="yellow", marker="." * ascii_only)
    gap = steps("", np.where(running, path.rnap - path.ribosome, np.nan))
    summary = f"seed {seed}: mRNA at {time[running.argmin()]:.4g} s, protein at {time[-1]:.4g} s"
    positions = [ribosome, steps("RNAP n (ahead)", path.rnap), *bands]
    return Drawn(path, positions, [gap, *bands], summary)
