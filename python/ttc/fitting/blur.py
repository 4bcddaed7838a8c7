"""The law of a measured delay: the exact law, blurred by Gaussian timing noise.

The blur at y is the integral over t > 0 of curve(t) × normal(y − t). It is found by the trapezoid
rule in u(t) = 3 ln t + 2 √(Λt) + 1.1 t/σ, where Λ bounds the ribosome's rates. One step in u is
shorter than the noise σ and than any peak of the curve, whose width is at least √(t/Λ), and the
logarithm moves the edge at t = 0 out of reach. So the rule converges faster than any power, and
since all its weights are positive the tails keep their relative accuracy.
"""

import math
from typing import Literal, TypeAlias

import numpy as np

from ttc.errors import LimitError
from ttc.exact import Solution
from ttc.model import Floats, Model

Curve: TypeAlias = Literal["pdf", "sf"]

SMALLEST = 1e-200
"""Values are raised to this, so that they have a logarithm."""

_MARGIN, _FURTHEST = 6.5, 30.0
"""In units of σ: the reach beyond the integrand's peak, and the most that the peak may shift."""

_MOST_WEIGHTS = 20_000_000
_AT_ONCE = 2000

_HERMITE_NODES = np.array([-math.sqrt(3), 0, math.sqrt(3)])
_HERMITE_WEIGHTS = np.array([1, 4, 1]) / 6


class MeasuredCurve:
    """The density or the survival function of measurements at fixed times, for any model."""

    def __init__(self, curve: Curve, times: Floats, noise: float) -> None:
        self._curve, self._times, self._noise = curve, times, noise
        self._rules: dict[tuple[float, int], _Rule] = {}
        self._before_zero: Floats | float = 0.0
        if curve == "sf" and noise:
            from scipy.special import ndtr

            self._before_zero = ndtr(-times / noise)

    def __call__(self, solution: Solution) -> Floats:
        if not len(self._times):
            return self._times
        exact = solution.delay_pdf if self._curve == "pdf" else solution.delay_sf
        if not self._noise:
            return np.maximum(exact(self._times), SMALLEST)
        key = _rate_bound(solution.model), solution.model.length
        if key not in self._rules:
            self._rules[key] = _Rule(self._times, self._noise, *key)
        rule = self._rules[key]
        blurred: Floats = rule.weights @ exact(rule.nodes) + self._before_zero
        return np.maximum(blurred, SMALLEST)


def measured(solution: Solution, curve: Curve, times: Floats, noise: float) -> Floats:
    """One use of `MeasuredCurve`, in pieces, so that memory stays small."""
    pieces = np.array_split(times, len(times) // _AT_ONCE + 1) if noise else [times]
    return np.concatenate([MeasuredCurve(curve, piece, noise)(solution) for piece in pieces])


def _rate_bound(model: Model) -> float:
    """Rounded up to a power of 4, so that a search needs few rules."""
    profile = model.ribosome_profile
    fastest = model.ribosome_rate * (1.0 if profile is None else profile[:-1].max())
    return 4.0 ** math.ceil(math.log(fastest, 4))


class _Rule:
    """`weights @ curve(nodes)` is the blur at each time."""

    def __init__(self, times: Floats, noise: float, rate: float, length: int) -> None:
        from scipy.sparse import csr_array, vstack

        self._noise, self._rate = noise, rate
        # The slope of the curve's logarithm lies between −Λ and L/t. Where it can hardly change
        # across the noise, three Gauss-Hermite nodes are enough, and far fewer.
        is_narrow = (noise * rate < 0.1) & (times > 10 * noise * length)
        narrow, wide = np.flatnonzero(is_narrow), np.flatnonzero(~is_narrow)
        lattice, weights, columns, counts = self._trapezoid(times[wide], length)
        local = (times[narrow, None] + noise * _HERMITE_NODES).ravel()
        self.nodes = np.concatenate([lattice, local])
        self.weights = csr_array(
            (weights, columns, np.append(0, np.cumsum(counts))), shape=(len(wide), len(self.nodes))
        )
        if len(narrow):
            places = np.arange(len(local))
            hermite = csr_array(
                (np.tile(_HERMITE_WEIGHTS, len(narrow)), (places // 3, len(lattice) + places))
            )
            rows = np.argsort(np.concatenate([wide, narrow]))
            self.weights = csr_array(vstack([self.weights, hermite]))[rows]

    def _trapezoid(self, times: Floats, length: int) -> tuple[np.ndarray, ...]:
        """The nodes; then each weight, its node's index, and how many weights each time has."""
        noise, rate = self._noise, self._rate
        # The bounds on the slope bound how far the integrand's peak can lie from the time.
        earliest = times - noise * (min(rate * noise, _FURTHEST) + _MARGIN)
        after = np.maximum(times, 0)
        peak = (after + np.sqrt(after**2 + 4 * noise**2 * length)) / 2
        latest = np.minimum(peak, after + _FURTHEST * noise) + _MARGIN * noise
        first = np.floor(self._u(np.maximum(earliest, 1e-9 * min(noise, 1 / rate))))
        counts = (np.ceil(self._u(latest)) - first + 1).astype(int)
        if counts.sum() > _MOST_WEIGHTS:
            raise LimitError(
                f"timing noise of {noise:g} s is too wide to blur a ribosome that takes up to "
                f"{rate:g} steps a second; lower its fastest rate"
            )
        steps = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        lattice = np.unique(steps)
        columns, nodes = np.searchsorted(lattice, steps), self._inverse(lattice)
        spacing = nodes / self._log_slope(nodes) / (noise * math.sqrt(2 * math.pi))
        distance = (np.repeat(times, counts) - nodes[columns]) / noise
        return nodes, np.exp(-0.5 * distance**2) * spacing[columns], columns, counts

    def _u(self, t: Floats) -> Floats:
        return np.asarray(3 * np.log(t) + 2 * np.sqrt(self._rate * t) + 1.1 * t / self._noise)

    def _log_slope(self, t: Floats) -> Floats:
        """du / d(ln t)"""
        return np.asarray(3 + np.sqrt(self._rate * t) + 1.1 * t / self._noise)

    def _inverse(self, u: Floats) -> Floats:
        """Newton's method in ln t, in which u is convex."""
        shortest = min(self._noise, 1 / self._rate)
        excess = u - 3 * math.log(shortest)
        beyond = np.maximum(excess, 2)
        t: Floats = np.minimum(beyond * self._noise, beyond**2 / (4 * self._rate))
        t = np.minimum(t, shortest * np.exp(np.minimum(excess / 3, 200)))
        for _ in range(7):
            t = t * np.exp((u - self._u(t)) / self._log_slope(t))
        return t
