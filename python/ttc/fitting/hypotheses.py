"""The best fits with and without binding, for one data set and for many."""

import os
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ttc.executors import ExecutorLike, run_remotely, worker_threads
from ttc.fitting.experiment import Experiment
from ttc.fitting.likelihood import LogLikelihood
from ttc.fitting.search import NEGLIGIBLE, Meter, ModelProblem, Point, lowest, moved
from ttc.fitting.space import Axis, Bounds, Names, free_names, make_axes
from ttc.model import Model, Progress

T = TypeVar("T")

_BINDING = ("binding_energy", "binding_rate")

_WEAK_RATES, _STRONG_RATES = (0.003, 0.03, 0.3), (3.0, 100.0, 1e4)
"""Values of k_a to start from. The likelihood can peak in each group."""

_MOST_THREADS = 4
"""By default. More would mostly wait for each other to leave Python."""


class Comparison(NamedTuple):
    statistic: float
    """Twice the log-likelihood that binding gains."""
    null_model: Model
    problem: ModelProblem
    """That of the model with binding, whose best point is `best`."""
    best: Point
    converged: bool


@dataclass(frozen=True)
class Hypotheses:
    """The null has k_a = 0. The alternative fits k_a, whose axis is the last."""

    model: Model
    axes: list[Axis]
    thorough: bool = False

    @classmethod
    def of(cls, model: Model, free: Names, bounds: Bounds | None = None) -> "Hypotheses":
        wanted = (*free_names(free), "binding_rate")
        names = [name for name in wanted if name not in _BINDING]
        return cls(model, make_axes(model, names + [n for n in _BINDING if n in wanted], bounds))

    def compare(self, experiment: Experiment, meter: Meter) -> Comparison:
        likelihood = LogLikelihood(experiment, self.model.length)
        shared = [axis for axis in self.axes if axis.label not in _BINDING]
        null = ModelProblem(self.model.replace(binding_rate=0), shared, likelihood, meter)
        binding = ModelProblem(self.model, self.axes, likelihood, meter)

        without = self._fit_null(null)
        nested = moved(binding.given, np.arange(len(shared)), without.x)
        starts = []
        for rates in (_WEAK_RATES, _STRONG_RATES):
            ladder = [moved(nested, -1, self.axes[-1].coordinate(rate)) for rate in rates]
            starts += binding.screen(ladder + [binding.given] * (rates is _STRONG_RATES), 1)
        best = lowest(binding.optima(starts) + (binding.explore() if self.thorough else []))
        if without.cost - best.cost > 1:
            # A null that was fitted badly would pass for evidence of binding.
            without = lowest([without, null.descend(best.x[: len(shared)])])
        gain = without.cost - best.cost
        statistic = 2 * gain if gain > NEGLIGIBLE else 0.0
        converged = without.converged and best.converged
        return Comparison(statistic, null.model_at(without.x), binding, best, converged)

    def _fit_null(self, null: ModelProblem) -> Point:
        size = len(null.axes)
        if self.thorough and size:
            return null.explore()[0]
        candidates = [null.given, *null.scattered(6 * size**2)]
        return null.optima(null.screen(candidates, max(2 * size - 1, 1)))[0]


class _StoppedError(Exception):
    pass


def run_replicates(
    replicate: Callable[[np.random.Generator, Meter], T],
    seeds: Sequence[np.random.SeedSequence],
    threads: int | None,
    executor: ExecutorLike | None,
    progress: Progress | None,
) -> list[T]:
    """A result for each seed, the same wherever it is computed."""
    from concurrent.futures import ThreadPoolExecutor

    results: dict[int, T] = {}
    if executor is not None:
        calls = [partial(_run_one, replicate, seed, None) for seed in seeds]
        run_remotely(executor, calls, results.__setitem__, progress)
        return [results[index] for index in range(len(seeds))]

    stopped = threading.Event()

    def stop_if_asked(_: float) -> None:
        if stopped.is_set():
            raise _StoppedError

    calls = [partial(_run_one, replicate, seed, stop_if_asked) for seed in seeds]
    with ThreadPoolExecutor(thread_count(threads)) as pool:
        try:
            run_remotely(pool, calls, results.__setitem__, progress)
        finally:
            stopped.set()
    return [results[index] for index in range(len(seeds))]


def thread_count(threads: int | None) -> int:
    return min(os.cpu_count() or 1, _MOST_THREADS) if threads is None else worker_threads(threads)


def _run_one(
    replicate: Callable[[np.random.Generator, Meter], T],
    seed: np.random.SeedSequence,
    progress: Progress | None,
) -> T:
    return replicate(np.random.Generator(np.random.PCG64(seed)), Meter(progress))
