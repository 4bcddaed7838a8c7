"""The closed forms of Li and Chou's paper, as printed there. Most are approximations.

Each takes a `ttc.Model` with uniform rates, and evaluates its formula whether or not the model
lies in its range. `approximations` picks those that suit a model, and says which of their
conditions hold. docs/theory.md gives the formulas, and how we read them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ttc import _core
from ttc.errors import InputError
from ttc.model import Model, as_model
from ttc.quantities import PROFILES

__all__ = [
    "Approximation",
    "Cycle",
    "approximations",
    "contact_probability",
    "coupled_velocity",
    "cycle",
    "fast_ribosome_limit",
    "free_rnap_velocity",
    "protected_fraction_long_range",
    "protected_fraction_short_range",
    "pushed_rnap_velocity",
    "scenario",
    "slow_ribosome_limit",
    "speed_ratio",
    "traffic_jam_velocity",
    "velocity_bounds",
]

_MUCH = 5
"""We read x << y as 5x ≤ y. The paper's own example of a short range has a factor of about 6."""


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """One round of parting and meeting again. A round that never ends has infinite values."""

    scenario: int
    length: float
    """Mean codons covered in a round."""
    mean: float
    """Of a round's duration, in s."""
    variance: float
    """Of a round's duration, in s²."""
    velocity: float
    time_sd: float
    """Of the time to cross the model's L codons."""
    velocity_range: tuple[float, float]
    """L over the mean time plus and minus `time_sd`; no upper end if `time_sd` exceeds the mean."""


@dataclass(frozen=True, kw_only=True)
class Approximation:
    """One closed form's value for a model, and the exact metric to hold it against."""

    name: str
    value: float
    metric: str
    """The attribute of `ttc.solve(model)` that it estimates."""
    steady_metric: str | None
    """The attribute of `ttc.steady_state(model)` that it estimates, if there is one."""
    is_lower_bound: bool
    conditions: tuple[str, ...]
    """Its range of validity."""
    unmet: tuple[str, ...]
    """Those of the conditions that the model breaks."""

    @property
    def valid(self) -> bool:
        return not self.unmet


class _Symbols:
    """A uniform model, in the paper's notation."""

    def __init__(self, model: Model) -> None:
        model = as_model(model)
        if profiles := _profiles(model):
            raise InputError(
                f"the closed forms need uniform rates, but this model has a {profiles[0]}; "
                "remove it, or use solve"
            )
        self.p, self.q, self.ell = model.ribosome_rate, model.rnap_rate, model.interaction_range
        self.k_minus, self.k_plus = model.pause_rate, model.resume_rate
        self.k_star = self.k_plus * math.exp(model.push_energy)
        self.k_a = model.binding_rate
        unbinding = self.k_a * math.exp(-model.binding_energy)
        # Slower than this is never, and would overflow a cycle's variance.
        self.k_d = unbinding if unbinding > 1e-100 else 0.0
        self.running = self.k_plus / (self.k_plus + self.k_minus) if self.k_minus else 1.0
        self.running_pushed = self.k_star / (self.k_star + self.k_minus) if self.k_minus else 1.0
        self.log_ratio = -abs(math.log(self.q / self.p))


def _profiles(model: Model) -> list[str]:
    return [name for name in PROFILES if getattr(model, name) is not None]


def free_rnap_velocity(model: Model) -> float:
    """q̄, the mean speed of an RNAP on its own. Exact on an endless gene."""
    s = _Symbols(model)
    return s.q * s.running


def pushed_rnap_velocity(model: Model) -> float:
    """q̄*, the mean speed of an RNAP whose every pause is pushed from its start."""
    s = _Symbols(model)
    return s.q * s.running_pushed


def speed_ratio(model: Model) -> float:
    """p/q̄. On an endless gene the ribosome keeps up if, and only if, this is above 1."""
    return _Symbols(model).p / free_rnap_velocity(model)


def fast_ribosome_limit(model: Model) -> dict[str, float]:
    """Metrics by name, for p >> q and 1/α << L/q̄."""
    s = _Symbols(model)
    return {
        "rnap_velocity": pushed_rnap_velocity(model),
        "delay": 0.0,
        "coupling": s.k_a / (s.k_a + s.k_d) if s.k_a else 0.0,
        "protected_fraction": 1.0,
    }


def slow_ribosome_limit(model: Model) -> dict[str, float]:
    """Metrics by name, for p << q̄."""
    free = free_rnap_velocity(model)
    return {
        "rnap_velocity": free,
        "delay": 1 / model.initiation_rate + model.length * (1 / model.ribosome_rate - 1 / free),
        "coupling": 0.0,
        "protected_fraction": 0.0,
    }


def contact_probability(model: Model) -> float:
    """P(d = 0) in a bound, running pair. Exact if the pair never pauses or parts."""
    s = _Symbols(model)
    # The law of d is geometric. Summing from its heavy end keeps every power below 1.
    heavy_end = _geometric_share(1, s.ell + 1, s.log_ratio)
    return heavy_end * math.exp(s.ell * s.log_ratio) if s.q > s.p else heavy_end


def traffic_jam_velocity(model: Model) -> float:
    """The speed of a bound, running pair. Exact if the pair never pauses or parts."""
    s = _Symbols(model)
    return min(s.p, s.q) * _geometric_share(s.ell, s.ell + 1, s.log_ratio)


def _geometric_share(some: int, total: int, log_ratio: float) -> float:
    """The share of the first `some` terms in a geometric series of `total`."""
    if log_ratio == 0 or some == 0:
        return some / total
    return math.expm1(some * log_ratio) / math.expm1(total * log_ratio)


def coupled_velocity(model: Model) -> float:
    """The speed of a pair that stays bound, for q̄ < p < q, k_d << k_a and k_d << k₋."""
    return traffic_jam_velocity(model) * _Symbols(model).running_pushed


def velocity_bounds(model: Model) -> tuple[float, float]:
    """The paper's two lower bounds on `coupled_velocity`, the higher first, for q̄ < p < q.

    They take the traffic jam's speed to be p, so with little pushing they can fail.
    """
    s = _Symbols(model)
    return s.p * s.running, s.q * s.running**2


def scenario(model: Model) -> int | None:
    """1 if p ≥ q; for q̄ < p < q with binding, 2 if k_d < k₋ and 3 if not; otherwise None."""
    s = _Symbols(model)
    if s.p >= s.q:
        return 1
    if speed_ratio(model) <= 1 or not s.k_a:
        return None
    return 2 if s.k_d < s.k_minus else 3


def cycle(model: Model, *, number: int | None = None) -> Cycle:
    """The cycle of the scenario with this `number`; by default, of the model's own."""
    s = _Symbols(model)
    number = scenario(model) if number is None else _core._whole(number, "number", 1, 3)
    if number is None:
        raise InputError(
            "no scenario covers this model: they need p ≥ q, or q̄ < p < q with binding; "
            f"here p is {s.p:g}, q̄ is {s.q * s.running:g} and binding_rate is {s.k_a:g}"
        )
    _require(model, "a cycle", "pause_rate", *["binding_rate"] * (number > 1))
    # Every stage lasts an exponential time, so its variance is its squared mean.
    length, stages = s.q / s.k_minus, [1 / s.k_minus, 1 / s.k_star]
    if number > 1:
        slowing = s.running_pushed if number == 2 else 1.0
        jam = traffic_jam_velocity(model)
        if not s.k_d:
            endless = dict.fromkeys(["length", "mean", "variance", "time_sd"], math.inf)
            return Cycle(
                scenario=number, velocity=jam * slowing, velocity_range=(0.0, math.inf), **endless
            )
        stages = [1 / s.k_a, length / s.p, 1 / s.k_d / slowing] + [1 / s.k_star] * (number == 3)
        length += jam / s.k_d
    mean, sd = sum(stages), math.hypot(*stages)
    spread = sd * math.sqrt(length / model.length)
    return Cycle(
        scenario=number,
        length=length,
        mean=mean,
        variance=sd * sd,
        velocity=length / mean,
        time_sd=sd * math.sqrt(model.length / length),
        velocity_range=(
            length / (mean + spread),
            length / (mean - spread) if spread < mean else math.inf,
        ),
    )


def protected_fraction_short_range(model: Model) -> float:
    """E[F_T] for q̄ < p < q, k_d << k₋, ℓ/(q − p) << 1/k₋ and ℓ ≤ ℓ_p."""
    s = _Symbols(model)
    _require(model, "this estimate", "pause_rate", "binding_rate")
    apart = s.q / (s.p * s.k_minus)
    together = (s.k_a + s.k_d) / (s.q * s.k_d) / s.running_pushed if s.k_d else math.inf
    return 1 - apart / (apart + together) * _chance_of_gaining(s, model.protection_range - s.ell)


def protected_fraction_long_range(model: Model) -> float:
    """E[F_T] for q̄ < p < q, k_d << k₋, ℓ/(q − p) >> 1/k₋ and ℓ > ℓ_p."""
    s = _Symbols(model)
    _require(model, "this estimate", "pause_rate")
    share = s.q * s.k_star / (s.q * s.k_star + s.p * s.k_minus)
    return 1 - share * _chance_of_gaining(s, model.protection_range)


def _chance_of_gaining(s: _Symbols, codons: int) -> float:
    """That the RNAP gains this much on the ribosome in one run, taking the gain to be normal."""
    return (
        math.erfc((codons - (s.q - s.p) / s.k_minus) / math.sqrt(2 * (s.p + s.q) / s.k_minus)) / 2
    )


def _require(model: Model, what: str, *rates: str) -> None:
    for name in rates:
        if not getattr(model, name):
            raise InputError(f"{what} needs a {name} above 0; got 0")


def approximations(model: Model) -> tuple[Approximation, ...]:
    """The closed forms for the model's regime: p ≤ q̄, q̄ < p < q, or p ≥ q.

    Each says which of its further conditions the model breaks. A model with a profile has none.
    """
    model = as_model(model)
    return () if _profiles(model) else tuple(_approximations(model))


def _approximations(model: Model) -> Iterator[Approximation]:
    s, number = _Symbols(model), scenario(model)
    pushing = {"pushing needs no binding": False} if model.push_needs_binding else {}
    if number == 1:
        early = _MUCH / model.initiation_rate <= model.length / free_rnap_velocity(model)
        conditions = {"p >> q": s.p >= _MUCH * s.q, "1/alpha << L/q_bar": early} | pushing
        for metric, value in fast_ribosome_limit(model).items():
            yield _estimate("fast ribosome", metric, value, conditions)
        if s.k_minus:
            quick = not s.k_a or min(s.k_a, s.k_d) >= _MUCH * max(s.k_minus, s.k_plus)
            conditions = {"p >= q": True, "k_a, k_d >> k_minus, k_plus": quick}
            yield from _cycle_estimates(model, conditions | pushing)
    elif speed_ratio(model) <= 1:
        conditions = {"p << q_bar": _MUCH * speed_ratio(model) <= 1}
        for metric, value in slow_ribosome_limit(model).items():
            yield _estimate("slow ribosome", metric, value, conditions)
    elif number is not None:
        yield from _tethered_estimates(model, s, number)


def _tethered_estimates(model: Model, s: _Symbols, number: int) -> Iterator[Approximation]:
    between = {"q_bar < p < q": True}
    lasting = between | {"k_d << k_minus": _MUCH * s.k_d <= s.k_minus}
    strong = lasting | {"k_d << k_a": _MUCH * s.k_d <= s.k_a}
    coupled = coupled_velocity(model)
    yield _estimate("coupled velocity", "rnap_velocity", coupled, strong)
    for name, bound in zip(["first", "second"], velocity_bounds(model), strict=True):
        # The bounds take the jam to run at p. It is slower, and pushing has to make up for that.
        offset = {"pushing offsets the jam": coupled >= bound}
        yield _estimate(f"{name} lower bound", "rnap_velocity", bound, strong | offset, bound=True)
    brief = between | {
        "k_d >> k_minus": s.k_d >= _MUCH * s.k_minus,
        "k_a, k_d << q": _MUCH * max(s.k_a, s.k_d) <= s.q,
    }
    yield from _cycle_estimates(model, lasting if number == 2 else brief)

    runs_to_stretch = s.ell * s.k_minus / (s.q - s.p)
    if s.ell <= model.protection_range:
        name, value = "short range", protected_fraction_short_range(model)
        reach = {"ell <= ell_p": True, "ell/(q-p) << 1/k_minus": _MUCH * runs_to_stretch <= 1}
    else:
        name, value = "long range", protected_fraction_long_range(model)
        reach = {"ell > ell_p": True, "ell/(q-p) >> 1/k_minus": runs_to_stretch >= _MUCH}
        reach["only distance protects"] = not model.bound_protects
    yield _estimate(name, "protected_fraction", value, lasting | reach)


def _cycle_estimates(model: Model, conditions: dict[str, bool]) -> Iterator[Approximation]:
    found = cycle(model)
    name = f"scenario {found.scenario}"
    yield _estimate(name, "rnap_velocity", found.velocity, conditions)
    if math.isfinite(found.time_sd):
        many = {"L >> cycle length": model.length >= _MUCH * found.length}
        yield _estimate(name, "transcription_time_sd", found.time_sd, conditions | many)


def _estimate(
    name: str, metric: str, value: float, conditions: dict[str, bool], *, bound: bool = False
) -> Approximation:
    # A slow ribosome has no steady state.
    is_stationary = name != "slow ribosome" and metric not in ("delay", "transcription_time_sd")
    return Approximation(
        name=name,
        value=value,
        metric=metric,
        steady_metric=metric if is_stationary else None,
        is_lower_bound=bound,
        conditions=tuple(conditions),
        unmet=tuple(condition for condition, holds in conditions.items() if not holds),
    )
