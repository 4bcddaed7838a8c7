"""How many molecules it takes to show binding.

Each simulated experiment is tested in full but for its bootstrap, which is a single data set. The
experiments pool theirs to find the critical value, so the cost is two comparisons for each.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ttc import _core
from ttc.errors import InputError
from ttc.executors import ExecutorLike, check_running
from ttc.files.documents import Document, new_document
from ttc.files.export import Columns
from ttc.fitting.binding import LEVEL, null_statistic
from ttc.fitting.checks import checked_cutoff, checked_noise, share
from ttc.fitting.experiment import Experiment, observe
from ttc.fitting.hypotheses import Hypotheses, run_replicates, thread_count
from ttc.fitting.likelihood import delay_law
from ttc.fitting.results import Report
from ttc.fitting.search import Meter
from ttc.fitting.space import DEFAULT_FREE, Names
from ttc.model import Floats, GeneLike, Model, Progress, as_model
from ttc.simulation import checked_seed

DEFAULT_POWER, DEFAULT_EXPERIMENTS, DEFAULT_MOST = 0.8, 200, 100_000

_FEWEST = 3
_MOST_ROUNDS = 8
_RESAMPLES = 2000

_REACH = 1.4
"""The answer lies within this factor of a number of molecules that was simulated."""

_probit = NormalDist().inv_cdf


class Trial(NamedTuple):
    """The power that simulated experiments of one size had, with its 95% interval."""

    molecules: int
    experiments: int
    power: float
    low: float
    high: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BindingPower(Report):
    """`molecules` show binding with the chance `power`; None if `max_molecules` do not.

    `interval` is the 95% interval that the finite number of simulated experiments leaves.
    """

    model: Model
    molecules: int | None
    interval: tuple[float, float]
    power: float
    level: float
    noise: float
    cutoff: float | None
    free: tuple[str, ...]
    max_molecules: int
    seed: int
    _trial: Trial

    def to_dict(self) -> Document:
        return new_document(
            "binding_power",
            self.model,
            seed=self.seed,
            molecules=self.molecules,
            interval=self.interval,
            power=self.power,
            level=self.level,
            noise=self.noise,
            cutoff=self.cutoff,
            free=self.free,
            max_molecules=self.max_molecules,
            simulated=self._trial._asdict(),
        )

    def _columns(self) -> Columns:
        return {
            "molecules": [math.nan if self.molecules is None else self.molecules],
            "low": [self.interval[0]],
            "high": [self.interval[1]],
            "power": [self.power],
            "level": [self.level],
            "notes": [" ".join(self._sentences())],
        }

    def _title(self) -> str:
        cut = f", cutoff {self.cutoff:g} s" if self.cutoff else ""
        return f"Power to show binding in {self.model!r}; noise {self.noise:g} s{cut}"

    def _sentences(self) -> list[str]:
        goal = f"binding with {100 * self.power:g}% power at the {100 * self.level:g}% level"
        trial, (low, high) = self._trial, self.interval
        if self.molecules is None:
            answer = f"No number of molecules up to {self.max_molecules} shows {goal}."
            if trial.high >= self.power:
                answer += " It is a near thing, and more simulated experiments could change that."
        elif self.molecules == _FEWEST:
            answer = f"{_FEWEST} molecules, the fewest tried, show {goal}."
        else:
            span = f"{low:.0f} to {high:.0f}" if high < math.inf else f"{low:.0f} or more"
            answer = f"About {self.molecules} molecules (95% interval: {span}) show {goal}."
        return [
            answer,
            f"In {trial.experiments} simulated experiments of {trial.molecules} molecules the "
            f"power was {trial.power:.0%} ({trial.low:.0%} to {trial.high:.0%}; seed {self.seed}).",
            f"The test fits {', '.join(self.free)}. Every other parameter must be known.",
        ]


def binding_power(
    model: Model | GeneLike | None = None,
    free: Names = DEFAULT_FREE,
    *,
    noise: float = 0.0,
    cutoff: float | None = None,
    power: float = DEFAULT_POWER,
    level: float = LEVEL,
    max_molecules: int = DEFAULT_MOST,
    experiments: int = DEFAULT_EXPERIMENTS,
    seed: int | None = None,
    threads: int | None = None,
    executor: ExecutorLike | None = None,
    progress: Progress | None = None,
) -> BindingPower:
    """The number of molecules with which `binding_test` gives p ≤ `level` with chance `power`.

    `model` is taken as the truth. `free`, `noise` and `cutoff` are as in the test. More simulated
    `experiments` narrow the answer's interval.
    """
    check_running(executor, progress)
    model = Model() if model is None else as_model(model)
    if model.binding_rate == 0:
        raise InputError(
            "binding_rate is 0, so there is no binding to show; give the rate expected"
        )
    level, power = share(level, "level", 0.001, 0.2), share(power, "power", 0.5, 0.99)
    most = _core._whole(max_molecules, "max_molecules", _FEWEST, 10**6)
    # The critical value, and the chance of a miss, each rest on a few experiments at least.
    needed = math.ceil(2 / min(level, 1 - power) - 1e-9)
    count = _core._whole(experiments, "experiments, for this level and power,", needed, 10**6)
    design = _Design(Hypotheses.of(model, free), checked_noise(noise), checked_cutoff(cutoff))
    seed, threads, meter = checked_seed(seed), thread_count(threads), Meter(progress)
    seeds = np.random.SeedSequence(seed)
    random = np.random.Generator(np.random.PCG64(seeds.spawn(1)[0]))

    def simulate(molecules: int, experiments: int, done: float, part: float) -> Trial:
        pairs = run_replicates(
            partial(design.statistics, molecules),
            seeds.spawn(experiments),
            threads,
            executor,
            lambda share: meter(done + part * share),
        )
        return _trial(molecules, np.array(pairs), level, random)

    size = design.first_guess(most, _probit(1 - level) + _probit(power), random, meter)
    # Small trials home in, and a full one gives the answer.
    pilot, is_near, done = min(count, max(count // 8, needed)), False, 0.0
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        is_full = is_near or pilot == count or not rounds_left
        part = (1 - done) * (0.85 if is_full else 0.1)
        trial = simulate(size, count if is_full else pilot, done, part)
        wanted, done = _scaled(trial, trial.power, power, level), done + part
        proposed = int(min(max(round(min(wanted, 8 * size)), _FEWEST), most))
        is_near = 1 / _REACH <= proposed / size <= _REACH
        is_hopeless = size == most and trial.high < power
        if is_hopeless or (is_full and is_near):
            break
        size, is_near = proposed, 1 / 2 <= proposed / size <= 2
    meter(1.0)

    low, high = (_scaled(trial, end, power, level) for end in (trial.high, trial.low))
    is_feasible = wanted <= most
    return BindingPower(
        model=model,
        molecules=min(_rounded_up(wanted), most) if is_feasible else None,
        interval=(
            max(math.floor(min(low, most)), _FEWEST),
            _rounded_up(high) if is_feasible and high < math.inf else math.inf,
        ),
        power=power,
        level=level,
        noise=design.noise,
        cutoff=None if math.isinf(design.cutoff) else design.cutoff,
        free=tuple(axis.label for axis in design.hypotheses.axes),
        max_molecules=most,
        seed=seed,
        _trial=trial,
    )


@dataclass(frozen=True)
class _Design:
    hypotheses: Hypotheses
    noise: float
    cutoff: float

    def experiment(self, molecules: int, random: np.random.Generator) -> Experiment:
        truth, windows = delay_law(self.hypotheses.model), np.full(molecules, self.cutoff)
        return replace(observe(truth, windows, self.noise, random), cutoff=self.cutoff)

    def statistics(
        self, molecules: int, random: np.random.Generator, meter: Meter
    ) -> tuple[float, float]:
        """Of one experiment, and of one bootstrap data set drawn from its fit without binding."""
        experiment = self.experiment(molecules, random)
        found = self.hypotheses.compare(experiment, meter)
        null = null_statistic(self.hypotheses, experiment, found.null_model, random, meter)
        return found.statistic, null

    def first_guess(self, most: int, root: float, random: np.random.Generator, meter: Meter) -> int:
        """The statistic grows in proportion to the molecules, and its root must reach `root`."""
        large = self.hypotheses.compare(self.experiment(most, random), meter).statistic
        return max(round(most * root**2 / max(large, root**2)), _FEWEST)


def _trial(molecules: int, pairs: Floats, level: float, random: np.random.Generator) -> Trial:
    """Resampling the pairs takes in the error of the critical value too."""
    count = len(pairs)

    def power(sample: Floats) -> float:
        critical = np.sort(sample[:, 1])[count - math.floor(level * (count + 1))]
        return float((sample[:, 0] > critical).mean())

    found = power(pairs)
    resampled = [power(pairs[random.integers(count, size=count)]) for _ in range(_RESAMPLES)]
    low, high = np.quantile(resampled, [0.025, 0.975]).tolist()
    # Resampling shows no spread when all experiments agree; the rule of three does.
    return Trial(molecules, count, found, min(low, 1 - 3 / count), max(high, 3 / count))


def _scaled(trial: Trial, found: float, power: float, level: float) -> float:
    """The molecules for `power`, if the trial's had `found`. The power's probit rises as √n."""
    margin = 0.5 / trial.experiments
    rise = _probit(min(max(found, margin), 1 - margin)) - _probit(level)
    if rise <= 0:
        return math.inf
    return trial.molecules * ((_probit(power) - _probit(level)) / rise) ** 2


def _rounded_up(molecules: float) -> int:
    """To two digits, which is all that is known."""
    step: int = 10 ** max(math.floor(math.log10(molecules)) - 1, 0)
    return max(math.ceil(molecules / step) * step, _FEWEST)
