"""The stationary state of an endless gene."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ttc import _core
from ttc.errors import InputError
from ttc.model import Floats, GeneLike, Model, as_model
from ttc.quantities import Quantity
from ttc.theory import free_rnap_velocity

# fmt: off
STEADY_METRICS = {row[0]: Quantity(*row) for row in [
    ("velocity", "V", "V", "codons/s", "The speed that both machines share."),
    ("coupling", "C", "C", "", "Share of the RNAP's steps that it takes while bound."),
    ("bound_fraction", "P(a=1)", "P(a=1)", "", "Share of the time for which the pair is bound."),
    ("paused_fraction", "P(b=1)", "P(b=1)", "", "Share of the time for which the RNAP is paused."),
    ("protected_fraction", "F_T", "F_T", "", "Share of the time for which the RNAP is shielded."),
    ("mean_distance", "E[d]", "E[d]", "codons", "The gap, averaged over time."),
    ("rnap_velocity", "V_RNAP", "V_RNAP", "codons/s", "The RNAP's speed in the long run."),
    ("ribosome_velocity", "V_rib", "V_rib", "codons/s", "The ribosome's speed in the long run."),
]}
# fmt: on


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SteadyState:
    """The long run on an endless gene.

    If `runaway`, the gap grows without bound and there is no stationary law: `rnap_velocity` and
    `ribosome_velocity` are each machine's own speed, and the other metrics are None.
    """

    model: Model
    runaway: bool
    rnap_velocity: float
    ribosome_velocity: float
    velocity: float | None = None
    coupling: float | None = None
    bound_fraction: float | None = None
    paused_fraction: float | None = None
    protected_fraction: float | None = None
    mean_distance: float | None = None
    version: str = _core.__version__
    _head: Floats | None = None
    """P(d, a, b) up to the first gap of the geometric tail."""
    _decay: float = 0.0

    def law(self, distance: ArrayLike) -> Floats:
        """P(d, a, b) at a gap d, or at an array of them. The last two axes are a and b."""
        if self._head is None:
            raise InputError(f"there is no stationary law: {runaway_reason(self)}")
        gaps = _core._floats(distance, "distance")
        is_whole = np.isfinite(gaps) & (gaps >= 0) & (gaps == np.floor(gaps))
        if not is_whole.all():
            raise InputError(f"distance must be a whole number from 0; got {gaps[~is_whole][0]:g}")
        inner = np.minimum(gaps, len(self._head) - 1)
        falling = np.exp((gaps - inner) * self._log_ratio)
        return np.asarray(self._head[inner.astype(int)] * falling[..., None, None])

    @property
    def _log_ratio(self) -> float:
        # The largest float below 1 keeps the logarithm finite, where the tail is empty anyway.
        return math.log1p(-min(self._decay, 1 - 2**-53))

    def to_dict(self) -> dict[str, float]:
        """The metrics that exist, by name."""
        values = {name: getattr(self, name) for name in STEADY_METRICS}
        return {name: value for name, value in values.items() if value is not None}

    def __repr__(self) -> str:
        title = f"SteadyState of {self.model!r}"
        title += f": none, because {runaway_reason(self)}" if self.runaway else ""
        rows = (f"  {n:<19} {v:.6g} {STEADY_METRICS[n].unit}" for n, v in self.to_dict().items())
        return "\n".join([title, *map(str.rstrip, rows)])


def runaway_reason(steady: SteadyState) -> str:
    return (
        f"the RNAP runs away (its own speed is {steady.rnap_velocity:.6g} codons/s, and the "
        f"ribosome's {steady.ribosome_velocity:.6g} is no faster)"
    )


def likely_gaps(steady: SteadyState, missed: float) -> int:
    """How many gaps, from 0, hold all but the share `missed` of the law."""
    assert steady._head is not None
    weights = steady._head.sum(axis=(1, 2))
    weights[-1] /= steady._decay
    if weights[-1] <= missed:
        return int(np.searchsorted(np.cumsum(weights), 1 - missed)) + 1
    return len(weights) + int(np.log(missed / weights[-1]) / steady._log_ratio)


def gap_curve(steady: SteadyState) -> tuple[Floats, Floats]:
    """Gaps to draw, every one near 0 and at most some thousands in all, and P(d, a, b) at them."""
    count = max(likely_gaps(steady, 0.005), 6)
    gaps = np.union1d(np.arange(min(count, 1000)), np.linspace(0, count - 1, 1000).round())
    return gaps, steady.law(gaps)


def steady_state(model: Model | GeneLike) -> SteadyState:
    """The exact stationary law of (d, a, b) and its metrics, for a model with uniform rates.

    `length`, `initiation_rate` and `termination_rate` play no part.
    """
    model = as_model(model)
    found = _core.steady_state(model._engine)
    if found is None:
        return SteadyState(
            model=model,
            runaway=True,
            rnap_velocity=free_rnap_velocity(model),
            ribosome_velocity=model.ribosome_rate,
        )
    return SteadyState(
        model=model,
        runaway=False,
        rnap_velocity=found["velocity"],
        ribosome_velocity=found["velocity"],
        _head=found.pop("law"),
        _decay=found.pop("decay"),
        **found,
    )
