"""A sweep that fills in, as a chart and as numbers, with a cursor."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np
from textual.app import ComposeResult
from textual.widget import Widget

from ttc.errors import InputError
from ttc.quantities import METRICS
from ttc.sweeps import Sweep
from ttc.terminal.canvas import Canvas
from ttc.terminal.charts import SweepChart, sweep_chart
from ttc.terminal.tables import number
from ttc.tui.dialogs.base import Choice
from ttc.tui.dialogs.sweep_form import SweepForm
from ttc.tui.lines import Line, short_name, wrapped
from ttc.tui.session import Session
from ttc.tui.sweep_request import SweepRequest
from ttc.tui.tasks import Task
from ttc.tui.views.base import ROOMY_HEIGHT, Export, View
from ttc.tui.views.sweep_table import SweepTable
from ttc.tui.widgets.key_bar import Key
from ttc.tui.widgets.picture import CursorPicture

_REMEMBERED = 12
"""Finished sweeps, so that a stray key does not cost a long one."""


class SweepView(View):
    TITLE = "Sweep"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._request = SweepRequest()
        self._sweep: Task[Sweep] = self.new_task(self._on_result)
        self._known: dict[Hashable, Sweep] = {}
        self._cursor: tuple[int, ...] | None = None
        self._moves: list[tuple[int, int]] = []
        """Steps of the cursor, right and down, that wait for the sweep's first points."""
        self._shows_numbers = False
        self._picture = CursorPicture(self.draw)
        self._table = SweepTable()
        self._canvas: Canvas | None = None
        self._table_top: int | None = None

    def body(self) -> ComposeResult:
        yield self._picture

    def first_focus(self) -> Widget:
        return self._picture

    def prepare(self, request: SweepRequest, result: Sweep | None = None) -> None:
        """Make this the sweep that the next `sync` shows."""
        if request.vary != self._request.vary:
            self._cursor, self._moves = None, []
        self._request = request
        self._sweep.drop()
        if result is not None:
            self._remember(request.identity(result.model), result)

    def request(self) -> None:
        request, model = self._request, self.session.model
        identity = request.identity(model)
        known = self._known.get(identity)
        key = identity, request.missing(known)
        if known is not None and request.metric in known:
            self._sweep.provide(key, known)
        else:
            self._sweep.want(key, partial(request.run, model, known), start=self.is_open)

    def actions(self) -> list[Key]:
        keys = [
            Key("e", "Set up", self._edit, "Choose the parameters, their ranges and the method"),
            Key("v", "Metric", self._pick_metric, "Choose the metric"),
        ]
        if self.size.height < ROOMY_HEIGHT:
            about = "Switch between the chart and its numbers"
            keys.append(
                Key("n", "Chart" if self._shows_numbers else "Numbers", self._switch, about)
            )
        return [*keys, Key("enter", "Use point", self.on_cursor_picture_chosen)]

    def commands(self) -> list[list[str]]:
        return [["sweep", *self._request.flags(), *self.session.subject.flags()]]

    def result(self) -> Sweep:
        return replace(self.finished(self._sweep), model=self.session.model)

    def export(self) -> Export:
        sweep = self.result()
        return Export(sweep._columns(), sweep._document())

    def draw(self, width: int, height: int) -> list[Line]:
        self._canvas = self._table_top = None
        if (notice := self.notice(self._sweep, width)) or not (chart := self._chart()):
            return notice or wrapped("Working...", width, "dim")
        assert chart.cursor is not None
        readout = self._readout(chart.sweep, chart.cursor, width)
        room, lines = height - len(readout), list[Line]()
        is_roomy = self.size.height >= ROOMY_HEIGHT
        if is_roomy or not self._shows_numbers:
            chart = replace(chart, width=width, height=room * 3 // 5 if is_roomy else room)
            self._canvas = chart.draw(colour=self.has_colour)
            lines += self._canvas.lines()
        lines += readout
        if is_roomy or self._shows_numbers:
            self._table_top = len(lines)
            lines += self._table.lines(chart, width, height - len(lines))
        return self.dimmed(self._sweep, lines)

    def on_cursor_picture_moved(self, event: CursorPicture.Moved) -> None:
        self._moves.append((event.right, event.down))
        self._move_cursor()
        self.redraw()

    def _move_cursor(self) -> None:
        while self._moves and (chart := self._chart()):
            right, down = self._moves.pop(0)
            is_map = len(chart.drawn_axes) == 2
            self._cursor = chart.moved(right, -down) if is_map else chart.moved(right + down, 0)

    def on_cursor_picture_pointed(self, event: CursorPicture.Pointed) -> None:
        chart, canvas, point = self._chart(), self._canvas, None
        if chart and canvas and event.y < canvas.height:
            point = chart.point_at(canvas, event.x, event.y)
        elif chart and self._table_top is not None:
            point = self._table.point_at(event.x, event.y - self._table_top)
        if point is not None:
            self._cursor = point
            self.redraw()
            if event.is_double:
                self.on_cursor_picture_chosen()

    def on_cursor_picture_chosen(self) -> None:
        if (chart := self._chart()) and chart.cursor is not None:
            try:
                self.session.edit(**_point(chart.sweep, chart.cursor))
            except InputError as error:
                self.notify(str(error), severity="error", markup=False)

    def _chart(self) -> SweepChart | None:
        sweep, request = self._sweep.latest, self._request
        if sweep is None or request.metric not in sweep or not request.has_axes_of(sweep):
            return None
        if self._cursor is None:
            self._cursor = tuple(
                _nearest(values, getattr(self.session.model, name))
                for name, values in sweep.axes.items()
            )
        ascii_only = self.session.ascii_only
        return sweep_chart(
            sweep, request.metric, width=0, height=0, ascii_only=ascii_only, cursor=self._cursor
        )

    def _readout(self, sweep: Sweep, cursor: tuple[int, ...], width: int) -> list[Line]:
        short = partial(short_name, ascii_only=self.session.ascii_only)
        metric = self._request.metric
        place = ", ".join(f"{short(n)} = {number(v)}" for n, v in _point(sweep, cursor).items())
        value = number(float(sweep[metric][cursor]))
        if sweep.stderr:
            value += f" +/- {number(float(sweep.stderr[metric][cursor]), 2)}"
        text = f"X at {place}: {short(metric)} = {value} {METRICS[metric].unit}"
        return wrapped(text, width, "bold")

    def _on_result(self) -> None:
        if (sweep := self._sweep.result) is not None:
            self._remember(self._request.identity(self.session.model), sweep)
        self._move_cursor()
        self.redraw()

    def _remember(self, identity: Hashable, sweep: Sweep) -> None:
        self._known.pop(identity, None)
        self._known[identity] = sweep
        if len(self._known) > _REMEMBERED:
            # Sliding a parameter makes many quick sweeps, which should not push out a slow one.
            older = list(self._known)[:-1]
            del self._known[min(older, key=lambda key: _cost(self._known[key]))]

    def _edit(self) -> None:
        def apply(request: SweepRequest | None) -> None:
            if request:
                self.prepare(request)
                self.sync()

        self.app.push_screen(SweepForm(self._request, self.session.model, self.session.seed), apply)

    def _pick_metric(self) -> None:
        def apply(metric: str | None) -> None:
            if metric:
                self._request = replace(self._request, metric=metric)
                self.request()
                self.redraw()

        ascii_only = self.session.ascii_only
        labels = {name: metric.label(ascii_only=ascii_only) for name, metric in METRICS.items()}
        self.app.push_screen(Choice("Metric", labels, self._request.metric), apply)

    def _switch(self) -> None:
        self._shows_numbers = not self._shows_numbers
        self.redraw()


def _point(sweep: Sweep, cursor: tuple[int, ...]) -> dict[str, float]:
    pairs = zip(sweep.axes.items(), cursor, strict=True)
    return {name: values[index].item() for (name, values), index in pairs}


def _nearest(values: np.ndarray, value: float) -> int:
    return int(
        np.abs(np.nan_to_num(values.astype(float), posinf=1e300) - min(value, 1e300)).argmin()
    )


def _cost(sweep: Sweep) -> float:
    return float(np.prod(sweep.shape)) * len(sweep.values) * (sweep.trajectories or 1)
