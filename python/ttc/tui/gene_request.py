"""A sequence file and the sources of its rates, held as the command line's flags."""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from ttc.cli import gene_options, options
from ttc.genes.gene import Gene, Genes
from ttc.genes.reading import read_genes
from ttc.model import Model
from ttc.tui.subject import GeneSource, Subject, flag_with, parse_flags

_OPTIONS = (
    *("sequence", "example", "gene", "fasta"),
    *("codon_rates", "codon_kind", "codon_column", "codon_absolute", "codon_typical"),
    *("pause_motif", "pause_factor", "initiation", "initiation_kind", "initiation_column"),
)
_INITIATION = ("initiation", "initiation_kind", "initiation_column")


@dataclass(frozen=True)
class GeneRequest:
    given: tuple[tuple[str, str | bool], ...] = ()
    """The options that are set. True is a flag without a value."""

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        pairs = ((name, values.get(name)) for name in _OPTIONS)
        return cls(
            tuple(
                (name, value is True or str(value))
                for name, value in pairs
                if value is not None and value is not False and value != ""
            )
        )

    def text(self, name: str) -> str:
        return str(dict(self.given).get(name, ""))

    def changed(self, **changes: str | None) -> Self:
        return self.of(dict(self.given) | changes)

    def flags(self, *without: str) -> list[str]:
        flags = []
        for name, value in self.given:
            if name not in without:
                flags += flag_with(name, value) if isinstance(value, str) else [_switch(name)]
        return flags

    def arguments(self) -> argparse.Namespace:
        arguments: argparse.Namespace = parse_flags(options.add_model_options, self.flags())
        return arguments

    def rate_sources(self) -> dict[str, Any]:
        return gene_options.rate_sources_from(self.arguments())

    def genes(self) -> Genes:
        files = self.text("sequence"), self.text("fasta") or None
        return _read(*files, tuple(map(_last_change, files)))

    def subject(self, base: Model, model: Model) -> Subject:
        """`model`, which this request made of `base`."""
        # The initiation rate goes into the command as a number, so that it can be edited.
        return Subject(model, GeneSource(tuple(self.flags(*_INITIATION)), base, model))

    def choose(self, gene: Gene, base: Model, sources: dict[str, Any]) -> Subject:
        return self.changed(gene=gene.name).subject(base, gene.to_model(base, **sources))


def subject_from(args: argparse.Namespace) -> Subject:
    """The model that a command's flags give."""
    base = base_model_from(args)
    model, request = gene_options.with_gene(base, args), GeneRequest.of(vars(args))
    if request.given:
        return request.subject(base, model)
    files = (flag_with(name, path) for name in ("params", "profiles") if (path := vars(args)[name]))
    return Subject(model, file_flags=tuple(word for flag in files for word in flag))


def base_model_from(args: argparse.Namespace) -> Model:
    others = {name: value for name, value in vars(args).items() if name not in _OPTIONS}
    return options.model_from(argparse.Namespace(**others))


def _switch(name: str) -> str:
    return flag_with(name, "")[0]


@lru_cache(maxsize=1)
def _read(sequence: str, fasta: str | None, last_changes: object) -> Genes:
    """Trying other rates should not parse a genome again."""
    return read_genes(sequence, fasta=fasta)


def _last_change(path: str | None) -> int | None:
    try:
        return Path(path).expanduser().stat().st_mtime_ns if path else None
    except (OSError, ValueError, RuntimeError):
        return None
