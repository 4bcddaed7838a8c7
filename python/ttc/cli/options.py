"""The flags that commands share: the model, and how work is run."""

import argparse
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ttc.cli.gene_options import add_gene_options, with_gene
from ttc.errors import InputError, optional_module
from ttc.executors import ExecutorLike
from ttc.files.parameters import parse_value, read_fields, with_profile_length
from ttc.files.profiles import read_profiles
from ttc.model import Model
from ttc.quantities import METRICS, PARAMETERS, metric_names


def add_model_options(parser: argparse.ArgumentParser, *, gene: bool = True) -> None:
    """With `gene`, also the flags that make the model that of a real gene."""
    group = parser.add_argument_group("model")
    for name, parameter in PARAMETERS.items():
        if parameter.kind is bool:
            group.add_argument(
                parameter.flag, action=argparse.BooleanOptionalAction, help=parameter.help
            )
            continue
        aliases = [f"--{parameter.ascii.replace('_', '-')}"] if parameter.ascii else []
        group.add_argument(
            parameter.flag,
            *aliases,
            dest=name,
            metavar="N" if parameter.kind is int else "X",
            help=f"{parameter.help} Default {parameter.default:g} {parameter.unit}.",
        )
    group.add_argument(
        "--params", metavar="FILE", help="Read parameters from TOML or JSON; flags override them."
    )
    group.add_argument(
        "--profiles",
        metavar="FILE",
        help="A table of per-site multipliers, with any of the columns ribosome, rnap, pause and "
        "resume. Its rows set the length.",
    )
    if gene:
        add_gene_options(parser)


def model_from(args: argparse.Namespace) -> Model:
    """The defaults, changed by --params, then by --profiles, then by the flags and the gene."""
    fields: dict[str, Any] = read_fields(args.params) if args.params else {}
    if args.profiles:
        fields = with_profile_length(fields | read_profiles(args.profiles) | {"origin": None})
    fields |= flag_values(args)
    try:
        model = Model(**fields)
    except TypeError as error:
        raise InputError(f"{args.params}: {error}") from None
    return with_gene(model, args) if "sequence" in args else model


def flag_values(args: argparse.Namespace) -> dict[str, float]:
    """The scalar parameters that were given as flags."""
    return {
        name: parse_value(parameter, value) if isinstance(value, str) else value
        for name, parameter in PARAMETERS.items()
        if (value := getattr(args, name)) is not None
    }


def whole_number(text: str) -> int:
    """An argparse type that also takes 1e6."""
    try:
        return int(text)
    except ValueError:
        try:
            if float(text).is_integer():
                return int(float(text))
        except ValueError:
            pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def add_metrics_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--metrics",
        "--metric",
        action="append",
        metavar="NAMES",
        help=f"Only these metrics, separated by commas: {', '.join(METRICS)}.",
    )


def metrics_from(args: argparse.Namespace) -> tuple[str, ...]:
    if args.metrics is None:
        return metric_names(None)
    return metric_names(",".join(args.metrics).replace("-", "_").replace(",", " ").split())


def add_seed_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--seed", type=whole_number, metavar="N", help="Default: one is drawn, and reported."
    )


def add_run_options(
    parser: argparse.ArgumentParser, *, scheduler: bool = False, checkpoint: bool = False
) -> None:
    group = parser.add_argument_group("running")
    group.add_argument("--threads", type=whole_number, metavar="N", help="Default: every core.")
    if scheduler:
        group.add_argument(
            "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."
        )
    if checkpoint:
        group.add_argument(
            "--checkpoint",
            metavar="FILE",
            help="Keep finished work here, so that the same command resumes after an interruption.",
        )


@contextmanager
def executor_from(args: argparse.Namespace) -> Iterator[ExecutorLike | None]:
    if args.scheduler is None:
        yield None
        return
    distributed = optional_module("distributed", "--scheduler", "dask[distributed]")
    # Dask logs a traceback for a lost scheduler, which we report in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(args.scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {args.scheduler}: {error}") from None
    with client:
        yield client
