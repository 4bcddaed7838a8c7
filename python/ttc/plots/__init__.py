"""Pictures of results as PNG, SVG or PDF. Importing this package loads matplotlib."""

from ttc.plots.canvas import drawing, save_figure
from ttc.plots.delays import plot_simulation, plot_solution
from ttc.plots.grids import plot_sweep
from ttc.plots.paths import plot_trajectory

__all__ = [
    "drawing",
    "plot_simulation",
    "plot_solution",
    "plot_sweep",
    "plot_trajectory",
    "save_figure",
]
