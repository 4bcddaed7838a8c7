"""Fig. 5: how pushing offsets the slowdown that binding causes."""

from matplotlib.figure import Figure

from ttc.figures.panels import (
    PERFORMANCE,
    Panels,
    Run,
    draw_family,
    draw_velocities,
    family_legend,
    lettered,
    note_end,
    steps,
)
from ttc.model import Model


def draw(figure: Figure, run: Run) -> Panels:
    velocities = ("rnap_velocity", "ribosome_velocity")
    pushing = run.sweep(Model(ribosome_rate=20), velocities, push_energy=steps(0, 5, 0.1))
    grid = run.sweep(
        Model(), PERFORMANCE, push_energy=steps(0, 2, 0.5), ribosome_rate=steps(2, 60, 0.5)
    )
    a, b, c = lettered(figure.subplots(1, 3))
    panels = {
        "A": draw_velocities(a, pushing),
        "B": draw_family(b, grid, "ribosome_rate", "rnap_velocity"),
        "C": draw_family(c, grid, "protected_fraction", "efficiency"),
    }
    family_legend(b, "upper left")
    family_legend(c, "lower left")
    note_end(c, "$p$ = 60 codons/s")
    return panels
