"""GFF3 annotation, which Biopython does not read."""

import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import unquote

from ttc.errors import InputError
from ttc.genes.features import INHERITED, Feature, Record, Span

GFF_START = re.compile(
    r"^##gff-version|^[^\t\n]+\t[^\t\n]*\t[^\t\n]+\t\d+\t\d+\t[^\t\n]*\t[-+.?]\t", re.MULTILINE
)
SEQUENCE_SECTION = re.compile(r"^(?:##FASTA|(?=>))", re.MULTILINE)

_KINDS = {"cds": "cds", "so:0000316": "cds", "trna": "trna"}
_TRANSCRIPTS = ("mrna", "transcript")
_MOST_ANCESTORS = 4


class _Line(NamedTuple):
    record: str
    kind: str
    span: Span
    phase: str
    attributes: dict[str, str]
    problem: str | None


def read_gff(text: str, sequences: Mapping[str, str], source: str) -> list[Record]:
    """The records that `text` annotates, with their sequences from a FASTA file or section."""
    lines, damaged = _parse_lines(text, source)
    _check_lengths(text, sequences, source)
    by_id = {line.attributes["id"]: line for line in lines if "id" in line.attributes}
    circular = {line.record for line in lines if line.attributes.get("is_circular") == "true"}

    groups: dict[object, list[_Line]] = {}
    for number, line in enumerate(lines):
        if line.kind in _KINDS:
            groups.setdefault(_group_key(line, by_id) or number, []).append(line)

    records: dict[str, Record] = {}
    for group in groups.values():
        name = group[0].record
        if name not in records:
            absent = None if name in sequences else f"the FASTA has no sequence named {name!r}"
            records[name] = Record(name, sequences.get(name, ""), problem=absent)
        record = records[name]
        record.features.append(_feature(group, by_id, len(record.sequence), name in circular))
    if records and not records.keys() & sequences.keys():
        raise InputError(
            f"{source} annotates {next(iter(records))!r}, but the FASTA starts with"
            f" {next(iter(sequences), '')!r} and lacks that name; give the same genome's FASTA"
        )
    return [*records.values(), *damaged]


def _parse_lines(text: str, source: str) -> tuple[list[_Line], list[Record]]:
    lines: list[_Line] = []
    damaged = []
    for number, raw in enumerate(text.split("\n"), 1):
        if not raw.strip() or raw.lstrip().startswith(("#", "```")):
            continue
        cells = raw.strip().split("\t") if "\t" in raw.strip() else raw.split(maxsplit=8)
        if len(cells) < 8:
            if lines:  # Before the first feature it is a title.
                damaged.append(Record(f"at line {number}", problem="not the 9 columns of GFF3"))
            continue
        record, _, kind, start, end, _, strand, phase, column = map(str.strip, [*cells, ""][:9])
        if re.match(r'(gene|transcript)_id "', column):
            raise InputError(f"{source} is GTF; give the GFF3 or GenBank file of the same genome")
        pairs = (pair.partition("=") for pair in column.strip('"').split(";"))
        attributes = {key.strip().lower(): unquote(value.strip()) for key, _, value in pairs}
        span, problem = Span(0, 0, False), None
        if not (start.isdecimal() and end.isdecimal() and int(start) <= int(end)):
            problem = f"line {number} has the positions {start!r} to {end!r}"
        elif strand not in ("+", "-"):
            problem = f"line {number} has the strand {strand!r}, not + or -"
        elif phase not in ("0", "1", "2", "."):
            problem = f"line {number} has the phase {phase!r}, not 0, 1 or 2"
        else:
            span = Span(int(start) - 1, int(end), strand == "-")
        lines.append(_Line(unquote(record), kind.lower(), span, phase, attributes, problem))
    return lines, damaged


def _check_lengths(text: str, sequences: Mapping[str, str], source: str) -> None:
    """Another version of the genome would shift every gene."""
    for name, end in re.findall(r"^##sequence-region\s+(\S+)\s+1\s+(\d+)", text, re.MULTILINE):
        if name in sequences and len(sequences[name]) != int(end):
            raise InputError(
                f"{source} annotates {int(end):,} bases of {name!r}, but the FASTA has"
                f" {len(sequences[name]):,}; give the whole FASTA of the same genome version"
            )


def _group_key(line: _Line, by_id: Mapping[str, _Line]) -> tuple[str | None, ...] | None:
    """What the pieces of one feature share: an ID, or failing that a transcript."""
    attributes = line.attributes
    parent = by_id.get(attributes.get("parent", ""))
    shared = attributes.get("id")
    if not shared and parent and parent.kind in _TRANSCRIPTS:
        shared = attributes["parent"]
    # Files joined from several runs of an annotator reuse their IDs.
    return (line.record, line.kind, shared, attributes.get("locus_tag")) if shared else None


def _feature(
    group: list[_Line], by_id: Mapping[str, _Line], length: int, circular: bool
) -> Feature:
    group = _in_transcription_order(group, length)
    first = group[0]
    spans = [line.span for line in group]
    if circular and length:
        spans = [piece for span in spans for piece in _around_origin(span, length)]
    return Feature(
        _KINDS[first.kind],
        spans,
        _inherited(first, by_id) | first.attributes,
        offset=int(first.phase) if first.phase in ("1", "2") else 0,
        partial=any(_is_partial(line.attributes) for line in group),
        problem=next((line.problem for line in group if line.problem), None),
    )


def _in_transcription_order(group: list[_Line], length: int) -> list[_Line]:
    if all(line.attributes.get("part", "").isdecimal() for line in group):
        return sorted(group, key=lambda line: int(line.attributes["part"]))
    group = sorted(group, key=lambda line: line.span)
    if len(group) > 1 and group[0].span.start == 0 and group[-1].span.end == length:
        # Pieces that touch both ends cross the origin, unless they are close enough to be
        # neighbours. The gene then starts after the widest gap.
        gaps = [group[i].span.start - group[i - 1].span.end for i in range(1, len(group))]
        if max(gaps) > 3:
            cut = gaps.index(max(gaps)) + 1
            group = group[cut:] + group[:cut]
    return group[::-1] if group[0].span.reverse else group


def _around_origin(span: Span, length: int) -> list[Span]:
    """GFF3 counts on past the end of a circular sequence."""
    if span.start >= length:
        return [Span(span.start - length, span.end - length, span.reverse)]
    if span.end <= length:
        return [span]
    pieces = [Span(span.start, length, span.reverse), Span(0, span.end - length, span.reverse)]
    return pieces[::-1] if span.reverse else pieces


def _inherited(line: _Line, by_id: Mapping[str, _Line]) -> dict[str, str]:
    inherited: dict[str, str] = {}
    for _ in range(_MOST_ANCESTORS):
        parent = by_id.get(line.attributes.get("parent", "").partition(",")[0])
        if parent is None:
            break
        line, given = parent, dict(parent.attributes)
        if line.kind in ("gene", "pseudogene"):
            # Ensembl's spellings.
            given.setdefault("gene", given.get("name", ""))
            given.setdefault("locus_tag", given.get("gene_id", ""))
        if line.kind.startswith("pseudogen"):
            given["pseudo"] = "true"
        inherited = {key: given[key] for key in INHERITED if given.get(key)} | inherited
    return inherited


def _is_partial(attributes: Mapping[str, str]) -> bool:
    # NCBI writes partial=true, and Prodigal one digit for each end.
    flagged = attributes.get("partial") in ("true", "01", "10", "11")
    return flagged or "start_range" in attributes or "end_range" in attributes
