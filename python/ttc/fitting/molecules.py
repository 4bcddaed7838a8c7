"""Fitting single-molecule delays."""

import numpy as np
from numpy.typing import ArrayLike

from ttc.errors import InputError
from ttc.files.documents import Document, new_document
from ttc.files.text import FilePath
from ttc.fitting.blur import SMALLEST
from ttc.fitting.checks import share
from ttc.fitting.experiment import DelaysLike, Experiment, as_experiment
from ttc.fitting.goodness import Goodness, judge_delays
from ttc.fitting.intervals import Inference, infer
from ttc.fitting.likelihood import LogLikelihood, delay_law, likelihoods
from ttc.fitting.results import Estimates, held_fixed
from ttc.fitting.search import Meter, ModelProblem
from ttc.fitting.space import DEFAULT_FREE, Bounds, Names, free_names, make_axes
from ttc.model import Floats, GeneLike, Model, Progress, as_model

_FEW_DELAYS = 30


class Fit(Estimates):
    """The best `model` for some delays, with `estimates[name]` and `intervals[name]`."""

    def __init__(
        self, experiment: Experiment, model: Model, inference: Inference, goodness: Goodness
    ) -> None:
        each = likelihoods(experiment, delay_law(model))
        super().__init__(inference, float(np.log(each).sum()), goodness)
        self.model = model
        self._experiment = experiment
        if impossible := impossible_delays(experiment, each):
            self.converged = False
            self.notes.insert(0, impossible)
        if len(experiment.finished) < _FEW_DELAYS:
            self.notes.append(
                f"With fewer than {_FEW_DELAYS} measured delays, intervals are rough."
            )

    def to_dict(self) -> Document:
        return new_document("fit", self.model, **self._experiment.provenance(), **self._content())

    def plot(self, path: FilePath) -> None:
        """Draw the data against the fit, as PNG, SVG or PDF."""
        from ttc.plots.fits import plot_delays

        plot_delays(path, self._experiment, self._curves(), self._title(), self.to_dict())

    def _curves(self) -> dict[str, Model]:
        return {"fit" if self.converged else "fit (not converged)": self.model}

    def _title(self) -> str:
        return f"Fit to {self._experiment.describe()}"

    def _sentences(self) -> list[str]:
        return [held_fixed(self.model, self.intervals), *super()._sentences()]


def impossible_delays(experiment: Experiment, each: Floats) -> str:
    """A sentence if some likelihoods are too small to compute: those delays steered nothing."""
    times = experiment.times[each <= SMALLEST]
    if not len(times):
        return ""
    return (
        f"The fit failed: even the best model cannot give {len(times)} of the delays, such as "
        f"{times[0]:g} s. Check their unit, and look for codes that stand for missing values."
    )


def fit(
    delays: DelaysLike,
    model: Model | GeneLike | None = None,
    free: Names = DEFAULT_FREE,
    *,
    noise: float = 0.0,
    censored: ArrayLike | None = None,
    cutoff: float | None = None,
    confidence: float = 0.95,
    bounds: Bounds | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit the parameters named in `free` to single-molecule delays, by maximum likelihood.

    `delays` is an array in seconds, a table's path, or the result of `read_delays`. The other
    parameters stay as in `model`. `noise` is the standard deviation of Gaussian timing noise, in
    seconds. `censored` flags delays known only to exceed their value, and `cutoff` censors all
    that reach it. `bounds` changes the ranges searched, as in {"ribosome_rate": (5, 20)}.
    """
    model, names = Model() if model is None else as_model(model), free_names(free)
    if not names:
        raise InputError("free is empty; name at least one parameter, such as ribosome_rate")
    axes, confidence = make_axes(model, names, bounds), share(confidence, "confidence", 0.5, 0.9999)
    experiment, meter = as_experiment(delays, noise, censored, cutoff), Meter(progress)
    problem = ModelProblem(model, axes, LogLikelihood(experiment, model.length), meter)
    inference = infer(problem, confidence)
    best = inference.best.x
    result = Fit(
        experiment, problem.model_at(best), inference, judge_delays(experiment, problem, best)
    )
    meter(1.0)
    return result
