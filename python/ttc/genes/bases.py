"""Nucleotide letters and codons."""

import itertools
import re

import numpy as np
from numpy.typing import NDArray

BASES = "TCAG"
CODONS = tuple("".join(letters) for letters in itertools.product(BASES, repeat=3))
STOPS = frozenset(["TAA", "TAG", "TGA"])
SENSE_CODONS = tuple(codon for codon in CODONS if codon not in STOPS)
AMBIGUOUS_CODON = len(CODONS)
"""The index of any codon with a letter other than T, C, A and G."""

PROTEIN = "a protein sequence, not DNA or RNA"
MOST_CODONS = 1_000_000

_FOREIGN = re.compile("[^ACGTRYSWKMBDHVN]")
_COMPLEMENT = str.maketrans("ACGTRYSWKMBDHVN", "TGCAYRSWMKVHDBN")
_BASE_INDEX = np.full(256, AMBIGUOUS_CODON, dtype=np.intp)
_BASE_INDEX[list(BASES.encode())] = range(4)


def normalise(sequence: str) -> str:
    """Upper-case DNA without spaces."""
    return "".join(sequence.split()).upper().replace("U", "T")


def reverse_complement(sequence: str) -> str:
    return sequence.translate(_COMPLEMENT)[::-1]


def letters(sequence: str) -> NDArray[np.uint8]:
    return np.frombuffer(sequence.encode("ascii"), dtype=np.uint8)


def codon_indices(sequence: str) -> NDArray[np.intp]:
    """Each whole codon's index in `CODONS`, or `AMBIGUOUS_CODON`."""
    bases = _BASE_INDEX[letters(sequence[: len(sequence) // 3 * 3])].reshape(-1, 3)
    indices: NDArray[np.intp] = np.minimum(bases @ np.array([16, 4, 1]), AMBIGUOUS_CODON)
    return indices


def letter_problem(sequence: str) -> str | None:
    """Why a normalised sequence is not usable DNA, if it is not."""
    if not sequence:
        return "no sequence"
    definite = sum(map(sequence.count, BASES))
    if definite + sequence.count("N") < 0.7 * len(sequence) and re.fullmatch(r"[A-Z*]+", sequence):
        return PROTEIN
    if foreign := _FOREIGN.search(sequence):
        return f"{foreign[0]!r} at base {foreign.start() + 1:,} is not a nucleotide"
    return "most bases are ambiguous" if 2 * definite < len(sequence) else None


def coding_problem(sequence: str) -> str | None:
    """Why a normalised sequence is not a run of codons that the model can take, if it is not."""
    if problem := letter_problem(sequence):
        return problem
    if len(sequence) % 3:
        return f"{len(sequence):,} bases are not a whole number of codons"
    if len(sequence) < 6:
        return "shorter than 2 codons"
    return f"longer than {MOST_CODONS:,} codons" if len(sequence) > 3 * MOST_CODONS else None
