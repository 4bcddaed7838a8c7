"""The Rust engine. It takes plain numbers and arrays, and checks them itself.

    from ttc import _core

    model = _core.Model(ribosome_rate=12)
    metrics, final_state = _core.solve(model, ["coupling", "delay"])
    density = _core.delay_curve(model, final_state, "pdf", [0.2, 5.4])

Calls release the GIL and answer Ctrl-C. `threads` defaults to every core. `progress` is called on
the calling thread with the share done; if it raises, the work stops and the exception passes on.
Names that begin with an underscore are not public.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Metrics: TypeAlias = dict[str, float]
_Names: TypeAlias = Sequence[str] | None
_Progress: TypeAlias = Callable[[float], object] | None
_Moments: TypeAlias = Sequence[Sequence[float]]

__version__: str

METRICS: tuple[str, ...]

PARAMETERS: tuple[dict[str, Any], ...]
"""Each scalar parameter's name, symbol, ascii, unit, default, lowest, highest, allowed and help."""

class InputError(ValueError): ...
class LimitError(InputError): ...

@final
class Model:
    """A checked model. The keywords are the fields of `ttc.Model`, but for `origin`."""

    def __new__(cls, **fields: ArrayLike | None) -> Model: ...
    def scalars(self) -> dict[str, float]:
        """The scalar parameters by name, as plain int, float and bool."""

def solve(
    model: Model, metrics: _Names = None, *, threads: int | None = None, progress: _Progress = None
) -> tuple[_Metrics, _Floats]:
    """The exact metrics by name, and P(m, a) when the RNAP finishes, of shape (L, 2)."""

def delay_curve(
    model: Model,
    final_state: ArrayLike,
    curve: Literal["pdf", "cdf", "sf"],
    times: ArrayLike,
    *,
    threads: int | None = None,
    progress: _Progress = None,
) -> _Floats:
    """The delay's density, distribution or survival function at a flat list of times."""

def gene_map(model: Model, *, progress: _Progress = None) -> dict[str, _Floats]:
    """mean_gap, bound, protected and lost, for sites 1 to L."""

def simulate(
    model: Model,
    trajectories: int,
    seed: int,
    *,
    keep_samples: bool = True,
    threads: int | None = None,
    progress: _Progress = None,
) -> tuple[_Metrics, _Metrics, dict[str, _Floats] | None]:
    """The metrics, their standard errors, and the samples."""

def trajectory(model: Model, seed: int, *, progress: _Progress = None) -> dict[str, NDArray[Any]]:
    """time, ribosome, rnap, bound and paused, at the start and after each event."""

def evolve(
    model: Model,
    times: ArrayLike,
    *,
    full: bool = False,
    threads: int | None = None,
    progress: _Progress = None,
) -> dict[str, _Floats]:
    """Probabilities whose first axis is time, each within about 1e-7.

    transcribed, translated, bound and paused are flat; a finished RNAP is neither bound nor
    paused. ribosome and rnap have a column for each site from 0 to L. With `full`, states is
    P(m, n, a, b), of shape (times, L + 1, L + 1, 2, 2).
    """

def laplace(
    model: Model,
    s: ArrayLike,
    *,
    full: bool = False,
    threads: int | None = None,
    progress: _Progress = None,
) -> dict[str, NDArray[np.complex128]]:
    """Transforms at a flat list of s, whose real parts are not negative.

    transcription is E[exp(-s T_RNAP)], and translation E[exp(-s T_rib)]. With `full`, states is
    the transform of P(m, n, a, b), laid out as in `evolve`; the final state (L, L) is left at 0.
    """

def first_contact(
    model: Model, times: ArrayLike, *, threads: int | None = None, progress: _Progress = None
) -> dict[str, Any]:
    """The first touch (d = 0) before the RNAP finishes.

    Its probability; its mean_time, given that it happens; the probability that it happens at
    each site from 0 to L; and its cdf and pdf at the times, which rise to `probability`, not 1.
    """

def steady_state(model: Model) -> dict[str, Any] | None:
    """The endless gene, or None if the RNAP runs away.

    velocity, coupling, bound_fraction, paused_fraction, protected_fraction and mean_distance;
    and law, P(d, a, b). Each gap after its last has 1 - decay times the probabilities of the one
    before.
    """

def _floats(value: object, name: str) -> _Floats: ...
def _whole(value: object, name: str, lowest: int, highest: int) -> int: ...
def _variations(model: Model, names: Sequence[str], points: ArrayLike) -> list[Model]: ...
def _forecast(models: list[Model], metrics: _Names, trajectories: int | None) -> list[float]: ...
def _point_seeds(models: list[Model], seed: int | None) -> list[int]: ...
def _solve_many(
    models: list[Model], metrics: _Names, times: ArrayLike, threads: int | None, progress: _Progress
) -> tuple[_Floats, _Floats]: ...
def _simulate_many(
    models: list[Model],
    metrics: _Names,
    count: int,
    seed: int | None,
    threads: int | None,
    progress: _Progress,
) -> tuple[_Floats, _Floats]: ...
def _block_size(model: Model, trajectories: int, keep_samples: bool) -> int: ...
def _simulate_chunk(
    model: Model,
    first: int,
    trajectories: int,
    seed: int,
    keep_samples: bool,
    threads: int | None,
    progress: _Progress,
) -> tuple[_Moments, dict[str, _Floats] | None]: ...
def _merge_chunks(model: Model, chunks: Sequence[_Moments]) -> tuple[_Metrics, _Metrics]: ...
