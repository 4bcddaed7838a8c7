"""The test for binding, and its power."""

import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import ttc
from ttc.fitting import power

START = ttc.Model(length=60)
BOUND = START.replace(ribosome_rate=12, binding_energy=5)
UNBOUND = BOUND.replace(binding_rate=0)


def delays(model, count=400, seed=1):
    return ttc.simulate(model, count, seed).samples["delay"]


def test_binding_is_found_and_the_statistic_is_that_of_two_fits():
    test = ttc.binding_test(delays(BOUND), START, cutoff=4, bootstraps=19, seed=1)
    assert test.p_value == 1 / 20
    assert "The data show binding" in repr(test)
    with_binding = ttc.fit(delays(BOUND), START, "p, k_a", cutoff=4)
    without = ttc.fit(delays(BOUND), UNBOUND, "p", cutoff=4)
    gain = with_binding.log_likelihood - without.log_likelihood
    assert test.statistic == pytest.approx(2 * gain, abs=0.02)
    assert test.null_model.binding_rate == 0


def test_without_binding_about_half_the_statistics_are_zero():
    test = ttc.binding_test(delays(UNBOUND), UNBOUND, bootstraps=60, seed=2)
    assert test.p_value == (1 + (test.null_statistics >= test.statistic).sum()) / 61 > 0.05
    assert 0.25 < (test.null_statistics == 0).mean() < 0.75


def test_the_seed_alone_decides_the_result():
    data = delays(UNBOUND, 50)
    first = ttc.binding_test(data, START, [], bootstraps=24, threads=1)
    again = ttc.binding_test(data, START, [], bootstraps=24, threads=3, seed=first.seed)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        remote = ttc.binding_test(data, START, [], bootstraps=24, executor=pool, seed=first.seed)
    assert first.to_dict()["seed"] == first.seed
    assert list(first.null_statistics) == list(again.null_statistics)
    assert list(first.null_statistics) == list(remote.null_statistics)


def test_a_misfit_is_not_reported_as_binding():
    data = np.concatenate([delays(BOUND, 200), np.full(100, 2) + np.linspace(0, 0.1, 100)])
    test = ttc.binding_test(data, START, bootstraps=1, seed=1)
    assert "No conclusion" in repr(test)


def test_raising_from_progress_stops_the_bootstrap():
    def stop(share):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ttc.binding_test(delays(BOUND), START, bootstraps=10_000, progress=stop)


def test_the_planned_number_of_molecules_has_the_planned_power():
    plan = ttc.binding_power(BOUND, [], experiments=100, seed=1)
    assert plan.interval[0] <= plan.molecules <= plan.interval[1]
    # With nothing else to fit, the null's statistics are the same for every data set.
    count = plan.molecules
    null = ttc.binding_test(delays(BOUND, count), BOUND, [], bootstraps=199, seed=1, threads=1)
    critical = np.sort(null.null_statistics)[-10]
    design = power._Design(power.Hypotheses.of(BOUND, []), 0.0, math.inf)
    experiments = (
        power.Experiment(delays(BOUND, count, seed), np.zeros(count, bool)) for seed in range(150)
    )
    found = [design.hypotheses.compare(each, power.Meter(None)).statistic for each in experiments]
    assert np.mean(np.array(found) > critical) == pytest.approx(0.8, abs=0.12)


def test_power_is_scaled_as_for_a_normal_test():
    effect = 0.2
    trial = power.Trial(100, 400, stats.norm.cdf(effect * 10 - stats.norm.isf(0.05)), 0, 1)
    needed = ((stats.norm.isf(0.05) + stats.norm.ppf(0.8)) / effect) ** 2
    assert power._scaled(trial, trial.power, 0.8, 0.05) == pytest.approx(needed)


def test_binding_too_weak_to_show_has_no_number():
    weak = BOUND.replace(binding_energy=-9)
    plan = ttc.binding_power(weak, [], max_molecules=500, experiments=40, seed=1)
    assert (plan.molecules, plan.interval) == (None, (500, math.inf))
    assert "No number of molecules up to 500" in repr(plan)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": UNBOUND}, "no binding to show"),
        ({"power": 80}, "power must be"),
        ({"experiments": 10}, "experiments"),
        ({"max_molecules": 10**9}, "max_molecules"),
    ],
)
def test_bad_plans(arguments, message):
    with pytest.raises(ttc.InputError, match=message):
        ttc.binding_power(**arguments)
