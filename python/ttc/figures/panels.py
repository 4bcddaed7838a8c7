"""What the paper's figures share: their sweeps, their tables, and families of curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from ttc.model import Floats, Model
from ttc.plots.canvas import BLUE, RED, axis_label, symbol
from ttc.sweeps import Sweep, sweep

PERFORMANCE = ("rnap_velocity", "protected_fraction", "efficiency")


@dataclass(frozen=True)
class Run:
    """The settings of one `ttc figures`."""

    seed: int
    threads: int | None = None

    def sweep(
        self,
        model: Model,
        metrics: Sequence[str],
        delay_times: Floats | None = None,
        **axes: ArrayLike,
    ) -> Sweep:
        return sweep(model, axes, metrics, threads=self.threads, delay_times=delay_times)


@dataclass(frozen=True)
class Panel:
    """A panel's data. The model holds the parameters that are not columns."""

    model: Model
    columns: Mapping[str, NDArray[Any]]
    seed: int | None = None


Panels: TypeAlias = dict[str, Panel]
"""By letter."""


def steps(first: float, last: float, step: float) -> Floats:
    """Both ends included, and free of rounding dust."""
    return np.linspace(first, last, round((last - first) / step) + 1).round(10)


def tabulated(grid: Sweep, *metrics: str) -> Panel:
    columns = grid._columns()
    return Panel(grid.model, {name: columns[name] for name in (*grid.axes, *metrics)})


def stacked(parts: Sequence[tuple[Mapping[str, Any], Panel]]) -> Panel:
    """One table from several, each with the values that tell it apart as leading columns."""
    tables = [
        dict(
            zip(
                [*keys, *part.columns],
                np.broadcast_arrays(*keys.values(), *part.columns.values()),
                strict=True,
            )
        )
        for keys, part in parts
    ]
    columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    return Panel(parts[0][1].model, columns)


def lettered(panels: NDArray[Any]) -> list[Axes]:
    """The panels in reading order, each with its letter."""
    flat: list[Axes] = list(np.ravel(panels))
    for axes, letter in zip(flat, "ABCDEF", strict=False):
        axes.set_title(letter, loc="left", fontweight="bold", fontsize=11)
    return flat


def label(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=axis_label(x), ylabel=axis_label(y))


def draw_family(axes: Axes, grid: Sweep, x: str, y: str) -> Panel:
    """A curve for each value of the sweep's first axis. `x` is its second axis, or a metric."""
    family, along = grid.axes
    unit = " codons/s" if family == "ribosome_rate" else ""
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.88, grid.shape[0]))
    for i, (value, colour) in enumerate(zip(grid.axes[family], colours, strict=True)):
        places = grid.axes[x] if x == along else grid[x][i]
        axes.plot(places, grid[y][i], color=colour, label=f"{symbol(family)} = {value:g}{unit}")
        if x != along:
            mark_end(axes, places, grid[y][i], colour)
    label(axes, x, y)
    return tabulated(grid, *([y] if x == along else [x, y]))


def family_legend(axes: Axes, place: Literal["upper left", "lower left", "lower right"]) -> None:
    axes.legend(loc=place, reverse=True, handlelength=1.2, labelspacing=0.25, borderaxespad=0.2)


def mark_end(axes: Axes, x: Floats, y: Floats, colour: Any) -> None:
    """A dot shows which way a curve of one metric against another runs."""
    axes.plot(x[-1], y[-1], "o", color=colour)


def note_end(axes: Axes, text: str) -> None:
    axes.set_title(f"dots: {text}", loc="right", fontsize=8)


def draw_velocities(axes: Axes, grid: Sweep) -> Panel:
    """Both machines' velocities along a sweep's one axis."""
    (name,) = grid.axes
    for metric, colour, machine in [
        ("rnap_velocity", BLUE, "RNAP"),
        ("ribosome_velocity", RED, "ribosome"),
    ]:
        axes.plot(grid.axes[name], grid[metric], color=colour, label=f"{machine} {symbol(metric)}")
    axes.set(xlabel=axis_label(name), ylabel="effective velocity (codons/s)")
    axes.legend(loc="lower right")
    return tabulated(grid, "rnap_velocity", "ribosome_velocity")
