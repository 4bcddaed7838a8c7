"""Ribosome speeds by codon."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ttc.errors import InputError
from ttc.files.columns import settle_kind, value_column, words
from ttc.files.tables import Table, read_table
from ttc.files.text import FilePath
from ttc.files.units import seconds_in_heading
from ttc.genes import k12
from ttc.genes.bases import CODONS, SENSE_CODONS, STOPS, codon_indices, normalise
from ttc.genes.gene import Gene, line
from ttc.genes.trna import TrnaPool, relative_rates

_SENSE = [CODONS.index(codon) for codon in SENSE_CODONS]
_CODON_NAMES = ("codon", "codons", "codon_list", "triplet")
_RATE = re.compile(r"\b(rates?|speeds?|velocity)\b|(/ ?|\bper )(s|sec|second|min)\b|\bs\^?[-⁻]")
_TIME = re.compile(r"\b(times?|dwell|dwelltimes?|durations?|residence)\b|s ?(/|per) ?codon")
_TIME_UNIT = re.compile(r"(?<!per )(?<![/\w])(m?s|sec|seconds)\)?$")


@dataclass(frozen=True, repr=False)
class CodonRates:
    """Speeds by codon, made by `read_codon_rates`. Pass it as `codon_rates`."""

    _name: str
    _rates: tuple[float, ...] | None
    """For each sense codon. None stands for the tRNA pool of each gene's own genome."""
    _usage: tuple[float, ...]
    """How often a typical gene uses each sense codon."""
    _absolute: bool = False

    def __repr__(self) -> str:
        return f"<CodonRates {self._name}>"


def read_codon_rates(
    source: FilePath,
    *,
    kind: Literal["rates", "times"] | None = None,
    column: str | int | None = None,
    absolute: bool = False,
    typical: Iterable[Gene] | None = None,
) -> CodonRates:
    """Speeds by codon, for `Gene.to_model` and `scan`. They are proxies, not measurements.

    Args:
        source: "e_coli" or "trna" for the tRNA adaptation index of E. coli K-12 or of each gene's
            own genome, or the path of a table with the 61 sense codons.
        kind: Whether a table holds rates or dwell times. Needed if its header does not say.
        column: The column of values, by name or by number from 1, if several could be meant.
        absolute: Use a table's values as they are, in place of the model's `ribosome_rate`.
        typical: The genes whose mean speed is to be `ribosome_rate`. By default they are those
            of E. coli K-12, so that no result depends on which other genes are at hand.
    """
    usage, suffix = _typical_usage(typical)
    builtin = re.sub(r"[\W_]", "", source).lower() if isinstance(source, str) else None
    if builtin in ("trna", "ecoli") and "/" not in os.fspath(source):
        if absolute or kind is not None or column is not None:
            raise InputError(
                f"codon rates {source!r} are relative and built in; a kind, a column and absolute"
                " rates apply only to a table"
            )
        if builtin == "trna":
            return CodonRates("trna" + suffix, None, usage)
        return CodonRates("e_coli" + suffix, _trna_rates(k12.TRNAS), usage)

    if isinstance(source, str) and re.fullmatch(r"\w+", source) and not Path(source).exists():
        raise InputError(f"codon rates {source!r}: no such file; give trna, e_coli or a table")
    table = read_table(source, names=_CODON_NAMES)
    rates, held = _table_rates(table, kind, column)
    name = f"{line(Path(table.source).name)} ({held}{', absolute' if absolute else ''}){suffix}"
    return CodonRates(name, tuple(rates[codon] for codon in SENSE_CODONS), usage, absolute)


def ribosome_profile(gene: Gene, speeds: CodonRates) -> tuple[NDArray[np.float64], float | None]:
    """A gene's multipliers, and the `ribosome_rate` that absolute rates call for."""
    multipliers, speed = _scaled(speeds._rates or _trna_rates(gene._trnas), speeds._usage)
    return multipliers[codon_indices(gene.sequence)], speed if speeds._absolute else None


@lru_cache(maxsize=16)
def _scaled(
    rates: tuple[float, ...], usage: tuple[float, ...]
) -> tuple[NDArray[np.float64], float]:
    """Multipliers by codon index, and the speed of a typical gene.

    Times add up along a gene, so that speed is the harmonic mean. Stop codons keep the multiplier
    1: a table's value for one is the time to release the protein, which the model does not include
    and which says nothing of selenocysteine. So do ambiguous codons.
    """
    speed = math.fsum(usage) / math.fsum(n / rate for n, rate in zip(usage, rates, strict=True))
    multipliers = np.ones(len(CODONS) + 1)
    multipliers[_SENSE] = np.array(rates) / speed
    return multipliers, speed


@lru_cache(maxsize=16)
def _trna_rates(pool: TrnaPool) -> tuple[float, ...]:
    rates = relative_rates(pool)
    return tuple(rates[codon] for codon in SENSE_CODONS)


def _typical_usage(typical: Iterable[Gene] | None) -> tuple[tuple[float, ...], str]:
    if typical is None:
        return tuple(k12.CODON_COUNTS[index] for index in _SENSE), ""
    genes = list(typical)
    if not all(isinstance(gene, Gene) for gene in genes):
        raise TypeError("typical must hold genes, as read_genes returns them")
    counts = np.bincount(codon_indices("".join(g.sequence for g in genes)), minlength=len(CODONS))
    if not counts[_SENSE].any():
        raise InputError("typical must hold at least one gene")
    named = genes[0].name if len(genes) == 1 else f"{len(genes):,} genes"
    return tuple(counts[_SENSE].tolist()), f", scaled to {named}"


def _table_rates(
    table: Table, kind: str | None, column: str | int | None
) -> tuple[Mapping[str, float], str]:
    codons = _codon_column(table)
    if table.header and normalise(table.header[codons]) in CODONS:
        raise InputError(
            f"{table.source}: the first row, for {table.header[codons]}, has no number"
        )
    values = value_column(table, [codons], column, _kind_in, "--codon-column")
    name = _column_name(table, values)
    kind = settle_kind(table, name, _kind_in(name), kind, ["rates", "times"], "--codon-kind")
    unit = seconds_in_heading(name)

    rates: dict[str, float] = {}
    for row in table.rows:
        codon = normalise(row.cells[codons])
        if codon in STOPS:
            continue
        if codon not in CODONS:
            raise table.error(row, codons, "is not a codon")
        value = table.number(row, values)
        if not 1e-100 < value < 1e100:
            raise table.error(row, values, f"is not a positive, finite {kind.removesuffix('s')}")
        rate = value / unit if kind == "rates" else 1 / (value * unit)
        if rates.setdefault(codon, rate) != rate:
            raise table.error(row, codons, "is listed twice, with different values")
    if absent := [codon for codon in SENSE_CODONS if codon not in rates]:
        shown = ", ".join(absent[:8]) + (f" and {len(absent) - 8} more" if len(absent) > 8 else "")
        raise InputError(f"{table.source} lacks {shown}; give all 61 sense codons")
    return rates, kind


def _codon_column(table: Table) -> int:
    found = [
        column
        for column in range(table.width)
        if 2 * sum(normalise(row.cells[column]) in CODONS for row in table.rows) > len(table.rows)
    ]
    if len(found) > 1 and (named := table.find(*_CODON_NAMES)) is not None:
        return named
    if len(found) != 1:
        raise InputError(
            f"{table.source} has {len(found) or 'no'} columns of codons; give a table with one"
            " column 'codon' and one of rates or times"
        )
    return found[0]


def _column_name(table: Table, column: int) -> str:
    """The header's name, or the one in a comment such as "Columns: codon, time"."""
    if table.header:
        return table.header[column]
    for note in table.notes:
        if listed := re.match(r"columns?\s*:(.*)", note, re.IGNORECASE):
            names = re.split(r"<tab>|[\t,;]", re.sub(r"\(.*?[;,].*?\)", "", listed[1]), flags=re.I)
            if len(names) == table.width:
                return names[column].strip()
    return ""


def _kind_in(name: str) -> str | None:
    text = words(name)
    rate, time = _RATE.search(text), _TIME.search(text) or _TIME_UNIT.search(text)
    return None if bool(rate) == bool(time) else "rates" if rate else "times"
