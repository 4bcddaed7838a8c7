"""One trajectory."""

import numpy as np
from matplotlib.axes import Axes

from ttc.files.documents import new_document
from ttc.files.text import FilePath
from ttc.plots.canvas import BLUE, GREEN, GREY, RED, SKY, add_title, drawing, save_figure
from ttc.simulation import Trajectory

_MOST_EVENTS = 40_000
"""Longer trajectories are drawn from this many evenly spaced moments: far more than pixels."""


def plot_trajectory(path: FilePath, trajectory: Trajectory) -> None:
    """Both machines' positions, and the gap between them."""
    shown = _thinned(trajectory)
    with drawing(6.5, 5.0) as figure:
        upper, lower = figure.subplots(2, sharex=True)
        upper.step(shown.time, shown.rnap, where="post", color=GREY, label="RNAP $n$")
        upper.step(shown.time, shown.ribosome, where="post", color=GREEN, label="ribosome $m$")
        upper.set(ylabel="position (codons)", ylim=(0, None))
        upper.legend(loc="lower right")
        draw_gap(lower, shown)
        lower.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
        add_title(figure, f"Trajectory with seed {trajectory.seed}", trajectory.model)
    save_figure(path, figure, new_document("plot", trajectory.model, seed=trajectory.seed))


def draw_gap(axes: Axes, path: Trajectory) -> None:
    """The gap in time, coloured by what the RNAP does, and shaded while the pair is bound."""
    # Each state is a level stretch, and then the jump to the next.
    time = np.repeat(path.time, 3)[2:-1]
    gap = np.repeat(path.rnap - path.ribosome, 3)[:-3].astype(float)
    gap[2::3] = (path.rnap - path.ribosome)[1:]
    transcribing = path.rnap < path.model.length
    for label, colour, during in [
        ("RNAP running", BLUE, transcribing & ~path.paused),
        ("RNAP paused", RED, transcribing & path.paused),
        ("_finished", GREY, ~transcribing),
    ]:
        shown = np.where(np.repeat(during[:-1], 3), gap, np.nan)
        axes.plot(time, shown, color=colour, linewidth=0.8, label=label)
    axes.fill_between(
        path.time,
        (path.bound & transcribing).astype(float),
        step="post",
        transform=axes.get_xaxis_transform(),
        color=SKY,
        alpha=0.3,
        linewidth=0,
        label="bound",
    )
    axes.set(xlabel="time $t$ (s)", ylabel="gap $d$ (codons)", xlim=(0, path.time[-1]))


def _thinned(path: Trajectory) -> Trajectory:
    if len(path.time) <= _MOST_EVENTS:
        return path
    moments = np.linspace(0, path.time[-1], _MOST_EVENTS)
    kept = np.unique(np.searchsorted(path.time, moments, side="right") - 1)
    columns = {name: column[kept] for name, column in path._columns().items()}
    return Trajectory(path.model, path.seed, **columns)
