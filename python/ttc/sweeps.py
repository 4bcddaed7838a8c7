"""Sweeps: the metrics on a grid of parameter values."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ttc import _core
from ttc.batch import Batch, Job, Variations, run_batch
from ttc.errors import InputError, LimitError, optional_module, unknown_name
from ttc.executors import ExecutorLike
from ttc.files.documents import Document, new_document, stored_model
from ttc.files.text import FilePath
from ttc.model import Floats, GeneLike, Model, Progress, as_model
from ttc.quantities import METRICS, PARAMETERS, metric_names
from ttc.simulation import checked_count, checked_seed
from ttc.tabular import Tabular

if TYPE_CHECKING:
    import xarray

Method = Literal["exact", "simulate"]
METHODS = ("exact", "simulate")
TRAJECTORIES_PER_POINT = 10_000
MAX_POINTS = 2_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(Tabular, kind="sweep"):
    """Metrics on a grid. `sweep["coupling"]` is an array with the axes in the order given."""

    model: Model
    """Holds the parameters that do not vary."""
    axes: dict[str, NDArray[Any]]
    values: dict[str, Floats]
    method: Method
    version: str = _core.__version__
    trajectories: int | None = None
    seed: int | None = None
    seeds: NDArray[np.int64] | None = None
    """Each point's own seed, with which `ttc.simulate` repeats it."""
    stderr: dict[str, Floats] | None = None
    delay_times: Floats | None = None
    delay_pdf: Floats | None = None
    """Its last axis is `delay_times`."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def __getitem__(self, metric: str) -> Floats:
        if metric not in self.values:
            raise KeyError(f"{metric!r} is not in this sweep, which has {', '.join(self.values)}")
        return self.values[metric]

    def __contains__(self, metric: object) -> bool:
        return metric in self.values

    def to_xarray(self) -> "xarray.Dataset":
        """A labelled array for each metric, with units."""
        module = optional_module("xarray", "to_xarray")
        names = tuple(self.axes)
        coordinates = {
            name: ((name,), values, {"units": PARAMETERS[name].unit})
            for name, values in self.axes.items()
        }
        variables = {
            name: (names, values, {"units": METRICS[name.removesuffix("_stderr")].unit})
            for name, values in self._estimates().items()
        }
        if self.delay_times is not None and self.delay_pdf is not None:
            coordinates["delay_time"] = (("delay_time",), self.delay_times, {"units": "s"})
            variables["delay_pdf"] = ((*names, "delay_time"), self.delay_pdf, {"units": "1/s"})
        dataset: xarray.Dataset = module.Dataset(variables, coordinates, self._attributes())
        return dataset

    def __repr__(self) -> str:
        axes = " × ".join(f"{name} ({len(values)})" for name, values in self.axes.items())
        return f"Sweep of {self.model!r} over {axes}, {self.method}: {', '.join(self.values)}"

    def _estimates(self) -> dict[str, Floats]:
        estimates = {}
        for name, values in self.values.items():
            estimates[name] = values
            if self.stderr:
                estimates[f"{name}_stderr"] = self.stderr[name]
        return estimates

    def _columns(self) -> dict[str, NDArray[Any]]:
        grids = np.meshgrid(*self.axes.values(), indexing="ij")
        columns: dict[str, NDArray[Any]] = dict(zip(self.axes, grids, strict=True))
        columns |= self._estimates()
        if self.seeds is not None:
            columns["seed"] = self.seeds
        if self.delay_times is not None and self.delay_pdf is not None:
            for i, time in enumerate(self.delay_times.tolist()):
                columns[f"delay_pdf_at_{time!r}"] = self.delay_pdf[..., i]
        return {name: values.ravel() for name, values in columns.items()}

    def _document(self) -> Document:
        content = {name: value for name, value in vars(self).items() if value is not None}
        # JSON tools may sort keys, and the order of the axes matters.
        return new_document("sweep", **content, axis_order=list(self.axes))

    @classmethod
    def _from_document(cls, document: Document) -> Self:
        axes = _typed(
            {name: np.array(document["axes"][name], float) for name in document["axis_order"]}
        )
        shape = tuple(map(len, axes.values()))

        def grids(stored: dict[str, Any]) -> dict[str, Floats]:
            return {name: np.array(grid, float).reshape(shape) for name, grid in stored.items()}

        optional: dict[str, Callable[[Any], Any]] = {
            "trajectories": int,
            "seeds": lambda seeds: np.array(seeds, np.int64).reshape(shape),
            "stderr": grids,
            "delay_times": lambda times: np.array(times, float),
            "delay_pdf": lambda density: np.array(density, float).reshape(*shape, -1),
        }
        return cls(
            model=stored_model(document),
            axes=axes,
            values=grids(document["values"]),
            **{name: document[name] for name in ("method", "version", "seed")},
            **{name: read(document[name]) for name, read in optional.items() if name in document},
        )


def sweep(
    model: Model | GeneLike,
    axes: Mapping[str, ArrayLike],
    metrics: str | Iterable[str] | None = None,
    method: Method = "exact",
    threads: int | None = None,
    executor: ExecutorLike | None = None,
    *,
    trajectories: int | None = None,
    seed: int | None = None,
    delay_times: ArrayLike | None = None,
    checkpoint: FilePath | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """The metrics at every combination of the values in `axes`, a dict by parameter name.

    `method="simulate"` runs `trajectories` (default 10,000) at each point, with a seed that comes
    from `seed` and the point's parameters. `delay_times` adds the exact density of the delay.
    `executor` is a `concurrent.futures.Executor` or a Dask `Client`. With `checkpoint`, a file
    name, the same call resumes where an interrupted one stopped.
    """
    plan = SweepPlan.of(model, axes, metrics, method, trajectories, seed, delay_times)
    batch = run_batch(
        plan.points,
        plan.job,
        threads=threads,
        executor=executor,
        checkpoint=checkpoint,
        progress=progress,
    )
    return plan.result(batch)


@dataclass(frozen=True)
class SweepPlan:
    """A sweep's checked arguments. The app runs one itself, to show the grid as it fills in."""

    axes: dict[str, Floats]
    points: Variations
    job: Job

    @classmethod
    def of(
        cls,
        model: Model | GeneLike,
        axes: Mapping[str, ArrayLike],
        metrics: str | Iterable[str] | None = None,
        method: str = "exact",
        trajectories: int | None = None,
        seed: int | None = None,
        delay_times: ArrayLike | None = None,
    ) -> Self:
        model, checked = as_model(model), _checked_axes(axes)
        if "length" in checked:
            # At another length it is not that gene.
            model = model.replace(origin=None)
        job = _job(metric_names(metrics), method, trajectories, seed, delay_times)
        grid = np.stack(np.meshgrid(*checked.values(), indexing="ij"), axis=-1)
        return cls(checked, Variations(model, tuple(checked), grid.reshape(-1, len(checked))), job)

    def result(self, batch: Batch) -> Sweep:
        """The sweep so far, with NaN at points that are not done."""
        job, shape = batch.job, tuple(map(len, self.axes.values()))
        first, extra = np.hsplit(batch.rows, [len(job.metrics)])

        def grids(rows: Floats) -> dict[str, Floats]:
            return {name: rows[:, i].reshape(shape).copy() for i, name in enumerate(job.metrics)}

        details: dict[str, Any] = {"method": "exact"}
        if job.trajectories:
            seeds = np.array(_core._point_seeds(self.points.engines(), job.seed), np.int64)
            details = {"method": "simulate", "trajectories": job.trajectories, "seed": job.seed}
            details |= {"seeds": seeds.reshape(shape), "stderr": grids(extra)}
        elif len(job.delay_times):
            details |= {"delay_times": job.delay_times, "delay_pdf": extra.reshape(*shape, -1)}
        return Sweep(
            model=self.points.model, axes=_typed(self.axes), values=grids(first), **details
        )


def _job(
    metrics: tuple[str, ...],
    method: str,
    trajectories: int | None,
    seed: int | None,
    delay_times: ArrayLike | None,
) -> Job:
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    if method == "simulate":
        if delay_times is not None:
            raise InputError("delay_times needs the exact method")
        count = checked_count(TRAJECTORIES_PER_POINT if trajectories is None else trajectories)
        return Job(metrics, count, None if seed is None else checked_seed(seed))
    if trajectories is not None:
        raise InputError("trajectories is for the method simulate, and the method is exact")
    if delay_times is None:
        return Job(metrics)
    times = _flat(delay_times, "delay_times")
    if np.isnan(times).any():
        raise InputError("delay_times must be numbers, but one is NaN")
    return Job(metrics, delay_times=times)


def _checked_axes(axes: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    if not isinstance(axes, Mapping):
        raise TypeError(f'axes must be a dict, such as {{"ribosome_rate": [10, 20]}}; got {axes!r}')
    if not axes:
        raise InputError("a sweep needs at least one axis")
    for name in axes:
        if name not in PARAMETERS:
            raise unknown_name("scalar parameter", name, PARAMETERS)
    checked = {name: _flat(values, name) for name, values in axes.items()}
    count = math.prod(map(len, checked.values()))
    if count > MAX_POINTS:
        raise LimitError(
            f"this sweep has {count:,} points, and the limit is {MAX_POINTS:,}; "
            "use fewer values, or split it"
        )
    return checked


def _flat(values: ArrayLike, name: str) -> Floats:
    array = np.atleast_1d(_core._floats(values, name))
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} needs a flat list of at least one value; got shape {array.shape}")
    return array


def _typed(axes: dict[str, Floats]) -> dict[str, NDArray[Any]]:
    return {name: values.astype(PARAMETERS[name].kind) for name, values in axes.items()}
