"""`ttc fit`: fits to delays or bulk measurements, the test for binding, and its power."""

import argparse
import re
from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType

from ttc.cli import options
from ttc.cli.output import Output, add_output_options, progress_bar
from ttc.errors import InputError
from ttc.files.cells import ambiguous_mark, parse_number
from ttc.files.units import SECONDS, seconds_in
from ttc.fitting.binding import DEFAULT_BOOTSTRAPS, LEVEL, BindingTest, binding_test
from ttc.fitting.bulk import BulkFit, fit_bulk
from ttc.fitting.molecules import Fit, fit
from ttc.fitting.power import (
    DEFAULT_EXPERIMENTS,
    DEFAULT_MOST,
    DEFAULT_POWER,
    BindingPower,
    binding_power,
)
from ttc.fitting.reading import read_delays
from ttc.fitting.results import Report
from ttc.fitting.space import RANGES
from ttc.fitting.views import fitted_curve, histogram
from ttc.terminal.tables import plain, text_table

_FIT, _TEST, _BULK, _POWER = "a fit to delays", "--test-binding", "--bulk", "--power"

_USED_BY = {
    "free": (_FIT, _TEST, _BULK, _POWER),
    "bounds": (_FIT, _TEST, _BULK),
    "confidence": (_FIT, _BULK),
    "column": (_FIT, _TEST),
    "unit": (_FIT, _TEST, _BULK),
    "noise": (_FIT, _TEST, _POWER),
    "cutoff": (_FIT, _TEST, _POWER),
    "per_condition": (_BULK,),
    "bootstraps": (_TEST,),
    "level": (_POWER,),
    "max_molecules": (_POWER,),
    "experiments": (_POWER,),
    "seed": (_TEST, _POWER),
    "threads": (_FIT, _TEST, _BULK, _POWER),
    "scheduler": (_TEST, _POWER),
    "plot": (_FIT, _TEST, _BULK),
}
"""The tasks that each flag serves. To ignore it in another would mislead."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data", nargs="?", metavar="FILE", help="A table with a delay for each molecule."
    )
    group = parser.add_argument_group("fitting")
    group.add_argument(
        "--free",
        action="append",
        metavar="NAMES",
        help=f"The parameters to fit, separated by commas: {', '.join(RANGES)}. Default for "
        "delays: ribosome_rate; 'none' fits only binding in the test.",
    )
    group.add_argument(
        "--bounds",
        action="append",
        metavar="NAME=LOW:HIGH",
        help="Search a parameter over this range. May be repeated.",
    )
    group.add_argument("--confidence", type=_share, metavar="X", help="Of intervals. Default 0.95.")

    group = parser.add_argument_group("data")
    group.add_argument("--column", metavar="NAME", help="The delays' column, by name or number.")
    group.add_argument(
        "--unit", metavar="UNIT", help=f"Of the file's times: {', '.join(SECONDS)}. Default s."
    )
    group.add_argument(
        "--noise",
        metavar="TIME",
        help="Standard deviation of Gaussian timing noise, as in 0.3 (seconds) or 300ms.",
    )
    group.add_argument(
        "--cutoff", metavar="TIME", help="When watching stopped; delays that reach it are censored."
    )

    group = parser.add_argument_group("other tasks")
    tasks = group.add_mutually_exclusive_group()
    tasks.add_argument(
        _TEST, action="store_true", help="Test the delays for binding, against binding_rate 0."
    )
    tasks.add_argument(
        _BULK,
        action="store_true",
        help="FILE holds mean velocities or times, with their errors, by condition.",
    )
    tasks.add_argument(
        _POWER,
        nargs="?",
        const=DEFAULT_POWER,
        type=_share,
        metavar="X",
        help="With no FILE: how many molecules would show the model's binding with this power. "
        f"Default {DEFAULT_POWER}.",
    )
    group.add_argument(
        "--per-condition",
        action="append",
        metavar="NAMES",
        help="For --bulk: parameters fitted for each condition; those of --free are shared.",
    )
    for flag, text in {
        "--bootstraps": f"For {_TEST}: data sets drawn. Default {DEFAULT_BOOTSTRAPS}.",
        "--experiments": f"For {_POWER}: experiments simulated. Default {DEFAULT_EXPERIMENTS}.",
        "--max-molecules": f"For {_POWER}: the most that are feasible. Default {DEFAULT_MOST}.",
    }.items():
        group.add_argument(flag, type=options.whole_number, metavar="N", help=text)
    group.add_argument(
        "--level", type=_share, metavar="X", help=f"For {_POWER}: of the test. Default {LEVEL}."
    )
    options.add_seed_option(group)
    options.add_model_options(parser)
    add_output_options(parser)
    options.add_run_options(parser, scheduler=True)


def run(args: argparse.Namespace) -> None:
    task = _task(args)
    keywords = _keywords(args, task)
    model = options.model_from(args)
    output = Output.of(args)
    result: Fit | BindingTest | BulkFit | BindingPower
    if task in (_FIT, _TEST):
        delays = read_delays(args.data, column=args.column, unit=args.unit)
    label = {_TEST: "Testing", _POWER: "Simulating experiments"}.get(task, "Fitting")
    with options.executor_from(args) as executor, progress_bar(label) as progress:
        running = {"threads": args.threads, "executor": executor, "progress": progress}
        if task == _FIT:
            result = fit(delays, model, progress=progress, **keywords)
        elif task == _BULK:
            result = fit_bulk(args.data, model, unit=args.unit, progress=progress, **keywords)
        elif task == _TEST:
            result = binding_test(delays, model, **keywords, **running)
        else:
            result = binding_power(model, power=args.power, **keywords, **running)
    output.emit(result.to_dict(), result._columns(), lambda: _views(result, output))
    if output.plot and not isinstance(result, BindingPower):
        result.plot(output.plot)


def _task(args: argparse.Namespace) -> str:
    if args.power is not None:
        if args.data is not None:
            raise InputError(f"{_POWER} plans an experiment, and takes no FILE; got {args.data}")
        return _POWER
    if args.data is None:
        raise InputError(
            "give a FILE of measurements, as in: ttc fit delays.csv --free ribosome_rate; or plan "
            f"an experiment with {_POWER}"
        )
    return _TEST if args.test_binding else _BULK if args.bulk else _FIT


def _keywords(args: argparse.Namespace, task: str) -> dict[str, Any]:
    """The flags that were given, as arguments of the task's function."""
    given = {name: getattr(args, name) for name in _USED_BY if getattr(args, name) is not None}
    for name in given:
        if task not in _USED_BY[name]:
            flag, users = "--" + name.replace("_", "-"), " or ".join(_USED_BY[name])
            raise InputError(f"{flag} has no use in {task}; it goes with {users}")
    for name in given.keys() & {"noise", "cutoff"}:
        given[name] = _time(given[name], f"--{name}", args.unit)
    if "bounds" in given:
        given["bounds"] = dict(map(_bound, given["bounds"]))
    if given.get("free") == ["none"]:
        given["free"] = []
    used_apart = ("column", "unit", "threads", "scheduler", "plot")
    return {name: value for name, value in given.items() if name not in used_apart}


def _number(text: str) -> float | None:
    return None if ambiguous_mark(text.strip()) == "," else parse_number(text.strip())


def _share(text: str) -> float:
    """An argparse type for 0.8 or 80%."""
    if (value := _number(text.removesuffix("%"))) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share, such as 0.8 or 80%")
    return value / 100 if text.endswith("%") else value


def _time(text: str, flag: str, file_unit: str | None) -> float:
    match = re.fullmatch(r"(.*\d\.?)\s*([^\W\d]*)", text.strip())
    if not match or (value := _number(match[1])) is None:
        raise InputError(f"{flag} must be a time, such as 0.3 (seconds) or 300ms; got {text!r}")
    if value and not match[2] and file_unit and seconds_in(file_unit) != 1:
        raise InputError(f"{flag} {text} needs its unit: write {text}s or {text}{file_unit}")
    return value * seconds_in(match[2] or "s")


def _bound(text: str) -> tuple[str, list[float | None]]:
    name, _, span = text.partition("=")
    ends = [_number(end) for end in span.split(":")]
    if len(ends) != 2 or None in ends:
        raise InputError(f"--bounds must read like ribosome_rate=5:20; got {text!r}")
    return name, ends


def _views(result: Report, output: Output) -> Iterator[RenderableType]:
    ascii_only = output.ascii_only
    yield plain(result._title(), ascii_only=ascii_only)
    if isinstance(result, Fit | BindingTest):
        yield _chart(result, output)
    for headings, rows in result._listings():
        yield text_table(headings, rows, ascii_only=ascii_only)
    for sentence in result._sentences():
        yield plain(sentence, ascii_only=ascii_only)


def _chart(result: Fit | BindingTest, output: Output) -> RenderableType:
    from ttc.terminal.charts import Series, curve_chart

    experiment = result._experiment
    bars = histogram(experiment, output.chart_width - 12)
    series = [Series("data", *bars, kind="histogram", style="bright_black")]
    looks = [("cyan", "*"), ("red", "+")]
    for (label, model), (style, marker) in zip(result._curves().items(), looks, strict=False):
        curve = fitted_curve(experiment, model, "pdf")
        series.append(Series(label, *curve, style=style, marker=marker))
    return curve_chart(
        series,
        width=output.chart_width,
        height=17,
        x_label="delay (s)",
        y_label="density (1/s)",
        ascii_only=output.ascii_only,
    )
