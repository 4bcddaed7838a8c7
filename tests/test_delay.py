import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import integrate, signal, stats

import ttc


def partial_fractions(solution, time):
    """The density and the survival function in 300-digit arithmetic. Rates must all differ."""
    model = solution.model
    with localcontext(prec=300):
        rates = [model.initiation_rate, *(model.ribosome_rate * model.ribosome_profile[:-1])]
        rates = [Decimal(rate) for rate in rates]
        density = survival = Decimal(0)
        for site, weight in enumerate(solution.final_state.sum(axis=1)):
            for rate in rates[site:]:
                others = (other / (other - rate) for other in rates[site:] if other != rate)
                term = Decimal(weight) * math.prod(others) * (-rate * Decimal(time)).exp()
                density, survival = density + rate * term, survival + term
        return float(density), float(survival)


@pytest.mark.parametrize("initiation_rate", [1e-12, 1.5e-3, 3, 1e7])
@pytest.mark.parametrize("odd_codon", [1e-8, 1.003, 1e4, 1e12])
def test_stiff_stages_keep_relative_accuracy(initiation_rate, odd_codon):
    profile = np.linspace(0.5, 2, 12)
    profile[7] = odd_codon
    model = ttc.Model(length=12, initiation_rate=initiation_rate, ribosome_profile=profile)
    solution = ttc.solve(model, ["delay"])
    for time in [1e-3, 0.4, 3, solution.delay, 20 * solution.delay]:
        density, survival = partial_fractions(solution, time)
        assert solution.delay_pdf(time) == pytest.approx(density, rel=1e-7, abs=1e-140)
        assert solution.delay_sf(time) == pytest.approx(survival, rel=1e-7, abs=1e-140)
        assert solution.delay_cdf(time) == pytest.approx(1 - survival, abs=1e-9)


def test_equal_rates_give_a_mixture_of_gammas_into_the_far_tails():
    solution = ttc.solve(ttc.Model(initiation_rate=5, ribosome_rate=5), ["delay"])
    weights, stages = solution.final_state.sum(axis=1), np.arange(335, 0, -1)
    for time in [1e-3, 1, 10, 40, 100, 200]:
        law = stats.gamma(stages, scale=1 / 5)
        for found, curve in [("pdf", law.pdf), ("cdf", law.cdf), ("sf", law.sf)]:
            value = getattr(solution, f"delay_{found}")(time)
            assert value == pytest.approx(weights @ curve(time), rel=1e-9, abs=0)


@pytest.mark.parametrize(("length", "alpha"), [(335, 1e-3), (335, 1e-7), (5000, 1e-25)])
def test_very_slow_initiation_has_an_exponential_tail(length, alpha):
    solution = ttc.solve(ttc.Model(length=length, initiation_rate=alpha), ["delay"])
    # Times on both sides of the point where the sum gives way to its closed form.
    times = np.geomspace(length / 5, 20 / alpha, 40)
    tail = solution.final_state[0, 0] * np.exp(-alpha * times) / (1 - alpha / 15) ** (length - 1)
    np.testing.assert_allclose(solution.delay_sf(times), tail, rtol=1e-8)
    np.testing.assert_allclose(solution.delay_pdf(times), alpha * tail, rtol=1e-8)
    np.testing.assert_allclose(solution.delay_cdf(times), 1 - tail, atol=1e-9)


@pytest.mark.parametrize("changes", [{}, {"initiation_rate": 40}, {"length": 4000}])
def test_density_integrates_to_the_moments(changes):
    solution = ttc.solve(ttc.Model(**changes), ["delay", "delay_sd"])
    times = np.linspace(0, (solution.delay + 30 * solution.delay_sd) ** 0.5, 4001) ** 2
    density = solution.delay_pdf(times)
    moments = [integrate.simpson(density * times**power, x=times) for power in range(3)]
    expected = [1, solution.delay, solution.delay**2 + solution.delay_sd**2]
    np.testing.assert_allclose(moments, expected, rtol=1e-7)


def test_binding_makes_two_peaks():
    times = np.arange(0, 20, 0.05)
    density = ttc.solve(ttc.Model(ribosome_rate=12)).delay_pdf(times)
    np.testing.assert_allclose(times[signal.find_peaks(density)[0]], [0.2, 5.4], atol=0.06)


def test_times_of_any_shape_and_size():
    solution = ttc.solve(ttc.Model())
    edges = [-math.inf, -1, 1e300, math.inf]
    assert solution.delay_pdf(edges).tolist() == [0, 0, 0, 0]
    assert solution.delay_cdf(edges).tolist() == [0, 0, 1, 1]
    assert solution.delay_sf(edges).tolist() == [1, 1, 0, 0]
    assert isinstance(solution.delay_pdf(1), float)
    assert solution.delay_pdf([]).shape == (0,)
    grid = np.arange(12).reshape(3, 4).T[::2]
    expected = [[solution.delay_pdf(float(time)) for time in row] for row in grid]
    np.testing.assert_allclose(solution.delay_pdf(grid), expected, rtol=1e-12)


def test_bad_times():
    solution = ttc.solve(ttc.Model())
    with pytest.raises(ttc.InputError, match="NaN"):
        solution.delay_pdf([1, math.nan])
    for times in ["1", None, [1j]]:
        with pytest.raises(TypeError, match="t must be real numbers"):
            solution.delay_cdf(times)
