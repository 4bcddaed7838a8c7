import math
from fractions import Fraction

import numpy as np
import pytest
from reference import random_model

import ttc
from ttc import theory
from ttc.quantities import PROFILES

P20 = ttc.Model(ribosome_rate=20)
PUSHED = 0.3 * math.exp(2)
JAM = 30 * (1.5**4 - 1) / (1.5**5 - 1)


def test_speeds_of_the_rnap():
    assert theory.free_rnap_velocity(P20) == pytest.approx(90 / 7)
    assert theory.speed_ratio(P20) == pytest.approx(14 / 9)
    assert theory.free_rnap_velocity(P20.replace(pause_rate=0, resume_rate=0)) == 30
    chased = ttc.steady_state(ttc.Model(ribosome_rate=1e10))
    assert theory.pushed_rnap_velocity(P20) == pytest.approx(chased.velocity, rel=1e-4)


@pytest.mark.parametrize("p", [3, 20, 30 - 1e-9, 30, 30 + 1e-9, 45, 3000])
@pytest.mark.parametrize("ell", [0, 1, 4, 200])
def test_the_traffic_jam_matches_exact_fractions(p, ell):
    model = ttc.Model(ribosome_rate=p, interaction_range=ell)
    contact = 1 / sum((30 / Fraction(p)) ** k for k in range(ell + 1))
    assert theory.contact_probability(model) == pytest.approx(float(contact), rel=1e-11, abs=0)
    assert theory.traffic_jam_velocity(model) == pytest.approx(p * float(1 - contact), rel=1e-11)


def test_the_traffic_jam_is_the_chain_that_never_pauses_or_parts():
    model = ttc.Model(ribosome_rate=33, pause_rate=0, binding_energy=math.inf)
    steady = ttc.steady_state(model)
    assert theory.traffic_jam_velocity(model) == pytest.approx(steady.velocity)
    assert theory.contact_probability(model) == pytest.approx(steady.law(0).sum())


@pytest.mark.parametrize(("p", "contact"), [(20, 0), (30, 1e-15), (40, 0.25)])
def test_an_enormous_range_stays_finite(p, contact):
    model = ttc.Model(ribosome_rate=p, interaction_range=10**15)
    assert theory.traffic_jam_velocity(model) == pytest.approx(min(p, 30))
    assert theory.contact_probability(model) == pytest.approx(contact, rel=1e-12, abs=0)


def test_the_coupled_velocity_and_its_bounds():
    assert theory.coupled_velocity(P20) == pytest.approx(JAM * PUSHED / (PUSHED + 0.4))
    assert theory.velocity_bounds(P20) == pytest.approx((20 * 3 / 7, 30 * 9 / 49))


@pytest.mark.parametrize(
    ("changes", "number"),
    [
        ({"ribosome_rate": 30}, 1),
        ({"binding_energy": 6}, 2),
        ({}, 3),
        ({"ribosome_rate": 12}, None),
        ({"binding_rate": 0}, None),
    ],
)
def test_scenarios(changes, number):
    assert theory.scenario(P20.replace(**changes)) == number


@pytest.mark.parametrize("number", [1, 2, 3])
def test_cycles_follow_the_printed_formulas(number):
    k_d = 100 * math.exp(-3)
    stretch = (1 / PUSHED + 2.5) / 2.5
    length, mean, variance = {
        1: (75, 1 / PUSHED + 2.5, PUSHED**-2 + 6.25),
        2: (75 + JAM / k_d, 0.01 + 3.75 + stretch / k_d, 1e-4 + 3.75**2 + (stretch / k_d) ** 2),
        3: (75 + JAM / k_d, 3.76 + 1 / k_d + 1 / PUSHED, 1e-4 + 3.75**2 + k_d**-2 + PUSHED**-2),
    }[number]
    found, cycles = theory.cycle(P20, number=number), 335 / length
    assert (found.length, found.mean, found.variance) == pytest.approx((length, mean, variance))
    assert found.velocity == pytest.approx(length / mean)
    sd = math.sqrt(variance * cycles)
    assert found.time_sd == pytest.approx(sd)
    assert found.velocity_range == pytest.approx(335 / (mean * cycles + np.array([sd, -sd])))


def test_a_pair_that_never_parts_is_the_limit_of_scenario_2():
    for energy in (40, 730, math.inf):
        model = P20.replace(binding_energy=energy)
        assert theory.cycle(model).velocity == pytest.approx(theory.coupled_velocity(model))
        assert theory.cycle(model).velocity_range[1] == math.inf


def test_protected_fractions_follow_the_printed_formulas():
    together = (math.exp(3) + 1) / 30 * (PUSHED + 0.4) / PUSHED
    short = 1 - 1.875 * (1 - math.erf((23 - 25) / math.sqrt(250))) / (3.75 + together)
    long = 1 - 15 * PUSHED / (30 * PUSHED + 8) * (1 - math.erf(2 / math.sqrt(250)))
    assert theory.protected_fraction_short_range(P20) == pytest.approx(short)
    assert theory.protected_fraction_long_range(P20) == pytest.approx(long)


@pytest.mark.parametrize(
    ("changes", "name", "tolerance"),
    [
        ({"ribosome_rate": 3e4, "initiation_rate": 1e3}, "fast ribosome", 0.01),
        ({"ribosome_rate": 0.5, "length": 2000}, "slow ribosome", 0.02),
        ({"ribosome_rate": 20, "binding_energy": 12}, "coupled velocity", 0.05),
    ],
)
def test_valid_approximations_lie_near_their_metric(changes, name, tolerance):
    model = ttc.Model(**changes)
    chosen = [found for found in theory.approximations(model) if found.name == name]
    assert chosen
    exact = ttc.solve(model, [found.metric for found in chosen])
    for found in chosen:
        assert found.valid
        assert found.value == pytest.approx(getattr(exact, found.metric), tolerance, tolerance)


@pytest.mark.parametrize(
    ("changes", "name", "tolerance"),
    [
        ({"ribosome_rate": 300}, "scenario 1", 0.001),
        ({"binding_energy": 8}, "scenario 2", 0.03),
        ({"binding_rate": 5, "binding_energy": 0}, "scenario 3", 0.07),
    ],
)
def test_each_scenario_gives_nearly_the_stationary_velocity(changes, name, tolerance):
    model = P20.replace(**changes)
    found = next(found for found in theory.approximations(model) if found.name == name)
    assert found.valid
    assert found.value == pytest.approx(ttc.steady_state(model).velocity, rel=tolerance)


def test_broken_conditions_are_named():
    by_name = {found.name: found for found in theory.approximations(P20)}
    assert by_name["coupled velocity"].unmet == ("k_d << k_minus",)
    assert not by_name["coupled velocity"].valid
    assert by_name["first lower bound"].is_lower_bound
    assert "long range" in [
        a.name for a in theory.approximations(P20.replace(interaction_range=40))
    ]


def test_approximations_are_finite_for_any_model():
    for seed in range(400):
        model = random_model(seed).replace(**dict.fromkeys(PROFILES))
        for found in theory.approximations(model):
            assert math.isfinite(found.value), (model, found)
            assert found.metric in ttc._core.METRICS
            assert found.steady_metric is None or found.steady_metric in vars(ttc.steady_state(P20))


def test_undefined_forms_are_refused():
    uneven = ttc.Model(length=2, rnap_profile=[1, 2])
    assert theory.approximations(uneven) == ()
    with pytest.raises(ttc.InputError, match="rnap_profile"):
        theory.speed_ratio(uneven)
    with pytest.raises(ttc.InputError, match="no scenario"):
        theory.cycle(ttc.Model(ribosome_rate=5))
    with pytest.raises(ttc.InputError, match="number"):
        theory.cycle(P20, number=4)
    with pytest.raises(ttc.InputError, match="pause_rate"):
        theory.protected_fraction_long_range(P20.replace(pause_rate=0))


def test_a_lower_bound_that_fails_is_not_called_valid():
    model = P20.replace(binding_energy=12, push_energy=0)
    first, second = (found for found in theory.approximations(model) if found.is_lower_bound)
    assert second.value < ttc.steady_state(model).velocity < first.value
    assert (first.valid, second.valid) == (False, True)
