"""`ttc simulate`"""

import argparse
from collections.abc import Iterator

from rich.console import RenderableType

from ttc.cli import options
from ttc.cli.output import Output, add_output_options, metric_columns, progress_bar
from ttc.delay_views import delay_histogram
from ttc.files.documents import new_document
from ttc.files.export import write_csv
from ttc.model import Model
from ttc.simulation import (
    DEFAULT_TRAJECTORIES,
    Simulation,
    Trajectory,
    checked_seed,
    simulate,
    trajectory,
)
from ttc.terminal.tables import describe_model, metric_table, plain

_MOST_FOR_CHART = 5_000_000
"""Larger runs keep no samples unless a file needs them, so that memory stays small."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model_options(parser)
    group = parser.add_argument_group("simulation")
    group.add_argument(
        "--trajectories",
        "-n",
        type=options.whole_number,
        metavar="N",
        help=f"How many to run. Default {DEFAULT_TRAJECTORIES}, or 1 with --trajectory.",
    )
    options.add_seed_option(group)
    group.add_argument("--samples", metavar="FILE", help="Write a CSV row for each trajectory.")
    group.add_argument(
        "--trajectory",
        metavar="FILE",
        help="Write a CSV row for each event of the first trajectory. With one trajectory, "
        "--plot draws it.",
    )
    add_output_options(parser)
    options.add_run_options(parser, scheduler=True)


def run(args: argparse.Namespace) -> None:
    model, output = options.model_from(args), Output.of(args, args.samples, args.trajectory)
    seed = checked_seed(args.seed)
    path = _write_trajectory(model, seed, args.trajectory) if args.trajectory else None
    count = args.trajectories
    if count is None:
        count = 1 if path and not args.samples else DEFAULT_TRAJECTORIES
    keep = bool(args.samples or args.plot) or (
        output.format == "table" and count <= _MOST_FOR_CHART
    )
    with options.executor_from(args) as executor, progress_bar("Simulating") as progress:
        runs = simulate(
            model, count, seed, args.threads, keep, executor=executor, progress=progress
        )

    made_by = {"seed": seed, "trajectories": count}
    columns = {"value": runs.to_dict(), "stderr": runs.stderr}
    if args.samples and runs.samples:
        write_csv(args.samples, runs.samples, new_document("samples", model, **made_by))
    output.emit(
        new_document("simulation", model, **made_by, metrics=runs.to_dict(), stderr=runs.stderr),
        metric_columns(columns),
        lambda: _views(runs, output),
    )
    if output.plot:
        from ttc.plots import plot_simulation, plot_trajectory

        if path and count == 1:
            plot_trajectory(output.plot, path)
        else:
            plot_simulation(output.plot, runs)


def _write_trajectory(model: Model, seed: int, file: str) -> Trajectory:
    with progress_bar("Recording a trajectory") as progress:
        path = trajectory(model, seed, progress=progress)
    write_csv(file, path._columns(), new_document("trajectory", model, seed=seed))
    return path


def _views(runs: Simulation, output: Output) -> Iterator[RenderableType]:
    from ttc.terminal.charts import Series, curve_chart

    count = "One trajectory" if runs.trajectories == 1 else f"{runs.trajectories:,} trajectories"
    title = f"{count} of {describe_model(runs.model)}; seed {runs.seed}"
    yield plain(title, ascii_only=output.ascii_only)
    columns = {"value": runs.to_dict(), "stderr": runs.stderr}
    yield metric_table(columns, ascii_only=output.ascii_only)
    if runs.samples and runs.trajectories > 1:
        bins = min(output.chart_width - 12, int(2 * runs.trajectories**0.5))
        yield curve_chart(
            [Series("", *delay_histogram(runs.samples["delay"], bins), kind="histogram")],
            width=output.chart_width,
            height=15,
            x_label="delay (s)",
            y_label="density (1/s)",
            ascii_only=output.ascii_only,
        )
