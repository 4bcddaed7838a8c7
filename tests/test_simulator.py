"""Statistical tests use fixed seeds. A z-score must be under 4.5, and a p-value over 1e-4."""

import math
from itertools import pairwise

import numpy as np
import pytest
from reference import moves, random_model
from scipy import stats

import ttc

Z_LIMIT, P_LIMIT = 4.5, 1e-4

ROUGH = np.exp(np.sin(np.arange(335.0) * np.array([[1.3], [2.1], [0.7], [5.1]])))
MODELS = {
    "defaults": ttc.Model(termination_rate=0.1),
    "two peaks": ttc.Model(ribosome_rate=12),
    "slow initiation": ttc.Model(initiation_rate=0.001, ribosome_rate=20),
    "tether": ttc.Model(ribosome_rate=20, interaction_range=40, bound_protects=True),
    "codons": ttc.Model(ribosome_profile=ROUGH[0]),
    "pause sites": ttc.Model(pause_profile=ROUGH[2]),
    "all profiles": ttc.Model(
        ribosome_profile=ROUGH[0],
        rnap_profile=ROUGH[1],
        pause_profile=ROUGH[2],
        resume_profile=ROUGH[3],
    ),
}


def assert_means_agree(runs):
    exact = ttc.solve(runs.model)
    for name, value in exact.to_dict().items():
        # Events too rare to have been seen leave the standard error at zero.
        unseen = 10 / runs.trajectories if name != "protected_fraction_sd" else 0.01
        allowed = Z_LIMIT * runs.stderr[name] + unseen * (runs.stderr[name] < unseen)
        assert abs(getattr(runs, name) - value) <= allowed, name


@pytest.mark.parametrize("name", MODELS)
def test_means_and_the_whole_delay_law_agree_with_the_solver(name):
    runs = ttc.simulate(MODELS[name], 100_000, seed=1)
    assert_means_agree(runs)
    cdf = ttc.solve(runs.model, ["delay"]).delay_cdf
    assert stats.kstest(runs.samples["delay"][:30_000], cdf).pvalue > P_LIMIT


@pytest.mark.parametrize("seed", range(40))
def test_random_models_agree_with_the_solver(seed):
    assert_means_agree(ttc.simulate(random_model(seed, longest=40), 40_000, seed=seed))


@pytest.mark.parametrize("seed", range(6))
def test_the_band_of_a_long_uneven_gene_agrees(seed):
    """Stretches of slow and fast codons make the band of gaps widen, shrink and split."""
    random = np.random.default_rng(seed)

    def stretches():
        return np.repeat(np.exp(random.normal(0, 0.6, 8)), 400)

    model = ttc.Model(
        length=3200,
        initiation_rate=10 ** random.uniform(-2, 1),
        binding_energy=random.uniform(2, 9),
        interaction_range=int(random.integers(1, 60)),
        termination_rate=0.005,
        ribosome_profile=stretches(),
        pause_profile=stretches() if seed % 2 else None,
    )
    assert_means_agree(ttc.simulate(model, 20_000, seed, keep_samples=False))


def test_waits_are_exponential_far_into_the_tail():
    """T is a single wait here, so this tests the kernel's own logarithm."""
    model = ttc.Model(length=2, pause_rate=0, initiation_rate=1e-20, rnap_rate=1)
    waits = ttc.simulate(model, 2_000_000, seed=2).samples["transcription_time"]
    assert waits.min() > 0
    assert stats.kstest(waits, "expon").pvalue > P_LIMIT
    assert stats.binomtest(int((waits > 10).sum()), len(waits), math.exp(-10)).pvalue > P_LIMIT


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize("seed", range(25))
def test_lanes_follow_the_rules_event_for_event(seed):
    """A trajectory comes straight from the rules, with the random words of a batch's first."""
    model = random_model(seed, longest=3000)
    path = ttc.trajectory(model, seed)
    end = np.argmax(path.rnap == model.length)
    gap = (path.rnap - path.ribosome)[:end]
    protected = (gap <= model.protection_range) | (path.bound[:end] & model.bound_protects)
    share = np.diff(path.time)[:end] @ protected / path.time[end]
    samples = ttc.simulate(model, 1, seed).samples
    assert samples["transcription_time"][0] == pytest.approx(path.time[end], rel=1e-6)
    assert samples["protected_fraction"][0] == pytest.approx(share, abs=1e-6)
    assert samples["coupling"][0] == path.bound[end]


def test_a_million_codons_keep_every_choice_and_the_clock():
    """Among three million events some are too close to call in f32; one wrong call would show."""
    model = ttc.Model(length=1_000_000, initiation_rate=0.001, ribosome_rate=20)
    path, runs = ttc.trajectory(model, 5), ttc.simulate(model, 1, 5)
    end = path.time[np.argmax(path.rnap == model.length)]
    assert runs.transcription_time == pytest.approx(end, rel=5e-8)


@pytest.mark.parametrize("seed", range(15))
def test_a_trajectory_makes_only_allowed_moves(seed):
    model = random_model(seed, longest=30)
    path = ttc.trajectory(model, seed)
    states = list(zip(path.ribosome, path.rnap, path.bound, path.paused, strict=True))
    assert states[0] == (0, 1, 0, 0) and states[-1] == (model.length, model.length, 0, 0)
    assert path.time[0] == 0 and (np.diff(path.time) > 0).all()
    for (m, n, a, b), after in pairwise(states):
        state = (m, n, int(a and n < model.length), int(b))
        assert after in [target for target, rate in moves(model, state) if rate > 0]


@pytest.mark.parametrize("name", ["defaults", "all profiles"])
def test_one_seed_gives_the_same_bits_everywhere(name, monkeypatch):
    model = MODELS[name]
    first = ttc.simulate(model, 7001, seed=3, threads=1)
    others = [ttc.simulate(model, 7001, seed=3, threads=threads) for threads in (2, 5)]
    monkeypatch.setenv("TTC_SIMD", "portable")
    for other in [*others, ttc.simulate(model, 7001, seed=3)]:
        np.testing.assert_equal(other.samples, first.samples)
        assert (other.to_dict(), other.stderr) == (first.to_dict(), first.stderr)


def test_a_longer_batch_extends_a_shorter_one():
    short, long = (ttc.simulate(ttc.Model(), n, seed=3).samples["delay"] for n in (37, 3000))
    np.testing.assert_array_equal(short, long[:37])


def test_a_drawn_seed_is_stored_and_other_seeds_share_nothing():
    runs = ttc.simulate(ttc.Model(), 500)
    assert ttc.simulate(ttc.Model(), 500, runs.seed).to_dict() == runs.to_dict()
    neighbour = ttc.simulate(ttc.Model(), 500, runs.seed + 1)
    assert not set(runs.samples["delay"]) & set(neighbour.samples["delay"])


def test_summaries_are_those_of_the_samples():
    runs = ttc.simulate(ttc.Model(), 9001, seed=4)
    for name, sample in runs.samples.items():
        assert getattr(runs, name) == pytest.approx(sample.mean(), rel=1e-12)
        assert runs.stderr[name] == pytest.approx(stats.sem(sample), rel=1e-10)
    delay = runs.samples["delay"]
    assert runs.delay_sd == pytest.approx(delay.std(ddof=1), rel=1e-12)
    squares = (delay - delay.mean()) ** 2
    assert runs.stderr["delay_sd"] == pytest.approx(stats.sem(squares) / 2 / delay.std(), rel=1e-3)
    lean = ttc.simulate(ttc.Model(), 9001, seed=4, keep_samples=False)
    assert lean.samples is None and lean.to_dict() == runs.to_dict()


def test_standard_errors_match_the_scatter_between_seeds():
    """Over 300 batches the z-scores' standard deviation is 1 within 0.2, which is 5 sigma."""
    model = ttc.Model(length=60, termination_rate=0.5, protection_range=9)
    exact, batches = ttc.solve(model), [ttc.simulate(model, 1500, seed) for seed in range(300)]
    for name, value in exact.to_dict().items():
        scores = [(getattr(runs, name) - value) / runs.stderr[name] for runs in batches]
        assert np.std(scores) == pytest.approx(1, abs=0.2), name


def test_one_trajectory_has_no_spread():
    runs = ttc.simulate(ttc.Model(), 1, seed=1)
    assert math.isnan(runs.delay_sd) and math.isnan(runs.stderr["delay"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ttc.simulate(ttc.Model(binding_rate=1e12), 10), "events in each trajectory"),
        (lambda: ttc.trajectory(ttc.Model(binding_rate=1e12)), "events in one recorded"),
        (lambda: ttc.simulate(ttc.Model(), 10**12, keep_samples=False), "fewer trajectories"),
        (lambda: ttc.simulate(ttc.Model(length=2), 10**12, keep_samples=False), "fewer traj"),
        (lambda: ttc.simulate(ttc.Model(), 10**9), "keep_samples=False"),
        (lambda: ttc.simulate(ttc.Model(interaction_range=0, binding_energy=30), 1), "use solve"),
        (lambda: ttc.simulate(ttc.Model(resume_rate=1e-12), 1), "use solve"),
    ],
)
def test_work_that_would_not_fit_is_refused(call, message):
    with pytest.raises(ttc.LimitError, match=message):
        call()


@pytest.mark.parametrize("name", ["trajectories", "seed", "threads"])
@pytest.mark.parametrize("value", [-1, 2.5, math.nan, 2**70])
def test_bad_counts(name, value):
    with pytest.raises(ttc.InputError, match=f"{name} must be a whole number"):
        ttc.simulate(ttc.Model(), **{"trajectories": 10, name: value})


def test_numpy_and_float_counts_are_taken():
    runs = ttc.simulate(ttc.Model(), 1e2, seed=np.uint64(2**64 - 1), threads=np.int8(1))
    assert (runs.trajectories, runs.seed) == (100, 2**64 - 1)
