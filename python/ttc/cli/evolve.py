"""`ttc evolve`"""

import argparse
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from rich.console import RenderableType

from ttc.axes import parse_times
from ttc.cli import options
from ttc.cli.output import Output, add_output_options, progress_bar
from ttc.dynamics import Evolution, FirstContact, evolve, first_contact, mean_site
from ttc.files.documents import new_document
from ttc.model import Floats, Model
from ttc.terminal.charts import Series, curve_chart
from ttc.terminal.scales import is_logarithmic
from ttc.terminal.tables import describe_model, plain, text_table

_MOST_ROWS = 25
"""A terminal shows a selection of longer tables."""

_SHOWN = {
    "completion": "finished transcripts and proteins, binding and pausing",
    "positions": "the probability of each site of each machine",
    "contact": "when the ribosome first touches the RNAP",
    "contact-sites": "where it does",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("evolve")
    group.add_argument(
        "--times",
        metavar="TIMES",
        help="In seconds: FIRST:LAST:COUNT, log:FIRST:LAST:COUNT or A,B,C. Default: from 0 until "
        "almost every run has finished.",
    )
    group.add_argument(
        "--show",
        choices=_SHOWN,
        default="completion",
        help="; ".join(f"{name}: {text}" for name, text in _SHOWN.items())
        + ". Default: completion.",
    )
    options.add_model_options(parser)
    add_output_options(parser)
    options.add_run_options(parser)


def run(args: argparse.Namespace) -> None:
    model, output = options.model_from(args), Output.of(args)
    times = None if args.times is None else parse_times(args.times)
    if args.show.startswith("contact"):
        with progress_bar("Finding the first contact") as progress:
            contact = first_contact(model, times, threads=args.threads, progress=progress)
        _emit_contact(contact, output, by_site=args.show == "contact-sites")
        return
    with progress_bar("Solving the master equation") as progress:
        evolution = evolve(model, times, threads=args.threads, progress=progress)
    (_emit_positions if args.show == "positions" else _emit_completion)(evolution, output)


def _emit_completion(evolution: Evolution, output: Output) -> None:
    names = ("transcribed", "translated", "bound", "paused")
    curves = {name: getattr(evolution, name) for name in names}
    curves["mean_ribosome"] = mean_site(evolution.ribosome)
    curves["mean_rnap"] = mean_site(evolution.rnap)
    columns = {"time": evolution.times} | curves

    def views() -> Iterator[RenderableType]:
        yield _title("Progress in time", evolution.model, output)
        yield from _listing({name: columns[name] for name in ("time", *names)}, output)
        yield from _chart(columns, names[:2], "probability", output)

    document = new_document("evolution", evolution.model, times=evolution.times, **curves)
    output.emit(document, columns, views)
    if output.plot:
        from ttc.plots.dynamics import plot_completion

        plot_completion(output.plot, evolution)


def _emit_positions(evolution: Evolution, output: Output) -> None:
    laws = {"ribosome": evolution.ribosome, "rnap": evolution.rnap}
    times, sites = evolution.times, np.arange(evolution.model.length + 1)
    columns = {"time": times.repeat(len(sites)), "site": np.tile(sites, len(times))}

    def views() -> Iterator[RenderableType]:
        summary = {"time": times}
        for name, law in zip("mn", laws.values(), strict=True):
            for percent in (5, 50, 95):
                summary[f"{name} {percent}%"] = (law.cumsum(axis=1) < percent / 100).sum(axis=1)
        yield _title("Sites of the ribosome (m) and the RNAP (n)", evolution.model, output)
        yield from _listing(summary, output, is_summary=True)
        yield from _chart(summary, ("n 50%", "m 50%"), "site", output)

    output.emit(
        new_document(
            "positions",
            evolution.model,
            times=times,
            sites=sites,
            ribosome=evolution.ribosome,
            rnap=evolution.rnap,
        ),
        columns | {name: law.ravel() for name, law in laws.items()},
        views,
    )
    if output.plot:
        from ttc.plots.dynamics import plot_positions

        plot_positions(output.plot, evolution)


def _emit_contact(contact: FirstContact, output: Output, *, by_site: bool) -> None:
    units = {"probability": "", "mean_time": "s", "mean_site": "codons"}
    metrics = {name: getattr(contact, name) for name in units}
    columns: dict[str, Any] = {"time": contact.times, "cdf": contact.cdf, "pdf": contact.pdf}
    if by_site:
        sites = np.arange(1, contact.model.length)
        columns = {"site": sites, "probability": contact.by_site[sites]}

    def views() -> Iterator[RenderableType]:
        yield _title("First contact", contact.model, output)
        rows = [(name, metrics[name], unit) for name, unit in units.items()]
        yield text_table(["name", "value", "unit"], rows)
        yield from _listing(columns, output)
        label = "probability of first contact there" if by_site else "probability of contact so far"
        yield from _chart(columns, tuple(columns)[1:2], label, output)

    arrays = {name: getattr(contact, name) for name in ("times", "cdf", "pdf", "by_site")}
    document = new_document("first_contact", contact.model, metrics=metrics, **arrays)
    output.emit(document, columns, views)
    if output.plot:
        from ttc.plots.dynamics import plot_first_contact

        plot_first_contact(output.plot, contact)


def _title(what: str, model: Model, output: Output) -> RenderableType:
    return plain(f"{what} for {describe_model(model)}", ascii_only=output.ascii_only)


def _listing(
    columns: dict[str, Floats], output: Output, *, is_summary: bool = False
) -> Iterator[RenderableType]:
    # Further digits of a probability are the inversion's noise.
    cells = [
        (c if n in ("time", "pdf", "probability") else c.round(7)).tolist()
        for n, c in columns.items()
    ]
    rows = list(zip(*cells, strict=True))
    stride = 1 if output.path else _round_stride(len(rows))
    yield text_table(list(columns), rows[::stride])
    if stride > 1 or is_summary:
        yield plain("For all the numbers, add --format csv.", style="dim")


def _round_stride(rows: int) -> int:
    strides: Iterator[int] = (lead * 10**power for power in count() for lead in (1, 2, 5))
    return next(stride for stride in strides if rows <= _MOST_ROWS * stride)


def _chart(
    columns: dict[str, Floats], names: tuple[str, ...], label: str, output: Output
) -> Iterator[RenderableType]:
    """The named columns against the first."""
    along = next(iter(columns))
    x, order = np.unique(columns[along], return_index=True)
    if len(x) < 4:
        return
    series = [
        Series(name * (len(names) > 1), x, columns[name][order], style=style, marker=marker)
        for name, style, marker in zip(names, ("cyan", "yellow"), ("", "o"), strict=False)
    ]
    yield curve_chart(
        series,
        width=output.chart_width,
        height=15,
        x_label="time (s)" if along == "time" else along,
        y_label=label,
        x_log=is_logarithmic(x),
        ascii_only=output.ascii_only,
    )
