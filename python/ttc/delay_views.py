"""The delay's distribution as points to draw, for the terminal, the app and the plots."""

import numpy as np

from ttc.exact import Solution
from ttc.model import Floats, Progress

DELAY_METRICS = ("delay", "delay_sd")
"""What a solution needs for these functions. They cost nothing extra."""

_COVERAGE = 0.995


def delay_window(solution: Solution, progress: Progress | None = None) -> tuple[float, float]:
    """Times between which almost all of the delay lies."""
    mean, sd = solution.delay, solution.delay_sd
    ends = mean + sd * np.linspace(0.5, 6, 23)
    covering = np.searchsorted(solution.delay_cdf(ends, progress=progress), _COVERAGE)
    return _start(mean - 4.5 * sd, mean), float(ends[min(int(covering), len(ends) - 1)])


def delay_density(
    solution: Solution, points: int = 400, progress: Progress | None = None
) -> tuple[Floats, Floats]:
    """Times, and the density at them. They crowd towards 0, where bound pairs make a sharp peak."""
    start, end = delay_window(solution, progress)
    times = start + (end - start) * np.linspace(0, 1, points) ** (1 if start else 2)
    return times, solution.delay_pdf(times, progress=progress)


def delay_histogram(
    delays: Floats, bins: int, window: tuple[float, float] | None = None
) -> tuple[Floats, Floats]:
    """The bins' edges, and the density in each as a share of all the delays."""
    if window is None:
        low, high = np.quantile(delays, [1e-4, _COVERAGE])
        window = _start(float(low), float(delays.mean())), float(high)
    counts, edges = np.histogram(delays, bins, window)
    return edges, counts / (len(delays) * np.diff(edges))


def _start(earliest: float, mean: float) -> float:
    """0, unless the distribution lies far from there."""
    return earliest if earliest > mean / 2 else 0.0
