"""Finding the highest likelihood, from several starting points."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttc.errors import InputError
from ttc.fitting.space import Axis
from ttc.model import Floats, Model, Progress

NEGLIGIBLE = 1e-3
"""A difference in log-likelihood that changes no conclusion."""

_MOST_ROUNDS = 6
_MOST_ITERATIONS = 200
_WALL = 1e6
"""The cost that the optimiser is told of a model that cannot be solved."""

_PROBE, _STEP = 1e-3, 1e-4
"""For differences: of the curvature in coordinates, and of the slope in standard errors."""


class Point(NamedTuple):
    x: Floats
    cost: float
    """Minus the log-likelihood; infinite where the model cannot be solved."""
    converged: bool = True


def lowest(points: Iterable[Point]) -> Point:
    return min(points, key=lambda point: point.cost)


class Meter:
    """Reports progress at every evaluation, so that raising from it stops the work at once."""

    def __init__(self, progress: Progress | None) -> None:
        if not (progress is None or callable(progress)):
            raise TypeError(f"progress must be a function or None; got {progress!r}")
        self._progress, self._share = progress, 0.0

    def __call__(self, share: float = 0.0) -> None:
        self._share = max(self._share, share)
        if self._progress:
            self._progress(self._share)


class Problem(ABC):
    """A cost to minimise over some axes."""

    def __init__(self, axes: Sequence[Axis], meter: Meter) -> None:
        self.axes, self.meter = axes, meter
        self.low, self.high = np.reshape([axis.ends for axis in axes], (-1, 2)).T
        self.given = np.array([axis.coordinate(axis.given) for axis in axes])
        self._refusal: InputError | None = None

    @abstractmethod
    def _cost(self, x: Floats) -> float: ...

    def cost(self, x: Floats) -> float:
        self.meter()
        try:
            return self._cost(x)
        except InputError as error:
            # The search has strayed to a model that is invalid, or past a limit.
            self._refusal = self._refusal or error
            return math.inf

    def scattered(self, count: int) -> list[Floats]:
        """Points spread evenly over the likely ranges, with no random numbers."""
        # Roberts's sequence: steps by powers of the root of r^(d+1) = r + 1.
        size, root = len(self.axes), 2.0
        for _ in range(30):
            root = (1 + root) ** (1 / (size + 1))
        shares = (0.5 + np.outer(np.arange(count), root ** -np.arange(1.0, size + 1))) % 1
        low, high = np.reshape([axis.likely for axis in self.axes], (-1, 2)).T
        return list(low + shares * (high - low))

    def along(self, x: Floats, index: int, count: int) -> list[Floats]:
        """Copies of x that cover one axis's likely range."""
        return [moved(x, index, value) for value in np.linspace(*self.axes[index].likely, count)]

    def screen(self, candidates: Iterable[Floats], count: int) -> list[Point]:
        """The best few of those that can be solved."""
        distinct = {x.tobytes(): x for x in candidates}.values()
        points = sorted((Point(x, self.cost(x)) for x in distinct), key=lambda point: point.cost)
        return [point for point in points[:count] if math.isfinite(point.cost)]

    def optima(self, starts: Sequence[Point], until: float = 0.0) -> list[Point]:
        """A descent from each start, the best first. Progress runs up to `until`."""
        if not starts:
            names = ", ".join(axis.label for axis in self.axes) or "the model"
            raise type(self._refusal or InputError())(f"cannot fit {names}: {self._refusal}")
        found = []
        for start in starts:
            found.append(self.descend(start.x))
            self.meter(until * len(found) / len(starts))
        return sorted(found, key=lambda point: point.cost)

    def explore(self, until: float = 0.0) -> list[Point]:
        """The thorough search: from the model as given, and from the best of many other points."""
        size = len(self.axes)
        lines = [x for index in range(size) for x in self.along(self.given, index, 6)]
        starts = self.screen([self.given], 1) + self.screen(lines, 2)
        others = self.screen(self.scattered(min(16 * size, 128)), min(2 * size + 1, 9))
        # If no ordinary point can be solved, the fixed parameters are at fault.
        return self.optima(starts + others if others else [], until)

    def descend(self, x: Floats, held: int | None = None) -> Point:
        """The nearest minimum, with the axis `held` kept as it is."""
        x = np.clip(x, self.low, self.high)
        point, moving = Point(x, self.cost(x)), np.flatnonzero(np.arange(len(x)) != held)
        if not len(moving) or math.isinf(point.cost):
            return point
        for _ in range(_MOST_ROUNDS):
            found = self._improve(point, moving)
            gain, point = point.cost - found.cost, found if found.cost <= point.cost else point
            # After a long way down the scales are stale, and the optimiser may stop early.
            if gain < (3.0 if found.converged else NEGLIGIBLE):
                return point._replace(converged=found.converged)
        return point._replace(converged=False)

    def _improve(self, start: Point, moving: NDArray[np.intp]) -> Point:
        """One run of the optimiser, in units of about a standard error."""
        from scipy.optimize import minimize

        scale = np.array([self.spread(start, index) for index in moving])
        low, high = ((end - start.x)[moving] / scale for end in (self.low, self.high))

        def place(z: Floats) -> Floats:
            return np.clip(moved(start.x, moving, start.x[moving] + z * scale), self.low, self.high)

        costs = {np.zeros(len(moving)).tobytes(): start.cost}

        def cost_at(z: Floats) -> float:
            if z.tobytes() not in costs:
                costs[z.tobytes()] = self.cost(place(z))
            return costs[z.tobytes()]

        def slope_along(z: Floats, index: int) -> float:
            for step in (_STEP, -_STEP):
                if low[index] <= z[index] + step <= high[index]:
                    change = cost_at(moved(z, index, z[index] + step)) - cost_at(z)
                    if math.isfinite(change):
                        return change / step
            return 0.0

        def rise(z: Floats) -> float:
            return min(cost_at(z) - start.cost, _WALL)

        def slope(z: Floats) -> Floats:
            return np.array([slope_along(z, index) for index in range(len(z))])

        # Not L-BFGS-B, whose tiny matrix calls set the BLAS threads spinning.
        result = minimize(
            rise,
            np.zeros(len(moving)),
            jac=slope,
            method="SLSQP",
            bounds=list(zip(low, high, strict=True)),
            options={"maxiter": _MOST_ITERATIONS, "ftol": 1e-6},
        )
        # The optimiser's own verdict says little about the slope that is left.
        slope_left = np.abs(np.clip(result.x - result.jac, low, high) - result.x).max()
        return Point(place(result.x), cost_at(result.x), bool(slope_left < 0.1))

    def spread(self, point: Point, index: int) -> float:
        """The standard error of one coordinate if the others were known, but at most 1."""
        step = _PROBE if point.x[index] + 2 * _PROBE <= self.high[index] else -_PROBE
        near, far = (self.cost(moved(point.x, index, point.x[index] + k * step)) for k in (1, 2))
        curvature = abs(point.cost - 2 * near + far) / step**2
        return 1 / math.sqrt(curvature) if 1 < curvature < math.inf else 1.0

    def slopes(self, function: Callable[[Floats], Floats], x: Floats) -> Floats:
        """A function's derivatives, as a column for each axis that is free to move both ways."""
        here, columns = function(x), []
        for index in np.flatnonzero((x - _PROBE > self.low) & (x + _PROBE < self.high)).tolist():
            try:
                columns.append((function(moved(x, index, x[index] + _STEP)) - here) / _STEP)
            except InputError:
                continue
        return np.reshape(columns, (len(columns), len(here))).T


class ModelProblem(Problem):
    """The axes are parameters of one model."""

    def __init__(
        self,
        model: Model,
        axes: Sequence[Axis],
        log_likelihood: Callable[[Model], float],
        meter: Meter,
    ) -> None:
        super().__init__(axes, meter)
        self._model, self._log_likelihood = model, log_likelihood

    def model_at(self, x: Floats) -> Model:
        pairs = zip(self.axes, x, strict=True)
        return self._model.replace(**{axis.label: axis.value(place) for axis, place in pairs})

    def _cost(self, x: Floats) -> float:
        return -self._log_likelihood(self.model_at(x))


def moved(x: Floats, index: int | NDArray[np.intp], value: float | Floats) -> Floats:
    copy = x.copy()
    copy[index] = value
    return copy
