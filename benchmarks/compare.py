"""Time ttc against its peers on one core, and check that each gives ttc's numbers.

    python benchmarks/compare.py --plot docs/images/speed.png

The peers are installed in .venv-peers, and benchmarks/peers/ has a script for each. Tables go to
standard output as Markdown. The exit status is 1 if any contender disagrees with the exact
solver. Needs Linux or macOS, gcc and g++; memory is measured and capped only on Linux.
"""

import argparse
import functools
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import agreement
from comparison_report import Cell, Results, Timing, plot, tables
from contenders import CONTENDERS, Contender, Environment, NoResultError, Runner
from timing import format_seconds, hardware, pin_to_one_core

import ttc
from ttc.files.writing import check_writable
from ttc.quantities import PROFILES

COUPLED = ttc.Model(ribosome_rate=20)
"""The gene whose length is varied."""

_LONGEST_WITH_PROTECTION = 2000
"""The exact protected fraction is costly, so longer genes are checked without it."""


@dataclass(frozen=True)
class Effort:
    seconds: float
    """Of one round."""
    rounds: int
    time_cap: float
    megabytes: int


def gene_cases(is_quick: bool) -> dict[str, ttc.Model]:
    if is_quick:
        return {"defaults, p = 15": ttc.Model()}
    return {
        "slow, p = 5": ttc.Model(ribosome_rate=5),
        "defaults, p = 15": ttc.Model(),
        "fast, p = 25": ttc.Model(ribosome_rate=25),
        "lacZ": ttc.example_gene("lacZ").to_model(codon_rates="e_coli", pause_motif=True),
    }


def length_cases(is_quick: bool) -> dict[str, ttc.Model]:
    lengths = [10**power for power in range(2, 4 if is_quick else 7)]
    return {f"L = {length:,}": COUPLED.replace(length=length) for length in lengths}


@functools.cache
def exact_values(model: ttc.Model) -> dict[str, float]:
    names = ["transcription_time", "translation_time"]
    if model.length <= _LONGEST_WITH_PROTECTION:
        names.append("protected_fraction")
    return ttc.solve(model, ["coupling", *names, *(f"{name}_sd" for name in names)]).to_dict()


def time_grid(exact: dict[str, float]) -> dict[str, Any]:
    """One that outlasts every trajectory, and is fine enough to read mean times from."""
    horizon = exact["translation_time"] + 15 * exact["translation_time_sd"]
    step = min(exact["transcription_time_sd"], exact["translation_time_sd"]) / 3
    # Whole steps of a power of two, so that no peer's grid is spoilt by rounding.
    step = 2.0 ** math.floor(math.log2(step))
    steps = math.ceil(horizon / step)
    return {"horizon": steps * step, "grid_points": steps + 1}


def measure(contender: Contender, runner: Runner, model: ttc.Model, effort: Effort) -> Timing:
    given = model if contender.has_site_rates else model.replace(**dict.fromkeys(PROFILES))
    exact = exact_values(given)
    request = {"model": given.to_dict(), **vars(effort), **time_grid(exact)}
    reply = runner.ask(request, effort.time_cap)
    count = reply.get("trajectories")
    if count is None:
        runner.close()  # So that the next solve has a peak of memory of its own.
        verdict = agreement.of_solver(reply["values"], exact)
    else:
        verdict = agreement.of_simulator(reply["values"], count, exact)
    return Timing(reply["seconds"], verdict, count, reply["megabytes"], given != model)


def check_forecast(contender: Contender, shorter: Cell, factor: float, effort: Effort) -> None:
    """Skip a gene that is `factor` times as long as one that was already too much."""
    if isinstance(shorter, NoResultError):
        if shorter.brief != "failed":
            raise NoResultError("skipped: longer still")
        return
    seconds = shorter.seconds * factor**contender.growth
    if seconds > 2 * effort.time_cap:
        raise NoResultError(f"skipped: would take about {format_seconds(float(f'{seconds:.0e}'))}")


def compare(
    contenders: Sequence[Contender],
    environment: Environment,
    genes: dict[str, ttc.Model],
    lengths: dict[str, ttc.Model],
    effort: Effort,
) -> tuple[Results, list[str]]:
    """Every cell, and the versions of the packages."""
    results: Results = {contender: {} for contender in contenders}
    versions, runners = [f"ttc {ttc.__version__}"], {}
    provided: dict[str, str | NoResultError] = {}
    for contender in contenders:
        if (requirement := contender.requirement) is None:
            runners[contender] = Runner(contender, sys.executable)
            continue
        if requirement not in provided:
            try:
                provided[requirement] = version = environment.provide(requirement)
                versions.append(version)
            except NoResultError as error:
                provided[requirement] = error
        if isinstance(outcome := provided[requirement], NoResultError):
            results[contender] = dict.fromkeys(genes | lengths, outcome)
        else:
            runners[contender] = Runner(contender, environment.python)

    before = dict(zip(list(lengths)[1:], lengths, strict=False))
    try:
        # Case by case, so that the two times of a ratio are taken close together.
        for case, model in (genes | lengths).items():
            for contender, runner in runners.items():
                print(f"{case}: {contender.name}", file=sys.stderr)
                row = results[contender]
                try:
                    if shorter := before.get(case):
                        factor = model.length / lengths[shorter].length
                        check_forecast(contender, row[shorter], factor, effort)
                    row[case] = measure(contender, runner, model, effort)
                except NoResultError as error:
                    row[case] = error
    finally:
        for runner in runners.values():
            runner.close()
    return results, versions


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--quick", action="store_true", help="three cases, and rough times")
    add("--plot", type=Path, metavar="FILE", help="draw time against length as PNG, SVG or PDF")
    add("--time-cap", type=float, default=30, metavar="S", help="for each cell; default 30")
    add("--memory-cap", type=int, default=2000, metavar="MB", help="default 2000")
    add("--no-install", action="store_true", help="show peers that are not installed as missing")
    peers = Path(__file__).resolve().parents[1] / ".venv-peers"
    add("--environment", type=Path, default=peers, metavar="FOLDER", help="default .venv-peers")
    args = parser.parse_args(arguments)
    if not (0 < args.time_cap < math.inf and args.memory_cap > 0):
        parser.error("the caps must be positive numbers")
    if args.plot:
        if args.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
            parser.error("--plot must end in .png, .svg or .pdf")
        try:
            check_writable(args.plot)
        except ttc.InputError as error:
            parser.error(str(error))
    return args


def main(arguments: Sequence[str] | None = None) -> int:
    args = parse(arguments)
    pin_to_one_core()
    seconds, rounds = (0.15, 2) if args.quick else (0.5, 3)
    effort = Effort(seconds, rounds, args.time_cap, args.memory_cap)
    genes, lengths = gene_cases(args.quick), length_cases(args.quick)
    environment = Environment(args.environment.resolve(), not args.no_install)
    results, versions = compare(CONTENDERS, environment, genes, lengths, effort)

    sections: dict[str, Sequence[str]] = {
        "Genes (L = 335 unless named)": list(genes),
        f"Lengths, at p = {COUPLED.ribosome_rate:g}": list(lengths),
    }
    method = (
        f"{hardware()}. Processor time on one core, the best of {rounds} rounds of about "
        f"{seconds:g} s; at most {effort.time_cap:g} s and {effort.megabytes:,} MB a cell. "
        f"{', '.join(versions)}."
    )
    print(*tables(results, sections), method, sep="\n\n")
    if args.plot:
        plot(args.plot, results, {case: model.length for case, model in lengths.items()}, COUPLED)
    cells = (cell for row in results.values() for cell in row.values())
    return int(any(isinstance(cell, Timing) and not cell.agreement.agrees for cell in cells))


if __name__ == "__main__":
    sys.exit(main())
