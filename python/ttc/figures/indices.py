"""Figs. 4 and S3: the indices of coupling, over the speeds of both machines."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ttc.exact import solve
from ttc.figures.panels import Panel, Panels, Run, label, lettered, stacked, steps, tabulated
from ttc.model import Model
from ttc.plots.canvas import BLUE, GREY, RED, axis_label
from ttc.plots.delays import DENSITY_LABEL
from ttc.plots.grids import GridAxis, draw_heat_map
from ttc.sweeps import Sweep
from ttc.theory import free_rnap_velocity


def _speed_grid(run: Run, *metrics: str) -> Sweep:
    speeds = steps(3, 27, 1)
    return run.sweep(Model(), metrics, ribosome_rate=speeds, rnap_rate=speeds)


def draw_indices(figure: Figure, run: Run) -> Panels:
    grid = _speed_grid(run, "delay", "coupling", "protected_fraction")
    a, b, c, d, e, f = lettered(figure.subplots(3, 2))
    return {
        "A": _draw_delays(a, run),
        "B": _draw_map(b, grid, "delay", None),
        "C": _draw_collapse(c, grid, "coupling"),
        "D": _draw_map(d, grid, "coupling", 1),
        "E": _draw_collapse(e, grid, "protected_fraction"),
        "F": _draw_map(f, grid, "protected_fraction", 1),
    }


def _draw_delays(axes: Axes, run: Run) -> Panel:
    times, parts = steps(0, 20, 0.02), []
    for pauses, colour, pause, resume in [("rare", RED, 0.4, 0.3), ("frequent", BLUE, 4.0, 3.0)]:
        for binding, line, rate in [("binding", "-", 100.0), ("no binding", "--", 0.0)]:
            changes = {"pause_rate": pause, "resume_rate": resume, "binding_rate": rate}
            model = Model(ribosome_rate=12).replace(**changes)
            density = solve(model, "delay", run.threads).delay_pdf(times)
            axes.plot(times, density, line, color=colour, label=f"{pauses} pauses, {binding}")
            parts.append((changes, Panel(model, {"delay_time": times, "delay_pdf": density})))
    axes.set(xlabel=axis_label("delay"), ylabel=DENSITY_LABEL, xlim=(-0.3, 20), ylim=(0, None))
    axes.set_xticks(range(0, 21, 5))
    axes.set_title("$p$ = 12, $q$ = 30 codons/s", loc="right", fontsize=8)
    axes.legend(loc="upper right")
    return stacked(parts)


def _draw_map(axes: Axes, grid: Sweep, metric: str, highest: float | None) -> Panel:
    p, q = (GridAxis.of(axis_label(name), values) for name, values in grid.axes.items())
    mesh = draw_heat_map(axes, p, q, grid[metric], vmin=0, vmax=highest)
    axes.figure.colorbar(mesh, label=("mean " if metric == "delay" else "") + axis_label(metric))
    return tabulated(grid, metric)


def _draw_collapse(axes: Axes, grid: Sweep, metric: str) -> Panel:
    """Every point of the grid, against p/q̄."""
    columns = dict(tabulated(grid, metric).columns)
    running = free_rnap_velocity(grid.model) / grid.model.rnap_rate
    ratio = columns["speed_ratio"] = columns["ribosome_rate"] / (columns["rnap_rate"] * running)
    axes.axvline(1, color=GREY, linestyle=":", linewidth=1)
    axes.scatter(ratio, columns[metric], 7, BLUE, alpha=0.6, linewidths=0)
    axes.set(xlabel=r"relative speed $p/\bar{q}$", ylabel=axis_label(metric), xscale="log")
    ticks = [0.25, 0.5, 1, 2, 4, 8, 16]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.set_ylim(-0.03, 1.03)
    return Panel(grid.model, columns)


def draw_spread(figure: Figure, run: Run) -> Panels:
    names = ("protected_fraction", "protected_fraction_sd")
    panel, axes = tabulated(_speed_grid(run, *names), *names), figure.subplots()
    # Even steps in the angle keep the half circle smooth at its ends.
    angle = np.linspace(0, np.pi, 200)
    bound = r"$\sqrt{\mathbb{E}[F_T]\,(1 - \mathbb{E}[F_T])}$"
    axes.plot((1 - np.cos(angle)) / 2, np.sin(angle) / 2, "--", color=GREY, label=bound)
    mean, sd = (panel.columns[name] for name in names)
    axes.scatter(mean, sd, 7, BLUE, alpha=0.6, linewidths=0, label="exact, each $(p, q)$")
    label(axes, *names)
    axes.set(ylabel=r"standard deviation $\sigma[F_T]$", xlim=(0, 1.01), ylim=(0, 0.52))
    axes.legend(loc="lower center")
    return {"": Panel(panel.model, {**panel.columns, "upper_bound": np.sqrt(mean * (1 - mean))})}
