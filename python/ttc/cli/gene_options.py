"""The flags that choose a gene and the sources of its rates."""

import argparse
import re
import warnings
from typing import Any

from ttc.errors import InputError
from ttc.genes.codons import read_codon_rates
from ttc.genes.gene import Gene, Genes, Skipped, list_names
from ttc.genes.initiation import initiation_rate, read_initiation
from ttc.genes.pauses import DEFAULT_PAUSE_FACTOR
from ttc.genes.reading import EXAMPLES, example_gene, read_genes
from ttc.model import Model

SEQUENCE_FORMATS = "GenBank, EMBL, SnapGene, GFF3 or FASTA of coding sequences, gzipped or not"

_GENE = ("sequence", "example", "file")
_NEEDS = {
    "gene": ("sequence", "file"),
    "fasta": ("sequence", "file"),
    **dict.fromkeys(["codon_rates", "pause_motif", "pause_factor", "initiation"], _GENE),
    **dict.fromkeys(["codon_kind", "codon_column", "codon_absolute"], ("codon_rates",)),
    "codon_typical": ("codon_rates",),
    **dict.fromkeys(["initiation_kind", "initiation_column"], ("initiation",)),
}


def add_gene_options(parser: argparse.ArgumentParser) -> None:
    """For a command that takes one model."""
    group = parser.add_argument_group("gene")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument(
        "--sequence", metavar="FILE", help=f"{SEQUENCE_FORMATS}; or the bases themselves."
    )
    choice.add_argument("--example", metavar="NAME", help=f"Built in: {', '.join(EXAMPLES)}.")
    group.add_argument("--gene", metavar="NAME", help="Its name or locus tag, in any case.")
    add_fasta_option(group)
    add_rate_options(parser)


def add_fasta_option(group: "argparse._ActionsContainer") -> None:
    group.add_argument("--fasta", metavar="FILE", help="The sequence for a GFF3 that has none.")


def add_rate_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("rates from the sequence").add_argument
    add(
        "--codon-rates",
        metavar="SOURCE",
        help="Ribosome speeds by codon: trna (from the file's tRNA genes), e_coli, or a table.",
    )
    add("--codon-kind", choices=["rates", "times"], help="What the table holds, if it doesn't say.")
    add("--codon-column", metavar="NAME", help="The table's column, if several could be meant.")
    add(
        "--codon-absolute",
        action="store_true",
        default=None,
        help="Use the table's speeds as they are, in place of --ribosome-rate.",
    )
    add(
        "--codon-typical",
        metavar="FILE",
        help="The genes whose mean speed is --ribosome-rate. Default: those of E. coli K-12.",
    )
    add(
        "--pause-motif",
        action="store_true",
        default=None,
        help="The RNAP pauses more at the consensus G(-10) Y(-1) G(+1).",
    )
    add(
        "--pause-factor",
        type=float,
        metavar="X",
        help=f"How much more; implies --pause-motif. Default {DEFAULT_PAUSE_FACTOR:g}.",
    )
    add("--initiation", metavar="FILE", help="A table of initiation by gene name or locus tag.")
    add(
        "--initiation-kind",
        choices=["rates", "efficiencies"],
        help="What the table holds, if it doesn't say. The median efficiency is --initiation-rate.",
    )
    add("--initiation-column", metavar="NAME", help="Its column, if several could be meant.")


def rate_sources_from(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `Gene.to_model` and `scan`, with their tables read."""
    _refuse_idle_flags(args)
    sources = {"pause_motif": bool(args.pause_motif), "pause_factor": args.pause_factor}
    if args.codon_rates is not None:
        if args.codon_absolute and args.ribosome_rate is not None:
            raise InputError("--codon-absolute sets the ribosome's speed; drop --ribosome-rate")
        sources["codon_rates"] = read_codon_rates(
            args.codon_rates,
            kind=args.codon_kind,
            column=args.codon_column,
            absolute=bool(args.codon_absolute),
            typical=None if args.codon_typical is None else _typical_genes(args),
        )
    if args.initiation is not None:
        sources["initiation"] = read_initiation(
            args.initiation, kind=args.initiation_kind, column=args.initiation_column
        )
    return sources


def gene_from(args: argparse.Namespace) -> Gene | None:
    if args.example is not None:
        return example_gene(args.example)
    if args.sequence is None:
        return None
    genes = read_genes(args.sequence, fasta=args.fasta)
    if args.gene is not None:
        return choose_gene(genes, args.gene)
    if len(genes) > 1:
        raise InputError(
            f"{genes.source} has {len(genes):,} genes ({list_names(genes)}); choose one with"
            " --gene, or run ttc scan for all"
        )
    warn_of_skipped(genes.skipped)
    return genes[0]


def with_gene(model: Model, args: argparse.Namespace) -> Model:
    """The model of the gene that the flags choose, or `model` itself if they choose none."""
    sources = rate_sources_from(args)
    gene = gene_from(args)
    if gene is None:
        return model
    model = gene.to_model(model, **sources)
    if "initiation" in sources and initiation_rate(gene, sources["initiation"], 1.0) is None:
        warnings.warn(
            f"{args.initiation} has no usable value for {gene.name}, so its initiation rate stays"
            f" {model.initiation_rate:g}",
            stacklevel=1,
        )
    return model


def choose_gene(genes: Genes, name: str) -> Gene:
    """The gene with this name or tag, with a warning if others share it."""
    chosen, key = genes[name], name.strip().casefold()
    others = [
        gene
        for gene in genes
        if gene is not chosen and key in map(str.casefold, (gene.locus_tag, *gene._aliases))
    ]
    if others:
        warnings.warn(
            f"{name} names several coding sequences; using {chosen.name} ({chosen.length:,}"
            f" codons), not {list_names(others)}",
            stacklevel=1,
        )
    return chosen


def warn_of_skipped(skipped: tuple[Skipped, ...]) -> None:
    """One line for each kind of reason, with the first few names."""
    kinds: dict[str, list[Skipped]] = {}
    for entry in skipped:
        kinds.setdefault(re.sub(r"\d[\d,]*|'.*'", "", entry.reason), []).append(entry)
    for entries in kinds.values():
        reasons = {entry.reason for entry in entries}
        reason = entries[0].reason + (", and the like" if len(reasons) > 1 else "")
        names = list_names(entries, most=20)
        warnings.warn(f"skipped {len(entries):,} ({reason}): {names}", stacklevel=1)


def _typical_genes(args: argparse.Namespace) -> Genes:
    is_input = args.codon_typical in (getattr(args, "sequence", None), getattr(args, "file", None))
    return read_genes(args.codon_typical, fasta=args.fasta if is_input else None)


def _refuse_idle_flags(args: argparse.Namespace) -> None:
    """A flag that would do nothing leaves the user believing that it did."""

    def given(name: str) -> bool:
        return getattr(args, name, None) is not None

    for name, needed in _NEEDS.items():
        if given(name) and not any(map(given, needed)):
            flags = " or ".join(_flag(other) for other in needed if other != "file")
            raise InputError(f"{_flag(name)} needs {flags}")
    if given("length") and any(map(given, _GENE)):
        raise InputError("a gene sets its own length; drop --length")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
