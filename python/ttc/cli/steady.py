"""`ttc steady`"""

import argparse
import dataclasses
import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from rich.console import RenderableType

from ttc import theory
from ttc.cli import options
from ttc.cli.output import Output, add_output_options
from ttc.errors import InputError, LimitError
from ttc.files.documents import new_document
from ttc.files.export import write_csv
from ttc.model import Model
from ttc.steady import (
    STEADY_METRICS,
    SteadyState,
    gap_curve,
    likely_gaps,
    runaway_reason,
    steady_state,
)
from ttc.terminal.charts import Series, curve_chart
from ttc.terminal.tables import describe_model, plain, text_table

_MISSED = 1e-9
"""The share of the law that lies beyond the last row of --law."""

_MOST_GAPS = 2_000_000


class _Value(NamedTuple):
    name: str
    symbol: str
    value: float
    unit: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model_options(parser, gene=False)
    parser.add_argument(
        "--law", metavar="FILE", help="Write P(d, a, b) as CSV, with a row for each gap d."
    )
    add_output_options(parser)


def run(args: argparse.Namespace) -> None:
    model, output = options.model_from(args), Output.of(args, args.law)
    steady = steady_state(model)
    if steady.runaway and (args.law or output.plot):
        flag = "--law" if args.law else "--plot"
        raise InputError(f"{flag} needs a stationary law, but {runaway_reason(steady)}")
    if steady.runaway and output.format != "table":
        warnings.warn(f"there is no steady state: {runaway_reason(steady)}", stacklevel=1)
    if args.law:
        _write_law(steady, args.law)
    exact = [
        _Value(name, STEADY_METRICS[name].ascii, value, STEADY_METRICS[name].unit)
        for name, value in steady.to_dict().items()
    ]
    forms, estimates = _closed_forms(model), _estimates(steady)
    document = new_document(
        "steady_state",
        model,
        runaway=steady.runaway,
        metrics=steady.to_dict(),
        closed_forms={form.name: form.value for form in forms},
        approximations=estimates,
    )
    output.emit(
        document,
        _columns(exact, forms, estimates),
        lambda: _views(steady, exact, forms, estimates, output),
    )
    if output.plot:
        from ttc.plots.dynamics import plot_steady_state

        plot_steady_state(output.plot, steady)


def _closed_forms(model: Model) -> list[_Value]:
    """Those that estimate none of the exact metrics."""
    forms = [
        _Value(form.__name__, symbol, form(model), unit)
        for form, symbol, unit in [
            (theory.free_rnap_velocity, "q_bar", "codons/s"),
            (theory.pushed_rnap_velocity, "q_bar*", "codons/s"),
            (theory.speed_ratio, "p/q_bar", ""),
            (theory.contact_probability, "P(d=0|a=1,b=0)", ""),
            (theory.traffic_jam_velocity, "E[V|a=1,b=0]", "codons/s"),
        ]
    ]
    if theory.scenario(model) and model.pause_rate:
        cycle = theory.cycle(model)
        forms += [
            _Value("scenario", "", cycle.scenario, ""),
            _Value("cycle_length", "L_bar", cycle.length, "codons"),
            _Value("cycle_mean", "E[tau]", cycle.mean, "s"),
            _Value("cycle_variance", "Var[tau]", cycle.variance, "s^2"),
        ]
        for end, value in zip(("low", "high"), cycle.velocity_range, strict=True):
            forms.append(_Value(f"velocity_{end}", f"at L={model.length}", value, "codons/s"))
    return forms


def _estimates(steady: SteadyState) -> list[dict[str, Any]]:
    return [
        dataclasses.asdict(found)
        | {"valid": found.valid, "exact": getattr(steady, found.steady_metric)}
        for found in theory.approximations(steady.model)
        if found.steady_metric
    ]


def _columns(
    exact: list[_Value], forms: list[_Value], estimates: list[dict[str, Any]]
) -> dict[str, list[Any]]:
    rows = [(*value, "exact", math.nan, "") for value in exact]
    rows += [(*form, "closed form", math.nan, "") for form in forms]
    for found in estimates:
        metric = STEADY_METRICS[found["steady_metric"]]
        value = _Value(metric.name, metric.ascii, found["value"], metric.unit)
        rows.append((*value, found["name"], found["exact"], "; ".join(found["unmet"])))
    headings = (*_Value._fields, "source", "exact", "unmet")
    return dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True))


def _views(
    steady: SteadyState,
    exact: list[_Value],
    forms: list[_Value],
    estimates: list[dict[str, Any]],
    output: Output,
) -> Iterator[RenderableType]:
    yield plain(
        f"The endless gene for {describe_model(steady.model)}", ascii_only=output.ascii_only
    )
    if steady.runaway:
        yield plain(f"There is no steady state: {runaway_reason(steady)}.", style="bold")
    # A steady pair's own speeds would only repeat its velocity.
    shown = [row for row in exact if steady.runaway or not row.name.endswith("_velocity")]
    yield text_table(_Value._fields, shown)
    yield plain("The paper's closed forms")
    yield text_table(_Value._fields, forms)
    if estimates:
        yield plain("The paper's approximations")
        rows = [
            (
                found["name"],
                STEADY_METRICS[found["steady_metric"]].ascii,
                found["value"],
                found["exact"],
                f"no: needs {'; '.join(found['unmet'])}" if found["unmet"] else "yes",
            )
            for found in estimates
        ]
        table = text_table(["name", "of", "value", "exact", "in range"], rows)
        table.columns[-1].max_width = 25
        yield table
    if not steady.runaway:
        gaps, law = gap_curve(steady)
        yield curve_chart(
            [Series("", gaps, law.sum(axis=(1, 2)))],
            width=output.chart_width,
            height=12,
            x_label="gap d (codons)",
            y_label="probability",
            ascii_only=output.ascii_only,
        )


def _write_law(steady: SteadyState, path: str) -> None:
    count = likely_gaps(steady, _MISSED)
    if count > _MOST_GAPS:
        raise LimitError(
            f"--law would have {count:,} rows, and the limit is {_MOST_GAPS:,}; in Python, "
            "ttc.steady_state(model).law(d) gives any gap"
        )
    gaps = np.arange(count)
    names = ("free_running", "free_paused", "bound_running", "bound_paused")
    columns = dict(zip(names, steady.law(gaps).reshape(count, 4).T, strict=True))
    write_csv(path, {"distance": gaps, **columns}, new_document("steady_law", steady.model))
