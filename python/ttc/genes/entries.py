"""Decide which of a file's entries are usable genes, and give each a name of its own."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from ttc.genes.bases import CODONS, coding_problem, codon_indices, letter_problem
from ttc.genes.gene import Gene, Genes, Skipped, line
from ttc.genes.trna import TrnaPool

PSEUDOGENE = "pseudogene"
BACTERIAL_CODE = 11


@dataclass
class Entry:
    """What a file says about one coding sequence, whatever the format."""

    name: str
    sequence: str = ""
    """Normalised, on the coding strand."""
    locus_tag: str = ""
    product: str = ""
    location: str = ""
    aliases: list[str] = field(default_factory=list)
    offset: int = 0
    """The bases before the first whole codon."""
    partial: bool = False
    genetic_code: int = BACTERIAL_CODE
    recoded_stops: int | None = 0
    """How many stop codons the annotation reads as amino acids; None if there is no annotation."""
    problem: str | None = None


def collect(entries: Iterable[Entry], source: str, trnas: TrnaPool) -> Genes:
    """The entries as genes, in order, with the unusable ones in `skipped`."""
    usable, skipped = [], []
    for entry in entries:
        entry.name = line(entry.name)
        try:
            usable.append((entry, *_check(entry)))
        except _Unusable as reason:
            skipped.append(Skipped(entry.name, line(entry.locus_tag), line(str(reason))))
    names = _distinct([entry.name for entry, _, _ in usable])
    genes = [
        Gene(
            name=name,
            sequence=sequence,
            locus_tag=entry.locus_tag,
            product=entry.product,
            location=entry.location,
            note=note,
            _aliases=(entry.name, *entry.aliases),
            _trnas=trnas,
        )
        for name, (entry, sequence, note) in zip(names, usable, strict=True)
    ]
    return Genes(genes, source=source, skipped=skipped)


def stop_sites(sequence: str, genetic_code: int = BACTERIAL_CODE) -> list[int]:
    """The stop codons in frame, counted from 0."""
    is_stop = np.isin(codon_indices(sequence), _stop_indices(genetic_code))
    return np.flatnonzero(is_stop).tolist()


class _Unusable(Exception):
    pass


def _check(entry: Entry) -> tuple[str, str]:
    """The entry's whole codons, and a note of what is unusual about them."""
    if problem := entry.problem or letter_problem(entry.sequence):
        raise _Unusable(problem)
    notes = []
    sequence = entry.sequence[entry.offset :]
    if entry.partial or entry.offset:
        sequence = sequence[: len(sequence) // 3 * 3]
        notes.append("partial")
    if problem := coding_problem(sequence):
        raise _Unusable(problem)

    length = len(sequence) // 3
    stops = stop_sites(sequence, entry.genetic_code)
    if not stops or stops[-1] != length - 1:
        notes.append("no stop codon")
    # Constructs often end in two or three stops. The ribosome leaves at the first.
    while len(stops) > 1 and stops[-2:] == [length - 2, length - 1]:
        stops.pop()
        length -= 1
    if 3 * length < len(sequence):
        sequence = sequence[: 3 * length]
        notes.append("cut at the first of its final stop codons")
    inner = [site for site in stops if site < length - 1]
    if inner:
        notes.append(_explain_stops(sequence, inner, entry.recoded_stops))
    if problem := coding_problem(sequence):
        raise _Unusable(problem)
    return sequence, "; ".join(notes)


def _explain_stops(sequence: str, sites: list[int], recoded: int | None) -> str:
    codons = {sequence[3 * site : 3 * site + 3] for site in sites}
    where = ", ".join(str(site + 1) for site in sites)
    if recoded is None and len(sites) == 1 and codons == {"TGA"}:
        return f"TGA at codon {where} taken as selenocysteine"
    if len(sites) <= (recoded or 0):
        return f"{'selenocysteine' if codons == {'TGA'} else 'recoded stop'} at codon {where}"
    if len(sites) == 1:
        raise _Unusable(f"a stop codon inside the gene, at codon {where}")
    raise _Unusable(f"{len(sites):,} stop codons inside the gene, from codon {sites[0] + 1}")


@cache
def _stop_indices(genetic_code: int) -> list[int]:
    from Bio.Data import CodonTable

    table = CodonTable.unambiguous_dna_by_id.get(genetic_code)
    if table is None:
        raise _Unusable(f"there is no genetic code number {genetic_code}")
    return [CODONS.index(codon) for codon in table.stop_codons]


def _distinct(names: list[str]) -> list[str]:
    """The names, with _2, _3 and so on after repeats, avoiding any name that the file uses."""
    taken = {name.casefold() for name in names}
    last_suffix: dict[str, int] = {}
    distinct = []
    for name in names:
        key = name.casefold()
        suffix = last_suffix.get(key, 0) + 1
        while suffix > 1 and f"{key}_{suffix}" in taken:
            suffix += 1
        last_suffix[key] = suffix
        distinct.append(name if suffix == 1 else f"{name}_{suffix}")
    return distinct
