"""The law of measured delays, against brute force and against the Gillespie engine."""

import numpy as np
import pytest
from scipy import stats

import ttc
from ttc.fitting.blur import measured
from ttc.fitting.experiment import Experiment, draw_delays, observe
from ttc.fitting.likelihood import LogLikelihood, condense, delay_law, likelihoods

ROUGH = np.random.default_rng(0).lognormal(0, 0.7, 60)
MODELS = {
    "two peaks": ttc.Model(ribosome_rate=12),
    "one sharp peak": ttc.Model(ribosome_rate=200, rnap_rate=20),
    "far from zero": ttc.Model(ribosome_rate=5, rnap_rate=200, pause_rate=0),
    "slow start": ttc.Model(length=40, initiation_rate=0.02),
    "profile": ttc.Model(length=60, ribosome_profile=ROUGH),
    "shortest": ttc.Model(length=2, initiation_rate=50),
}


def brute_force(solution, curve, time, noise):
    """Gauss-Legendre on hundreds of panels, over all the range in which the normal is not zero."""
    start, end = max(time - 36 * noise, 0), max(time, 0) + 36 * noise
    edges = np.union1d(
        np.linspace(start, end, 200), start + np.geomspace(1e-7, 1, 120) * (end - start)
    )
    nodes, weights = np.polynomial.legendre.leggauss(10)
    half = np.diff(edges)[:, None] / 2
    t = edges[:-1, None] + half * (1 + nodes)
    values = solution.delay_pdf(t) if curve == "pdf" else solution.delay_sf(t)
    below_zero = stats.norm.sf(time, scale=noise) if curve == "sf" else 0
    return (half * weights * values * stats.norm.pdf(time - t, scale=noise)).sum() + below_zero


@pytest.mark.parametrize("noise", [1e-6, 1e-3, 0.02, 0.3, 5])
@pytest.mark.parametrize("name", MODELS)
def test_blur_against_quadrature(name, noise):
    solution = ttc.solve(MODELS[name], ["delay", "delay_sd"], 1)
    spread = np.hypot(solution.delay_sd, noise)
    near_zero = noise * np.array([-12, -3, 0, 1, 8])
    times = np.concatenate([near_zero, [0.2], solution.delay + spread * np.array([0, 2, 10])])
    for curve in ("pdf", "sf"):
        expected = np.array([brute_force(solution, curve, time, noise) for time in times])
        found = measured(solution, curve, times, noise)
        assert found == pytest.approx(np.maximum(expected, 1e-200), rel=1e-6, abs=0)


def test_blur_against_the_closed_form_of_one_step():
    # The ribosome keeps up with so slow an RNAP, and has one exponential step left.
    model = ttc.Model(length=2, initiation_rate=1e9, rnap_rate=1e-6, ribosome_rate=4, pause_rate=0)
    times, law = np.linspace(-2, 30, 50), stats.exponnorm(1 / (4 * 0.3), scale=0.3)
    assert measured(delay_law(model), "pdf", times, 0.3) == pytest.approx(law.pdf(times), 1e-7, 0)
    assert measured(delay_law(model), "sf", times, 0.3) == pytest.approx(law.sf(times), 1e-7, 0)


@pytest.mark.parametrize("noise", [0, 0.02, 1])
@pytest.mark.parametrize("name", MODELS)
def test_condensed_data_give_the_full_sum(name, noise):
    model, random = MODELS[name], np.random.default_rng(1)
    law = delay_law(model)
    data = observe(law, random.exponential(4 * law.delay, 3000), noise, random)
    for other in (model, model.replace(ribosome_rate=1.1 * model.ribosome_rate)):
        full = np.log(likelihoods(data, delay_law(other))).sum()
        assert LogLikelihood(data, model.length)(other) == pytest.approx(full, abs=2e-3)


def test_condensing_keeps_moments_zeros_and_ties():
    times = np.random.default_rng(2).exponential(3, 20_000).round(2)
    points, weights = condense(times, 0, 335)
    assert len(points) < 300
    assert points.min() == 0
    for power in range(4):
        assert weights @ points**power == pytest.approx((times**power).sum(), 1e-10)


@pytest.mark.parametrize("name", MODELS)
def test_bootstrap_draws_follow_the_gillespie_engine(name):
    drawn = draw_delays(delay_law(MODELS[name]), 20_000, np.random.default_rng(3))
    simulated = ttc.simulate(MODELS[name], 20_000, seed=3).samples["delay"]
    assert stats.ks_2samp(drawn, simulated).pvalue > 1e-3


def test_survival_agrees_with_scipy():
    random = np.random.default_rng(4)
    times, censored = random.exponential(3, 300).round(1), random.random(300) < 0.3
    steps, left = Experiment(times, censored).survival()
    expected = stats.ecdf(stats.CensoredData.right_censored(times, censored)).sf.evaluate(steps)
    assert left == pytest.approx(expected)


def test_an_imitation_keeps_one_common_cutoff():
    law, random = delay_law(MODELS["two peaks"]), np.random.default_rng(5)
    again = observe(law, np.full(4000, 9.0), 0.3, random).imitate(law, random)
    assert set(again.times[again.censored]) == {9.0} == {again.times.max()}
    assert again.censored.mean() == pytest.approx(law.delay_sf(9), abs=0.03)
    assert again.times.min() < 0


def test_an_imitation_keeps_windows_that_differ():
    law, random = delay_law(MODELS["two peaks"]), np.random.default_rng(6)
    data = observe(law, random.uniform(2, 20, 20_000), 0, random)
    again = data.imitate(law, random)
    assert again.censored.mean() == pytest.approx(data.censored.mean(), abs=0.015)
    assert stats.ks_2samp(again.times, data.times).pvalue > 1e-3
