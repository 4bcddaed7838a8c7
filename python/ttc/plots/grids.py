"""Sweeps, as curves or heat maps."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from ttc.errors import InputError
from ttc.files.documents import new_document
from ttc.files.text import FilePath
from ttc.model import Floats
from ttc.plots.canvas import BLUE, add_title, axis_label, drawing, save_figure, symbol
from ttc.plots.delays import DENSITY_LABEL
from ttc.quantities import metric_names
from ttc.sweeps import Sweep
from ttc.terminal.scales import is_logarithmic

_MOST_DENSITY_CURVES = 6


@dataclass(frozen=True)
class GridAxis:
    """How the values of one axis are laid out: sorted, without repeats, and linear or log."""

    label: str
    values: NDArray[Any]
    order: NDArray[np.intp]
    """Where each of `values` stands in the sweep."""

    @classmethod
    def of(cls, label: str, values: ArrayLike) -> Self:
        return cls(label, *np.unique(values, return_index=True))

    @property
    def is_listed(self) -> bool:
        """Switches, infinity and lone values have no place on a number line."""
        values = self.values
        return values.dtype == bool or len(values) == 1 or not np.isfinite(values).all()

    @property
    def is_log(self) -> bool:
        return not self.is_listed and is_logarithmic(self.values)

    @property
    def places(self) -> Floats:
        return (np.arange(len(self.values)) if self.is_listed else self.values).astype(float)

    @property
    def edges(self) -> Floats:
        """Of the cells of a heat map."""
        places = np.log(self.places) if self.is_log else self.places
        halves = np.diff(places) / 2 if len(places) > 1 else np.array([0.5])
        edges = np.r_[places[0] - halves[0], places + np.r_[halves, halves[-1]][: len(places)]]
        return np.exp(edges) if self.is_log else np.asarray(edges)

    def apply(self, axes: Axes, axis: Axis) -> None:
        axis.set_label_text(self.label)
        if self.is_listed:
            names = [
                str(v).lower() if isinstance(v, bool) else f"{v:g}" for v in self.values.tolist()
            ]
            axis.set_ticks(self.places, names)
        elif self.is_log:
            (axes.set_xscale if axis is axes.xaxis else axes.set_yscale)("log")
        elif self.values.dtype.kind == "i":
            axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))

    def draw(self, axes: Axes, values: Floats, errors: Floats | None = None, **style: Any) -> None:
        """A curve along this axis, of values in the order given."""
        self.apply(axes, axes.xaxis)
        style.setdefault("marker", "o" if len(self.order) <= 40 else "")
        style.setdefault("linestyle", "" if self.is_listed else "-")
        if errors is None:
            axes.plot(self.places, values[self.order], **style)
        else:
            axes.errorbar(
                self.places, values[self.order], errors[self.order], elinewidth=0.8, **style
            )


def draw_heat_map(axes: Axes, x: GridAxis, y: GridAxis, values: Floats, **style: Any) -> QuadMesh:
    """`values[i, j]` belongs to the i-th x and the j-th y, as they were given."""
    x.apply(axes, axes.xaxis)
    y.apply(axes, axes.yaxis)
    cells = values[np.ix_(x.order, y.order)].T
    return axes.pcolormesh(x.edges, y.edges, cells, rasterized=True, **style)


def plot_sweep(path: FilePath, sweep: Sweep, metrics: str | Iterable[str] | None = None) -> None:
    """A panel for each metric (default: all), and one for the delay's density if there is one.

    Axes with one value do not count. One axis gives curves, and two give heat maps.
    """
    names = tuple(sweep.values) if metrics is None else metric_names(metrics)
    if missing := [name for name in names if name not in sweep]:
        raise InputError(f"{missing[0]} is not in this sweep, which has {', '.join(sweep.values)}")
    varied = [name for name, values in sweep.axes.items() if len(values) > 1]
    if len(varied) > 2:
        raise InputError(f"a plot shows one or two axes, and this sweep varies {len(varied)}")
    varied = varied or list(sweep.axes)[:1]
    scales = [GridAxis.of(axis_label(name), sweep.axes[name]) for name in varied]
    shape = [len(sweep.axes[name]) for name in varied]

    count = len(names) + (sweep.delay_pdf is not None)
    columns = math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    with drawing(max(5.5, 3.9 * columns), max(3.9, 3.0 * rows + 0.3)) as figure:
        panels = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
        for axes, name in zip(panels, names, strict=False):
            values = sweep[name].reshape(shape)
            if len(scales) == 2:
                mesh = draw_heat_map(axes, scales[0], scales[1], values)
                figure.colorbar(mesh, label=axis_label(name))
            else:
                errors = sweep.stderr[name].reshape(shape) if sweep.stderr else None
                scales[0].draw(axes, values, errors, color=BLUE)
                axes.set_ylabel(axis_label(name))
        if sweep.delay_times is not None and sweep.delay_pdf is not None:
            times = GridAxis.of(axis_label("delay"), sweep.delay_times)
            _draw_densities(panels[-1], times, scales, varied, sweep.delay_pdf.reshape(*shape, -1))
        add_title(figure, _heading(sweep, varied), sweep.model)
    made_by = {"method": sweep.method, "trajectories": sweep.trajectories, "axes": sweep.axes}
    save_figure(path, figure, new_document("plot", sweep.model, seed=sweep.seed, **made_by))


def _heading(sweep: Sweep, varied: list[str]) -> str:
    how = "Exact sweep"
    if sweep.stderr:
        how = f"Sweep with {sweep.trajectories:,} trajectories a point, seed {sweep.seed}"
    fixed = [f"{name}={values[0]:g}" for name, values in sweep.axes.items() if name not in varied]
    return f"{how}, at {', '.join(fixed)}; otherwise" if fixed else how


def _draw_densities(
    axes: Axes, times: GridAxis, scales: list[GridAxis], names: list[str], density: Floats
) -> None:
    """A few densities are curves. Many are the rows of a heat map, each scaled to its peak."""
    rows = density[np.ix_(*(scale.order for scale in scales))].reshape(-1, density.shape[-1])
    points = np.stack(np.meshgrid(*(scale.values for scale in scales), indexing="ij"), axis=-1)
    labels = [", ".join(f"{v:.3g}" for v in point) for point in points.reshape(len(rows), -1)]
    symbols = ", ".join(map(symbol, names))
    if len(rows) <= _MOST_DENSITY_CURVES:
        for row, label in zip(rows, labels, strict=True):
            times.draw(axes, row, label=label)
        axes.set(ylabel=DENSITY_LABEL, ylim=(0, None))
        axes.legend(title=symbols)
        return
    is_single = len(scales) == 1
    y = (
        GridAxis.of(scales[0].label, scales[0].values)
        if is_single
        else GridAxis.of(symbols, range(len(rows)))
    )
    mesh = draw_heat_map(axes, times, y, scaled_to_peak(rows).T, cmap="magma", vmin=0, vmax=1)
    if not is_single:
        ticks = range(0, len(rows), math.ceil(len(rows) / 8))
        axes.set_yticks(ticks, [labels[tick] for tick in ticks])
    axes.figure.colorbar(mesh, label=r"$\rho(\Delta T)$ over its peak")


def scaled_to_peak(densities: Floats) -> Floats:
    """Each density along the last axis, divided by its largest value."""
    peaks = densities.max(axis=-1, keepdims=True)
    return np.asarray(densities / np.where(peaks > 0, peaks, 1))
