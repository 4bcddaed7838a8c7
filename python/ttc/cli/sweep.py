"""`ttc sweep`"""

import argparse
import math
from collections.abc import Iterator

from rich.console import RenderableType

from ttc.axes import SYNTAX, parse_axis, parse_times
from ttc.cli import options
from ttc.cli.output import Output, add_output_options, progress_bar
from ttc.errors import InputError
from ttc.model import Floats
from ttc.sweeps import METHODS, TRAJECTORIES_PER_POINT, Sweep, sweep
from ttc.terminal.tables import describe_model, plain, text_table

_HEADLINE_METRICS = ("coupling", "protected_fraction", "delay", "rnap_velocity")
"""A terminal has no room for all, so these are shown unless others are named."""

_MOST_ROWS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("sweep")
    group.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="AXIS",
        help=f"{SYNTAX}. Repeat it for more axes.",
    )
    options.add_metrics_option(group)
    group.add_argument("--method", choices=METHODS, default="exact", help="Default: exact.")
    group.add_argument(
        "--trajectories",
        "-n",
        type=options.whole_number,
        metavar="N",
        help=f"For each simulated point. Default {TRAJECTORIES_PER_POINT}.",
    )
    options.add_seed_option(group)
    group.add_argument(
        "--delay-times",
        metavar="TIMES",
        help="Also find the delay's density at these times, as in 0:20:201.",
    )
    options.add_model_options(parser)
    add_output_options(parser, npz=True)
    options.add_run_options(parser, scheduler=True, checkpoint=True)


def run(args: argparse.Namespace) -> None:
    model, metrics, output = options.model_from(args), options.metrics_from(args), Output.of(args)
    axes = _axes(args.vary)
    if output.plot and sum(len(values) > 1 for values in axes.values()) > 2:
        raise InputError("--plot draws one or two axes, and this sweep has more")
    if output.format == "table" and args.metrics is None:
        metrics = _HEADLINE_METRICS
    with options.executor_from(args) as executor, progress_bar("Sweeping") as progress:
        grid = sweep(
            model,
            axes,
            metrics,
            args.method,
            args.threads,
            executor,
            trajectories=args.trajectories,
            seed=args.seed,
            delay_times=None if args.delay_times is None else parse_times(args.delay_times),
            checkpoint=args.checkpoint,
            progress=progress,
        )
    drawn = metrics if args.metrics else metrics[:1]
    output.emit(grid._document(), grid._columns(), lambda: _views(grid, drawn, output))
    if output.plot:
        from ttc.plots import plot_sweep

        plot_sweep(output.plot, grid, metrics if args.metrics else _HEADLINE_METRICS)


def _axes(texts: list[str]) -> dict[str, Floats]:
    axes = {}
    for name, values in map(parse_axis, texts):
        if name in axes:
            raise InputError(f"--vary names {name} twice")
        axes[name] = values
    return axes


def _views(grid: Sweep, drawn: tuple[str, ...], output: Output) -> Iterator[RenderableType]:
    from ttc.terminal.charts import sweep_chart

    how = f"{grid.trajectories} trajectories a point, seed {grid.seed}" if grid.stderr else "exact"
    yield plain(f"Sweep of {describe_model(grid.model)}; {how}", ascii_only=output.ascii_only)
    count, rank = math.prod(grid.shape), len(grid.shape)
    is_listed = output.path is not None or (rank != 2 and count <= _MOST_ROWS)
    if is_listed:
        columns = {n: c.tolist() for n, c in grid._columns().items() if "_pdf_" not in n}
        columns.pop("seed", None)
        yield text_table(list(columns), zip(*columns.values(), strict=True))
    if rank <= 2 and count > 1:
        for metric in drawn:
            width, height = output.chart_width, 16 if rank == 1 else 22
            yield sweep_chart(
                grid, metric, width=width, height=height, ascii_only=output.ascii_only
            )
    if not is_listed or grid.delay_pdf is not None:
        yield plain("For all the numbers, add --format csv or --output FILE.", style="dim")
