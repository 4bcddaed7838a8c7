"""GenBank, EMBL and SnapGene files, parsed by Biopython."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, Any

from ttc.genes.bases import PROTEIN, normalise
from ttc.genes.features import INHERITED, Feature, Record, Span

if TYPE_CHECKING:
    from Bio.SeqFeature import SeqFeature

RECORD_START = {
    "genbank": re.compile(r"^LOCUS\s.*", re.MULTILINE),
    "embl": re.compile(r"^ID   \S.*", re.MULTILINE),
}
SNAPGENE_START = b"\x09\x00\x00\x00\x0eSnapGene"

_DECLARED_LENGTH = re.compile(r"(\d+) +(bp|aa)\b", re.IGNORECASE)


def read_flat_records(text: str, format: str) -> Iterator[Record]:
    """Each record is parsed alone, so a damaged one costs only its own genes."""
    starts = list(RECORD_START[format].finditer(text))
    ends = [match.start() for match in starts[1:]] + [len(text)]
    for first_line, end in zip(starts, ends, strict=True):
        heading = first_line[0]
        name = [*heading.replace(";", " ").split(), "unnamed"][1]
        declared = _DECLARED_LENGTH.search(heading)
        if declared and declared[2].lower() == "aa":
            yield Record(name, problem=PROTEIN)
            continue
        # Where a long name runs into the length, the length is unknown.
        length = int(declared[1]) if declared and heading[declared.start() - 1] == " " else 0
        body, closed, _ = text[first_line.end() : end].partition("\n//")
        if format == "genbank":
            heading = _standard_locus_line(length, "circular" in heading.lower())
        if format == "genbank" and "\nORIGIN" not in body and "\nCONTIG" not in body:
            body = body.rstrip() + "\nORIGIN"
        record = _parse(io.StringIO(f"{heading}{body.rstrip()}\n//\n"), format, name)
        found = len(record.sequence)
        # A length that is merely out of date is common in files edited by hand.
        if not closed and (found < length or not found):
            record.problem = f"the record is cut short, after {found:,} of its {length:,} bases"
        yield record


def read_snapgene(data: bytes, name: str) -> Record:
    # The byte after the cookie is 1 for DNA.
    if data[len(SNAPGENE_START) : len(SNAPGENE_START) + 2] == b"\x00\x02":
        return Record(name, problem=PROTEIN)
    return _parse(io.BytesIO(data), "snapgene", name)


def _standard_locus_line(length: int, circular: bool) -> str:
    """Editors and annotators each lay this line out in their own way, and Biopython is strict."""
    topology = "circular" if circular else "linear"
    return f"LOCUS       {'<unknown':<16} {length:>11} bp    DNA     {topology:<8} UNK 01-JAN-1980"


def _parse(file: IO[Any], format: str, name: str) -> Record:
    from Bio import BiopythonWarning, SeqIO

    try:
        with warnings.catch_warnings():
            # What matters among these warnings comes back as the reason for skipping a gene.
            warnings.simplefilter("ignore", BiopythonWarning)
            parsed = SeqIO.read(file, format)  # type: ignore[no-untyped-call]
    except Exception as error:  # Biopython raises errors of many types on a damaged file.
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        return Record(name, problem=f"the record is damaged ({detail})")

    genes = {}
    for feature in parsed.features:
        if feature.type == "gene":
            qualifiers = _qualifiers(feature)
            genes[qualifiers.get("locus_tag")] = {
                key: qualifiers[key] for key in INHERITED if key in qualifiers
            }
    genes.pop(None, None)
    return Record(
        name if parsed.id.startswith(("<unknown", ".", "XXX")) or not parsed.id else parsed.id,
        normalise(str(parsed.seq)) if parsed.seq.defined else "",
        [_feature(f, genes) for f in parsed.features if f.type.lower() in ("cds", "trna")],
    )


def _qualifiers(feature: SeqFeature) -> dict[str, str]:
    return {key.lower(): ",".join(map(str, values)) for key, values in feature.qualifiers.items()}


def _feature(parsed: SeqFeature, genes: dict[str | None, dict[str, str]]) -> Feature:
    from Bio.SeqFeature import AfterPosition, BeforePosition

    own = _qualifiers(parsed)
    feature = Feature(parsed.type.lower(), [], genes.get(own.get("locus_tag"), {}) | own)
    parts = parsed.location.parts if parsed.location is not None else []
    ends = [end for part in parts for end in (part.start, part.end)]
    codon_start = own.get("codon_start", "1")
    if not parts or not all(isinstance(end, int) for end in ends):
        feature.problem = "its location cannot be read"
    elif any(part.ref for part in parts):
        feature.problem = "part of it lies in another record"
    elif codon_start not in ("1", "2", "3"):
        feature.problem = f"codon_start is {codon_start!r}, not 1, 2 or 3"
    else:
        feature.spans = [Span(int(part.start), int(part.end), part.strand == -1) for part in parts]
        feature.partial = any(isinstance(end, BeforePosition | AfterPosition) for end in ends)
        feature.offset = int(codon_start) - 1
    return feature
