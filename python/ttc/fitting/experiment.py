"""Delays together with how they were measured, and imitations of that measurement."""

import math
import os
import warnings
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ttc import _core
from ttc.errors import InputError
from ttc.exact import Solution
from ttc.files.documents import Document
from ttc.files.text import FilePath
from ttc.fitting.checks import checked_cutoff, checked_noise
from ttc.fitting.reading import LONGEST, Delays, Flags, read_delays
from ttc.model import Floats

DelaysLike: TypeAlias = Delays | FilePath | ArrayLike


@dataclass(frozen=True, eq=False)
class Experiment:
    """Each time is a delay plus Gaussian noise, or else the moment at which watching stopped."""

    times: Floats
    censored: Flags
    noise: float = 0.0
    cutoff: float = math.inf
    source: str | None = None

    @property
    def finished(self) -> Floats:
        return self.times[~self.censored]

    def describe(self) -> str:
        count = "1 delay" if len(self.times) == 1 else f"{len(self.times)} delays"
        parts = [f"{count} from {self.source}" if self.source else count]
        parts += [f"{self.censored.sum()} censored"] * bool(self.censored.any())
        parts.append(f"timing noise {self.noise:g} s" if self.noise else "no timing noise")
        return ", ".join(parts)

    def provenance(self) -> Document:
        return {
            "data": self.source,
            "molecules": len(self.times),
            "censored": int(self.censored.sum()),
            "noise": self.noise,
            "cutoff": None if math.isinf(self.cutoff) else self.cutoff,
        }

    def survival(self) -> tuple[Floats, Floats]:
        """Kaplan and Meier's estimate: the times at which it falls, and its value after each."""
        return _product_limit(self.finished, self.times[self.censored], others_first=False)

    def imitate(self, solution: Solution, random: np.random.Generator) -> "Experiment":
        """This experiment again, on molecules that follow `solution`."""
        return observe(solution, self._windows(random), self.noise, random)

    def _windows(self, random: np.random.Generator) -> Floats:
        """How long each molecule would have been watched.

        A censored molecule shows that. For the others it is drawn from the product-limit law of
        the windows, given that it outlasted the delay. One common cutoff is so kept exactly.
        """
        ends, left = _product_limit(self.times[self.censored], self.finished, others_first=True)
        outlasting = np.append(1.0, left)[np.searchsorted(ends, self.times)]
        drawn = np.searchsorted(-left, -outlasting * random.random(len(self.times)))
        return np.where(self.censored, self.times, np.append(ends, self.cutoff)[drawn])


def _product_limit(events: Floats, others: Floats, *, others_first: bool) -> tuple[Floats, Floats]:
    """`others_first` says whether the others have left when they tie with an event."""
    times, counts = np.unique(events, return_counts=True)
    gone = np.searchsorted(np.sort(others), times, side="right" if others_first else "left")
    at_risk = np.cumsum(counts[::-1])[::-1] + len(others) - gone
    return times, np.cumprod(1 - counts / at_risk)


def observe(
    solution: Solution, windows: Floats, noise: float, random: np.random.Generator
) -> Experiment:
    """A molecule for each window, drawn from the exact law, blurred, and cut at the window."""
    times = draw_delays(solution, len(windows), random) + random.normal(0, noise, len(windows))
    return Experiment(np.minimum(times, windows), times > windows, noise)


def draw_delays(solution: Solution, count: int, random: np.random.Generator) -> Floats:
    """The ribosome's site at T_RNAP, then its remaining steps. No rate can make this slow."""
    model, law = solution.model, solution.final_state.sum(axis=1)
    sites = random.choice(model.length, count, p=law / law.sum())
    waits = (sites == 0) * random.exponential(1 / model.initiation_rate, count)
    sites = np.maximum(sites, 1)
    if model.ribosome_profile is None:
        return np.asarray(waits + random.gamma(model.length - sites, 1 / model.ribosome_rate))
    order, steps = np.argsort(sites, kind="stable"), np.zeros(count)
    passing = np.cumsum(np.bincount(sites, minlength=model.length))
    for site in range(sites.min(), model.length):
        rate = model.ribosome_rate * model.ribosome_profile[site - 1]
        steps[: passing[site]] += random.exponential(1 / rate, passing[site])
    waits[order] += steps
    return np.asarray(waits)


def as_experiment(
    delays: DelaysLike, noise: float, censored: ArrayLike | None, cutoff: float | None
) -> Experiment:
    """The data arguments of `fit` and `binding_test`, checked."""
    noise, cutoff = checked_noise(noise), checked_cutoff(cutoff)
    if isinstance(delays, str | os.PathLike):
        delays = read_delays(delays)
    if not isinstance(delays, Delays):
        delays = _from_arrays(delays, censored)
    elif censored is not None:
        raise InputError("censored= goes with an array of delays; a table marks its own")
    else:
        checked = _from_arrays(delays.times, delays.censored)
        delays = Delays(checked.times, checked.censored, delays.source, delays._lines)

    times = np.minimum(delays.times, cutoff)
    for index in np.flatnonzero(~(np.abs(times) <= LONGEST))[:1].tolist():
        raise InputError(
            f"{delays._place(index)}: {times[index]:g} is not a usable delay; give a time within "
            f"{LONGEST:g} s, and for a censored molecule the time for which it was watched"
        )
    # Thirty standard deviations below zero, every model's density is next to nothing.
    for index in np.flatnonzero(times < -30 * noise)[:1].tolist():
        advice = (
            f"timing noise of {noise:g} s cannot explain that"
            if noise
            else "only timing noise can make it so; give its size with --noise (noise= in Python)"
        )
        raise InputError(f"{delays._place(index)}: the delay is {times[index]:g} s; {advice}")
    # Times read in another unit may miss the cutoff by a rounding error.
    flags = delays.censored | (delays.times >= cutoff * (1 - 1e-12))
    if flags.all():
        raise InputError(f"all {len(times)} delays are censored; at least one must be measured")
    experiment = Experiment(times, flags, noise, cutoff, delays.source)
    _warn_of_oddities(experiment)
    return experiment


def _from_arrays(delays: object, censored: ArrayLike | None) -> Delays:
    if isinstance(delays, np.ma.MaskedArray) and np.ma.is_masked(delays):
        raise InputError("delays has masked entries; leave them out, as with delays.compressed()")
    times = np.array(_core._floats(delays, "delays"))
    if times.ndim != 1 or not len(times):
        raise InputError(f"delays must be a flat list of at least one; got the shape {times.shape}")
    flags = np.zeros(len(times), bool) if censored is None else np.asarray(censored)
    if flags.shape != times.shape:
        raise InputError(
            f"censored needs an entry for each of the {len(times)} delays; got the shape "
            f"{flags.shape}. For one time at which watching stopped, use cutoff="
        )
    for flag in flags[~np.isin(flags, (0, 1))][:1].tolist():
        raise InputError(f"censored must hold true and false, or 1 and 0; got {flag!r}")
    return Delays(times, flags.astype(bool))


def _warn_of_oddities(experiment: Experiment) -> None:
    times, finished = experiment.times, experiment.finished
    values, tied = np.unique(finished, return_counts=True)
    if len(finished) < 20:
        return
    frame = np.diff(values).min() if 2 < len(values) < 0.7 * len(finished) else 0.0
    if frame > 0.09 and experiment.noise < frame / 4:
        warnings.warn(
            f"the delays are rounded to {frame:.3g} s, which is itself timing noise of at least "
            f"{frame / 12**0.5:.2g} s; allow for it with --noise (noise= in Python)",
            stacklevel=4,
        )
    if experiment.censored.any():
        return
    if experiment.noise > 2 * times.std():
        warnings.warn(
            f"the noise, {experiment.noise:g} s, is far more than the delays' own spread, "
            f"{times.std():.3g} s; noise is always in seconds",
            stacklevel=4,
        )
    if len(tied) > 2 and tied[-1] >= 5 + 3 * tied[-4:-1].max():
        warnings.warn(
            f"{tied[-1]} delays equal the longest, {finished.max():g} s; if watching stopped "
            "there, say so with --cutoff (cutoff= in Python)",
            stacklevel=4,
        )
