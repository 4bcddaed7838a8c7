"""Small annotated genomes, written here in each format without the code under test."""

import itertools
from functools import cache

import pytest

import ttc

ALL_CODONS = ["".join(codon) for codon in itertools.product("ACGT", repeat=3)]
SENSE = [codon for codon in ALL_CODONS if codon not in ("TAA", "TAG", "TGA")]


@pytest.fixture
def write(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@cache
def read_ecoli(shared_data):
    return ttc.read_genes(shared_data / "genomes/ecoli_MG1655.gbff.gz")


def random_gene(random, length):
    return "ATG" + "".join(random.choice(SENSE, length - 2)) + "TAA"


def other_strand(sequence):
    return "".join({"A": "T", "C": "G", "G": "C", "T": "A"}[base] for base in reversed(sequence))


def feature_table(features, prefix):
    lines = []
    for kind, location, *qualifiers in features:
        lines.append(f"{prefix}   {kind:<16}{location}")
        lines += [f"{prefix}{'':19}/{qualifier}" for qualifier in qualifiers]
    return "\n".join(lines)


def genbank(sequence, *features, name="chr", topology="circular"):
    rows = [f"{i + 1:>9} {sequence[i : i + 60].lower()}" for i in range(0, len(sequence), 60)]
    return (
        f"LOCUS       {name} {len(sequence)} bp DNA {topology}\n"
        f"FEATURES             Location/Qualifiers\n{feature_table(features, '  ')}\n"
        "ORIGIN\n" + "\n".join(rows) + "\n//\n"
    )


def embl(sequence, *features, name="chr"):
    rows = [
        f"     {sequence[i : i + 60].lower():<65} {min(i + 60, len(sequence)):>9}"
        for i in range(0, len(sequence), 60)
    ]
    return (
        f"ID   {name}; ; circular; genomic DNA; STD; PRO; {len(sequence)} BP.\n"
        f"FH   Key             Location/Qualifiers\n{feature_table(features, 'FT')}\n"
        f"SQ   Sequence {len(sequence)} BP;\n" + "\n".join(rows) + "\n//\n"
    )


def gff(sequence, *features, name="chr"):
    """Each feature is (type, start, end, strand, phase, attributes)."""
    region = ("region", 1, len(sequence), "+", ".", "ID=r;Is_circular=true")
    rows = [
        "\t".join(map(str, [name, "test", kind, start, end, ".", strand, phase, attributes]))
        for kind, start, end, strand, phase, attributes in [region, *features]
    ]
    return "##gff-version 3\n" + "\n".join(rows) + f"\n##FASTA\n>{name} a genome\n{sequence}\n"
