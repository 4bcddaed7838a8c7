"""The tRNA adaptation index of dos Reis, Savva and Wernisch (2004), Nucleic Acids Res. 32:5036."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ttc.errors import InputError
from ttc.genes.bases import SENSE_CODONS, normalise, reverse_complement

# Their wobble penalties s, by anticodon base and codon base. A pairing counts 1 − s.
# An A at the anticodon's wobble position is inosine.
_PENALTY = {
    ("A", "T"): 0.0,
    ("G", "C"): 0.0,
    ("T", "A"): 0.0,
    ("C", "G"): 0.0,
    ("G", "T"): 0.41,
    ("A", "C"): 0.28,
    ("A", "A"): 0.9999,
    ("T", "G"): 0.68,
}
_LYSIDINE_PENALTY = 0.89
# Only inosine reading A gives a weight below this.
_UNREAD = 0.05

INITIATOR, LYSIDINE, NOT_SENSE = "initiator", "lysidine", "not sense"

_ANTICODON = re.compile(
    r"seq:\s*([acgtu]{3})\b|tRNA[^(),;]*\(([acgtu]{3})\)|tRNA-\w+-([acgtu]{3})\b"
    r"|anticodon\W{1,3}([acgtu]{3})\b|\btrn\w+[-(]([acgtu]{3})\b",
    re.IGNORECASE,
)


class Trna(NamedTuple):
    anticodon: str
    """From 5′ to 3′, in DNA letters."""
    role: str = ""
    """Empty for a tRNA that reads what its anticodon pairs with."""


class TrnaPool(NamedTuple):
    """The tRNA genes of one genome."""

    counts: tuple[tuple[Trna, int], ...] = ()
    unidentified: int = 0

    @classmethod
    def of(cls, genes: Iterable[Trna | None]) -> "TrnaPool":
        counts = Counter(genes)
        known = sorted((trna, count) for trna, count in counts.items() if trna)
        return cls(tuple(known), counts[None])

    @property
    def size(self) -> int:
        return sum(count for _, count in self.counts)


def identify_trna(qualifiers: Mapping[str, str], by_position: str) -> Trna | None:
    """A tRNA gene from its annotation, in the spellings of NCBI, Prokka, Bakta and tRNAscan-SE."""
    keys = ("anticodon", "product", "note", "name", "label", "gene", "amino_acid")
    text = "; ".join(f"{key}={qualifiers[key]}" for key in keys if key in qualifiers)
    stated = _ANTICODON.search(text)
    anticodon = normalise(stated[stated.lastindex or 0]) if stated else by_position
    if not re.fullmatch("[ACGT]{3}", anticodon):
        return None
    if re.search(r"(tRNA-|aa:)(Sec|Pyl|Sup)|selenocyst", text, re.IGNORECASE):
        return Trna(anticodon, NOT_SENSE)
    if anticodon == "CAT" and re.search(r"fMet|\biMet|initiator|formyl", text, re.IGNORECASE):
        return Trna(anticodon, INITIATOR)
    if anticodon == "CAT" and re.search(r"(tRNA-|aa:)Ile", text, re.IGNORECASE):
        return Trna(anticodon, LYSIDINE)
    return Trna(anticodon)


def adaptiveness(pool: TrnaPool) -> dict[str, float]:
    """W of each sense codon: the tRNA genes that read it, each weighted by its pairing."""
    copies = {trna.anticodon: count for trna, count in pool.counts if not trna.role}
    weights = {}
    for codon in SENSE_CODONS:
        stem = reverse_complement(codon[:2])
        weights[codon] = sum(
            (1 - penalty) * copies.get(wobble + stem, 0)
            for (wobble, third), penalty in _PENALTY.items()
            if third == codon[2]
        )
    # An isoleucine tRNA must not wobble onto methionine's codon.
    weights["ATG"] = copies.get("CAT", 0)
    # Many annotators call the lysidine tRNA "Met". Every bacterium needs one, so one is assumed.
    lysidine = dict(pool.counts).get(Trna("CAT", LYSIDINE), 0 if "TAT" in copies else 1)
    weights["ATA"] += (1 - _LYSIDINE_PENALTY) * lysidine
    return weights


def relative_rates(pool: TrnaPool) -> dict[str, float]:
    """W as a speed, up to a common factor.

    The index takes logarithms of W, which hides how small the weight of inosine reading A is. As a
    speed it would hold a ribosome on each CGA of E. coli for minutes. Such a codon gets the weight
    of the slowest other codon. One that no tRNA reads gets the geometric mean, as in the index.
    """
    weights = adaptiveness(pool)
    read = [weight for weight in weights.values() if weight >= _UNREAD]
    if 4 * pool.unidentified > pool.size or 2 * len(read) < len(weights):
        unknown = f", and {pool.unidentified} without" if pool.unidentified else ""
        raise InputError(
            "codon rates 'trna' need the annotated tRNA genes of a whole genome, but this input has"
            f" {pool.size} with an anticodon{unknown}; use 'e_coli' or a table of codon rates"
        )
    slowest = min(read)
    mean = math.exp(math.fsum(map(math.log, read)) / len(read))
    return {codon: max(weight, slowest) if weight else mean for codon, weight in weights.items()}
