"""The master equation: the state's law in time, its Laplace transform, and first contact."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ttc import _core
from ttc.exact import solve
from ttc.model import Floats, GeneLike, Model, Progress, as_model

_MOST_STEPS = 250
"""Between the default times."""

_SOLVING_SHARE = 0.02
"""Of the work, for choosing the default times."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Evolution:
    """The law of the state in time. Every array begins with the axes of `times`."""

    model: Model
    times: Floats
    transcribed: Floats
    """P(T_RNAP ≤ t)."""
    translated: Floats
    """P(T_rib ≤ t)."""
    bound: Floats
    """That the RNAP is still on the gene, and bound."""
    paused: Floats
    """That the RNAP is still on the gene, and paused."""
    ribosome: Floats
    """P(m). The last axis is the site, from 0 (not started) to L (done)."""
    rnap: Floats
    """P(n), laid out in the same way."""
    states: Floats | None = None
    """P(m, n, a, b) on the last four axes, with `full=True`. Where n = L, a and b are 0."""
    version: str = _core.__version__

    def __repr__(self) -> str:
        names = ("transcribed", "translated", "bound", "paused", "ribosome", "rnap", "states")
        return _summary(self, f" at {_span(self.times, 'times', ' s')}", names)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LaplaceTransform:
    """Transforms at s; real if s is real. Every array begins with the axes of `s`."""

    model: Model
    s: NDArray[Any]
    transcription: NDArray[Any]
    """E[exp(−s T_RNAP)]."""
    translation: NDArray[Any]
    """E[exp(−s T_rib)]."""
    version: str = _core.__version__
    _threads: int | None = None

    @cached_property
    def states(self) -> NDArray[Any]:
        """The transform of P(m, n, a, b), on the last four axes, as in `Evolution.states`.

        It is large, so it is computed when first read. The chain stays for ever in its final
        state, m = n = L, whose entry is therefore infinite at s = 0.
        """
        states: NDArray[Any] = _transforms(self.model, self.s, True, self._threads, None)["states"]
        nonzero = np.where(self.s == 0, 1, self.s)
        states[..., -1, -1, 0, 0] = np.where(self.s == 0, np.inf, self.translation / nonzero)
        return states

    def __repr__(self) -> str:
        place = f" at {_span(self.s, 'values of s', ' /s')}"
        return _summary(self, place, ("transcription", "translation")) + "\n  states: on first use"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FirstContact:
    """The first time that the ribosome touches the RNAP (d = 0), before the RNAP finishes."""

    model: Model
    probability: float
    """That it happens at all."""
    mean_time: float
    """Given that it happens; NaN if it never does."""
    mean_site: float
    """Given that it happens; NaN if it never does."""
    by_site: Floats
    """The probability that it happens at each site from 0 to L. It adds up to `probability`."""
    times: Floats
    cdf: Floats
    """That it has happened by each time. It rises to `probability`, not to 1."""
    pdf: Floats
    """The slope of `cdf`, in 1/s."""
    version: str = _core.__version__

    def __repr__(self) -> str:
        names = ("probability", "mean_time", "mean_site", "by_site", "cdf", "pdf")
        return _summary(self, f" at {_span(self.times, 'times', ' s')}", names)


def evolve(
    model: Model | GeneLike,
    times: ArrayLike | None = None,
    *,
    full: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Evolution:
    """Solve the master equation at a time in seconds, or at an array of times in any order.

    The default times run from 0 until almost every protein is finished. `full` adds the law of
    the whole state, which takes 32 (L + 1)² bytes for each time; the limit is 2 GB.
    """
    model = as_model(model)
    times, progress = _times(model, times, "translation_time", threads, progress)
    laws = _core.evolve(model._engine, times.ravel(), full=full, threads=threads, progress=progress)
    shaped = {name: _shaped(law, times) for name, law in laws.items()}
    return Evolution(model=model, times=times[()], **shaped)


def laplace(
    model: Model | GeneLike,
    s: ArrayLike,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> LaplaceTransform:
    """The Laplace transform of the master equation, at a real or complex s or an array of them.

    The real part of s must not be negative.
    """
    model = as_model(model)
    nodes = np.array(s, complex) if _is_complex(s) else _core._floats(s, "s")
    found = _transforms(model, nodes, False, threads, progress)
    return LaplaceTransform(model=model, s=nodes[()], _threads=threads, **found)


def first_contact(
    model: Model | GeneLike,
    times: ArrayLike | None = None,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> FirstContact:
    """Whether, where and when the ribosome first touches the RNAP.

    The default times run from 0 until almost every transcript is finished. The law in time is
    the costly part, and `times=[]` leaves it out.
    """
    model = as_model(model)
    times, progress = _times(model, times, "transcription_time", threads, progress)
    found = _core.first_contact(model._engine, times.ravel(), threads=threads, progress=progress)
    by_site, total = found["site"], found["site"].sum()
    return FirstContact(
        model=model,
        probability=found["probability"],
        mean_time=found["mean_time"],
        mean_site=float(mean_site(by_site / total)) if total else math.nan,
        by_site=by_site,
        times=times[()],
        cdf=_shaped(found["cdf"], times),
        pdf=_shaped(found["pdf"], times),
    )


def mean_site(law: Floats) -> Floats:
    """The mean of a law whose last axis is the site, from 0."""
    return np.asarray(law @ np.arange(law.shape[-1]))


def _times(
    model: Model,
    times: ArrayLike | None,
    ending: str,
    threads: int | None,
    progress: Progress | None,
) -> tuple[Floats, Progress | None]:
    """The times as given, or round ones that cover the metric `ending`; and the progress left."""
    if times is not None:
        return _core._floats(times, "times"), progress

    def part(start: float, share: float) -> Progress | None:
        return progress and (lambda done: progress(start + share * done))

    moments = solve(model, [ending, f"{ending}_sd"], threads, progress=part(0, _SOLVING_SHARE))
    mean, sd = getattr(moments, ending), getattr(moments, f"{ending}_sd")
    end = mean + 5 * sd
    power = math.floor(math.log10(end / _MOST_STEPS))
    step = next(step for step in (1, 2, 5, 10) if end <= _MOST_STEPS * step * 10.0**power)
    count = math.ceil(end / (step * 10.0**power))
    round_times = np.array([float(f"{i * step}e{power}") for i in range(count + 1)])
    return round_times, part(_SOLVING_SHARE, 1 - _SOLVING_SHARE)


def _is_complex(s: ArrayLike) -> bool:
    try:
        return np.iscomplexobj(s)
    except ValueError:
        # A ragged list, which the check for real numbers describes better.
        return False


def _transforms(
    model: Model, s: NDArray[Any], full: bool, threads: int | None, progress: Progress | None
) -> dict[str, Any]:
    found = _core.laplace(model._engine, s.ravel(), full=full, threads=threads, progress=progress)
    return {
        name: _shaped(values if np.iscomplexobj(s) else values.real.copy(), s)
        for name, values in found.items()
    }


def _shaped(values: NDArray[Any], points: NDArray[Any]) -> Any:
    """`values` with its first axis in the shape of `points`; a scalar for a scalar."""
    return values.reshape(points.shape + values.shape[1:])[()]


def _span(points: NDArray[Any], plural: str, unit: str) -> str:
    if points.size == 1:
        return f"{points.item():.6g}{unit}"
    if points.size == 0 or np.iscomplexobj(points):
        return f"{points.size} {plural}"
    return f"{points.size} {plural} from {points.min():.6g} to {points.max():.6g}{unit}"


def _summary(
    result: Evolution | LaplaceTransform | FirstContact, place: str, names: tuple[str, ...]
) -> str:
    lines = [f"{type(result).__name__} of {result.model!r}{place}"]
    for name in names:
        if (value := getattr(result, name)) is not None:
            shown = f"array of shape {value.shape}" if np.ndim(value) else f"{value:.6g}"
            lines.append(f"  {name}: {shown}")
    return "\n".join(lines)
