"""Charts in text, as rich renderables. They read without colour, and in 7-bit ASCII."""

from dataclasses import dataclass

import numpy as np
from rich.console import Console, ConsoleOptions, RenderResult

from ttc.errors import InputError
from ttc.quantities import METRICS, PARAMETERS
from ttc.sweeps import Sweep
from ttc.terminal.canvas import Canvas
from ttc.terminal.curves import Curves, Series, curve_chart
from ttc.terminal.heatmaps import HeatMap, heat_map
from ttc.terminal.scales import is_logarithmic, listed_ticks

__all__ = ["Series", "SweepChart", "curve_chart", "sweep_chart"]

_MOST_MARKED_POINTS = 12
"""With so few points, the line between them should not be taken for results."""


def sweep_chart(
    sweep: Sweep,
    metric: str,
    *,
    width: int,
    height: int,
    ascii_only: bool = False,
    cursor: tuple[int, ...] | None = None,
) -> "SweepChart":
    """A curve if one axis varies, and a heat map, with the first axis across, if two do.

    `cursor` is the index of a point to mark.
    """
    if sum(count > 1 for count in sweep.shape) > 2:
        raise InputError("a chart shows one or two axes, and this sweep has more")
    return SweepChart(sweep, metric, width, height, ascii_only, cursor)


@dataclass(frozen=True)
class SweepChart:
    sweep: Sweep
    metric: str
    width: int
    height: int
    ascii_only: bool
    cursor: tuple[int, ...] | None

    @property
    def drawn_axes(self) -> list[int]:
        return [axis for axis, count in enumerate(self.sweep.shape) if count > 1] or [0]

    def draw(self, *, colour: bool) -> Canvas:
        return self._heat_map(colour) if len(self.drawn_axes) == 2 else self._curve()

    def point_at(self, drawn: Canvas, column: int, row: int) -> tuple[int, ...]:
        """The index of the point nearest to a cell of what `draw` returned."""
        column, row = column - drawn.left, drawn.bottom - row
        if isinstance(drawn, HeatMap):
            ranks = [drawn.columns.take(column, mode="clip"), drawn.rows.take(row, mode="clip")]
        else:
            assert isinstance(drawn, Curves)
            ranks = [np.abs(drawn.x.position(self._places()) - column).argmin()]
        point = [0] * len(self.sweep.shape)
        for axis, rank in zip(self.drawn_axes, ranks, strict=True):
            point[axis] = int(self.order(axis)[rank])
        return tuple(point)

    def moved(self, across: int, up: int) -> tuple[int, ...]:
        """The index of the point that lies so many steps from the cursor, as the chart shows it."""
        point = list(self.cursor or [0] * len(self.sweep.shape))
        for axis, steps in zip(self.drawn_axes, (across, up), strict=False):
            rank = self._rank(axis, point[axis]) + steps
            point[axis] = int(self.order(axis).take(rank, mode="clip"))
        return tuple(point)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield self.draw(
            colour=console.color_system in ("256", "truecolor") and not console.no_color
        )

    def order(self, axis: int) -> np.ndarray:
        """The indices of an axis's values, from the lowest value up."""
        return np.argsort(list(self.sweep.axes.values())[axis], kind="stable")

    def _rank(self, axis: int, index: int) -> int:
        return int(np.argsort(self.order(axis))[index])

    def _sorted(self, axis: int) -> np.ndarray:
        return np.sort(list(self.sweep.axes.values())[axis])

    def _label(self, axis: int) -> str:
        return PARAMETERS[list(self.sweep.axes)[axis]].label(ascii_only=self.ascii_only)

    def _values(self) -> np.ndarray:
        ordered = self.sweep[self.metric][np.ix_(*map(self.order, range(len(self.sweep.shape))))]
        return np.reshape(ordered, [self.sweep.shape[axis] for axis in self.drawn_axes])

    def _is_listed(self) -> bool:
        """Whether a curve's values have no places on a number line."""
        values = self._sorted(self.drawn_axes[0])
        return values.dtype == bool or len(values) == 1 or not np.isfinite(values).all()

    def _places(self) -> np.ndarray:
        values = self._sorted(self.drawn_axes[0])
        return np.arange(len(values)) if self._is_listed() else values

    def _curve(self) -> Canvas:
        (axis,), places, values = self.drawn_axes, self._places(), self._values()
        is_listed = self._is_listed()
        series = [Series("", places, values)]
        if len(places) <= _MOST_MARKED_POINTS:
            line = Series("", places, values, marker="." * self.ascii_only)
            series = [line, Series("", places, values, "points", style="bold", marker="o")]
        rank = None if self.cursor is None else self._rank(axis, self.cursor[axis])
        return curve_chart(
            series,
            width=self.width,
            height=self.height,
            x_label=self._label(axis),
            y_label=METRICS[self.metric].label(ascii_only=self.ascii_only),
            ascii_only=self.ascii_only,
            x_log=not is_listed and is_logarithmic(np.unique(places)),
            x_ticks=listed_ticks(self._sorted(axis), self.width // 7) if is_listed else None,
            cursor=None if rank is None else (places[rank], values[rank]),
        )

    def _heat_map(self, colour: bool) -> Canvas:
        def label(axis: int) -> str:
            values = np.unique(self._sorted(axis).astype(float))
            is_log = np.isfinite(values).all() and is_logarithmic(values)
            return self._label(axis) + (", log scale" if is_log else "")

        (x, y), point = self.drawn_axes, self.cursor
        return heat_map(
            self._sorted(x),
            self._sorted(y),
            self._values(),
            width=self.width,
            height=self.height,
            x_label=label(x),
            y_label=label(y),
            label=METRICS[self.metric].label(ascii_only=self.ascii_only),
            ascii_only=self.ascii_only,
            colour=colour,
            cursor=None if point is None else (self._rank(x, point[x]), self._rank(y, point[y])),
        )
