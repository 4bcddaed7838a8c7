"""Fig. 7: initiation rates and rate profiles, which differ between genes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ttc.figures.panels import (
    PERFORMANCE,
    Panel,
    Panels,
    Run,
    draw_family,
    family_legend,
    label,
    lettered,
    mark_end,
    note_end,
    stacked,
    steps,
    tabulated,
)
from ttc.model import Model
from ttc.paper import ribosome_profile
from ttc.plots.canvas import BLUE, GREY, RED
from ttc.sweeps import Sweep

_STYLES = {"uniform": (GREY, "-"), "profile 1": (RED, "--"), "profile 2": (BLUE, "-.")}


def draw(figure: Figure, run: Run) -> Panels:
    alphas = 10 ** steps(-2, 2, 0.1)
    grid = run.sweep(Model(), PERFORMANCE, ribosome_rate=steps(10, 25, 5), initiation_rate=alphas)
    profiles = dict(
        zip(_STYLES, [np.ones(Model.length), *map(ribosome_profile, (1, 2))], strict=True)
    )
    shaped = {
        name: run.sweep(
            Model(ribosome_profile=profile), PERFORMANCE, ribosome_rate=steps(3, 29, 0.5)
        )
        for name, profile in profiles.items()
    }
    a, b, c, d, e, f = lettered(figure.subplots(2, 3))
    panels = {
        "A": draw_family(a, grid, "initiation_rate", "rnap_velocity"),
        "B": draw_family(b, grid, "initiation_rate", "protected_fraction"),
        "C": draw_family(c, grid, "protected_fraction", "efficiency"),
        "D": _draw_profiles(d, shaped, "ribosome_rate", "rnap_velocity"),
        "E": _draw_profiles(e, shaped, "ribosome_rate", "protected_fraction"),
        "F": _draw_profiles(f, shaped, "protected_fraction", "efficiency"),
    }
    for axes in (a, b):
        axes.set_xscale("log")
        axes.set_xticks([0.01, 0.1, 1, 10, 100], ["0.01", "0.1", "1", "10", "100"])
    family_legend(c, "lower right")
    e.legend(loc="upper left")
    note_end(c, r"$\alpha$ = 100/s")
    note_end(f, r"$\bar{p}$ = 29 codons/s")

    inset = d.inset_axes((0.17, 0.68, 0.36, 0.29))
    for name, profile in profiles.items():
        colour, line = _STYLES[name]
        inset.stairs(profile, baseline=None, color=colour, linestyle=line, linewidth=1.1)
    inset.set(yticks=[0.5, 1, 1.5], xticks=[0, 150, 300], ylim=(0.35, 1.65))
    inset.tick_params(labelsize=7, length=2, pad=1.5)
    inset.set_xlabel("site $m$", fontsize=7, labelpad=0)
    inset.set_ylabel(r"$p_m/\bar{p}$", fontsize=7, labelpad=0)
    return panels


def _draw_profiles(axes: Axes, shaped: dict[str, Sweep], x: str, y: str) -> Panel:
    parts = []
    for name, grid in shaped.items():
        colour, line = _STYLES[name]
        columns = tabulated(grid, *(metric for metric in (x, y) if metric in grid)).columns
        axes.plot(columns[x], columns[y], line, color=colour, label=name)
        if x in grid:
            mark_end(axes, columns[x], columns[y], colour)
        parts.append(({"profile": name}, Panel(Model(), columns)))
    label(axes, x, y)
    if x == "ribosome_rate":
        axes.set_xlabel(r"mean ribosome rate $\bar{p}$ (codons/s)")
    return stacked(parts)
