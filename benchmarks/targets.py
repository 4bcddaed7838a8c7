"""ttc's speed against its targets, as ratios taken in one run.

python benchmarks/targets.py           the engines, threads and sweeps
python benchmarks/targets.py --long    also genes of up to a million codons
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from timing import (
    best_time,
    format_seconds,
    hardware,
    markdown_table,
    pin_to_one_core,
    plain_trajectory,
)

import ttc

MEANS = ["coupling", "transcription_time", "translation_time", "delay"]
BATCH = 20_000
ROUNDS, ROUND_SECONDS = 40, 0.03

UNIFORM = ttc.Model()
ROUGH = UNIFORM.replace(
    **{
        f"{name}_profile": np.random.default_rng(seed).lognormal(0, 0.3, UNIFORM.length)
        for seed, name in enumerate(["ribosome", "rnap", "pause", "resume"])
    }
)

Timer = Callable[[], float]


def timer(call: Callable[[], object], per: int = 1) -> Timer:
    return lambda: best_time(call, repeats=1, seconds=ROUND_SECONDS) / per


def best_of_turns(*timers: Timer, rounds: int = ROUNDS) -> list[float]:
    """The timers take turns, so that a slow spell of the machine hits all of them."""
    best: list[float] = np.min([[run() for run in timers] for _ in range(rounds)], axis=0).tolist()
    return best


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def in_units(value: float) -> str:
    return f"1/{1 / value:.3g}" if value < 1 else f"{value:.3g}"


def engines() -> str:
    def simulating(model: ttc.Model) -> Timer:
        return timer(partial(ttc.simulate, model, BATCH, seed=1, threads=1), BATCH)

    def solving(model: ttc.Model, metrics: list[str] | None) -> Timer:
        return timer(partial(ttc.solve, model, metrics, threads=1))

    jobs = [
        ("a simulated trajectory", simulating(UNIFORM), 1 / 10),
        ("the same with all profiles", simulating(ROUGH), 1 / 6),
        ("`solve`, coupling and mean times", solving(UNIFORM, MEANS), 8),
        ("`solve`, all metrics", solving(UNIFORM, None), 130),
        ("`solve`, all metrics, with all profiles", solving(ROUGH, None), 200),
    ]
    unit, *times = best_of_turns(
        partial(plain_trajectory, repeats=1, seconds=ROUND_SECONDS), *(job[1] for job in jobs)
    )
    rows = [("a plain trajectory", format_seconds(unit), "1", "", "")]
    for (name, _, target), seconds in zip(jobs, times, strict=True):
        cost = seconds / unit
        rows.append(
            (
                name,
                format_seconds(seconds),
                in_units(cost),
                in_units(target),
                verdict(cost <= target),
            )
        )
    return markdown_table(["job, L = 335", "time", "in plain trajectories", "at most", ""], rows)


def ratios() -> str:
    """Ends with this process on one core."""
    rates = np.arange(3.0, 28)
    axes = {"ribosome_rate": rates, "rnap_rate": rates[::2]}
    models = [UNIFORM.replace(ribosome_rate=p, rnap_rate=q) for p in rates for q in rates[::2]]
    rows = []
    for name, call in [
        ("a batch", partial(ttc.simulate, UNIFORM, 5 * BATCH, seed=1)),
        ("a sweep", partial(ttc.sweep, UNIFORM, axes)),
    ]:
        one, two = best_of_turns(
            *(timer(partial(call, threads=count)) for count in (1, 2)), rounds=15
        )
        gain = one / two
        rows.append(
            (f"{name}, two threads' speed over one's", f"{gain:.2f}", "≥ 1.7", verdict(gain >= 1.7))
        )
    # The cores of a virtual machine differ from moment to moment, so the rest share one.
    pin_to_one_core()
    for name, metrics in [("mean times", MEANS), ("all metrics", None)]:
        swept, solved = best_of_turns(
            timer(partial(ttc.sweep, UNIFORM, axes, metrics, threads=1)),
            timer(partial(solve_each, models, metrics)),
            rounds=15,
        )
        cost = swept / solved
        rows.append(
            (
                f"a sweep's time over its solves', {name}",
                f"{cost:.2f}",
                "≤ 1.1",
                verdict(cost <= 1.1),
            )
        )
    return markdown_table(["ratio", "measured", "target", ""], rows)


def solve_each(models: list[ttc.Model], metrics: list[str] | None) -> None:
    for model in models:
        ttc._core.solve(model._engine, metrics, threads=1)


def long_genes() -> str:
    def solving(length: int, metrics: list[str] | None) -> Timer:
        model = ttc.Model(length=length, ribosome_rate=20)
        return timer(partial(ttc.solve, model, metrics, threads=1))

    rows = []
    for name, metrics in [("mean times", MEANS), ("all metrics", None)]:
        short, long = best_of_turns(solving(10**4, metrics), solving(10**5, metrics), rounds=5)
        growth = long / short
        times = format_seconds(short), format_seconds(long)
        rows.append((name, *times, f"{growth:.1f}", "≤ 15", verdict(growth <= 15)))
    table = markdown_table(["p = 20", "L = 10⁴", "L = 10⁵", "ratio", "target", ""], rows)
    return f"{table}\n\n{million_codons()}"


def million_codons() -> str:
    """In a process of its own, whose peak memory is then this job's."""
    script = (
        "import resource, sys, ttc;"
        "s = ttc.solve(ttc.Model(length=10**6, ribosome_rate=20), threads=1);"
        "peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss;"
        "print(peak / (1e6 if sys.platform == 'darwin' else 1e3), s.rnap_velocity)"
    )
    start = time.perf_counter()
    megabytes, velocity = map(
        float, subprocess.check_output([sys.executable, "-c", script]).split()
    )
    seconds = time.perf_counter() - start
    steady = ttc.steady_state(ttc.Model(ribosome_rate=20))
    return (
        f"L = 10⁶, all metrics: {format_seconds(seconds)} and {megabytes:.0f} MB "
        f"(at most 500 MB: {verdict(megabytes <= 500)}). The RNAP's velocity is {velocity:.5f}, "
        f"and that of the steady state {steady.velocity:.5f}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="ttc's speed against its targets.")
    parser.add_argument("--long", action="store_true", help="also time long genes")
    args = parser.parse_args()
    print(hardware(), ratios(), sep="\n\n", flush=True)
    print(f"\n{engines()}", flush=True)
    if args.long:
        print(f"\n{long_genes()}")


if __name__ == "__main__":
    main()
