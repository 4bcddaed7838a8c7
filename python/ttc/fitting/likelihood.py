"""The likelihood of measured delays."""

import math

import numpy as np

from ttc.exact import Solution, solve
from ttc.fitting.blur import MeasuredCurve, measured
from ttc.fitting.experiment import Experiment
from ttc.model import Floats, Model


def delay_law(model: Model) -> Solution:
    """The cheapest solve that gives the delay's law. It is too brief for threads to help."""
    return solve(model, ["delay"], threads=1)


def likelihoods(experiment: Experiment, solution: Solution) -> Floats:
    """For each molecule its density, or if censored its chance to last so long."""
    times, censored, noise = experiment.times, experiment.censored, experiment.noise
    values = np.empty(len(times))
    values[~censored] = measured(solution, "pdf", times[~censored], noise)
    values[censored] = measured(solution, "sf", times[censored], noise)
    return values


class LogLikelihood:
    """The sum of the logarithms of `likelihoods`, at a cost that does not grow with the data."""

    def __init__(self, experiment: Experiment, length: int) -> None:
        noise = experiment.noise
        finished, self._finished_counts = condense(experiment.finished, noise, length)
        cut, self._cut_counts = condense(experiment.times[experiment.censored], noise, length)
        self._density = MeasuredCurve("pdf", finished, noise)
        self._survival = MeasuredCurve("sf", cut, noise)

    def __call__(self, model: Model) -> float:
        solution = delay_law(model)
        return float(
            (self._finished_counts * np.log(self._density(solution))).sum()
            + (self._cut_counts * np.log(self._survival(solution))).sum()
        )


def condense(times: Floats, noise: float, length: int) -> tuple[Floats, Floats]:
    """Fewer times, with weights, over which a smooth function has the same sum.

    No peak of the law is narrower than the noise, or than t/√L. The times in a cell narrower than
    that give way to the two with the same first three moments: Gauss's rule for the data.
    """
    width = min(0.6 / math.sqrt(length), 0.1)
    linear = max(0.35 * noise / width, 1e-30)
    _, cell, counts = np.unique(
        np.floor(np.arcsinh(times / linear) / width), return_inverse=True, return_counts=True
    )
    mean = np.bincount(cell, times) / counts
    offsets = times - mean[cell]
    variance = np.bincount(cell, offsets**2) / counts
    is_spread = np.sqrt(variance) > 1e-9 * np.abs(mean) + 1e-30
    centre, variance, count = mean[is_spread], variance[is_spread], counts[is_spread]
    shift = np.bincount(cell, offsets**2 * offsets)[is_spread] / (2 * count * variance)
    half = np.sqrt(shift**2 + variance)
    upper_count = count * (half - shift) / (2 * half)
    points = np.concatenate([mean[~is_spread], centre + shift - half, centre + shift + half])
    weights = np.concatenate([counts[~is_spread], count - upper_count, upper_count])
    # Rounding must not push a delay of 0 below it.
    return np.maximum(points, times.min(initial=math.inf)), weights.astype(float)
