"""Curves and histograms in text."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ttc.model import Floats
from ttc.terminal.canvas import Canvas
from ttc.terminal.scales import Scale, Ticks, broken_scale, horizontal_scale, vertical_scale
from ttc.terminal.tables import plain

SMALLEST_WIDTH, SMALLEST_HEIGHT = 24, 7

_BRAILLE = 0x2800
_BRAILLE_BITS = np.array([[0x40, 0x80], [0x04, 0x20], [0x02, 0x10], [0x01, 0x08]])
"""The dots of a braille character, lowest row first."""

_BREAK_RATIO = 2.5
_BROKEN = ", broken axis"

_BARS = np.array(list(" ▁▂▃▄▅▆▇█"))
_ASCII_BARS = np.array(list(" _..::###"))


@dataclass(frozen=True)
class Series:
    """Something to draw. NaN leaves a gap.

    A "histogram" has the bins' edges as `x`. A "band" is a strip under the curves that marks where
    `y`, which holds from each `x` to the next, is true.
    """

    label: str
    x: NDArray[Any]
    y: NDArray[Any]
    kind: Literal["line", "points", "histogram", "band"] = "line"
    _: KW_ONLY
    style: str = "cyan"
    marker: str = ""
    """A 7-bit character to draw a line with, which tells it from the others without colour."""


class Curves(Canvas):
    x: Scale


def curve_chart(
    series: Sequence[Series],
    *,
    width: int,
    height: int,
    x_label: str,
    y_label: str,
    ascii_only: bool = False,
    x_log: bool = False,
    x_ticks: Ticks | None = None,
    y_range: tuple[float, float] | None = None,
    cursor: tuple[float, float] | None = None,
    peaks: bool = False,
) -> Curves:
    """Series on shared axes, later ones on top, with a legend of those that have a label.

    `peaks` is for densities. It labels the peaks of the last series, and breaks the vertical axis
    where a sharp one would flatten the rest.
    """
    bands = [each for each in series if each.kind == "band"]
    curves = [each for each in series if each.kind != "band"]
    width = max(width, SMALLEST_WIDTH)
    legend = [(_key(each, ascii_only), each) for each in curves if each.label]
    legend_width = sum(
        len(key) + len(plain(each.label, ascii_only=ascii_only)) + 3 for key, each in legend
    )
    legend_row = int(bool(legend) and len(y_label) + len(_BROKEN) * peaks + legend_width > width)
    height = max(height, SMALLEST_HEIGHT + len(bands) + legend_row)

    chart = Curves(width, height, ascii_only=ascii_only)
    chart.bottom = height - 4 - len(bands)
    rows, (low, high) = chart.bottom - legend_row, y_range or _y_range(curves)
    tops = _peaks(curves[-1]) if peaks else []
    lower_peak = min((value for _, value in tops), default=high)
    if len(tops) > 1 and high > _BREAK_RATIO * lower_peak and rows >= 8:
        y = broken_scale(1.05 * lower_peak, high, rows)
        y_label += _BROKEN
    else:
        y = vertical_scale(low, high, rows)
    if y_range:
        y = replace(y, ticks=[tick for tick in y.ticks if y.cell(tick[0]) <= y.cell(high)])
    chart.left = 2 + max(map(len, [label for _, label in y.ticks] + [b.label for b in bands]))
    x = horizontal_scale(*_extent([each.x for each in series]), width - chart.left - 1, log=x_log)
    chart.x = x = x if x_ticks is None else replace(x, ticks=x_ticks)
    chart.draw_axes(x, y, x_label + ", log scale" * x_log, axis_row=height - 3)

    chart.write(0, 0, y_label, "bold")
    column = max(0, width - legend_width + 2)
    for key, each in legend:
        column = chart.write(legend_row, column, key, each.style)
        column = chart.write(legend_row, column + 1, each.label) + 2
    _draw_series(chart, curves, x, y)
    for row, band in enumerate(bands, chart.bottom + 1):
        chart.write(row, 0, band.label.rjust(chart.left - 2))
        chart.write(row, chart.left, _band(band, x, ascii_only), band.style)
    for at, value in tops:
        _label_peak(chart, x, y, at, value)
    if cursor is not None:
        _draw_cursor(chart, x, y, *cursor)
    return chart


def _draw_series(chart: Canvas, curves: list[Series], x: Scale, y: Scale) -> None:
    """A cell holds one character, so a bar that a curve crosses becomes its background."""
    backgrounds = np.full((y.cells, x.cells), "", dtype=object)
    for each in curves:
        if each.kind == "histogram":
            bars = _histogram(each, x, y, chart.ascii_only)
            chart.paint(bars, each.style)
            backgrounds[np.isin(bars, list("▅▆▇█"))] = f" on {each.style.split()[-1]}"
            continue
        chart.paint(_curve(each, x, y, chart.ascii_only), each.style + backgrounds)


def _key(series: Series, ascii_only: bool) -> str:
    if series.kind == "histogram":
        return "##" if ascii_only else "▆▆"
    return 2 * (series.marker or ("*" if ascii_only else "⠒"))


def _extent(arrays: list[NDArray[Any]]) -> tuple[float, float]:
    values = np.concatenate([[], *arrays])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)


def _y_range(curves: list[Series]) -> tuple[float, float]:
    low, high = _extent([each.y for each in curves])
    has_bars = any(each.kind == "histogram" for each in curves)
    return (0.0 if has_bars or 0 < low < high / 4 else low), high


def _curve(series: Series, x: Scale, y: Scale, ascii_only: bool) -> NDArray[np.str_]:
    marker = series.marker or "*" * (ascii_only or series.kind == "points")
    across, up = (1, 1) if marker else (2, 4)
    points = np.stack([(x.position(series.x) + 0.5) * across, (y.position(series.y) + 0.5) * up], 1)
    if series.kind == "line":
        points = np.concatenate([points, _between(points)])
    dots = np.zeros((y.cells * up, x.cells * across), bool)
    inside = ((points >= 0) & (points < dots.shape[::-1])).all(axis=1)
    columns, rows = points[inside].astype(int).T
    dots[rows, columns] = True
    if marker:
        return np.where(dots, marker, " ")
    bits = np.einsum("aibj,ij->ab", dots.reshape(y.cells, 4, x.cells, 2), _BRAILLE_BITS)
    return np.where(bits, _BRAILLE + bits, ord(" ")).astype(np.uint32).view("U1")


def _between(points: Floats) -> Floats:
    """Points at most one dot apart, on the straight lines between neighbours."""
    whole = np.isfinite(points.sum(axis=1))
    joined = whole[:-1] & whole[1:]
    starts, moves = points[:-1][joined], points[1:][joined] - points[:-1][joined]
    counts = np.ceil(np.abs(moves).max(axis=1)).clip(0, 2000).astype(int)
    line = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / counts[line]
    return np.asarray(starts[line] + moves[line] * share[:, None])


def _column_means(edges: NDArray[Any], values: NDArray[Any], x: Scale) -> Floats:
    """The mean of a step function over the part of each column that it covers."""
    positions = x.position(edges)
    areas = np.concatenate([[0], np.cumsum(values * np.diff(positions))])
    borders = (np.arange(x.cells + 1) - 0.5).clip(positions[0], positions[-1])
    means = np.diff(np.interp(borders, positions, areas)) / np.diff(borders).clip(1e-12)
    return np.asarray(means)


def _histogram(series: Series, x: Scale, y: Scale, ascii_only: bool) -> NDArray[np.str_]:
    tops = y.position(_column_means(series.x, series.y, x))
    # Zero is the middle of the lowest row, but an empty bin must not look half full.
    tops = np.minimum(tops + 0.5, 2 * tops)
    eighths = np.round(8 * (tops - np.arange(y.cells)[:, None])).clip(0, 8).astype(int)
    return np.asarray((_ASCII_BARS if ascii_only else _BARS)[eighths])


def _band(series: Series, x: Scale, ascii_only: bool) -> str:
    shares = _column_means(series.x, series.y[:-1], x)
    levels = np.digitize(shares, [1e-9, 0.5])
    return "".join((" -#" if ascii_only else " ░█")[level] for level in levels)


def _peaks(series: Series) -> list[tuple[float, float]]:
    """The two highest local maxima, leaving out ripples where there is hardly any mass."""
    x, y = series.x, series.y
    is_top = (y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]) & (y[1:-1] * np.ptp(x) > 0.05)
    tops = sorted(np.flatnonzero(is_top) + 1, key=lambda i: -y[i])[:2]
    return [(float(x[i]), float(y[i])) for i in tops]


def _label_peak(chart: Canvas, x: Scale, y: Scale, at: float, value: float) -> None:
    row, column = chart.bottom - y.cell(value), chart.left + x.cell(at)
    text = f"peak of {value:.{2 if value < 10 else 3}g} at {at:.{2 if at < 10 else 3}g}"
    places = [(row - 1, column, f"↓ {text}"), (row - 1, column - len(text) - 1, f"{text} ↓")]
    beside = [(row, column + gap, f"← {text}") for gap in range(2, 12)]
    for row, start, label in places + beside:
        room = chart.characters[row, max(start, chart.left) : start + len(label)]
        if row > chart.bottom - y.cells and len(room) == len(label) and (room == " ").all():
            chart.write(row, start, label)
            return


def _draw_cursor(chart: Canvas, x: Scale, y: Scale, at: float, value: float) -> None:
    column = chart.left + x.cell(at)
    for row in range(chart.bottom - y.cells + 1, chart.bottom + 1):
        if chart.characters[row, column] == " ":
            chart.write(row, column, "│", "dim")
    if np.isfinite(value):
        chart.write(chart.bottom - y.cell(value), column, "X", "bold reverse")
