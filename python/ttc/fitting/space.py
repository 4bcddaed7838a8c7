"""Which parameters can be fitted, and the coordinates in which they are searched."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ttc import _core
from ttc.errors import InputError
from ttc.model import Model
from ttc.quantities import PARAMETERS, Parameter, find_parameter

Names: TypeAlias = str | Iterable[str]
Bounds: TypeAlias = Mapping[str, Sequence[float]]

DEFAULT_FREE = ("ribosome_rate",)

# fmt: off
RANGES = {
    #                   searched        starting points
    "initiation_rate": ((1e-3, 1e3),    (0.03, 5.0)),
    "ribosome_rate":   ((0.1, 1e3),     (3.0, 40.0)),
    "rnap_rate":       ((0.1, 1e3),     (8.0, 80.0)),
    "pause_rate":      ((0.0, 100.0),   (0.03, 3.0)),
    "resume_rate":     ((1e-3, 1e3),    (0.03, 3.0)),
    "push_energy":     ((0.0, 15.0),    (0.0, 5.0)),
    "binding_rate":    ((0.0, 1e5),     (0.1, 1e3)),
    "binding_energy":  ((-10.0, 20.0),  (-2.0, 8.0)),
}
# fmt: on

_WITHOUT_EFFECT = ("protection_range", "bound_protects", "termination_rate")

_NEAR_ZERO = 0.02
"""1/s. A rate that may be zero is searched linearly below this, and by its logarithm above."""


@dataclass(frozen=True)
class Axis:
    """One fitted number. `label` is its parameter's name, with its condition if it has one."""

    label: str
    parameter: Parameter
    lowest: float
    highest: float
    given: float

    def coordinate(self, value: float) -> float:
        value = min(max(value, self.lowest), self.highest)
        if self.parameter.unit == "k_BT":
            return value
        return math.asinh(value / _NEAR_ZERO) if self.lowest == 0 else math.log(value)

    def value(self, x: float) -> float:
        if self.parameter.unit != "k_BT":
            x = _NEAR_ZERO * math.sinh(x) if self.lowest == 0 else math.exp(x)
        return min(max(float(x), self.lowest), self.highest)

    @property
    def ends(self) -> tuple[float, float]:
        return self.coordinate(self.lowest), self.coordinate(self.highest)

    @property
    def likely(self) -> tuple[float, float]:
        """The coordinates between which searches start."""
        low, high = map(self.coordinate, RANGES[self.parameter.name][1])
        return (low, high) if low < high else self.ends

    @property
    def open_ends(self) -> tuple[float, float]:
        """What an interval shows on a side where the data set no limit."""
        return -math.inf if self.parameter.lowest < 0 else 0.0, math.inf


def free_names(free: Names, option: str = "free") -> tuple[str, ...]:
    """Names or symbols, in a list or between commas, as checked names without repeats."""
    texts = [free] if isinstance(free, str) or not isinstance(free, Iterable) else list(free)
    if not all(isinstance(text, str) for text in texts):
        raise TypeError(f"{option} must be a list of parameters' names; got {free!r}")
    pieces = (piece.strip() for text in texts for piece in text.split(","))
    names = tuple(dict.fromkeys(find_parameter(piece).name for piece in pieces if piece))
    for name in names:
        if name in _WITHOUT_EFFECT:
            raise InputError(
                f"{name} cannot be fitted: it has no effect on delays, times or velocities; "
                f"choose from {', '.join(RANGES)}"
            )
        if name not in RANGES:
            kind = "a switch" if PARAMETERS[name].kind is bool else "a whole number"
            raise InputError(
                f"{name} is {kind}, and cannot be searched; fit once with each value that you "
                "think possible, and compare the log-likelihoods"
            )
    return names


def make_axes(model: Model, names: Sequence[str], bounds: Bounds | None) -> list[Axis]:
    if not isinstance(bounds, Mapping | None):
        raise TypeError(f"bounds must be a dict of (lowest, highest) by name; got {bounds!r}")
    chosen = {find_parameter(str(name)).name: pair for name, pair in (bounds or {}).items()}
    for name in chosen.keys() - set(names):
        raise InputError(f"bounds has {name}, which is not fitted; fitted are {', '.join(names)}")
    axes = []
    for name in names:
        parameter, given = PARAMETERS[name], getattr(model, name)
        low, high = _usual_range(parameter, given)
        if name in chosen:
            low, high = _chosen_range(parameter, chosen[name], low, high)
        axes.append(Axis(name, parameter, low, high, given))
    return axes


def _usual_range(parameter: Parameter, given: float) -> tuple[float, float]:
    """The range of `RANGES`, widened to leave room around the model's own value."""
    low, high = RANGES[parameter.name][0]
    if parameter.unit != "k_BT":
        low, high = min(low, given / 10), max(high, given * 10)
    elif math.isfinite(given):
        low, high = min(low, given - 3), max(high, given + 3)
    return max(low, parameter.lowest), min(high, parameter.highest)


def _chosen_range(
    parameter: Parameter, pair: object, usual_low: float, usual_high: float
) -> tuple[float, float]:
    """An end that no search can reach, infinity or a needed rate's 0, means the usual one."""
    name, ends = parameter.name, _core._floats(pair, f"the bounds of {parameter.name}")
    if ends.shape != (2,):
        raise InputError(f"the bounds of {name} must be (lowest, highest); got {pair!r}")
    low, high = ends.tolist()
    is_needed = name == "resume_rate" or parameter.lowest > 0
    low = usual_low if low == -math.inf or (low == 0 and is_needed) else low
    high = usual_high if high == math.inf else high
    if not parameter.lowest <= low < high <= parameter.highest:
        raise InputError(
            f"the bounds of {name} must rise, and each be {parameter.allowed}; got {low:g} and "
            f"{high:g}"
        )
    return low, high
