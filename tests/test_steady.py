import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import moves, random_model
from scipy import sparse
from scipy.sparse.linalg import spsolve

import ttc
from ttc.quantities import PROFILES

STORED = json.loads((Path(__file__).parent / "data" / "exact_values.json").read_text())


def truncated_chain(model, widest):
    """P(d, a, b) and the RNAP's rate in each state, with gaps beyond `widest` cut off."""
    endless, shape = model.replace(length=widest + 10), (widest + 1, 2, 2)
    states, index, entries, stepping = [(1, 0, 0)], {(1, 0, 0): 0}, [], np.zeros(shape)
    for source, (d, a, b) in enumerate(states):
        for (m, n, *flags), rate in moves(endless, (1, 1 + d, a, b)):
            target = (n - m, *flags)
            stepping[d, a, b] += rate * (n > 1 + d)
            if rate and n - m <= widest:
                if index.setdefault(target, len(states)) == len(states):
                    states.append(target)
                entries += [(index[target], source, rate), (source, source, -rate)]
    rows, columns, rates = zip(*entries, strict=True)
    balance = sparse.csr_array((rates, (rows, columns)))
    system = sparse.vstack([balance[1:], np.ones((1, len(states)))], format="csr")
    law = np.zeros(shape)
    law[tuple(np.transpose(states))] = spsolve(system, np.arange(len(states)) == len(states) - 1)
    return law, stepping


@pytest.mark.parametrize("name", STORED["steady_state"])
def test_stored_values(name):
    case = STORED["steady_state"][name]
    found = ttc.steady_state(ttc.Model(**case["model"])).to_dict()
    assert {name: found[name] for name in case["metrics"]} == pytest.approx(case["metrics"], 1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_random_models_match_a_truncated_chain(seed):
    model = random_model(seed).replace(**dict.fromkeys(PROFILES))
    ratio = np.random.default_rng(seed).uniform(1.3, 4)
    model = model.replace(ribosome_rate=ratio * ttc.theory.free_rnap_velocity(model))
    found = ttc.steady_state(model)
    widest = 60
    while found.law(widest).sum() > 1e-14:
        widest *= 2
    law, stepping = truncated_chain(model, widest)
    d, a, b = np.indices(law.shape)
    protected = (d <= model.protection_range) | ((a == 1) & model.bound_protects)
    velocity = (law * stepping).sum()
    assert_allclose(found.law(np.arange(widest + 1)), law, rtol=1e-7, atol=1e-11)
    assert found.to_dict() == pytest.approx(
        {
            "velocity": velocity,
            "rnap_velocity": velocity,
            "ribosome_velocity": model.ribosome_rate * law[1:].sum(),
            "coupling": (law * stepping * a).sum() / velocity,
            "bound_fraction": (law * a).sum(),
            "paused_fraction": (law * b).sum(),
            "protected_fraction": (law * protected).sum(),
            "mean_distance": (law * d).sum(),
        },
        rel=1e-6,
        abs=1e-8,
    )


def test_long_genes_approach_it():
    model = ttc.Model(ribosome_rate=25)
    steady = ttc.steady_state(model)
    shorter, longer = (
        ttc.solve(model.replace(length=length), ["transcription_time", "coupling"])
        for length in (2000, 2500)
    )
    speed = 500 / (longer.transcription_time - shorter.transcription_time)
    assert speed == pytest.approx(steady.velocity, rel=1e-6)
    assert longer.coupling == pytest.approx(steady.coupling, rel=1e-6)


@pytest.mark.parametrize("load", [0.5, 1 - 1e-7])
def test_with_no_pauses_or_binding_the_gap_is_a_simple_queue(load):
    steady = ttc.steady_state(ttc.Model(ribosome_rate=30 / load, pause_rate=0, binding_rate=0))
    assert steady.mean_distance == pytest.approx(load / (1 - load))
    assert steady.law(900)[0, 0] == pytest.approx((1 - load) * load**900, rel=1e-6, abs=0)


@pytest.mark.parametrize("p", [5, 30 * 0.3 / 0.7])
def test_runaway_has_speeds_and_nothing_else(p):
    steady = ttc.steady_state(ttc.Model(ribosome_rate=p))
    assert steady.runaway
    assert steady.to_dict() == pytest.approx({"rnap_velocity": 90 / 7, "ribosome_velocity": p})
    assert steady.velocity is steady.coupling is steady.mean_distance is None
    assert "runs away" in repr(steady)
    with pytest.raises(ttc.InputError, match="runs away"):
        steady.law(0)


def test_models_with_no_single_steady_state_are_refused():
    with pytest.raises(ttc.InputError, match="profile"):
        ttc.steady_state(ttc.Model(length=3, pause_profile=[1, 2, 1]))
    with pytest.raises(ttc.InputError, match="never unbinds"):
        ttc.steady_state(ttc.Model(ribosome_rate=5, binding_energy=math.inf))


@pytest.mark.parametrize("distance", [-1, 0.5, math.nan, [0, math.inf]])
def test_a_distance_is_a_whole_number(distance):
    with pytest.raises(ttc.InputError, match="whole number"):
        ttc.steady_state(ttc.Model()).law(distance)
