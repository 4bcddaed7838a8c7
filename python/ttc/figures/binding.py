"""Fig. 6: the strength of binding, and its mark on the delay."""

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
    lettered,
    note_end,
    steps,
)
from ttc.model import Model
from ttc.plots.canvas import axis_label
from ttc.plots.grids import GridAxis, draw_heat_map, scaled_to_peak

_INSET_RATE = 12


def draw(figure: Figure, run: Run) -> Panels:
    grid = run.sweep(
        Model(), PERFORMANCE, ribosome_rate=steps(5, 25, 5), binding_energy=steps(-2, 10, 0.25)
    )
    a, b, c, d, e, f = lettered(figure.subplots(2, 3))
    panels = {
        "A": draw_family(a, grid, "binding_energy", "rnap_velocity"),
        "B": draw_family(b, grid, "binding_energy", "protected_fraction"),
        "C": draw_family(c, grid, "protected_fraction", "efficiency"),
        "D": _draw_delays(d, run, Model(), r"$E_\mathrm{a}$ = 3, $\ell$ = 4"),
        "E": _draw_delays(e, run, Model(binding_rate=0), r"no binding, $k_\mathrm{a}$ = 0"),
        "F": _draw_delays(f, run, Model(interaction_range=40), r"$E_\mathrm{a}$ = 3, $\ell$ = 40"),
    }
    for axes in (a, b):
        axes.set_xticks(range(-2, 11, 2))
    family_legend(c, "lower left")
    note_end(c, r"$E_\mathrm{a}$ = 10")
    figure.colorbar(f.collections[0], ax=f, label=r"$\rho(\Delta T)$ over its highest value shown")
    return panels


def _draw_delays(axes: Axes, run: Run, model: Model, title: str) -> Panel:
    rates, times = steps(3, 30, 0.25), steps(0, 20, 0.05)
    density = run.sweep(model, ["delay"], times, ribosome_rate=rates).delay_pdf
    assert density is not None
    scaled = scaled_to_peak(density)
    x, y = GridAxis.of(axis_label("delay"), times), GridAxis.of(axis_label("ribosome_rate"), rates)
    draw_heat_map(axes, x, y, scaled.T, cmap="magma", vmin=0, vmax=1)
    # The peak of bound pairs is a thin line at the edge, which the axis would cover.
    axes.spines[["left", "bottom"]].set_position(("outward", 3))
    axes.set_title(title, loc="right", fontsize=8)
    axes.axhline(_INSET_RATE, color="white", linestyle="--", linewidth=0.9)

    inset = axes.inset_axes((0.58, 0.68, 0.37, 0.24), facecolor="none")
    inset.plot(times, density[rates == _INSET_RATE][0], color="white", linewidth=1)
    inset.set(xlim=(-1, 20), ylim=(0, None), xticks=[0, 10, 20])
    inset.locator_params(axis="y", nbins=2)
    inset.spines[["left", "bottom"]].set_color("white")
    inset.tick_params(colors="white", labelsize=7, length=2, pad=1.5)
    inset.set_title(rf"$\rho$ at $p$ = {_INSET_RATE}", color="white", fontsize=7, pad=2)
    columns = {"ribosome_rate": rates.repeat(len(times)), "delay_time": np.tile(times, len(rates))}
    return Panel(model, columns | {"delay_pdf": density.ravel(), "over_peak": scaled.ravel()})
