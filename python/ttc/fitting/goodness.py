"""Whether the best fit describes the data at all."""

import math
from typing import NamedTuple

import numpy as np

from ttc.fitting.blur import measured
from ttc.fitting.experiment import Experiment
from ttc.fitting.likelihood import delay_law
from ttc.fitting.search import ModelProblem
from ttc.model import Floats

POOR = 0.01
"""A p-value below this earns a warning."""

_FEWEST_IN_BIN, _MOST_BINS = 8, 30

_LEAST_SLOPE = 0.05
"""Standard errors for each unit of a coordinate. A flatter direction is not really fitted."""


class Goodness(NamedTuple):
    """A χ² test of the fit. With too few data to judge by, `p_value` is NaN."""

    chi_square: float
    degrees_of_freedom: int
    p_value: float


def describe_goodness(goodness: Goodness) -> str:
    if math.isnan(goodness.p_value):
        return "too few data to judge"
    p_value = f"= {goodness.p_value:.2g}" if goodness.p_value >= 1e-6 else "< 1e-06"
    return (
        f"chi-square {goodness.chi_square:.1f} on {goodness.degrees_of_freedom} degrees of "
        f"freedom, p {p_value}"
    )


def judge(residuals: Floats, slopes: Floats) -> Goodness:
    """χ² of standardised residuals, less the part that the fitted parameters could absorb.

    Removing that part (Dzhaparidze and Nikulin's statistic) gives a χ² law however the parameters
    were estimated. Each direction that the data really determine costs one degree of freedom.
    """
    from scipy.special import chdtrc

    directions, sizes, _ = np.linalg.svd(slopes, full_matrices=False)
    fitted = directions[:, sizes > _LEAST_SLOPE]
    chi_square = float(((residuals - fitted @ (fitted.T @ residuals)) ** 2).sum())
    freedom = len(residuals) - fitted.shape[1]
    return Goodness(
        chi_square, freedom, float(chdtrc(freedom, chi_square)) if freedom else math.nan
    )


def judge_delays(experiment: Experiment, problem: ModelProblem, x: Floats) -> Goodness:
    """Delays seen in each bin against those expected of the molecules still being watched.

    The expected number is the fitted hazard summed over each molecule's time in the bin, so a
    censored molecule counts for just as long as it was watched.
    """
    edges = _bin_edges(experiment.finished)
    if not len(edges):
        return Goodness(math.nan, 0, math.nan)
    times, counts = np.unique(experiment.times, return_counts=True)
    bins, size = np.searchsorted(edges, times), len(edges) + 1
    seen = np.bincount(np.searchsorted(edges, experiment.finished), minlength=size)
    leaving = np.bincount(bins, counts, size)
    passing = (counts.sum() - np.cumsum(leaving))[:-1]

    def residuals(x: Floats) -> Floats:
        problem.meter()
        solution = delay_law(problem.model_at(x))
        hazard = -np.log(measured(solution, "sf", np.append(edges, times), experiment.noise))
        at_starts = np.append(0.0, hazard[: len(edges)])
        expected = np.bincount(bins, counts * (hazard[len(edges) :] - at_starts[bins]), size)
        expected = np.maximum(expected + np.append(passing * np.diff(at_starts), 0), 1e-12)
        deviance = 2 * (seen * np.log(seen / expected) - seen + expected)
        return np.asarray(np.sign(seen - expected) * np.sqrt(np.maximum(deviance, 0)))

    return judge(residuals(x), problem.slopes(residuals, x))


def _bin_edges(finished: Floats) -> Floats:
    """Inner edges of bins that hold about equally many, each midway between two delays."""
    bins = min(len(finished) // _FEWEST_IN_BIN, round(1.5 * len(finished) ** 0.4), _MOST_BINS)
    values, counts = np.unique(finished, return_counts=True)
    wanted = len(finished) * np.arange(1, bins) / max(bins, 1)
    below = np.unique(np.searchsorted(np.cumsum(counts), wanted))
    below = below[below < len(values) - 1]
    return np.asarray((values[below] + values[below + 1]) / 2)
