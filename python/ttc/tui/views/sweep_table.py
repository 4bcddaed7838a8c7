"""The part of a sweep's numbers that fits on the screen, around the cursor."""

from ttc.terminal.charts import SweepChart
from ttc.terminal.tables import number
from ttc.tui.lines import Grid, Line, line, short_name, window

_CELL_WIDTH = 9


class SweepTable:
    def __init__(self) -> None:
        self._rows = self._columns = range(0)
        self._grid: Grid | None = None
        self._points: list[list[tuple[int, ...]]] = []
        """The index of the point behind each cell."""

    def lines(self, chart: SweepChart, width: int, height: int) -> list[Line]:
        room = height - Grid.RULED_ROWS - 1
        return (self._matrix if len(chart.drawn_axes) == 2 else self._list)(chart, width, room)

    def point_at(self, x: int, y: int) -> tuple[int, ...] | None:
        if self._grid is None or not 0 <= y - 4 < len(self._points):
            return None
        points = self._points[y - 4]
        return points[min(max(self._grid.column_at(x) - 1, 0), len(points) - 1)]

    def _list(self, chart: SweepChart, width: int, room: int) -> list[Line]:
        """A row for each point: the metric, and then as many of the others as fit."""
        sweep, (axis,), cursor = chart.sweep, chart.drawn_axes, chart.cursor or ()
        order, name = chart.order(axis).tolist(), list(sweep.axes)[axis]
        at = order.index(cursor[axis])
        self._rows = window(len(order), room, at, self._rows.start)
        points = [(*cursor[:axis], order[row], *cursor[axis + 1 :]) for row in self._rows]
        self._points = [[point] for point in points]

        columns = {name: [number(sweep.axes[name][point[axis]].item()) for point in points]}
        estimates = sweep._estimates()
        first = [key for key in (chart.metric, f"{chart.metric}_stderr") if key in estimates]
        for key in [*first, *(other for other in sweep.values if other != chart.metric)]:
            heading = "stderr" if key.endswith("_stderr") else key
            digits = 2 if heading == "stderr" else 6
            columns[heading] = [number(float(estimates[key][point]), digits) for point in points]
            grid = Grid(list(columns), list(zip(*columns.values(), strict=True)))
            if grid.width > width and key not in first:
                break
            self._grid = grid
        assert self._grid
        title = line(f"Points {self._rows.start + 1} to {self._rows.stop} of {len(order)}", "dim")
        return [title, *self._grid.lines(at - self._rows.start)]

    def _matrix(self, chart: SweepChart, width: int, room: int) -> list[Line]:
        """Laid out as the heat map is."""
        sweep, cursor = chart.sweep, chart.cursor or (0, 0)
        (x_name, xs), (y_name, ys) = sweep.axes.items()
        across, down = chart.order(0).tolist(), chart.order(1).tolist()[::-1]
        column, row = across.index(cursor[0]), down.index(cursor[1])
        self._rows = window(len(down), room, row, self._rows.start)
        first = self._columns.start
        for count in range(max(1, width // _CELL_WIDTH), 0, -1):
            self._columns = window(len(across), count, column, first)
            self._points = [[(across[i], down[j]) for i in self._columns] for j in self._rows]
            headings = ["", *(number(xs[across[i]].item(), 4) for i in self._columns)]
            rows = [
                [number(ys[points[0][1]].item(), 4)]
                + [number(float(sweep[chart.metric][point]), 4) for point in points]
                for points in self._points
            ]
            self._grid = Grid(headings, rows)
            if self._grid.width <= width:
                break
        assert self._grid
        x, y, metric = (
            short_name(name, chart.ascii_only) for name in (x_name, y_name, chart.metric)
        )
        title = line(f"{metric}, with {x} across and {y} up", "dim")
        return [title, *self._grid.lines(row - self._rows.start, column - self._columns.start + 1)]
