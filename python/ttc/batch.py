"""Running many models, here or on a cluster, with checkpoints: the work of sweeps and scans."""

import hashlib
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ttc import _core
from ttc.errors import InputError, LimitError
from ttc.executors import ExecutorLike, check_running, chunk_seconds, run_remotely, worker_threads
from ttc.files.checkpoint import Checkpoint, open_checkpoint
from ttc.files.text import FilePath
from ttc.model import Floats, Model, Progress
from ttc.quantities import PARAMETERS, PROFILES
from ttc.simulation import checked_seed

MAX_LOCAL_SECONDS = 1e6
"""The most work, in forecast seconds of one core, that is taken on without an executor."""

MAX_NUMBERS = 2e8

_UPDATE_SECONDS, _CHECKPOINT_SECONDS = 0.04, 0.5
"""How long a local chunk should take, when it is shown and when it is stored."""

_DELAY_TIME_SECONDS = 2e-6
"""The rough cost of the delay's density at one time, which the engine's forecast leaves out."""

_POINTS_AT_ONCE = 10_000
"""Models are made for this many at a time, which bounds memory and the wait for Ctrl-C."""


class Points(ABC):
    """Models in a row, in a form that is cheap to send to a worker."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def part(self, start: int, stop: int) -> "Points": ...

    @abstractmethod
    def engines(self) -> list[_core.Model]: ...

    @abstractmethod
    def label(self, index: int) -> str:
        """A point, as an error names it."""

    @abstractmethod
    def identity(self) -> Iterator[bytes]:
        """Bytes that differ whenever the models do."""

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            index = getattr(error, "index", None)
            if index is None:
                raise
            raise type(error)(f"{self.label(index)}: {error}") from None


@dataclass(frozen=True)
class Variations(Points):
    """One model, with a row of values of the named parameters for each point."""

    model: Model
    names: tuple[str, ...]
    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    def part(self, start: int, stop: int) -> Points:
        return replace(self, values=self.values[start:stop])

    def engines(self) -> list[_core.Model]:
        return _core._variations(self.model._engine, self.names, self.values)

    def label(self, index: int) -> str:
        pairs = zip(self.names, self.values[index], strict=True)
        return "at " + ", ".join(f"{name}={value:g}" for name, value in pairs)

    def identity(self) -> Iterator[bytes]:
        yield from _model_identity(self.model)
        yield repr(self.names).encode()
        yield self.values.tobytes()


@dataclass(frozen=True)
class NamedModels(Points):
    models: Sequence[Model]
    labels: Sequence[str]

    def __len__(self) -> int:
        return len(self.models)

    def part(self, start: int, stop: int) -> Points:
        return NamedModels(self.models[start:stop], self.labels[start:stop])

    def engines(self) -> list[_core.Model]:
        return [model._engine for model in self.models]

    def label(self, index: int) -> str:
        return self.labels[index]

    def identity(self) -> Iterator[bytes]:
        for model in self.models:
            yield from _model_identity(model)


def _model_identity(model: Model) -> Iterator[bytes]:
    yield repr([getattr(model, name) for name in PARAMETERS]).encode()
    for name in PROFILES:
        if (profile := getattr(model, name)) is not None:
            yield name.encode() + profile.tobytes()


@dataclass(frozen=True)
class Job:
    """What to find for each point. It is simulated if `trajectories` is given."""

    metrics: tuple[str, ...]
    trajectories: int | None = None
    seed: int | None = None
    delay_times: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def width(self) -> int:
        """A row holds the metrics, and then their standard errors or the delay's density."""
        extra = len(self.metrics) if self.trajectories else len(self.delay_times)
        return len(self.metrics) + extra

    def run(self, points: Points, threads: int | None, progress: Progress | None = None) -> Floats:
        with points.naming_errors():
            if self.trajectories:
                parts = _core._simulate_many(
                    points.engines(), self.metrics, self.trajectories, self.seed, threads, progress
                )
            else:
                parts = _core._solve_many(
                    points.engines(), self.metrics, self.delay_times, threads, progress
                )
        return np.hstack(parts)

    def fingerprint(self, points: Points) -> str:
        """The same for the same job; the seed is left out."""
        digest = hashlib.sha256(repr((self.metrics, self.trajectories)).encode())
        for piece in chain([self.delay_times.tobytes()], points.identity()):
            digest.update(len(piece).to_bytes(8, "little") + piece)
        return digest.hexdigest()


@dataclass
class Batch:
    """A job's results so far: a row for each point, NaN until it is done."""

    job: Job
    rows: Floats
    done: NDArray[np.bool_]

    def store(self, start: int, rows: Floats) -> None:
        self.rows[start : start + len(rows)] = rows
        self.done[start : start + len(rows)] = True


def run_batch(
    points: Points,
    job: Job,
    *,
    threads: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: FilePath | None = None,
    progress: Progress | None = None,
    on_update: Callable[[Batch], object] | None = None,
) -> Batch:
    """Check every point, then run them all. `on_update` sees the batch as it fills in."""
    check_running(executor, progress)
    # This checks `threads` too, before a checkpoint is made.
    cores = worker_threads(threads) if threads is not None or executor is not None else _cores()
    seconds = _forecast(points, job, progress, is_local=executor is None)
    total = float(seconds.sum())

    def report(before: float, span: float, share: float) -> None:
        if progress:
            progress(min((before + span * share) / total, 1.0))

    with _resumed(points, job, checkpoint) as (batch, store):

        def finish(start: int, rows: Floats) -> None:
            if store:
                store.add(start, rows)
            batch.store(start, rows)
            if on_update:
                on_update(batch)

        spent = float(seconds[batch.done].sum())
        if on_update and batch.done.any():
            on_update(batch)
        if executor is not None:
            chunks = _chunks(seconds, batch.done, chunk_seconds(total) * cores, cores)
            calls = [partial(batch.job.run, points.part(*chunk), cores) for chunk in chunks]
            on_progress = partial(report, spent, total - spent)
            run_remotely(executor, calls, lambda i, rows: finish(chunks[i][0], rows), on_progress)
        else:
            target = _UPDATE_SECONDS if on_update else _CHECKPOINT_SECONDS if store else np.inf
            for start, stop in _chunks(seconds, batch.done, target * cores, cores):
                span = float(seconds[start:stop].sum())
                on_progress = partial(report, spent, span)
                finish(start, batch.job.run(points.part(start, stop), threads, on_progress))
                spent += span
    if progress:
        progress(1.0)
    return batch


@contextmanager
def _resumed(
    points: Points, job: Job, checkpoint: FilePath | None
) -> Iterator[tuple[Batch, Checkpoint | None]]:
    """The batch with its seed settled and with what the checkpoint holds, and the checkpoint."""
    shape = (len(points), job.width)
    seed = checked_seed(job.seed) if job.trajectories else None
    batch = Batch(replace(job, seed=seed), np.full(shape, np.nan), np.zeros(len(points), bool))
    if checkpoint is None:
        yield batch, None
        return
    fingerprint = job.fingerprint(points)
    with open_checkpoint(checkpoint, fingerprint, shape, seed, any_seed=job.seed is None) as store:
        batch.job = replace(job, seed=store.seed)
        for start, rows in store.resume():
            batch.store(start, rows)
        yield batch, store


def _cores() -> int:
    """Those that this process may use, which under a job scheduler are not all the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _forecast(points: Points, job: Job, progress: Progress | None, *, is_local: bool) -> Floats:
    """Seconds for each point. Refuses a bad point, and a job past the limits."""
    if len(points) * job.width > MAX_NUMBERS:
        raise LimitError(
            f"this would give {len(points) * job.width:.3g} numbers, and the limit is "
            f"{MAX_NUMBERS:.0e}; use fewer points, metrics or delay times"
        )
    seconds = np.full(len(points), _DELAY_TIME_SECONDS * len(job.delay_times))
    for start in range(0, len(points), _POINTS_AT_ONCE):
        if progress and start:
            progress(0.0)  # Lets the caller cancel.
        part = points.part(start, start + _POINTS_AT_ONCE)
        with part.naming_errors():
            forecast = _core._forecast(part.engines(), job.metrics, job.trajectories)
        seconds[start : start + len(part)] += forecast
    if is_local and seconds.sum() > MAX_LOCAL_SECONDS:
        raise LimitError(
            f"this would take about {seconds.sum() / 86400:.0f} days of one core, and the limit is "
            f"{MAX_LOCAL_SECONDS / 86400:.0f}; use fewer points, or an executor (--scheduler)"
        )
    return seconds


def _chunks(
    seconds: Floats, done: NDArray[np.bool_], target: float, fewest: int
) -> list[tuple[int, int]]:
    """Runs of points that are not done, each of about `target` seconds and at least `fewest`."""
    elapsed = np.cumsum(seconds)
    edges = np.flatnonzero(np.diff(np.concatenate([[True], done, [True]]))).tolist()
    chunks = []
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        while start < end:
            reached = int(np.searchsorted(elapsed, elapsed[start] - seconds[start] + target)) + 1
            stop = min(max(reached, start + fewest), start + _POINTS_AT_ONCE, end)
            chunks.append((start, stop))
            start = stop
    return chunks
