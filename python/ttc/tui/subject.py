"""A model, with what the command line needs to make it again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ttc.cli import options
from ttc.cli.parser import Parser
from ttc.errors import InputError
from ttc.model import Model
from ttc.quantities import PARAMETERS, PROFILES


def parse_flags(add_arguments: Callable[[Parser], None], flags: Sequence[str]) -> Any:
    """Read flags exactly as a command does."""
    parser = Parser(prog="ttc", add_help=False)
    add_arguments(parser)
    return parser.parse_args(flags)


def typed(value: float) -> str:
    """A value with all its digits, as a user would type it."""
    return repr(value).lower().removesuffix(".0")


def has_profiles(model: Model) -> bool:
    return any(getattr(model, name) is not None for name in PROFILES)


def without_profiles(model: Model, **changes: Any) -> Model:
    return model.replace(**dict.fromkeys(PROFILES), **changes)


class NeedsFileError(Exception):
    """No flags give this subject's profiles until they are saved."""

    def __init__(self, subject: "Subject") -> None:
        self.subject = subject


@dataclass(frozen=True)
class GeneSource:
    flags: tuple[str, ...]
    """Those that choose the gene and its rates, but for the initiation table."""
    base: Model
    """The model before the gene was applied."""
    model: Model
    """The model after."""


@dataclass(frozen=True, eq=False)
class Subject:
    model: Model
    gene: GeneSource | None = None
    file_flags: tuple[str, ...] = ()
    """--params or --profiles, with the file that the profiles came from."""

    def edited(self, **changes: Any) -> Self:
        model = self.model.replace(**changes)
        is_same_gene = model.length == self.model.length
        return replace(self, model=model, gene=self.gene if is_same_gene else None)

    def base(self) -> Model:
        """What to apply another gene to: the user's own values, without this gene's."""
        own = {"length": PARAMETERS["length"].default}
        if gene := self.gene:
            for name in ("initiation_rate", "ribosome_rate"):
                if getattr(self.model, name) == getattr(gene.model, name):
                    own[name] = getattr(gene.base, name)
        return without_profiles(self.model, **own)

    def flags(self) -> list[str]:
        """Arguments that give exactly this model."""
        model, gene = self.model, self.gene
        if gene and not has_profiles(gene.base):
            given: dict[str, float] = {"length": model.length}
            if "--codon-absolute" in gene.flags:
                given["ribosome_rate"] = gene.model.ribosome_rate
            if all(getattr(model, name) == value for name, value in given.items()):
                return [*gene.flags, *_differences(model, Model().replace(**given))]
        if not has_profiles(model):
            return _differences(model, Model())
        # The file may have changed since it was read.
        try:
            stored = options.model_from(parse_flags(options.add_model_options, self.file_flags))
        except InputError:
            raise NeedsFileError(self) from None
        if not all(np.array_equal(getattr(model, n), getattr(stored, n)) for n in PROFILES):
            raise NeedsFileError(self)
        return [*self.file_flags, *_differences(model, stored)]


def flag_with(name: str, value: str) -> list[str]:
    """A flag and its value, which must not be taken for another flag."""
    flag = "--" + name.replace("_", "-")
    return [f"{flag}={value}"] if value.startswith("-") else [flag, value]


def _differences(model: Model, start: Model) -> list[str]:
    flags = []
    for name, parameter in PARAMETERS.items():
        if (value := getattr(model, name)) == getattr(start, name):
            continue
        if parameter.kind is bool:
            flags.append(parameter.flag if value else f"--no-{parameter.flag[2:]}")
        else:
            flags += [parameter.flag, typed(value)]
    return flags
