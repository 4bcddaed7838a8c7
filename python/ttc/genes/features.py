"""Annotated features, in the terms that GenBank, EMBL, SnapGene and GFF3 share."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ttc.genes.bases import normalise, reverse_complement
from ttc.genes.entries import BACTERIAL_CODE, PSEUDOGENE, Entry
from ttc.genes.trna import Trna, identify_trna

NO_SEQUENCE = "its record has no sequence"
INHERITED = ("gene", "locus_tag", "old_locus_tag", "pseudo", "pseudogene")
"""The qualifiers that a CDS takes from its gene, if it lacks them."""

_NAMES = ("gene", "label", "locus_tag", "name", "standard_name", "protein_id", "id")
_ALIASES = ("label", "name", "old_locus_tag", "protein_id")
# GenBank breaks lines inside chemical names, and the break comes back as a space.
_WRAP = re.compile(r"(?<=\S-) (?!and |or )|(?<=[\d'],) (?=\d)")


class Span(NamedTuple):
    """Bases start to end − 1, counted from 0."""

    start: int
    end: int
    reverse: bool


@dataclass
class Feature:
    kind: str
    """Either "cds" or "trna"."""
    spans: list[Span]
    """In the order of transcription."""
    qualifiers: Mapping[str, str]
    """With lower-case keys, and repeated values joined by commas."""
    offset: int = 0
    partial: bool = False
    problem: str | None = None

    @property
    def is_pseudo(self) -> bool:
        return self.qualifiers.get("pseudo", "false") != "false" or "pseudogene" in self.qualifiers


@dataclass
class Record:
    name: str
    sequence: str = ""
    features: list[Feature] = field(default_factory=list)
    problem: str | None = None
    """Why the record could not be read."""


def coding_entries(record: Record) -> list[Entry]:
    """The record's CDS by position, longest first, so that every format gives one order."""
    if record.problem and not record.features:
        return [Entry(f"record {record.name}", problem=record.problem)]
    coding = [feature for feature in record.features if feature.kind == "cds"]
    coding.sort(
        key=lambda feature: (
            min((span.start for span in feature.spans), default=0),
            sum(span.start - span.end for span in feature.spans),
        )
    )
    return [_entry(feature, record) for feature in coding]


def trna_genes(record: Record) -> list[Trna | None]:
    """The record's working tRNA genes, with None for each whose anticodon is not given."""
    return [
        identify_trna(feature.qualifiers, _anticodon_by_position(feature, record))
        for feature in record.features
        if feature.kind == "trna" and not feature.is_pseudo
    ]


def _entry(feature: Feature, record: Record) -> Entry:
    qualifiers = feature.qualifiers
    location = _location(feature.spans, record.name)
    problem = (
        (PSEUDOGENE if feature.is_pseudo else None)
        or record.problem
        or feature.problem
        or _position_problem(feature.spans, record)
    )
    code = qualifiers.get("transl_table", "")
    return Entry(
        name=next((qualifiers[key] for key in _NAMES if qualifiers.get(key)), location),
        sequence="" if problem else _extract(feature.spans, record.sequence),
        locus_tag=qualifiers.get("locus_tag", ""),
        product=_WRAP.sub("", qualifiers.get("product", "")),
        location=location,
        aliases=[
            alias for key in _ALIASES for alias in qualifiers.get(key, "").split(",") if alias
        ],
        offset=feature.offset,
        # A stop codon that polyadenylation completes leaves one or two bases over.
        partial=feature.partial or "aa:TERM" in qualifiers.get("transl_except", ""),
        genetic_code=int(code) if code.isdecimal() else BACTERIAL_CODE,
        recoded_stops=max(
            len(re.findall(r"aa:(?!TERM)", qualifiers.get("transl_except", ""))),
            sum(map(qualifiers.get("translation", "").count, "UO")),
        ),
        problem=problem,
    )


def _position_problem(spans: list[Span], record: Record) -> str | None:
    if not record.sequence:
        return NO_SEQUENCE
    if any(span.start < 0 or span.end > len(record.sequence) for span in spans):
        return f"it lies outside the {len(record.sequence):,} bases of {record.name}"
    return None


def _extract(spans: list[Span], sequence: str) -> str:
    pieces = ((sequence[span.start : span.end], span.reverse) for span in spans)
    return "".join(reverse_complement(piece) if reverse else piece for piece, reverse in pieces)


def _location(spans: list[Span], record: str) -> str:
    if not spans:
        return record
    ranges = ",".join(f"{span.start + 1}..{span.end}" for span in spans)
    return f"{record}:{ranges}({'-' if spans[0].reverse else '+'})"


def _anticodon_by_position(feature: Feature, record: Record) -> str:
    """NCBI's GFF3 gives only where the anticodon is, as in "(pos:complement(34..36))"."""
    where = re.search(r"pos:\D*(\d+)\.\.(\d+)\b(?!,\d)", feature.qualifiers.get("anticodon", ""))
    if not where or not feature.spans:
        return ""
    span = Span(int(where[1]) - 1, int(where[2]), feature.spans[0].reverse)
    return normalise(_extract([span], record.sequence))
