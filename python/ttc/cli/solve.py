"""`ttc solve`"""

import argparse
import warnings
from collections.abc import Iterator

from rich.console import RenderableType

from ttc.cli import options
from ttc.cli.gene_map import emit_map
from ttc.cli.output import Output, add_output_options, metric_columns, progress_bar
from ttc.delay_views import DELAY_METRICS, delay_density
from ttc.errors import LimitError
from ttc.exact import Solution, solve
from ttc.files.documents import new_document
from ttc.terminal.tables import describe_model, metric_table, plain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_metrics_option(parser)
    parser.add_argument(
        "--map",
        action="store_true",
        help="Give the gap, binding, protection and loss to Rho along the gene.",
    )
    add_output_options(parser)
    options.add_run_options(parser)


def run(args: argparse.Namespace) -> None:
    model, metrics, output = options.model_from(args), options.metrics_from(args), Output.of(args)
    with progress_bar("Solving") as progress:
        solution = solve(model, metrics + DELAY_METRICS, args.threads, progress=progress)
    values = {name: getattr(solution, name) for name in metrics}
    if args.map:
        emit_map(solution, values, output)
        return
    output.emit(
        new_document("solution", model, metrics=values),
        metric_columns({"value": values}),
        lambda: _views(solution, values, output),
    )
    if output.plot:
        from ttc.plots import plot_solution

        plot_solution(output.plot, solution)


def _views(
    solution: Solution, values: dict[str, float], output: Output
) -> Iterator[RenderableType]:
    from ttc.terminal.charts import Series, curve_chart

    yield plain(f"Exact solution of {describe_model(solution.model)}", ascii_only=output.ascii_only)
    yield metric_table({"value": values}, ascii_only=output.ascii_only)
    try:
        with progress_bar("Finding the delay's density") as progress:
            times, density = delay_density(solution, progress=progress)
    except LimitError as error:
        warnings.warn(f"the delay is not drawn: {error}", stacklevel=1)
        return
    yield curve_chart(
        [Series("", times, density)],
        width=output.chart_width,
        height=19,
        peaks=True,
        x_label="delay (s)",
        y_label="density (1/s)",
        ascii_only=output.ascii_only,
    )
