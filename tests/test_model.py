import copy
import dataclasses
import math
import pickle

import numpy as np
import pytest

import ttc
from ttc import _core
from ttc.quantities import METRICS, PARAMETERS, PROFILES

RATES = [name for name in PARAMETERS if name.endswith("_rate")]
BOTH_LAYERS = pytest.mark.parametrize("make", [ttc.Model, _core.Model])


def test_the_descriptions_match_the_fields_and_the_engine():
    assert [f.name for f in dataclasses.fields(ttc.Model)] == [*PARAMETERS, *PROFILES, "origin"]
    assert tuple(METRICS) == _core.METRICS


@BOTH_LAYERS
@pytest.mark.parametrize("name", RATES)
@pytest.mark.parametrize("value", [math.nan, -1, math.inf, 1e200, 10**400])
def test_bad_rates(make, name, value):
    with pytest.raises(ttc.InputError, match=f"{name} must be .*; got"):
        make(**{name: value})


def with_zero(site):
    return np.where(np.arange(1, 336) == site, 0, 1)


@BOTH_LAYERS
@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"length": 10.5}, "length must be a whole number from 2 to 1000000; got 10.5"),
        ({"length": 1}, "length"),
        ({"length": 1_000_001}, "length"),
        ({"interaction_range": -1}, "interaction_range"),
        ({"initiation_rate": 0}, "initiation_rate must be a positive"),
        ({"ribosome_rate": 0}, "ribosome_rate"),
        ({"rnap_rate": 0}, "rnap_rate"),
        ({"resume_rate": 0}, "resume_rate is 0, so a paused RNAP would never resume"),
        ({"push_energy": 1000}, "push_energy"),
        ({"push_energy": 100}, "push_energy is 100"),
        ({"binding_energy": -1000}, "binding_energy"),
        ({"binding_energy": -100}, "binding_energy is -100"),
        ({"binding_energy": math.nan}, "binding_energy"),
        ({"interaction_range": 0, "binding_energy": math.inf}, "never finished"),
        ({"interaction_range": 0, "binding_energy": 800}, "never finished"),
        ({"bound_protects": 2}, "true or false"),
        ({"rnap_profile": [1, 1]}, "rnap_profile has 2 entries, but length is 335"),
        ({"rnap_profile": np.ones((335, 1))}, "flat list"),
        ({"ribosome_profile": with_zero(7)}, "ribosome_profile is 0 at site 7"),
        ({"rnap_profile": with_zero(334)}, "rnap_profile is 0 at site 334"),
        ({"resume_profile": with_zero(1)}, "resume_profile is 0 at site 1"),
        ({"pause_profile": -with_zero(1)}, "pause_profile is -1 at site 2"),
        ({"pause_profile": np.full(335, math.inf), "pause_rate": 0}, "pause_profile is inf"),
        ({"pause_profile": np.ma.masked_equal(with_zero(3), 0)}, "masked"),
    ],
)
def test_bad_models(make, fields, message):
    with pytest.raises(ttc.InputError, match=message):
        make(**fields)


@BOTH_LAYERS
@pytest.mark.parametrize(
    "fields",
    [
        {"length": "335"},
        {"length": True},
        {"ribosome_rate": None},
        {"ribosome_rate": [12]},
        {"ribosome_rate": np.complex128(12)},
        {"bound_protects": "no"},
        {"rnap_profile": "fast"},
        {"speed": 3},
    ],
)
def test_wrong_types(make, fields):
    with pytest.raises(TypeError, match=next(iter(fields))):
        make(**fields)


@pytest.mark.parametrize(
    ("odd", "plain"),
    [
        ({"pause_rate": 0, "resume_rate": 0}, {"pause_rate": 0}),
        ({"rnap_profile": with_zero(335)}, {}),
        ({"binding_energy": math.inf}, {"binding_energy": 60}),
        ({"interaction_range": 10**12}, {"interaction_range": 335}),
        (
            {"binding_rate": 0, "interaction_range": 0, "binding_energy": math.inf},
            {"binding_rate": 0},
        ),
        (
            {"pause_profile": with_zero(9), "resume_profile": with_zero(9)},
            {"pause_profile": with_zero(9)},
        ),
    ],
)
def test_zeros_and_infinities_that_block_nothing(odd, plain):
    odd, plain = ttc.Model(**odd), ttc.Model(**plain)
    assert ttc.solve(odd).to_dict() == pytest.approx(ttc.solve(plain).to_dict(), rel=1e-9)
    assert ttc.simulate(odd, 200, 1).delay == pytest.approx(ttc.simulate(plain, 200, 1).delay)


def test_numpy_values_become_plain():
    model = ttc.Model(
        length=np.float64(3),
        ribosome_rate=np.int16(12),
        bound_protects=np.True_,
        rnap_profile=np.arange(1, 7)[::2],
    )
    assert [type(model.length), type(model.ribosome_rate)] == [int, float]
    assert model.bound_protects is True
    assert model.to_dict()["rnap_profile"] == [1.0, 3.0, 5.0]


def test_a_model_cannot_change():
    profile = np.ones(335)
    model = ttc.Model(rnap_profile=profile)
    profile[0] = 9
    assert model.rnap_profile[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        model.rnap_profile[0] = 9
    with pytest.raises(AttributeError):
        model.length = 3
    with pytest.raises(TypeError):
        ttc.Model(335)


def test_copies_are_equal():
    model = ttc.Model(length=3, rnap_profile=[1, 2, 3], binding_energy=math.inf, origin="abcD")
    copies = pickle.loads(pickle.dumps(model)), copy.deepcopy(model), ttc.Model(**model.to_dict())
    for other in copies:
        assert (other, hash(other), other.origin) == (model, hash(model), "abcD")
    assert model != model.replace(rnap_profile=[1, 2, 4])


def test_replace():
    model = ttc.Model(origin="abcD")
    assert repr(model.replace(ribosome_rate=12)) == "Model(ribosome_rate=12.0, origin='abcD')"
    assert model.replace(length=9).origin is None
    with pytest.raises(TypeError, match="did you mean ribosome_rate"):
        model.replace(ribosome_rat=12)


def test_results_pickle_and_read_well():
    model = ttc.Model(ribosome_rate=12)
    solution, runs = ttc.solve(model), ttc.simulate(model, 100, seed=1)
    assert pickle.loads(pickle.dumps(solution)).delay_pdf(1) == solution.delay_pdf(1)
    assert pickle.loads(pickle.dumps(runs)).coupling == runs.coupling
    assert "coupling                0.0949524" in repr(solution)
    assert "100 trajectories, seed 1" in repr(runs)


def test_bad_arguments_to_solve():
    with pytest.raises(ttc.InputError, match="did you mean coupling"):
        ttc.solve(ttc.Model(), ["cupling"])
    with pytest.raises(TypeError, match=r"must be a ttc\.Model"):
        ttc.solve({"length": 3})


@pytest.mark.parametrize("seed", range(150))
def test_extreme_models_give_sound_numbers(seed):
    random = np.random.default_rng(seed)
    fields = {name: 10 ** random.uniform(-29, 29) for name in RATES if random.random() < 0.5}
    model = ttc.Model(
        length=int(random.integers(2, 40)),
        interaction_range=int(random.integers(0, 6)),
        protection_range=int(random.integers(0, 9)),
        binding_energy=1,
        **fields,
    )
    solution = ttc.solve(model)
    assert all(0 <= value < math.inf for value in solution.to_dict().values())
    assert solution.final_state.sum() == pytest.approx(1, abs=1e-12)
    share = solution.protected_fraction
    assert solution.protected_fraction_sd**2 <= share * (1 - share) + 1e-6
    # Markov's inequality.
    assert solution.delay_cdf(4 * solution.delay) >= 0.75
    switching = model.binding_rate + model.pause_rate
    if switching * solution.transcription_time < 1e5:
        # Five times the largest standard error that 400 values in [0, 1] can have.
        assert ttc.simulate(model, 400, seed).protected_fraction == pytest.approx(share, abs=0.125)
