"""Each parameter and metric, as the command line, the app and the exports describe it.

The scalar parameters come from the engine, which checks them (rust/engine/src/parameters.rs).
"""

from collections.abc import Iterable
from dataclasses import dataclass

from ttc import _core
from ttc.errors import InputError, unknown_name


@dataclass(frozen=True)
class Quantity:
    name: str
    symbol: str
    ascii: str
    """The symbol in 7-bit characters."""
    unit: str
    help: str

    def label(self, *, ascii_only: bool = False) -> str:
        """For an axis, as in "ribosome_rate p (codons/s)"."""
        symbol = self.ascii if ascii_only else self.symbol
        return " ".join(filter(None, [self.name, symbol, self.unit and f"({self.unit})"]))


@dataclass(frozen=True)
class Parameter(Quantity):
    default: float
    """Its type, int, float or bool, is the parameter's."""
    lowest: float
    highest: float
    allowed: str
    """The valid range, in words."""

    @property
    def kind(self) -> type:
        return type(self.default)

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


PARAMETERS = {row["name"]: Parameter(**row) for row in _core.PARAMETERS}

PROFILES = ("ribosome_profile", "rnap_profile", "pause_profile", "resume_profile")

# fmt: off
METRICS = {row[0]: Quantity(*row) for row in [
    ("coupling", "C", "C", "",
     "Chance that the ribosome is bound to the RNAP when transcription ends."),
    ("protected_fraction", "E[F_T]", "E[F_T]", "",
     "Mean share of the transcription time for which the ribosome shields the RNAP from Rho."),
    ("protected_fraction_sd", "σ[F_T]", "sd[F_T]", "",
     "How much that share varies between transcripts."),
    ("transcription_time", "T_RNAP", "T_RNAP", "s",
     "Mean time until the RNAP reaches the end of the gene."),
    ("transcription_time_sd", "σ[T_RNAP]", "sd[T_RNAP]", "s",
     "How much that time varies between transcripts."),
    ("translation_time", "T_rib", "T_rib", "s",
     "Mean time from the start of transcription until the first protein is finished."),
    ("translation_time_sd", "σ[T_rib]", "sd[T_rib]", "s",
     "How much that time varies between transcripts."),
    ("delay", "ΔT", "dT", "s",
     "Mean time from the finished mRNA to the finished protein."),
    ("delay_sd", "σ[ΔT]", "sd[dT]", "s",
     "How much the delay varies between transcripts."),
    ("rnap_velocity", "V_RNAP", "V_RNAP", "codons/s",
     "Gene length over the mean transcription time."),
    ("ribosome_velocity", "V_rib", "V_rib", "codons/s",
     "Gene length over the mean translation time."),
    ("efficiency", "η", "eta", "",
     "The ribosome's velocity as a share of its unhindered speed."),
    ("completion_probability", "P_done", "P_done", "",
     "Chance that Rho does not end the transcript early; 1 unless termination_rate is set."),
]}
# fmt: on


def metric_names(metrics: str | Iterable[str] | None) -> tuple[str, ...]:
    """A `metrics=` argument as checked names without repeats. None is all of them."""
    if metrics is None:
        return tuple(METRICS)
    if not isinstance(metrics, Iterable):
        raise TypeError(f"metrics must be a list of names, or None for all; got {metrics!r}")
    names = (metrics,) if isinstance(metrics, str) else tuple(dict.fromkeys(metrics))
    for name in names:
        if name not in METRICS:
            raise unknown_name("metric", name, METRICS)
    if not names:
        raise InputError("metrics is empty; name at least one, or leave it out for all")
    return tuple(map(str, names))


def find_parameter(text: str) -> Parameter:
    """The scalar parameter that a user means by a name, in any case or spacing, or a symbol."""
    key = "_".join(text.replace("-", " ").split())
    for parameter in PARAMETERS.values():
        # Symbols keep their case, because the paper's L is not its ℓ.
        if key and (key.lower() == parameter.name or key in (parameter.symbol, parameter.ascii)):
            return parameter
    raise unknown_name("parameter", text, PARAMETERS)
