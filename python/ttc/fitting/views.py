"""Measured delays and fitted models as points to draw, for the terminal and the plots."""

import numpy as np

from ttc.fitting.blur import Curve, measured
from ttc.fitting.experiment import Experiment
from ttc.fitting.likelihood import delay_law
from ttc.model import Floats, Model


def window(experiment: Experiment) -> tuple[float, float]:
    """The times to show: all but the longest few, and from 0 unless the data lie far from it."""
    finished = experiment.finished
    first, last = float(finished.min()), float(np.quantile(finished, 0.995, method="higher"))
    start = first if first < 0 or last / 2 < first < last else 0.0
    return start, last if last > start else start + 1.0


def histogram(experiment: Experiment, most_bins: int) -> tuple[Floats, Floats]:
    """The bins' edges, and the density in each, with censored molecules allowed for."""
    bins = max(min(most_bins, int(1.5 * len(experiment.finished) ** 0.5)), 1)
    times, left = experiment.survival()
    masses, edges = np.histogram(times, bins, window(experiment), weights=-np.diff(left, prepend=1))
    return edges, masses / np.diff(edges)


def fitted_curve(
    experiment: Experiment, model: Model, curve: Curve, end: float | None = None
) -> tuple[Floats, Floats]:
    """Times, which crowd towards the early peak, and the blurred curve at them."""
    start, last = window(experiment)
    times = start + ((last if end is None else end) - start) * np.linspace(0, 1, 500) ** 1.5
    return times, measured(delay_law(model), curve, times, experiment.noise)
