"""The Gillespie engine."""

import secrets
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttc import _core
from ttc.executors import ExecutorLike, chunk_seconds, run_remotely, worker_threads
from ttc.model import Floats, GeneLike, Model, Progress, as_model
from ttc.results import MetricResult

DEFAULT_TRAJECTORIES = 100_000


class Simulation(MetricResult):
    """The metrics of a batch of trajectories, with `stderr[name]` for each."""

    def __init__(
        self,
        model: Model,
        trajectories: int,
        seed: int,
        values: dict[str, float],
        stderr: dict[str, float],
        samples: dict[str, Floats] | None,
    ) -> None:
        super().__init__(model, values)
        self.trajectories = trajectories
        self.seed = seed
        self.stderr = stderr
        self.samples = samples
        """An array for each per-trajectory quantity, or None with `keep_samples=False`."""

    def __repr__(self) -> str:
        title = f"Simulation of {self.model!r}, {self.trajectories} trajectories, seed {self.seed}"
        return self._listing(title, self.stderr)


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """The start and every event of one trajectory. Entry i is the state from `time[i]` on."""

    model: Model
    seed: int
    time: Floats
    ribosome: NDArray[np.int64]
    rnap: NDArray[np.int64]
    bound: NDArray[np.bool_]
    paused: NDArray[np.bool_]

    def _columns(self) -> dict[str, NDArray[Any]]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def __repr__(self) -> str:
        return (
            f"Trajectory of {self.model!r}, seed {self.seed}: "
            f"{len(self.time) - 1} events in {self.time[-1]:.4g} s"
        )


def checked_seed(seed: int | None) -> int:
    """A `seed=` argument. None draws one, small enough for any JSON reader."""
    return secrets.randbits(53) if seed is None else _core._whole(seed, "seed", 0, 2**64 - 1)


def checked_count(trajectories: int) -> int:
    return _core._whole(trajectories, "trajectories", 1, 2**53)


def simulate(
    model: Model | GeneLike,
    trajectories: int = DEFAULT_TRAJECTORIES,
    seed: int | None = None,
    threads: int | None = None,
    keep_samples: bool = True,
    *,
    executor: ExecutorLike | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate a model, or a gene, with Gillespie's method.

    The results depend on the seed alone, not on `threads` or `executor` (a
    `concurrent.futures.Executor` or a Dask `Client`). With `keep_samples=False` memory is constant.
    """
    model, count, seed = as_model(model), checked_count(trajectories), checked_seed(seed)
    if executor is None:
        values, stderr, samples = _core.simulate(
            model._engine,
            count,
            seed,
            keep_samples=keep_samples,
            threads=threads,
            progress=progress,
        )
        return Simulation(model, count, seed, values, stderr, samples)

    chunks = _chunks(model, count, keep_samples)
    threads = worker_threads(threads)
    calls = [partial(_run_chunk, model, chunk, seed, keep_samples, threads) for chunk in chunks]
    moments: list[Any] = [None] * len(chunks)
    gathered: dict[str, Floats] = {}

    def gather(index: int, result: tuple[Any, dict[str, Floats] | None]) -> None:
        moments[index], columns = result
        for name, column in (columns or {}).items():
            if name not in gathered:
                gathered[name] = np.empty(count)
            gathered[name][chunks[index].start : chunks[index].stop] = column

    run_remotely(executor, calls, gather, progress)
    values, stderr = _core._merge_chunks(model._engine, moments)
    return Simulation(model, count, seed, values, stderr, gathered or None)


def _chunks(model: Model, count: int, keep_samples: bool) -> list[range]:
    """Runs of 2^k of the engine's blocks, whose moments merge just as they do in a local run."""
    size = _core._block_size(model._engine, count, keep_samples)
    (seconds,) = _core._forecast([model._engine], None, count)
    while size < count * chunk_seconds(seconds) / seconds:
        size *= 2
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def _run_chunk(
    model: Model, chunk: range, seed: int, keep_samples: bool, threads: int
) -> tuple[Any, dict[str, Floats] | None]:
    return _core._simulate_chunk(
        model._engine, chunk.start, len(chunk), seed, keep_samples, threads, None
    )


def trajectory(
    model: Model | GeneLike, seed: int | None = None, *, progress: Progress | None = None
) -> Trajectory:
    """One trajectory of a model, or a gene, until the ribosome finishes."""
    model, seed = as_model(model), checked_seed(seed)
    return Trajectory(model, seed, **_core.trajectory(model._engine, seed, progress=progress))
