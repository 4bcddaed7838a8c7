"""Figs. S1 and S4: short and long interaction ranges."""

from matplotlib.figure import Figure

from ttc.figures.panels import (
    Panel,
    Panels,
    Run,
    draw_velocities,
    label,
    lettered,
    stacked,
    tabulated,
)
from ttc.model import Model
from ttc.plots.canvas import BLUE, GREY, RED
from ttc.plots.paths import draw_gap
from ttc.simulation import trajectory

_MODEL = Model(ribosome_rate=20)


def draw_trajectories(figure: Figure, run: Run) -> Panels:
    panels, pair = {}, lettered(figure.subplots(2))
    for axes, letter, reach in zip(pair, "AB", (4, 40), strict=True):
        path = trajectory(_MODEL.replace(length=1000, interaction_range=reach), run.seed)
        draw_gap(axes, path)
        axes.axhline(reach, color=GREY, linestyle=":", linewidth=1, label=r"$d = \ell$")
        axes.set_title(rf"$\ell$ = {reach}", loc="right")
        columns = path._columns() | {"distance": path.rnap - path.ribosome}
        panels[letter] = Panel(path.model, columns, run.seed)
    figure.legend(*pair[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return panels


def draw_range(figure: Figure, run: Run) -> Panels:
    a, b = lettered(figure.subplots(1, 2))
    metrics, parts = ("rnap_velocity", "ribosome_velocity", "protected_fraction"), []
    for protects, colour, line, name in [
        (True, RED, "--", r"$d \leq \ell_\mathrm{p}$, or bound"),
        (False, BLUE, "-", r"$d \leq \ell_\mathrm{p}$"),
    ]:
        model = _MODEL.replace(bound_protects=protects)
        grid = run.sweep(model, metrics, interaction_range=range(101))
        b.plot(range(101), grid["protected_fraction"], line, color=colour, label=name)
        parts.append(({"bound_protects": protects}, tabulated(grid, "protected_fraction")))
    b.axvline(_MODEL.protection_range, color=GREY, linestyle=":", linewidth=1)
    above = b.get_xaxis_transform()
    b.text(
        _MODEL.protection_range,
        1.01,
        r"$\ell_\mathrm{p}$",
        transform=above,
        ha="center",
        va="bottom",
    )
    label(b, "interaction_range", "protected_fraction")
    b.legend(loc="center right", title="protected when")
    return {"A": draw_velocities(a, grid), "B": stacked(parts[::-1])}
