"""`ttc scan`"""

import argparse
from collections.abc import Iterator

import numpy as np
from rich.console import RenderableType

from ttc.cli import gene_options, options
from ttc.cli.output import Output, add_output_options, progress_bar
from ttc.errors import InputError, unknown_name
from ttc.genes.gene import Genes
from ttc.genes.reading import read_genes
from ttc.genes.scans import RATE_UNITS, ScanResult, scan
from ttc.quantities import METRICS
from ttc.terminal.tables import describe_model, plain, text_table

_HEADLINE_METRICS = ("coupling", "protected_fraction", "delay")
"""A terminal has no room for all, so these are shown unless others are named."""

_MOST_ROWS, _SHORT_LIST = 100, 20
_SORTABLE = ("name", "locus_tag", *RATE_UNITS, *METRICS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=f"{gene_options.SEQUENCE_FORMATS}.")
    group = parser.add_argument_group("scan")
    gene_options.add_fasta_option(group)
    group.add_argument(
        "--gene",
        action="append",
        metavar="NAMES",
        help="Only these genes, by name or locus tag, separated by commas.",
    )
    options.add_metrics_option(group)
    group.add_argument("--sort", metavar="COLUMN", help="Order the rows by this, lowest first.")
    group.add_argument("--descending", action="store_true", help="Highest first.")
    group.add_argument(
        "--top", type=options.whole_number, metavar="N", help="Keep only the first N rows."
    )
    gene_options.add_rate_options(parser)
    options.add_model_options(parser, gene=False)
    add_output_options(parser, npz=True)
    options.add_run_options(parser, scheduler=True, checkpoint=True)


def run(args: argparse.Namespace) -> None:
    sources = gene_options.rate_sources_from(args)
    model, output = options.model_from(args), Output.of(args)
    sort = _sort_column(args)
    metrics = options.metrics_from(args)
    if output.format == "table" and args.metrics is None:
        metrics = _HEADLINE_METRICS + ("completion_probability",) * (model.termination_rate > 0)
    if sort in METRICS and sort not in metrics:
        metrics += (sort,)

    genes = _chosen(read_genes(args.file, fasta=args.fasta), args.gene)
    with options.executor_from(args) as executor, progress_bar("Scanning") as progress:
        result = scan(
            genes,
            model,
            **sources,
            metrics=metrics,
            threads=args.threads,
            executor=executor,
            checkpoint=args.checkpoint,
            progress=progress,
        )
    gene_options.warn_of_skipped(result.skipped)

    headline = "protected_fraction" if "protected_fraction" in result else metrics[0]
    is_cut = output.format == "table" and not (output.path or args.top) and len(result) > _MOST_ROWS
    if is_cut:
        sort = sort or headline
    shown = _ordered(result, sort, args.descending, _SHORT_LIST if is_cut else args.top)
    order = f", {'highest' if args.descending else 'lowest'} {sort} first" if sort else ""
    output.emit(shown._document(), shown.columns, lambda: _views(result, shown, order, output))
    if output.plot:
        from ttc.plots.genes import plot_scan

        plot_scan(output.plot, result, sort if sort in METRICS else headline, args.descending)


def _sort_column(args: argparse.Namespace) -> str | None:
    if args.top is not None and args.top < 1:
        raise InputError(f"--top must be at least 1, not {args.top}")
    if args.sort is None:
        if args.descending:
            raise InputError("--descending needs --sort")
        return None
    column: str = args.sort.replace("-", "_")
    if column not in _SORTABLE:
        raise unknown_name("column", column, _SORTABLE)
    return column


def _chosen(genes: Genes, lists: list[str] | None) -> Genes:
    if lists is None:
        return genes
    names = [name for text in lists for name in text.split(",")]
    chosen = (gene_options.choose_gene(genes, name) for name in names if name.strip())
    return Genes(dict.fromkeys(chosen), source=genes.source)


def _ordered(result: ScanResult, sort: str | None, descending: bool, top: int | None) -> ScanResult:
    order = np.arange(len(result))
    if sort is not None:
        values = result[sort]
        keys = np.array([text.casefold() for text in values]) if values.dtype == object else values
        order = np.argsort(keys, kind="stable")
    return result._rows((order[::-1] if descending else order)[:top])


def _views(
    result: ScanResult, shown: ScanResult, order: str, output: Output
) -> Iterator[RenderableType]:
    def say(text: str, style: str = "") -> RenderableType:
        return plain(text, ascii_only=output.ascii_only, style=style)

    yield say(f"Scan of {result.source} with {result.rate_sources}; {describe_model(result.model)}")
    names = ["name", *["locus_tag"] * any(result["locus_tag"]), "length"]
    if "table" in result["initiation_source"]:
        names += ["initiation_rate", "initiation_source"]
    names += [name for name in result.columns if name in METRICS]
    rows = zip(*(shown[name].tolist() for name in names), strict=True)
    yield text_table(names, rows, ascii_only=output.ascii_only)
    part = f"{len(shown):,} of " if len(shown) < len(result) else ""
    yield say(f"{part}{len(result):,} genes{order}; {len(result.skipped):,} skipped.")
    yield say("For every gene and metric, use --output FILE.csv or --format csv.", "dim")
