"""The distribution of the delay, exact and simulated."""

from matplotlib.axes import Axes

from ttc.delay_views import delay_density, delay_histogram
from ttc.errors import InputError
from ttc.exact import Solution
from ttc.files.documents import new_document
from ttc.files.text import FilePath
from ttc.plots.canvas import BLUE, GREY, add_title, axis_label, drawing, save_figure
from ttc.simulation import Simulation

DENSITY_LABEL = r"density $\rho(\Delta T)$ (1/s)"


def plot_solution(path: FilePath, solution: Solution) -> None:
    """The delay's exact density. The solution must hold `delay_views.DELAY_METRICS`."""
    times, density = delay_density(solution)
    with drawing() as figure:
        axes = figure.subplots()
        axes.plot(times, density, color=BLUE)
        axes.fill_between(times, density, color=BLUE, alpha=0.15, linewidth=0)
        _finish(axes, solution.delay)
        add_title(figure, "Exact delay", solution.model)
    save_figure(path, figure, new_document("plot", solution.model))


def plot_simulation(path: FilePath, runs: Simulation) -> None:
    """Histograms of the delay and of the protected fraction."""
    if runs.samples is None:
        raise InputError("this simulation kept no samples to draw; use keep_samples=True")
    bins, delays = min(120, int(2 * runs.trajectories**0.5)), runs.samples["delay"]
    # A few samples have no tails to trim.
    window = (0.0, 1.05 * float(delays.max())) if len(delays) < 200 else None
    edges, density = delay_histogram(delays, bins, window)
    with drawing(8.0, 3.5) as figure:
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        left.stairs(density, edges, fill=True, color=BLUE, alpha=0.7)
        _finish(left, runs.delay)
        fractions = runs.samples["protected_fraction"]
        right.hist(fractions, min(bins, 50), range=(0, 1), density=True, color=BLUE, alpha=0.7)
        right.set(xlabel="protected fraction $F_T$", ylabel="density", xlim=(0, 1))
        add_title(figure, f"{runs.trajectories:,} trajectories, seed {runs.seed}", runs.model)
    document = new_document("plot", runs.model, seed=runs.seed, trajectories=runs.trajectories)
    save_figure(path, figure, document)


def _finish(axes: Axes, mean: float) -> None:
    axes.axvline(mean, color=GREY, linestyle="--", linewidth=1, label=f"mean {mean:.4g} s")
    axes.margins(x=0.01)
    axes.set(xlabel=axis_label("delay"), ylabel=DENSITY_LABEL, ylim=(0, None))
    axes.legend(loc="upper right")
