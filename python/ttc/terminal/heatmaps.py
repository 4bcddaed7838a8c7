"""Heat maps in text: colours where the terminal has them, and shades of ink where not."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttc.model import Floats
from ttc.terminal.canvas import Canvas
from ttc.terminal.curves import SMALLEST_HEIGHT, SMALLEST_WIDTH
from ttc.terminal.scales import Scale, is_flat, listed_ticks, vertical_scale

SHADES = ".:-=+*#%@"
"""From the lowest values to the highest. A point that is not done is blank."""

# Five samples of viridis, the colour map by Nathaniel Smith and Stéfan van der Walt (CC0).
_VIRIDIS = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])
_COLOURS = [
    "#" + "".join(f"{round(np.interp(at, range(5), channel)):02x}" for channel in _VIRIDIS.T)
    for at in np.linspace(0, 4, 7 * len(SHADES))
]
_NOT_DONE = -1


class HeatMap(Canvas):
    columns: NDArray[np.int64]
    """The index of the x value that each column shows."""
    rows: NDArray[np.int64]
    """The same for y, from the lowest row up."""


def heat_map(
    x_values: NDArray[Any],
    y_values: NDArray[Any],
    values: Floats,
    *,
    width: int,
    height: int,
    x_label: str,
    y_label: str,
    label: str,
    ascii_only: bool = False,
    colour: bool = False,
    cursor: tuple[int, int] | None = None,
) -> HeatMap:
    """`values[i, j]` at the i-th x and the j-th y, each of which gets the same room."""
    width, height = max(width, SMALLEST_WIDTH + 12), max(height, SMALLEST_HEIGHT)
    title_rows = 1 + (len(y_label) + len(label) + 2 > width)
    chart = HeatMap(width, height + (height == SMALLEST_HEIGHT), ascii_only=ascii_only)
    chart.bottom = chart.height - 4
    rows = chart.bottom + 1 - title_rows
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    key = _key_scale(low, high, rows)
    key_width = 5 + max(len(text) for _, text in key.ticks)

    y = _listed_scale(y_values, rows, most=rows if len(y_values) <= 5 else rows // 2)
    chart.left = 2 + max(len(text) for _, text in y.ticks)
    columns = max(2, width - chart.left - key_width)
    x = _listed_scale(x_values, columns, most=columns // 6)
    chart.draw_axes(x, y, x_label, axis_row=chart.bottom + 1)
    chart.write(0, max(0, width - len(label)), label, "bold")
    chart.write(title_rows - 1, 0, y_label)

    # Half blocks give a coloured row two values.
    layers = 2 if colour and not ascii_only else 1
    chart.columns, chart.rows = _shown(len(x_values), columns), _shown(len(y_values), rows)
    layer_rows = _shown(len(y_values), rows * layers)
    shares = np.full((rows * layers, columns + 4), np.nan)
    shown = values[np.ix_(chart.columns, layer_rows)].T
    if is_flat(low, high):
        shown = np.where(np.isfinite(shown), low, np.nan)
    shares[:, :columns] = key.position(shown) / (key.cells - 1)
    key_rows = (np.arange(key.cells * layers) + 0.5) / layers - 0.5
    shares[: len(key_rows), -2:] = key_rows[:, None] / (key.cells - 1)
    chart.paint(*_cells(shares, colour, layers))
    for value, text in key.ticks:
        chart.write(chart.bottom - key.cell(value), chart.left + columns + 5, text)
    if cursor is not None:
        row = min(max(y.cell(cursor[1]), 0), rows - 1)
        column = min(max(x.cell(cursor[0]), 0), columns - 1)
        chart.write(chart.bottom - row, chart.left + column, "X", "bold reverse")
    return chart


def _key_scale(low: float, high: float, rows: int) -> Scale:
    """It ends at the first row that reaches `high`, so that all the colours are used."""
    scale = vertical_scale(0.0 if 0 < low < high / 20 else low, high, rows)
    cells = min(rows, max(2, int(np.ceil(scale.position(high) - 1e-9)) + 1))
    top = scale.low + (scale.high - scale.low) * (cells - 1) / (rows - 1)
    ticks = [tick for tick in scale.ticks if scale.cell(tick[0]) < cells]
    return Scale(scale.low, top, cells, ticks) if len(ticks) > 1 else scale


def _shown(count: int, cells: int) -> NDArray[np.int64]:
    return ((np.arange(cells) + 0.5) * count / cells).astype(np.int64)


def _listed_scale(values: NDArray[Any], cells: int, *, most: int) -> Scale:
    half_cell = len(values) / cells / 2
    return Scale(half_cell - 0.5, len(values) - 0.5 - half_cell, cells, listed_ticks(values, most))


def _cells(
    shares: Floats, colour: bool, layers: int
) -> tuple[NDArray[np.str_], NDArray[np.object_] | str]:
    levels = (np.nan_to_num(shares) * len(_COLOURS)).clip(0, len(_COLOURS) - 1).astype(int)
    levels[~np.isfinite(shares)] = _NOT_DONE
    if layers == 2:
        cells = np.frompyfunc(_half_blocks, 2, 2)(levels[::2], levels[1::2])
        return cells[0].astype(str), cells[1]
    shades = np.array([*SHADES, " "])[levels * len(SHADES) // len(_COLOURS)]
    if not colour:
        return shades, ""
    inks = ["#ffffff" if 2 * i < len(_COLOURS) else "#000000" for i in range(len(_COLOURS))]
    styles = [f"{ink} on {paper}" for ink, paper in zip(inks, _COLOURS, strict=True)]
    return shades, np.array(styles, object)[levels]


def _half_blocks(lower: int, upper: int) -> tuple[str, str]:
    if lower == _NOT_DONE:
        return (" ", "") if upper == _NOT_DONE else ("▀", _COLOURS[upper])
    if upper == _NOT_DONE:
        return "▄", _COLOURS[lower]
    return "▄", f"{_COLOURS[lower]} on {_COLOURS[upper]}"
