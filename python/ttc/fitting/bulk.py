"""Fitting mean velocities and times, measured under several conditions."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttc.errors import InputError, LimitError
from ttc.exact import solve
from ttc.files.documents import Document, new_document
from ttc.files.text import FilePath
from ttc.fitting.checks import share
from ttc.fitting.conditions import Sample, TableLike, read_samples
from ttc.fitting.goodness import judge
from ttc.fitting.intervals import Inference, infer
from ttc.fitting.results import Estimates, Listing, held_fixed
from ttc.fitting.search import Meter, Point, Problem, moved
from ttc.fitting.space import Axis, Bounds, Names, free_names, make_axes
from ttc.model import Floats, GeneLike, Model, Progress, as_model
from ttc.quantities import METRICS

_MOST_AXES = 100
"""The time for all intervals grows faster than the square of this."""

_FAR = 1e6
"""Each residual that the optimiser is told of a model that cannot be solved."""


class Prediction(NamedTuple):
    condition: str
    metric: str
    measured: float
    error: float
    fitted: float


class _BulkProblem(Problem):
    """Least squares. `uses[i]` lists the axes that set a parameter of sample i."""

    def __init__(
        self, samples: list[Sample], axes: Sequence[Axis], uses: list[list[int]], meter: Meter
    ) -> None:
        super().__init__(axes, meter)
        self.samples, self._uses = samples, uses
        every = [each for sample in samples for each in sample.measurements]
        self._values, self.errors = np.array([(each.value, each.error) for each in every]).T
        # A step in one condition's parameter leaves the other conditions as they were.
        self._predicted = lru_cache(maxsize=16 * len(samples))(self._solve)

    def models_at(self, x: Floats) -> list[Model]:
        return [self._model(row, tuple(x[used])) for row, used in enumerate(self._uses)]

    def predictions(self, x: Floats) -> Floats:
        rows = (self._predicted(row, tuple(x[used])) for row, used in enumerate(self._uses))
        return np.array([value for row in rows for value in row])

    def residuals(self, x: Floats) -> Floats:
        return np.asarray((self.predictions(x) - self._values) / self.errors)

    def _model(self, row: int, places: tuple[float, ...]) -> Model:
        axes = (self.axes[index] for index in self._uses[row])
        changes = {axis.parameter.name: axis.value(x) for axis, x in zip(axes, places, strict=True)}
        return self.samples[row].model.replace(**changes)

    def _solve(self, row: int, places: tuple[float, ...]) -> list[float]:
        self.meter()
        names = [each.metric for each in self.samples[row].measurements]
        solution = solve(self._model(row, places), names, threads=1)
        return [getattr(solution, name) for name in names]

    def _cost(self, x: Floats) -> float:
        return float((self.residuals(x) ** 2).sum() / 2)

    def _improve(self, start: Point, moving: NDArray[np.intp]) -> Point:
        from scipy.optimize import least_squares

        def residuals(z: Floats) -> Floats:
            x = moved(start.x, moving, z + origin)
            return self.residuals(x) if self.cost(x) < math.inf else np.full(len(self.errors), _FAR)

        def slopes(z: Floats) -> Floats:
            here = residuals(z)
            steps = np.where(z + origin + 1e-6 <= self.high[moving], 1e-6, -1e-6)
            columns = [(residuals(moved(z, i, z[i] + h)) - here) / h for i, h in enumerate(steps)]
            return np.array(columns).T

        # The first trust region is as large as the starting vector.
        origin = start.x[moving] - 1 / math.sqrt(len(moving))
        result = least_squares(
            residuals,
            start.x[moving] - origin,
            slopes,
            (self.low[moving] - origin, self.high[moving] - origin),
            ftol=1e-6,
            gtol=1e-4,
            max_nfev=100,
        )
        x = np.clip(moved(start.x, moving, result.x + origin), self.low, self.high)
        return Point(x, self.cost(x), result.status > 0)


class BulkFit(Estimates):
    """Shared parameters go by name, and the others as in "ribosome_rate[control]".

    `models` has the best model for each row of the table, and `predictions` sets each measurement
    beside its fitted value.
    """

    def __init__(
        self, model: Model, source: str, problem: _BulkProblem, inference: Inference
    ) -> None:
        x = inference.best.x
        scales = float(np.log(problem.errors * math.sqrt(2 * math.pi)).sum())
        goodness = judge(problem.residuals(x), problem.slopes(problem.residuals, x))
        super().__init__(inference, -inference.best.cost - scales, goodness)
        self.models = problem.models_at(x)
        measured = [(s.condition, each) for s in problem.samples for each in s.measurements]
        self.predictions = [
            Prediction(condition, *each, fitted)
            for (condition, each), fitted in zip(
                measured, problem.predictions(x).tolist(), strict=True
            )
        ]
        self._model, self._source = model, source
        self._set = {axis.parameter.name for axis in problem.axes}
        self._from_table = sorted({name for sample in problem.samples for name in sample.fixed})

    def to_dict(self) -> Document:
        return new_document(
            "bulk_fit",
            self._model,
            data=self._source,
            **self._content(),
            predictions=[each._asdict() for each in self.predictions],
            rows=[self._differences(model) for model in self.models],
        )

    def plot(self, path: FilePath) -> None:
        """Draw the measurements against the fit, as PNG, SVG or PDF."""
        from ttc.plots.fits import plot_conditions

        plot_conditions(path, self.predictions, self._title(), self.to_dict())

    def _differences(self, model: Model) -> dict[str, float]:
        return {name: getattr(model, name) for name in sorted({*self._set, *self._from_table})}

    def _title(self) -> str:
        return f"Fit to {len(self.predictions)} measurements from {self._source}"

    def _listings(self) -> list[Listing]:
        rows = [
            [
                condition,
                metric,
                f"{value:.4g}",
                f"{error:.2g}",
                f"{fitted:.4g}",
                METRICS[metric].unit,
            ]
            for condition, metric, value, error, fitted in self.predictions
        ]
        headings = ["condition", "metric", "measured", "error", "fitted", "unit"]
        return [(headings, rows), *super()._listings()]

    def _sentences(self) -> list[str]:
        from_table = [f"From the table: {', '.join(self._from_table)}."] * bool(self._from_table)
        return [*from_table, held_fixed(self._model, self._set), *super()._sentences()]


def fit_bulk(
    table: TableLike,
    model: Model | GeneLike | None = None,
    free: Names = (),
    *,
    per_condition: Names = (),
    unit: str | None = None,
    confidence: float = 0.95,
    bounds: Bounds | None = None,
    progress: Progress | None = None,
) -> BulkFit:
    """Fit mean velocities or times with independent Gaussian errors, by least squares.

    `table` is a path, a data frame or a dict of lists; docs/fitting.md describes its columns. The
    parameters in `free` are shared by all rows, and those in `per_condition` are fitted for each
    condition. `unit` is that of times whose column does not state one.
    """
    model = Model() if model is None else as_model(model)
    shared, separate = free_names(free), free_names(per_condition, "per_condition")
    for name in set(shared) & set(separate):
        raise InputError(f"{name} cannot be both shared (free) and fitted per condition")
    if not shared + separate:
        raise InputError(
            "nothing to fit; name shared parameters with --free, and the others with "
            "--per-condition (free= and per_condition= in Python)"
        )
    confidence = share(confidence, "confidence", 0.5, 0.9999)
    samples, source = read_samples(table, model, unit)
    axes: dict[str, Axis] = {}
    labels: list[list[str]] = [[] for _ in samples]
    for axis in make_axes(model, shared + separate, bounds):
        name, before = axis.label, len(axes)
        for sample, used in zip(samples, labels, strict=True):
            if name not in sample.fixed:
                used.append(name if name in shared else f"{name}[{sample.condition}]")
                axes.setdefault(used[-1], replace(axis, label=used[-1]))
        if len(axes) == before:
            raise InputError(
                f"{name} is to be fitted, but every row of {source} sets it; empty its cells "
                "where it is unknown"
            )
    if len(axes) > _MOST_AXES:
        raise LimitError(
            f"{len(axes)} numbers to fit is past the limit of {_MOST_AXES}; give replicates the "
            "same name in the column condition, or share more parameters"
        )
    uses = [[list(axes).index(label) for label in used] for used in labels]
    meter = Meter(progress)
    problem = _BulkProblem(samples, list(axes.values()), uses, meter)
    result = BulkFit(model, source, problem, infer(problem, confidence))
    meter(1.0)
    return result
