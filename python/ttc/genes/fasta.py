"""FASTA files and bare sequences."""

import io
import re

from ttc.genes.bases import normalise
from ttc.genes.entries import BACTERIAL_CODE, PSEUDOGENE, Entry

FASTA_START = re.compile(r"^[ \t]*>", re.MULTILINE)

_COMMENT_LINE = re.compile(r"^[ \t]*(?:[;#]|```).*", re.MULTILINE)
# Position numbers and end labels come along when a sequence is copied from a page.
_DECORATION = re.compile(r"5['′’]-?|-?3['′’]|^ *ORIGIN|//|\d+", re.MULTILINE)
_NCBI_FIELD = re.compile(r"\[(\w+)=((?:[^\[\]]|\[[^\[\]]*\])*)\]")
_ENSEMBL_FIELD = re.compile(r"\b(gene|gene_symbol|gene_biotype):(\S+)")


def read_fasta(text: str) -> list[tuple[str, str]]:
    """Each record's title and normalised sequence. Text before the first record is ignored."""
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    text = FASTA_START.sub(">", _COMMENT_LINE.sub("", text))
    records = SimpleFastaParser(io.StringIO(text))  # type: ignore[no-untyped-call]
    return [(title.strip(), bare_sequence(sequence)) for title, sequence in records]


def bare_sequence(text: str) -> str:
    return normalise(_DECORATION.sub("", _COMMENT_LINE.sub("", text)))


def fasta_entry(title: str, sequence: str, number: int) -> Entry:
    """An entry named by NCBI's or Ensembl's fields, or else by the first word of its title."""
    identifier, description = [*title.split(maxsplit=1), "", ""][:2]
    fields = dict(_NCBI_FIELD.findall(description))
    ensembl = dict(_ENSEMBL_FIELD.findall(description))
    locus_tag = fields.get("locus_tag") or ensembl.get("gene", "")
    name = fields.get("gene") or ensembl.get("gene_symbol") or locus_tag or identifier
    frame, code = fields.get("frame", "1"), fields.get("transl_table", "")
    pseudo = fields.get("pseudo") == "true" or ensembl.get("gene_biotype") == "pseudogene"
    if ensembl:
        description = description.partition("description:")[2]
    return Entry(
        name=name or f"sequence_{number}",
        sequence=sequence,
        locus_tag=locus_tag,
        product=fields.get("protein", "") if fields else description,
        location=fields.get("location", ""),
        aliases=[identifier, fields.get("protein_id", "")],
        offset=int(frame) - 1 if frame in ("2", "3") else 0,
        partial="partial" in fields or bool(re.search("[<>]", fields.get("location", ""))),
        genetic_code=int(code) if code.isdecimal() else BACTERIAL_CODE,
        recoded_stops=fields.get("transl_except", "").count("aa:") or None,
        problem=PSEUDOGENE if pseudo else None,
    )
