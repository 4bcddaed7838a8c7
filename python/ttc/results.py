"""What the results of both engines share: metrics as attributes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ttc import _core
from ttc.model import Model
from ttc.quantities import METRICS


class MetricResult:
    """The metrics of one model. Each is an attribute, such as `.coupling`."""

    if TYPE_CHECKING:
        coupling: float
        protected_fraction: float
        protected_fraction_sd: float
        transcription_time: float
        transcription_time_sd: float
        translation_time: float
        translation_time_sd: float
        delay: float
        delay_sd: float
        rnap_velocity: float
        ribosome_velocity: float
        efficiency: float
        completion_probability: float
    else:

        def __getattr__(self, name: str) -> float:
            if name not in METRICS:
                raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
            if name not in self._values:
                raise AttributeError(f"{name} was not computed; add it to metrics=")
            return self._values[name]

    def __init__(self, model: Model, values: dict[str, float]) -> None:
        self.model = model
        self.version = _core.__version__
        self._values = values

    def to_dict(self) -> dict[str, float]:
        """The metrics by name."""
        return dict(self._values)

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self._values]

    def _listing(self, title: str, stderr: dict[str, float] | None = None) -> str:
        lines = [title]
        for name, value in self._values.items():
            error = f" ± {stderr[name]:.2g}" if stderr else ""
            lines.append(f"  {name:<23} {value:.6g}{error} {METRICS[name].unit}".rstrip())
        return "\n".join(lines)
