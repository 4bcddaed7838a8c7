"""What the results of fitting share: how they read, and how they are saved."""

import math
import os
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

from ttc import _core
from ttc.errors import InputError
from ttc.files.documents import Document, to_json
from ttc.files.export import Columns, printable, write_csv
from ttc.files.text import FilePath
from ttc.files.writing import write_text
from ttc.fitting.goodness import POOR, Goodness, describe_goodness
from ttc.fitting.intervals import Inference
from ttc.model import Model
from ttc.quantities import PROFILES

Listing: TypeAlias = tuple[Sequence[str], Sequence[Sequence[str]]]
"""A table's headings and its rows."""


class Report(ABC):
    """The repr and the command line show the same title, tables and sentences."""

    version = _core.__version__

    @abstractmethod
    def to_dict(self) -> Document:
        """Everything that `save` writes as JSON."""

    @abstractmethod
    def _columns(self) -> Columns: ...

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _sentences(self) -> list[str]: ...

    def _listings(self) -> list[Listing]:
        return []

    def save(self, path: FilePath) -> None:
        """Write .json or .csv, as the name ends."""
        match Path(path).suffix.lower():
            case ".json":
                write_text(path, to_json(self.to_dict()))
            case ".csv":
                write_csv(path, self._columns(), self.to_dict())
            case _:
                raise InputError(f"the name {os.fspath(path)} must end in .json or .csv")

    def __repr__(self) -> str:
        lines = textwrap.wrap(self._title(), 100)
        for headings, rows in self._listings():
            table = [[printable(cell) for cell in row] for row in (headings, *rows)]
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            lines += [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in table]
        lines += [line for text in self._sentences() for line in textwrap.wrap(text, 100)]
        return "\n".join(map(printable, lines))


class Estimates(Report):
    """Fitted parameters. Where the data do not determine one, its estimate is NaN and its
    interval is open: it ends at 0 or at infinity."""

    def __init__(self, inference: Inference, log_likelihood: float, goodness: Goodness) -> None:
        self._found = {estimate.axis.label: estimate for estimate in inference.estimates}
        self.estimates = {
            label: found.best if found.is_determined else math.nan
            for label, found in self._found.items()
        }
        self.intervals = {label: found.interval for label, found in self._found.items()}
        self.confidence = inference.confidence
        self.log_likelihood = log_likelihood
        self.goodness = goodness
        self.converged = inference.converged
        self.notes = list(inference.notes)
        """Sentences on whatever limits the result."""
        if goodness.p_value < POOR:
            self.notes.append(
                "The model does not describe these data, so the intervals are not to be trusted. "
                "Check the units, the size of the errors, and the parameters that were held fixed."
            )

    def _content(self) -> Document:
        parameters = {
            label: {
                "estimate": self.estimates[label],
                "interval": self.intervals[label],
                "determined": found.is_determined,
                "searched": (found.axis.lowest, found.axis.highest),
                "unit": found.axis.parameter.unit,
            }
            for label, found in self._found.items()
        }
        return {
            "converged": self.converged,
            "confidence": self.confidence,
            "parameters": parameters,
            "log_likelihood": self.log_likelihood,
            "goodness": self.goodness._asdict(),
            "notes": self.notes,
        }

    def _columns(self) -> Columns:
        found, count = self._found.values(), len(self._found)
        return {
            "name": list(self._found),
            "estimate": list(self.estimates.values()),
            "low": [low for low, _ in self.intervals.values()],
            "high": [high for _, high in self.intervals.values()],
            "unit": [each.axis.parameter.unit for each in found],
            "determined": [each.is_determined for each in found],
            "converged": [self.converged] * count,
            "goodness_p_value": [self.goodness.p_value] * count,
            "notes": [" ".join(self.notes)] + [""] * (count - 1),
        }

    def _listings(self) -> list[Listing]:
        rows = []
        for label, found in self._found.items():
            low, high = found.interval
            if found.is_determined:
                # Enough digits to tell the ends apart.
                ratio = max(abs(low), abs(high)) / max(high - low, 1e-12)
                digits = max(3, 2 + math.ceil(math.log10(max(ratio, 1))))
                best, *ends = (f"{x:#.{digits}g}".rstrip(".") for x in (found.best, low, high))
                cells = [best, " to ".join(ends)]
            elif found.low.is_open and found.high.is_open:
                cells = ["undetermined", "any"]
            else:
                side = f"below {high:.4g}" if found.low.is_open else f"above {low:.4g}"
                cells = ["undetermined", side]
            rows.append([label, *cells, found.axis.parameter.unit])
        estimate = "estimate" if self.converged else "NOT CONVERGED"
        return [(["parameter", estimate, f"{100 * self.confidence:g}% interval", "unit"], rows)]

    def _sentences(self) -> list[str]:
        return [
            f"Log-likelihood {self.log_likelihood:.2f}.",
            f"Goodness of fit: {describe_goodness(self.goodness)}.",
            *self.notes,
        ]


def held_fixed(model: Model, free: Iterable[str]) -> str:
    """A sentence on the parameters that a fit took from the model."""
    free = set(free)
    fixed = [f"{name}={value:g}" for name, value in model._changes() if name not in free]
    fixed += [name for name in PROFILES if getattr(model, name) is not None]
    listed = f"{', '.join(fixed)}, and the other" if fixed else "the other"
    origin = f" ({model.origin})" if model.origin else ""
    return f"Held fixed{origin}: {listed} parameters at their defaults."
