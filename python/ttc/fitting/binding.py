"""The likelihood-ratio test for binding, calibrated by a parametric bootstrap."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ttc import _core
from ttc.errors import InputError
from ttc.executors import ExecutorLike, check_running
from ttc.files.documents import Document, new_document
from ttc.files.export import Columns
from ttc.files.text import FilePath
from ttc.fitting.experiment import DelaysLike, Experiment, as_experiment
from ttc.fitting.goodness import POOR, describe_goodness, judge_delays
from ttc.fitting.hypotheses import Comparison, Hypotheses, run_replicates, thread_count
from ttc.fitting.likelihood import delay_law, likelihoods
from ttc.fitting.molecules import impossible_delays
from ttc.fitting.results import Report, held_fixed
from ttc.fitting.search import Meter
from ttc.fitting.space import DEFAULT_FREE, Bounds, Names
from ttc.model import Floats, GeneLike, Model, Progress, as_model
from ttc.simulation import checked_seed

DEFAULT_BOOTSTRAPS = 199
LEVEL = 0.05


class BindingTest(Report):
    """`p_value` is the chance of so large a `statistic` if ribosome and RNAP never bind.

    `model` and `null_model` are the best fits with and without binding, and `goodness` judges the
    first. `null_statistics` are those of the bootstrap's data sets.
    """

    def __init__(
        self, experiment: Experiment, observed: Comparison, null_statistics: Floats, seed: int
    ) -> None:
        self._experiment, problem = experiment, observed.problem
        self._free = [axis.label for axis in problem.axes]
        self.statistic, self.null_statistics, self.seed = observed.statistic, null_statistics, seed
        self._as_large = int((null_statistics >= self.statistic).sum())
        self.p_value = (1 + self._as_large) / (1 + len(null_statistics))
        self.null_model = observed.null_model
        self.model = problem.model_at(observed.best.x) if self.statistic else self.null_model
        self.goodness = judge_delays(experiment, problem, observed.best.x)
        self.converged = observed.converged
        self.notes: list[str] = []
        if not self.converged:
            self.notes.append("A fit did not converge, so the p-value is not to be trusted.")
        if self.goodness.p_value < POOR:
            self.notes.append(
                "Even with binding the model does not describe these data, so the p-value may "
                "reflect another misfit. Check the noise, and free the parameters that are unsure."
            )

    def to_dict(self) -> Document:
        return new_document(
            "binding_test",
            self.model,
            seed=self.seed,
            **self._experiment.provenance(),
            free=self._free,
            **self._summary(),
            goodness=self.goodness._asdict(),
            notes=self.notes,
            null_model=self.null_model.to_dict(),
            null_statistics=self.null_statistics,
        )

    def plot(self, path: FilePath) -> None:
        """Draw the data against both fits, as PNG, SVG or PDF."""
        from ttc.plots.fits import plot_delays

        title = f"p = {self.p_value:.3g} for binding in {self._experiment.describe()}"
        plot_delays(path, self._experiment, self._curves(), title, self.to_dict())

    def _curves(self) -> dict[str, Model]:
        return {"with binding": self.model, "without binding": self.null_model}

    def _summary(self) -> Document:
        return {
            "p_value": self.p_value,
            "statistic": self.statistic,
            "bootstraps": len(self.null_statistics),
            "converged": self.converged,
        }

    def _columns(self) -> Columns:
        more = {"goodness_p_value": self.goodness.p_value, "notes": " ".join(self.notes)}
        return {name: np.array([value]) for name, value in (self._summary() | more).items()}

    def _title(self) -> str:
        return f"Test for binding in {self._experiment.describe()}"

    def _sentences(self) -> list[str]:
        count = len(self.null_statistics)
        if self.notes:
            verdict = "No conclusion can be drawn."
        elif self.p_value <= LEVEL:
            verdict = "The data show binding, at the 5% level."
        elif 1 / (1 + count) > LEVEL:
            verdict = "So few bootstrap data sets can never reach the 5% level."
        else:
            verdict = "The data do not show binding, at the 5% level; nor does that rule it out."
        smallest = f", the smallest that {count} data sets can give" * (not self._as_large)
        return [
            f"p = {self.p_value:.3g}{smallest}. {verdict}",
            f"Binding raises twice the log-likelihood by {self.statistic:.2f}; {self._as_large} of "
            f"{count} data sets drawn without binding gained as much (seed {self.seed}).",
            f"Fitted: {', '.join(self._free)}. {held_fixed(self.model, self._free)}",
            f"Goodness of fit with binding: {describe_goodness(self.goodness)}.",
            *self.notes,
        ]


def binding_test(
    delays: DelaysLike,
    model: Model | GeneLike | None = None,
    free: Names = DEFAULT_FREE,
    *,
    noise: float = 0.0,
    censored: ArrayLike | None = None,
    cutoff: float | None = None,
    bounds: Bounds | None = None,
    bootstraps: int = DEFAULT_BOOTSTRAPS,
    seed: int | None = None,
    threads: int | None = None,
    executor: ExecutorLike | None = None,
    progress: Progress | None = None,
) -> BindingTest:
    """Test the model with a fitted `binding_rate` against that with `binding_rate` 0.

    The parameters in `free`, which may be empty, are fitted under both. The other arguments about
    the data are those of `fit`. Both fits are repeated on each of `bootstraps` data sets, drawn
    from the best fit without binding with the same noise and censoring.
    """
    check_running(executor, progress)
    hypotheses = Hypotheses.of(Model() if model is None else as_model(model), free, bounds)
    count, seed = _core._whole(bootstraps, "bootstraps", 1, 10**6), checked_seed(seed)
    threads, meter = thread_count(threads), Meter(progress)
    experiment = as_experiment(delays, noise, censored, cutoff)

    observed = hypotheses.compare(experiment, meter)
    thorough = replace(hypotheses, thorough=True)
    checked = thorough.compare(experiment, meter)
    if abs(checked.statistic - observed.statistic) > 0.2 + 0.05 * observed.statistic:
        # The quick search is not enough for such data, so every data set gets the long one.
        hypotheses, observed = thorough, checked
    best = delay_law(observed.problem.model_at(observed.best.x))
    if impossible := impossible_delays(experiment, likelihoods(experiment, best)):
        raise InputError(impossible)

    replicate = partial(null_statistic, hypotheses, experiment, observed.null_model)
    seeds = np.random.SeedSequence(seed).spawn(count)
    statistics = run_replicates(replicate, seeds, threads, executor, meter)
    return BindingTest(experiment, observed, np.array(statistics), seed)


def null_statistic(
    hypotheses: Hypotheses,
    experiment: Experiment,
    null_model: Model,
    random: np.random.Generator,
    meter: Meter,
) -> float:
    """The statistic of one bootstrap data set."""
    return hypotheses.compare(experiment.imitate(delay_law(null_model), random), meter).statistic
