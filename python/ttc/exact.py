"""The exact solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ttc import _core
from ttc.model import Floats, GeneLike, Model, Progress, as_model
from ttc.quantities import metric_names
from ttc.results import MetricResult


@dataclass(frozen=True, eq=False, repr=False)
class GeneMap:
    """Coupling along a gene. Each array has one entry for each site.

    `mean_gap`, `bound` and `protected` describe the moment at which the RNAP reaches the site, in
    the chain without Rho. `lost` is the probability that Rho ends the transcript while the RNAP
    is there; it adds up to 1 − `completion_probability`.
    """

    model: Model
    site: NDArray[np.int64]
    mean_gap: Floats
    bound: Floats
    protected: Floats
    lost: Floats

    def __repr__(self) -> str:
        return f"GeneMap of {self.model!r}: site, mean_gap, bound, protected, lost"


class Solution(MetricResult):
    """The exact metrics of a model, and the law of its delay."""

    def __init__(
        self, model: Model, values: dict[str, float], final_state: Floats, threads: int | None
    ) -> None:
        super().__init__(model, values)
        final_state.flags.writeable = False
        self.final_state = final_state
        """P(m, a) at T_RNAP: a row for each ribosome site from 0 to L − 1, unbound then bound."""
        self._threads = threads

    def delay_pdf(self, t: ArrayLike, *, progress: Progress | None = None) -> Floats:
        """The density of the delay, in 1/s, at a time or at an array of times."""
        return self._curve("pdf", t, progress)

    def delay_cdf(self, t: ArrayLike, *, progress: Progress | None = None) -> Floats:
        """P(delay ≤ t)."""
        return self._curve("cdf", t, progress)

    def delay_sf(self, t: ArrayLike, *, progress: Progress | None = None) -> Floats:
        """P(delay > t), which keeps its digits where 1 − `delay_cdf` rounds to 0."""
        return self._curve("sf", t, progress)

    def gene_map(self, *, progress: Progress | None = None) -> GeneMap:
        """The gap, binding, protection and loss to Rho at each site; one more pass."""
        arrays = _core.gene_map(self.model._engine, progress=progress)
        return GeneMap(self.model, np.arange(1, self.model.length + 1), **arrays)

    def _curve(
        self, curve: Literal["pdf", "cdf", "sf"], t: ArrayLike, progress: Progress | None
    ) -> Floats:
        times = _core._floats(t, "t")
        values = _core.delay_curve(
            self.model._engine,
            self.final_state,
            curve,
            times.ravel(),
            threads=self._threads,
            progress=progress,
        )
        return values.reshape(times.shape)[()]

    def __repr__(self) -> str:
        return self._listing(f"Solution of {self.model!r}")


def solve(
    model: Model | GeneLike,
    metrics: str | Iterable[str] | None = None,
    threads: int | None = None,
    *,
    progress: Progress | None = None,
) -> Solution:
    """Solve a model, or a gene, exactly.

    `metrics` names those wanted (default: all); the protected fraction is the costly one.
    `threads` defaults to every core. `progress` is called with the share done.
    """
    model = as_model(model)
    values, final_state = _core.solve(
        model._engine, metric_names(metrics), threads=threads, progress=progress
    )
    return Solution(model, values, final_state, threads)
