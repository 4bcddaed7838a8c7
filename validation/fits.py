"""Do 95% intervals cover the truth, and do tests at the 5% level reject a truth, as often as that?

All data are simulated by the Gillespie engine, which shares no numerics with the exact density.
Fits start from the default parameters, not from the truth. Exits with 1 if a count is one that
chance gives less than once in a thousand runs.
"""

import argparse
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.stats import binomtest

import ttc

LEVEL = 0.05
UNLIKELY = 1e-3

Outcomes = dict[str, tuple[bool, float]]
"""For each claim: whether it held in one data set, and how often it should."""


def measure(
    truth: ttc.Model, windows: np.ndarray, noise: float, random: np.random.Generator
) -> tuple[np.ndarray, dict]:
    """Delays as an experiment records them, and the keywords that describe it."""
    runs = ttc.simulate(truth, len(windows), int(random.integers(2**53)), threads=1)
    times = runs.samples["delay"] + random.normal(0, noise, len(windows))
    return np.minimum(times, windows), {"noise": noise, "censored": times > windows}


def judged(result: ttc.Fit | ttc.BulkFit, truth: dict[str, float]) -> Outcomes:
    outcomes = {}
    for name, value in truth.items():
        low, high = result.intervals[name]
        outcomes[f"interval covers {name}"] = (low <= value <= high, 1 - LEVEL)
    return outcomes | {
        "goodness of fit rejects": (result.goodness.p_value <= LEVEL, LEVEL),
        "converged": (result.converged, 1.0),
    }


def fit_delays(
    random: np.random.Generator, length: int, windows: np.ndarray, noise: float
) -> Outcomes:
    truth = {"ribosome_rate": 12.0, "binding_energy": 3.5}
    delays, how = measure(ttc.Model(length=length, **truth), windows, noise, random)
    return judged(ttc.fit(delays, ttc.Model(length=length), list(truth), **how), truth)


def exact_delays(random: np.random.Generator, length: int, _: int) -> Outcomes:
    return fit_delays(random, length, np.full(2000, np.inf), 0.0)


def blurred_delays(random: np.random.Generator, length: int, _: int) -> Outcomes:
    return fit_delays(random, length, random.uniform(5, 25, 500), 0.3)


def bulk(random: np.random.Generator, length: int, _: int) -> Outcomes:
    rates, metrics = {"fast": 22.0, "slow": 14.0}, ["rnap_velocity", "ribosome_velocity"]
    table = {"condition": list(rates)}
    for metric in metrics:
        for rate in rates.values():
            model = ttc.Model(length=length, ribosome_rate=rate, push_energy=1.5)
            runs = ttc.simulate(model, 1000, int(random.integers(2**53)), threads=1)
            table.setdefault(metric, []).append(getattr(runs, metric))
            table.setdefault(f"{metric}_error", []).append(runs.stderr[metric])
    result = ttc.fit_bulk(
        table, ttc.Model(length=length), ["push_energy"], per_condition=["ribosome_rate"]
    )
    return judged(result, {"push_energy": 1.5, "ribosome_rate[slow]": rates["slow"]})


def no_binding(random: np.random.Generator, length: int, bootstraps: int) -> Outcomes:
    truth = ttc.Model(length=length, ribosome_rate=12, binding_rate=0)
    delays, how = measure(truth, np.full(300, 15.0), 0.3, random)
    seed = int(random.integers(2**53))
    test = ttc.binding_test(
        delays, ttc.Model(length=length), bootstraps=bootstraps, seed=seed, threads=1, **how
    )
    return {"test rejects": (test.p_value <= LEVEL, LEVEL), "converged": (test.converged, 1.0)}


Study = Callable[[np.random.Generator, int, int], Outcomes]

STUDIES: dict[str, Study] = {
    "exact delays": exact_delays,
    "blurred delays": blurred_delays,
    "bulk": bulk,
    "no binding": no_binding,
}


def run_one(study: Study, length: int, bootstraps: int, seed: list[int]) -> Outcomes:
    return study(np.random.default_rng(seed), length, bootstraps)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=200, help="for each study")
    parser.add_argument("--length", type=int, default=335, help="shorter genes are quicker")
    parser.add_argument(
        "--bootstraps", type=int, default=19, help="the 5%% level is exact for 19, 39, 59, ..."
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, help="default: one for each core")
    parser.add_argument("--study", choices=STUDIES, action="append", help="default: all")
    args = parser.parse_args(arguments)

    print(f"Simulated data: {args.data_sets} data sets a study, seed {args.seed}\n")
    print("| study | outcome | found | 95% interval | expected |\n|---|---|---|---|---|")
    passed = True
    with ProcessPoolExecutor(args.processes) as pool:
        for name in args.study or STUDIES:
            seeds = [[args.seed, list(STUDIES).index(name), n] for n in range(args.data_sets)]
            run = partial(run_one, STUDIES[name], args.length, args.bootstraps)
            results = list(pool.map(run, seeds))
            for claim, (_, expected) in results[0].items():
                test = binomtest(sum(r[claim][0] for r in results), len(results), expected)
                low, high = test.proportion_ci()
                passed &= test.pvalue >= UNLIKELY
                print(
                    f"| {name} | {claim} | {test.statistic:.1%} | {low:.1%} to {high:.1%} | "
                    f"{expected:.0%}{'' if test.pvalue >= UNLIKELY else ' FAILED'} |",
                    flush=True,
                )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
