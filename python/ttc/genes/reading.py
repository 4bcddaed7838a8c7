"""Read genes from a file of any supported format, recognised by its content."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from importlib import resources
from pathlib import Path

from ttc.errors import InputError
from ttc.files.text import MEGABYTE, FilePath, decode, read_bytes, read_text
from ttc.genes.bases import PROTEIN, letter_problem
from ttc.genes.entries import Entry, collect, stop_sites
from ttc.genes.fasta import FASTA_START, bare_sequence, fasta_entry, read_fasta
from ttc.genes.features import NO_SEQUENCE, Record, coding_entries, trna_genes
from ttc.genes.flatfiles import RECORD_START, SNAPGENE_START, read_flat_records, read_snapgene
from ttc.genes.gene import Gene, Genes
from ttc.genes.gff import GFF_START, SEQUENCE_SECTION, read_gff
from ttc.genes.trna import Trna, TrnaPool

SEQUENCE_LIMIT = 250 * MEGABYTE
EXAMPLES = ("lacZ",)

_FORMATS = "GenBank, EMBL, SnapGene, GFF3, a FASTA of coding sequences, or a bare sequence"
_ANNOTATED = "its GenBank or EMBL file, its GFF3 with the FASTA, or a FASTA of its coding sequences"
# Several lines, or bases and nothing that a file's name would have.
_PASTED = re.compile(
    r".*\n.|(?:5['′’]-?)?[\s\d]*(?:[ACGTUNacgtun][\s\d]*){6}[^./\\_]*\Z", re.DOTALL
)
# The longest bacterial genes have about 110,000 bases.
_CHROMOSOME_BASES = 150_000


def read_genes(path: FilePath, *, fasta: FilePath | None = None) -> Genes:
    """The protein-coding genes in a file.

    Args:
        path: GenBank, EMBL, SnapGene, GFF3, a FASTA of coding sequences or one bare sequence,
            gzipped or not, of at most 250 MB unpacked. A str that names no file may itself be a
            sequence or FASTA text.
        fasta: The genome's sequence, for a GFF3 file that has no ##FASTA section.

    Pseudogenes and unusable entries are listed, with reasons, in the result's `skipped`. A file
    with no usable gene raises `InputError`.
    """
    if isinstance(path, str) and _PASTED.match(path) and not os.path.exists(path):  # noqa: PTH110
        data, source, stem = path.encode(errors="replace"), "the pasted sequence", "sequence"
    else:
        data, source = read_bytes(path, limit=SEQUENCE_LIMIT), os.fspath(path)
        stem = Path(Path(source).name.removesuffix(".gz")).stem
    text = "" if data.startswith(SNAPGENE_START) else decode(data, source).replace("\xa0", " ")
    format = "snapgene" if data.startswith(SNAPGENE_START) else _recognise(text, source)
    if fasta is not None and format != "gff":
        raise InputError(f"a separate FASTA goes only with a GFF3 file, and {source} is not one")

    if format == "snapgene":
        return _from_records([read_snapgene(data, stem)], source)
    del data
    if format == "gff":
        return _from_records(_gff_records(text, fasta, source), source)
    if format in RECORD_START:
        return _from_records(read_flat_records(text, format), source)
    records = read_fasta(text) if format == "fasta" else [("", bare_sequence(text))]
    entries = [fasta_entry(title, bases, n) for n, (title, bases) in enumerate(records, 1)]
    if format == "bare":
        entries[0].name = stem
    return _from_sequences(entries, source)


def example_gene(name: str = "lacZ") -> Gene:
    """A gene that comes with ttc.

    There is one: E. coli lacZ, from the public record J01636 in Debian's emboss-test package.
    """
    for example in EXAMPLES:
        if str(name).casefold() == example.casefold():
            return read_genes((resources.files("ttc.genes") / f"{example}.fasta").read_text())[0]
    raise InputError(f"there is no example {name!r}; choose from {', '.join(EXAMPLES)}")


def _recognise(text: str, source: str) -> str:
    """The format whose first mark comes first, since comments may precede it."""
    start = text[:200_000]
    if not start.strip():
        raise InputError(f"{source} is empty; give {_FORMATS}")
    if re.match(r"\s*<(!doctype|html|\?xml)", start, re.IGNORECASE):
        raise InputError(
            f"{source} is a web page or XML, perhaps a failed download; give {_FORMATS}"
        )
    if re.match(r"@.*\n.*\n\+", start):
        raise InputError(f"{source} is FASTQ, which holds reads, not genes; give {_FORMATS}")
    marks = {**RECORD_START, "gff": GFF_START, "fasta": FASTA_START}
    found = {name: match.start() for name, mark in marks.items() if (match := mark.search(start))}
    if found:
        return min(found, key=found.__getitem__)
    sequence = bare_sequence(start)
    mostly_bases = sum(map(sequence.count, "ACGTN")) > 0.7 * len(sequence)
    if mostly_bases or re.fullmatch(r"\s*(?:[A-Z*]{10,}\s+)*[A-Z*]+\s*", start):
        return "bare"
    raise InputError(f"{source} is in no sequence format that ttc reads; give {_FORMATS}")


def _gff_records(text: str, fasta: FilePath | None, source: str) -> list[Record]:
    annotation, *section = SEQUENCE_SECTION.split(text, maxsplit=1)
    if fasta is not None:
        section = [read_text(fasta, limit=SEQUENCE_LIMIT)]
    elif not section:
        raise InputError(
            f"{source} is GFF3 with no ##FASTA section, so it has no sequence; give the genome's"
            " FASTA too (--fasta FILE, or fasta= in Python)"
        )
    holder = source if fasta is None else os.fspath(fasta)
    sequences: dict[str, str] = {}
    for title, bases in read_fasta(section[0]):
        name = [*title.split(), ""][0]
        if sequences.setdefault(name, bases) != bases:
            raise InputError(f"{holder} has two different sequences named {name!r}")
    if not sequences:
        raise InputError(f"{holder} holds no FASTA record; give the genome's sequence as FASTA")
    return read_gff(annotation, sequences, source)


def _from_records(records: Iterable[Record], source: str) -> Genes:
    entries: list[Entry] = []
    trnas: list[Trna | None] = []
    has_sequence = False
    for record in records:
        entries += coding_entries(record)
        trnas += trna_genes(record)
        has_sequence |= bool(record.sequence)
    if not has_sequence and (not entries or any(e.problem == NO_SEQUENCE for e in entries)):
        raise InputError(
            f"{source} has no sequence, or no CDS feature on it; give the full record, with"
            ' annotation and sequence (at NCBI, "GenBank (full)" or the .gbff file)'
        )
    if not entries:
        raise InputError(f"{source} has a sequence but no CDS feature; give {_ANNOTATED}")
    return _require_genes(collect(entries, source, TrnaPool.of(trnas)))


def _from_sequences(entries: list[Entry], source: str) -> Genes:
    genes = collect(entries, source, TrnaPool())
    total = sum(len(entry.sequence) for entry in entries)
    coding = sum(len(gene.sequence) for gene in genes)
    longest = max((entry.sequence for entry in entries), key=len, default="")
    # A small contig of an assembly can be an open reading frame by chance.
    hardly_coding = not genes or (total > _CHROMOSOME_BASES and coding < 0.02 * total)
    if hardly_coding and not letter_problem(longest) and len(stop_sites(longest)) > 5:
        raise InputError(
            f"{source} looks like an unannotated chromosome, contig or plasmid, or a gene out of"
            f" frame: its longest sequence has {len(longest):,} bases and many stop codons; give"
            f" {_ANNOTATED}"
        )
    return _require_genes(genes)


def _require_genes(genes: Genes) -> Genes:
    reasons = Counter(entry.reason for entry in genes.skipped)
    if reasons[PROTEIN] > 0.9 * (len(genes) + len(genes.skipped)):
        raise InputError(
            f"{genes.source} holds protein sequences, which do not show their codons; give the DNA"
            " or RNA coding sequences (at NCBI, the cds_from_genomic.fna or .gbff file)"
        )
    if not genes:
        shown = "; ".join(f"{entry.name}: {entry.reason}" for entry in genes.skipped[:3])
        more = f"; and {len(genes.skipped) - 3:,} more" if len(genes.skipped) > 3 else ""
        raise InputError(f"{genes.source} has no usable gene ({shown}{more})")
    return genes
