"""The sweep that the user asks for, apart from its model."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ttc.axes import parse_axis
from ttc.batch import Batch, run_batch
from ttc.errors import InputError, LimitError
from ttc.model import Floats, Model
from ttc.quantities import METRICS, PARAMETERS, PROFILES
from ttc.sweeps import Sweep, SweepPlan
from ttc.tui.subject import typed
from ttc.tui.tasks import Run

MOST_POINTS = 100_000

_COSTLY = ("protected_fraction", "protected_fraction_sd")


@dataclass(frozen=True)
class SweepRequest:
    """By default, the paper's map of C(p, q)."""

    vary: tuple[str, ...] = ("ribosome_rate=3:27:25", "rnap_rate=3:27:25")
    metric: str = "coupling"
    method: str = "exact"
    trajectories: int | None = None
    seed: int | None = None

    @classmethod
    def of(cls, sweep: Sweep) -> Self:
        vary = tuple(_axis_text(name, values) for name, values in sweep.axes.items())
        return cls(vary, next(iter(sweep.values)), sweep.method, sweep.trajectories, sweep.seed)

    def __post_init__(self) -> None:
        if len(self.axes) < len(self.vary):
            raise InputError("a parameter can be varied on one axis only")
        count = np.prod([len(values) for values in self.axes.values()], dtype=float)
        if len(self.axes) > 2 or count > MOST_POINTS:
            raise LimitError(
                f"the app shows up to 2 axes and {MOST_POINTS:,} points, and this sweep has "
                f"{len(self.axes)} and {count:,.0f}; use ttc sweep or ttc.load"
            )

    @cached_property
    def axes(self) -> dict[str, Floats]:
        return dict(map(parse_axis, self.vary))

    def has_axes_of(self, sweep: Sweep) -> bool:
        pairs = zip(self.axes.values(), sweep.axes.values(), strict=False)
        return list(self.axes) == list(sweep.axes) and all(np.array_equal(*two) for two in pairs)

    def plan(self, model: Model, metrics: tuple[str, ...]) -> SweepPlan:
        return SweepPlan.of(model, self.axes, metrics, self.method, self.trajectories, self.seed)

    def identity(self, model: Model) -> Hashable:
        """Equal where the numbers are: the metric and the varied parameters play no part."""
        fields = zip((*PARAMETERS, *PROFILES), model._key(), strict=True)
        fixed = tuple(value for name, value in fields if name not in self.axes)
        axes = tuple((name, values.tobytes()) for name, values in self.axes.items())
        return fixed, axes, self.method, self.trajectories, self.seed

    def missing(self, known: Sweep | None) -> tuple[str, ...]:
        """What to compute: the metric if it is not known, and those that come free with it."""
        if known is not None and self.metric in known:
            return ()
        is_all = self.method != "exact" or self.metric in _COSTLY
        names = (name for name in METRICS if is_all or name not in _COSTLY)
        return tuple(name for name in names if known is None or name not in known)

    def run(self, model: Model, known: Sweep | None, run: Run[Sweep]) -> Sweep:
        plan = self.plan(model, self.missing(known))

        def so_far(batch: Batch) -> Sweep:
            new = plan.result(batch)
            if known is None:
                return new
            stderr = known.stderr and new.stderr and known.stderr | new.stderr
            return replace(known, values=known.values | new.values, stderr=stderr)

        def show(batch: Batch) -> None:
            run.show(lambda: so_far(batch))

        return so_far(run_batch(plan.points, plan.job, progress=run.progress, on_update=show))

    def flags(self) -> list[str]:
        flags = [word for axis in self.vary for word in ("--vary", axis)]
        flags += ["--metrics", self.metric]
        if self.method != "exact":
            flags += ["--method", self.method, "--trajectories", str(self.trajectories)]
            flags += ["--seed", str(self.seed)]
        return flags


def _axis_text(name: str, values: NDArray[Any]) -> str:
    """As a range, where one gives exactly these values."""
    listed = [typed(value) for value in values.tolist()]
    for scale in ("", "log:") if len(values) > 2 else ():
        text = f"{name}={scale}{listed[0]}:{listed[-1]}:{len(values)}"
        try:
            if np.array_equal(parse_axis(text)[1], values):
                return text
        except InputError:
            continue
    return f"{name}={','.join(listed)}"
