import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import Reference, random_model
from scipy import stats
from scipy.integrate import simpson
from scipy.linalg import expm

import ttc

STORED = json.loads((Path(__file__).parent / "data" / "exact_values.json").read_text())["solve"]
SMALL = ttc.Model(length=12, initiation_rate=8, pause_rate=3, resume_rate=2)


def dense(reference, values):
    """Values of the reference's states, laid out as `states` is."""
    length = reference.model.length
    m, n, a, b = reference.states.T
    laid_out = np.zeros((length + 1, length + 1, 2, 2), values.dtype)
    np.add.at(laid_out, (m, n, a * (n < length), b), values)
    return laid_out


def check_evolution(model, times):
    reference, found = Reference(model), ttc.evolve(model, times, full=True)
    states = np.array([dense(reference, expm(reference.matrix * time)[0]) for time in times])
    expected = {
        "states": states,
        "ribosome": states.sum(axis=(2, 3, 4)),
        "rnap": states.sum(axis=(1, 3, 4)),
        "transcribed": states[:, :, -1].sum(axis=(1, 2, 3)),
        "translated": states[:, -1].sum(axis=(1, 2, 3)),
        "bound": states[..., 1, :].sum(axis=(1, 2, 3)),
        "paused": states[..., 1].sum(axis=(1, 2, 3)),
    }
    for name, values in expected.items():
        assert_allclose(getattr(found, name), values, rtol=0, atol=2e-7, err_msg=name)


def check_contact(model, times):
    reference, found = Reference(model), ttc.first_contact(model, times)
    m, n, _, _ = reference.states.T
    apart, touching = reference.transcribing & (m < n), reference.transcribing & (m == n)
    inner, leaving = reference.block(apart, apart), reference.block(apart, touching)
    occupancy, rate = reference.occupancy(apart), leaving.sum(axis=1)
    eventually = np.linalg.solve(-inner, rate)
    by_site = np.bincount(m[touching], occupancy @ leaving, model.length + 1)
    laws = np.array([expm(inner * time)[0] for time in times])
    assert_allclose(found.by_site, by_site, rtol=1e-8, atol=1e-14)
    assert found.probability == pytest.approx(eventually[0], rel=1e-8)
    assert found.mean_time == pytest.approx(occupancy @ eventually / eventually[0], rel=1e-8)
    assert found.mean_site == pytest.approx(np.average(range(len(by_site)), weights=by_site))
    assert_allclose(found.cdf, eventually[0] - laws @ eventually, rtol=0, atol=2e-7)
    assert_allclose(found.pdf, laws @ rate, rtol=1e-5, atol=2e-6)


def check_laplace(model, nodes):
    reference, found = Reference(model), ttc.laplace(model, nodes)
    everything = np.ones(len(reference.states), bool)
    for i, s in enumerate(nodes):
        occupancy = reference.occupancy(everything, s)
        assert_allclose(found.states[i], dense(reference, occupancy), rtol=1e-8, atol=1e-13)
        for value, inside in [
            (found.transcription[i], reference.transcribing),
            (found.translation[i], reference.translating),
        ]:
            leaving = reference.block(inside, ~inside).sum(axis=1)
            assert value == pytest.approx(occupancy[inside] @ leaving, rel=1e-8, abs=1e-30)


def telling_times(model):
    return ttc.solve(model, "translation_time").translation_time * np.array([1, 0, 0.02, 0.3, 4])


@pytest.mark.parametrize("seed", range(30))
def test_random_models_match_the_assembled_generator(seed):
    model = random_model(seed, longest=8)
    check_evolution(model, telling_times(model))
    check_contact(model, telling_times(model))
    check_laplace(model, [0.01, 3, 2j, 0.5 - 40j, 1e4 + 1j])


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize(
    "changes",
    [
        {"binding_rate": 1e7},
        {"push_energy": 15},
        {"initiation_rate": 1e-4},
        {"initiation_rate": 1e6, "ribosome_rate": 1e6},
        {"pause_rate": 1e6, "resume_rate": 1e6},
        {"pause_rate": 0.1, "resume_rate": 1e-4},
        {"rnap_profile": [1, 1e5, 1, 1e-3, 1, 1]},
    ],
    ids=str,
)
def test_stiff_rates_match_the_assembled_generator(changes):
    model = SMALL.replace(length=6, **changes)
    check_evolution(model, [0.2, *telling_times(model)])
    check_contact(model, [0.2, *telling_times(model)])


def test_rates_too_stiff_for_a_matrix_exponential_approach_their_limit():
    fast, instant = (
        ttc.evolve(ttc.Model(length=60, binding_rate=rate, push_energy=math.log(rate)), [1, 3, 9])
        for rate in (1e9, 1e25)
    )
    assert_allclose(instant.ribosome, fast.ribosome, atol=3e-7)
    assert_allclose(instant.bound, fast.bound, atol=3e-7)


@pytest.mark.parametrize("name", [name for name, case in STORED.items() if "evolve" in case])
def test_stored_values(name):
    expected = STORED[name]["evolve"]
    found = ttc.evolve(ttc.Model(**STORED[name]["model"]), expected["t"])
    assert_allclose(found.transcribed, expected["transcribed"], rtol=0, atol=1e-7)
    assert_allclose(found.translated, expected["translated"], rtol=0, atol=1e-7)


def test_a_long_free_rnap_is_a_poisson_process():
    model = ttc.Model(length=800, pause_rate=0, binding_rate=0)
    times = np.array([10, 25, 26.6, 28])
    found = ttc.evolve(model, times)
    assert_allclose(found.transcribed, stats.gamma.cdf(times, 799, scale=1 / 30), atol=2e-7)
    assert_allclose(found.rnap[0, :-1], stats.poisson.pmf(np.arange(800) - 1, 300), atol=2e-7)


def test_completion_matches_the_simulator():
    model = ttc.Model(length=200, ribosome_rate=18, pause_profile=np.linspace(0, 3, 200))
    found, samples = ttc.evolve(model), ttc.simulate(model, 100_000, seed=5).samples
    for curve, name in [
        (found.transcribed, "transcription_time"),
        (found.translated, "translation_time"),
    ]:
        empirical = np.searchsorted(np.sort(samples[name]), found.times) / 100_000
        # Kolmogorov's statistic passes 1.95/√n once in a thousand.
        assert np.abs(curve - empirical).max() < 1.95 / math.sqrt(100_000)


def test_first_contact_matches_trajectories():
    model, count = ttc.Model(length=40), 3000
    touches = []
    for seed in range(count):
        path = ttc.trajectory(model, seed)
        touching = (path.ribosome == path.rnap) & (path.rnap < model.length)
        touches += [(path.time[i], path.rnap[i]) for i in np.flatnonzero(touching)[:1]]
    found = ttc.first_contact(model, [])
    assert stats.binomtest(len(touches), count, found.probability).pvalue > 1e-3
    means = [found.mean_time, found.mean_site]
    assert (stats.ttest_1samp(touches, [means]).pvalue > 1e-3).all()


@pytest.mark.parametrize(("p", "q", "length"), [(15, 30, 335), (20, 20, 120), (31, 9, 40)])
def test_first_contact_follows_the_ballot_numbers(p, q, length):
    model = ttc.Model(
        length=length, initiation_rate=p, ribosome_rate=p, rnap_rate=q, pause_rate=0, binding_rate=0
    )
    # Contact at site k takes k steps of the ribosome and k − 1 of the RNAP, in Catalan(k − 1) ways.
    sites, share = np.arange(1, length), p / (p + q)
    ways = np.array([math.comb(2 * k - 2, k - 1) / k for k in range(1, length)])
    by_site = ways * share**sites * (1 - share) ** (sites - 1)
    times = np.array([[0.01, 0.1], [1, 5]])
    arrival = stats.gamma(2 * sites - 1, scale=1 / (p + q))
    found = ttc.first_contact(model, times)
    assert_allclose(found.by_site, [0, *by_site, 0], rtol=1e-10, atol=1e-14)
    assert found.mean_time == pytest.approx(np.average(arrival.mean(), weights=by_site))
    assert_allclose(found.cdf, arrival.cdf(times[..., None]) @ by_site, rtol=0, atol=2e-7)
    assert_allclose(found.pdf, arrival.pdf(times[..., None]) @ by_site, rtol=1e-5, atol=2e-7)


def test_the_curves_and_the_transform_give_the_solver_s_means():
    model = ttc.Model(length=100)
    exact, curves = ttc.solve(model), ttc.evolve(model, np.linspace(0, 90, 901))
    area = simpson(1 - curves.translated, x=curves.times)
    assert area == pytest.approx(exact.translation_time, rel=1e-6)
    slope = -ttc.laplace(model, 1e-9j).transcription.imag / 1e-9
    assert slope == pytest.approx(exact.transcription_time, rel=1e-9)
    at_zero = ttc.laplace(model, 0).states
    assert at_zero[:-1].sum() == pytest.approx(exact.translation_time, rel=1e-9)
    assert at_zero[-1, -1, 0, 0] == math.inf


@pytest.mark.parametrize("changes", [{}, {"initiation_rate": 1e-3}, {"resume_rate": 0.01}], ids=str)
def test_default_times_cover_the_process(changes):
    model = SMALL.replace(**changes)
    found, contact = ttc.evolve(model), ttc.first_contact(model)
    assert found.times[0] == 0
    assert 100 <= len(found.times) <= 251
    # Cantelli's inequality promises 25/26 at five standard deviations.
    assert found.translated[-1] > 25 / 26
    assert contact.cdf[-1] > contact.probability - 1 / 26


def test_results_take_the_shape_of_their_argument():
    assert isinstance(ttc.evolve(SMALL, 1).transcribed, float)
    assert isinstance(ttc.first_contact(SMALL, np.float32(1)).cdf, float)
    assert isinstance(ttc.laplace(SMALL, 1).translation, float)
    assert isinstance(ttc.laplace(SMALL, 1j).translation, complex)
    assert ttc.laplace(SMALL, 2).states.sum() == pytest.approx(1 / 2)
    strided = np.arange(12).reshape(2, 6)[:, ::2]
    assert ttc.evolve(SMALL, strided, full=True).states.shape == (2, 3, 13, 13, 2, 2)
    assert ttc.laplace(SMALL, strided).states.shape == (2, 3, 13, 13, 2, 2)
    assert ttc.evolve(SMALL, []).rnap.shape == (0, 13)
    assert ttc.evolve(SMALL, 1).states is None


@pytest.mark.parametrize("call", [ttc.evolve, ttc.laplace, ttc.first_contact])
def test_results_record_their_model_and_survive_pickling(call):
    gene = ttc.example_gene("lacZ")
    result = pickle.loads(pickle.dumps(call(gene, [])))
    assert result.model == gene.to_model()
    assert "lacZ" in repr(result)
    assert "array of shape (2,)" in repr(call(SMALL, [1, 2]))


@pytest.mark.parametrize("call", [ttc.evolve, ttc.laplace, ttc.first_contact])
def test_bad_arguments_are_refused(call):
    for bad in (-1, [1, math.nan], math.inf):
        with pytest.raises(ttc.InputError, match="must"):
            call(SMALL, bad)
    for bad in ("soon", [[1], [1, 2]]):
        with pytest.raises((TypeError, ttc.InputError), match="must"):
            call(SMALL, bad)
    with pytest.raises(TypeError, match="Model or a gene"):
        call({"length": 5}, 1)


def test_the_full_state_has_a_memory_limit():
    with pytest.raises(ttc.LimitError, match="fewer"):
        ttc.evolve(ttc.Model(), np.linspace(0, 60, 600), full=True)
    transform = ttc.laplace(ttc.Model(), np.linspace(0, 1, 300))
    assert transform.translation[0] == pytest.approx(1)
    with pytest.raises(ttc.LimitError, match="fewer"):
        _ = transform.states


def test_progress_can_stop_the_work():
    def stop(share):
        raise InterruptedError(share)

    with pytest.raises(InterruptedError):
        ttc.evolve(ttc.Model(length=3000), progress=stop)
