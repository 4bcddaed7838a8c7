"""Both engines against the Gillespie output that Li and Chou published, as z-scores.

Each row of their table is 1,000 trajectories at p = 20, for one α and one L. A z-score is their
mean less ours, over its standard error, which comes from our standard deviation.
"""

import argparse
import math
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import ttc
from ttc.files.tables import read_table

DEFAULT_TABLE = Path(__file__).parents[2] / "shared/data/tables/authors_initiation_by_length.csv"
COLUMNS = ["α", "L", "C", "v_eff_transcription", "v_eff_translation", "fractions_T_protected"]
THEIR_TRAJECTORIES = 1000
HEADINGS = ["C", "T_RNAP", "T_rib", "F_T"]

Z_LIMIT = 4.0
"""Chance takes one of the table's 360 scores past this in about one table of 45."""


class TooSlowError(Exception):
    pass


def published_rows(path: Path) -> Iterator[tuple[ttc.Model, dict[str, float]]]:
    """Shortest genes first."""
    table = read_table(path, names=COLUMNS)
    columns = []
    for name in COLUMNS:
        if (column := table.find(name)) is None:
            raise ttc.InputError(f"{path} has no column {name}")
        columns.append(table.numbers(column))
    rows = sorted(zip(*columns, strict=True), key=lambda row: (row[1], row[0]))
    for alpha, length, coupling, rnap_velocity, ribosome_velocity, protected in rows:
        yield (
            ttc.Model(length=length, initiation_rate=alpha, ribosome_rate=20),
            {
                "coupling": coupling,
                "transcription_time": length / rnap_velocity,
                "translation_time": length / ribosome_velocity,
                "protected_fraction": protected,
            },
        )


def z_scores(theirs: dict[str, float], ours: ttc.Solution | ttc.Simulation) -> list[float]:
    values = ours.to_dict()
    values["coupling_sd"] = math.sqrt(ours.coupling * (1 - ours.coupling))
    noise = 1 / THEIR_TRAJECTORIES + 1 / getattr(ours, "trajectories", math.inf)
    return [
        (value - values[name]) / (values[f"{name}_sd"] * math.sqrt(noise))
        for name, value in theirs.items()
    ]


def simulated(model: ttc.Model, seed: int) -> ttc.Simulation:
    count = min(max(2 * 10**8 // model.length, 2000), 100_000)
    return ttc.simulate(model, count, seed, keep_samples=False)


def solved(model: ttc.Model, seconds: float) -> ttc.Solution | None:
    deadline = time.monotonic() + seconds

    def check(_share: float) -> None:
        if time.monotonic() > deadline:
            raise TooSlowError

    try:
        return ttc.solve(model, progress=check)
    except (TooSlowError, ttc.LimitError):
        return None


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", type=Path, default=DEFAULT_TABLE)
    parser.add_argument("--rows", type=int, help="only this many, from the shortest gene")
    parser.add_argument("--seconds", type=float, default=60, help="for each exact solve")
    args = parser.parse_args(arguments)
    try:
        rows = list(published_rows(args.table))[: args.rows]
    except ttc.InputError as error:
        parser.error(str(error))

    headings = "".join(f"{heading:>8}" for heading in HEADINGS)
    print(f"{'':16}{'exact':>32}  {'simulated':>32}\n{'L':>8}{'alpha':>8}{headings}  {headings}")
    scores: dict[str, list[float]] = {"exact": [], "simulated": []}
    for seed, (model, theirs) in enumerate(rows):
        cells = []
        for name, ours in zip(
            scores, [solved(model, args.seconds), simulated(model, seed)], strict=True
        ):
            row = z_scores(theirs, ours) if ours else []
            scores[name] += row
            cells.append("".join(f"{z:8.2f}" for z in row) or f"{'too long':>32}")
        print(f"{model.length:8}{model.initiation_rate:8.3g}{'  '.join(cells)}", flush=True)
    for name, found in scores.items():
        if found:
            rms = math.sqrt(sum(z * z for z in found) / len(found))
            largest, count = max(map(abs, found)), len(found) // len(HEADINGS)
            print(f"{name}: {count} rows, largest |z| {largest:.2f}, root mean square {rms:.2f}")
    return int(any(abs(z) > Z_LIMIT for found in scores.values() for z in found))


if __name__ == "__main__":
    sys.exit(main())
