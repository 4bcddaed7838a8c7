"""Profile-likelihood intervals, and plain words for what they leave open."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ttc.fitting.search import NEGLIGIBLE, Point, Problem, lowest, moved
from ttc.fitting.space import Axis
from ttc.model import Floats

_MOST_RESTARTS = 8
_MOST_STEPS = 60
_LONGEST_STEP = 3.0
_TOLERANCE = 2e-3
"""How near the root of the deviance must be to its target, which is 1.96 for 95%."""

_SEARCH_SHARE, _PROFILE_SHARE = 0.35, 0.6


class Limit(NamedTuple):
    """One end of an interval. If open, `value` is only as far as the search could go."""

    value: float
    is_open: bool
    converged: bool = True


@dataclass(frozen=True)
class Estimate:
    axis: Axis
    best: float
    low: Limit
    high: Limit

    @property
    def is_determined(self) -> bool:
        return not (self.low.is_open or self.high.is_open)

    @property
    def interval(self) -> tuple[float, float]:
        bottom, top = self.axis.open_ends
        return (
            bottom if self.low.is_open else self.low.value,
            top if self.high.is_open else self.high.value,
        )

    def caveat(self) -> str:
        name, unit = self.axis.label, self.axis.parameter.unit
        low, high = f"{self.low.value:.4g}", f"{self.high.value:.4g}"
        if self.low.is_open and self.high.is_open:
            return (
                f"The data do not determine {name}: values from {low} to {high} {unit}, all that "
                "were searched, fit about as well."
            )
        if self.high.is_open:
            return (
                f"The data give only a lower limit for {name}, {low} {unit}: values up to {high}, "
                "the highest searched, fit about as well."
            )
        return (
            f"The data give only an upper limit for {name}, {high} {unit}: values down to {low}, "
            "the lowest searched, fit about as well."
        )


@dataclass(frozen=True)
class Inference:
    best: Point
    estimates: list[Estimate]
    confidence: float
    converged: bool
    notes: list[str]


class _BetterOptimumError(Exception):
    def __init__(self, point: Point) -> None:
        self.point = point


def infer(problem: Problem, confidence: float) -> Inference:
    """The best fit and its intervals. A profile that finds a better fit starts them again."""
    optima = problem.explore(_SEARCH_SHARE)
    optima[0] = problem.descend(optima[0].x)
    target = NormalDist().inv_cdf((1 + confidence) / 2)
    for restarts_left in range(_MOST_RESTARTS, -1, -1):
        profiles = _Profiles(problem, optima, target, may_restart=restarts_left > 0)
        try:
            estimates = profiles.estimates()
            break
        except _BetterOptimumError as better:
            optima.insert(0, problem.descend(better.point.x))

    notes = []
    is_settled = optima[0].converged and restarts_left > 0
    if not is_settled:
        notes.append(
            "The fit did not converge, so its numbers are not to be trusted. Free fewer "
            "parameters, narrow their bounds, or start from other values."
        )
    unsure = [e.axis.label for e in estimates if not (e.low.converged and e.high.converged)]
    if unsure:
        notes.append(
            f"The search for the interval of {', '.join(unsure)} did not converge; it may be "
            "wider than shown."
        )
    notes += _pressed_bounds(problem, optima[0])
    notes += [estimate.caveat() for estimate in estimates if not estimate.is_determined]
    return Inference(optima[0], estimates, confidence, is_settled and not unsure, notes)


def _pressed_bounds(problem: Problem, best: Point) -> Iterator[str]:
    """A sentence for each end of a range that holds the fit back, unless it is the natural 0."""
    for index, axis in enumerate(problem.axes):
        for end, value, inward in zip(axis.ends, (axis.lowest, axis.highest), (1, -1), strict=True):
            if abs(best.x[index] - end) > 1e-4 or value == axis.parameter.lowest:
                continue
            if problem.cost(moved(best.x, index, end + inward * 0.01)) > best.cost + 5 * NEGLIGIBLE:
                yield (
                    f"The fit would go on improving past {axis.label} = {value:g}, where the "
                    "search ends, and every interval depends on that. Check the units, or widen "
                    "the bounds."
                )


class _Profiles:
    def __init__(
        self, problem: Problem, optima: list[Point], target: float, *, may_restart: bool
    ) -> None:
        self._problem, self._target, self._may_restart = problem, target, may_restart
        self._best = optima[0]
        self._optima: list[Point] = []
        self._visited: list[Point] = []
        for point in optima:
            is_new = all(np.abs(point.x - other.x).max() > 0.2 for other in self._optima)
            if is_new and self._has_hope(point):
                self._optima.append(point)

    def estimates(self) -> list[Estimate]:
        axes = self._problem.axes
        sides = [(index, direction) for index in range(len(axes)) for direction in (-1, 1)]
        limits = {}
        for done, side in enumerate(sides, 1):
            limits[side] = self._limit(*side)
            self._problem.meter(_SEARCH_SHARE + _PROFILE_SHARE * done / len(sides))
        # A later profile may have met a good fit outside an earlier one's interval.
        for (index, direction), limit in limits.items():
            beyond = self._outermost(index, direction).x[index] - axes[index].coordinate(
                limit.value
            )
            if not limit.is_open and direction * beyond > 1e-6:
                limits[index, direction] = self._limit(index, direction)
        return [
            Estimate(axis, axis.value(self._best.x[index]), limits[index, -1], limits[index, 1])
            for index, axis in enumerate(axes)
        ]

    def _height(self, point: Point) -> float:
        """The root of the deviance, which is about linear in the distance from the best fit."""
        if self._may_restart and point.cost < self._best.cost - 10 * NEGLIGIBLE:
            raise _BetterOptimumError(point)
        return math.sqrt(2 * max(point.cost - self._best.cost, 0))

    def _is_inside(self, point: Point) -> bool:
        return self._height(point) < self._target - 5 * _TOLERANCE

    def _outermost(self, index: int, direction: int) -> Point:
        """The interval spans every point that fits well enough, even beyond a dip."""
        good = filter(self._is_inside, self._optima + self._visited)
        return max(good, key=lambda point: direction * point.x[index])

    def _limit(self, index: int, direction: int) -> Limit:
        problem, end = self._problem, self._problem.axes[index].ends[direction > 0]
        inside = self._outermost(index, direction)
        for _ in range(_MOST_RESTARTS):
            limit, found = self._walk(inside, index, direction)
            if limit.is_open:
                return limit
            # The walk follows one valley. Another may lie lower here, or at the far end.
            starts = [point.x for point in self._optima[:4]] + [problem.given]
            rivals = [problem.descend(moved(x, index, found.x[index]), index) for x in starts]
            rivals += self._other_valley(found.x, index)
            rivals += self._other_valley(moved(found.x, index, end), index)
            inside = lowest(rivals)
            if not self._is_inside(inside):
                return limit
        return limit._replace(converged=False)

    def _other_valley(self, x: Floats, index: int) -> list[Point]:
        """A descent from the best point across the other axes, unless that looks hopeless."""
        problem = self._problem
        across = [
            moved(x, other, place)
            for other, axis in enumerate(problem.axes)
            if other != index
            for place in np.linspace(*axis.ends, 7)
        ]
        starts = problem.screen(across, 1) + problem.screen([x], 1)
        return [problem.descend(start.x, index) for start in starts if self._has_hope(start)]

    def _has_hope(self, point: Point) -> bool:
        return point.cost < self._best.cost + 10 * self._target**2

    def _walk(self, inside: Point, index: int, direction: int) -> tuple[Limit, Point]:
        """Step outward until the profile is too low, and then close in on the crossing."""
        problem, axis = self._problem, self._problem.axes[index]
        end, step = axis.ends[direction > 0], self._target * problem.spread(inside, index)
        before: Point | None = None
        outside: Point | None = None
        for count in range(_MOST_STEPS):
            here, height = float(inside.x[index]), self._height(inside)
            if here == end:
                return Limit(axis.value(end), is_open=True), inside
            if outside is None:
                if before is not None:
                    rise = max(height - self._height(before), 1e-9)
                    step = min(step * (self._target - height) / rise * 1.05, 4 * step)
                step = min(max(step, 1e-9), _LONGEST_STEP, abs(end - here))
                place = end if step == abs(end - here) else here + direction * step
            else:
                gap = float(outside.x[index]) - here
                if abs(gap) < (1e-3 if math.isinf(outside.cost) else 1e-7):
                    # A wall of models that cannot be solved is no evidence.
                    return Limit(axis.value(here), math.isinf(outside.cost)), inside
                share = (self._target - height) / (self._height(outside) - height)
                is_slow = count % 3 == 2 and not 0.2 < share < 0.8
                place = here + gap * (0.5 if is_slow or not share else share)
            point = self._at(place, index, inside, outside or before)
            self._visited.append(point)
            if abs(self._height(point) - self._target) < _TOLERANCE:
                return Limit(axis.value(place), False, point.converged), point
            if self._height(point) < self._target:
                before, inside = inside, point
            else:
                outside = point
        return Limit(axis.value(inside.x[index]), False, converged=False), inside

    def _at(self, place: float, index: int, inside: Point, other: Point | None) -> Point:
        """The profile at a place, starting from its neighbour or from the line through two."""
        problem, starts = self._problem, [inside.x]
        if other is not None and other.x[index] != inside.x[index]:
            share = (place - inside.x[index]) / (other.x[index] - inside.x[index])
            starts.append(
                np.clip(inside.x + share * (other.x - inside.x), problem.low, problem.high)
            )
        starts = [moved(x, index, place) for x in starts]
        return problem.descend(min(starts, key=problem.cost), index)
