"""`ttc.fit`, and the search and intervals behind it."""

import json
import math

import numpy as np
import pytest
from scipy import optimize, stats

import ttc
from ttc.fitting import search
from ttc.fitting.intervals import infer
from ttc.fitting.space import make_axes

START = ttc.Model(length=80)
TRUTH = START.replace(ribosome_rate=12, binding_energy=3.5)
DELAYS = ttc.simulate(TRUTH, 600, seed=1).samples["delay"]
DROP = stats.chi2.ppf(0.95, 1) / 2


def plain_log_likelihood(model, cutoff=math.inf):
    law = ttc.solve(model, ["delay"], 1)
    seen = cutoff > DELAYS
    censored = (~seen).sum() * math.log(law.delay_sf(cutoff)) if cutoff < math.inf else 0
    return np.log(law.delay_pdf(DELAYS[seen])).sum() + censored


def test_one_exponential_step_has_the_textbook_answer():
    model = ttc.Model(length=2, initiation_rate=1e9, rnap_rate=1e-6, pause_rate=0)
    delays = np.random.default_rng(1).exponential(1 / 4, 200)
    result = ttc.fit(delays, model, cutoff=0.4, confidence=0.9)
    seen, watched = (delays < 0.4).sum(), np.minimum(delays, 0.4).sum()
    assert result.estimates["ribosome_rate"] == pytest.approx(seen / watched, 1e-4)
    for end in result.intervals["ribosome_rate"]:
        drop = result.log_likelihood - (seen * math.log(end) - end * watched)
        assert 2 * drop == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.01)


def test_interval_ends_lie_where_an_independent_profile_says():
    result = ttc.fit(DELAYS, START, ["ribosome_rate", "binding_energy"], cutoff=5)
    assert result.converged
    assert result.notes == []
    assert result.log_likelihood == pytest.approx(plain_log_likelihood(result.model, 5), abs=1e-8)
    for held, other, span in [
        ("ribosome_rate", "binding_energy", (0, 8)),
        ("binding_energy", "ribosome_rate", (8, 16)),
    ]:
        for value, expected in zip(
            (result.estimates[held], *result.intervals[held]), (0, DROP, DROP), strict=True
        ):
            model = START.replace(**{held: value})
            profile = optimize.minimize_scalar(
                lambda x, m=model, name=other: -plain_log_likelihood(m.replace(**{name: x}), 5),
                bounds=span,
            )
            assert result.log_likelihood + profile.fun == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    "start",
    [
        {"ribosome_rate": 500, "binding_energy": math.inf},
        {"ribosome_rate": 0.01, "binding_energy": -30},
    ],
)
def test_the_start_does_not_matter(start):
    usual = ttc.fit(DELAYS, START, "p, E_a")
    odd = ttc.fit(DELAYS, START.replace(**start), "p, E_a")
    for name, interval in usual.intervals.items():
        assert odd.intervals[name] == pytest.approx(interval, 2e-3)


def test_rates_can_start_from_zero():
    start = TRUTH.replace(pause_rate=0, resume_rate=0)
    low, high = ttc.fit(DELAYS, start, ["pause_rate", "resume_rate"]).intervals["pause_rate"]
    assert 0.2 < low < 0.4 < high < 0.7
    with pytest.raises(ttc.InputError, match="cannot fit pause_rate: resume_rate is 0"):
        ttc.fit(DELAYS, start, ["pause_rate"])


def test_a_parameter_without_effect_is_open_and_has_no_estimate():
    result = ttc.fit(DELAYS, TRUTH.replace(binding_rate=0), ["binding_energy"])
    assert result.intervals["binding_energy"] == (-math.inf, math.inf)
    assert math.isnan(result.estimates["binding_energy"])
    assert "do not determine binding_energy" in result.notes[0]
    assert "undetermined" in repr(result)


def test_fast_binding_has_only_a_lower_limit():
    result = ttc.fit(DELAYS, TRUTH, ["binding_rate"])
    low, high = result.intervals["binding_rate"]
    assert (0 < low < 100, high) == (True, math.inf)
    assert "only a lower limit" in result.notes[0]


def test_a_bound_that_holds_the_fit_back_is_reported():
    result = ttc.fit(DELAYS, TRUTH, bounds={"p": (14, 20)})
    assert result.model.ribosome_rate == pytest.approx(14)
    assert result.intervals["ribosome_rate"][0] == 0
    assert "go on improving past ribosome_rate = 14" in result.notes[0]


def test_a_real_gene_keeps_its_profile():
    gene = ttc.example_gene("lacZ")
    model = gene.recode(gene.sequence[:300] + "TAA").to_model(codon_rates="e_coli")
    delays = ttc.simulate(model.replace(ribosome_rate=9), 1000, seed=2).samples["delay"]
    result = ttc.fit(delays, model)
    assert result.estimates["ribosome_rate"] == pytest.approx(9, 0.04)
    assert result.model.replace(ribosome_rate=15) == model


def test_a_wrong_model_fits_poorly_even_when_censored():
    result = ttc.fit(DELAYS, START.replace(binding_rate=0), cutoff=3)
    assert result.goodness.p_value < 1e-3
    assert "does not describe" in result.notes[-1]


def test_an_impossible_delay_marks_the_fit():
    result = ttc.fit([*DELAYS, 99999], START)
    assert not result.converged
    assert "99999" in result.notes[0]


def test_a_fit_that_runs_out_of_iterations_is_marked(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ITERATIONS", 0)
    result = ttc.fit(DELAYS, START, "p, E_a")
    assert not result.converged
    assert "NOT CONVERGED" in repr(result)


def landscape(log_likelihood, names=("binding_energy",)):
    return search.ModelProblem(
        START, make_axes(START, names, None), log_likelihood, search.Meter(None)
    )


def test_a_profile_that_finds_a_better_optimum_restarts_the_fit():
    def two_hills(model):
        energy = model.binding_energy
        return max(-((energy - 3) ** 2), 50 - (energy - 19) ** 2 * 4)

    problem = landscape(two_hills, ("binding_energy", "push_energy"))
    assert problem.explore()[0].x[0] == pytest.approx(3, abs=0.01)
    found = infer(problem, 0.95)
    half = math.sqrt(DROP / 4)
    assert found.estimates[0].interval == pytest.approx((19 - half, 19 + half), abs=0.005)
    assert found.converged


def test_an_interval_spans_two_equally_good_optima():
    problem = landscape(lambda m: -4 * min(m.binding_energy**2, (m.binding_energy - 6) ** 2))
    half = math.sqrt(DROP / 4)
    assert infer(problem, 0.95).estimates[0].interval == pytest.approx((-half, 6 + half), abs=0.005)


def test_models_that_cannot_be_solved_are_no_evidence():
    def walled(model):
        if model.binding_energy > 3.5:
            raise ttc.LimitError("too much work")
        return -((model.binding_energy - 3) ** 2) / 2

    (estimate,) = infer(landscape(walled), 0.95).estimates
    assert estimate.interval == pytest.approx((3 - 1.96, math.inf), abs=0.005)
    assert estimate.high.value == pytest.approx(3.5, abs=0.01)


def test_progress_rises_to_one_and_can_cancel():
    shares = []
    ttc.fit(DELAYS, START, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with pytest.raises(ZeroDivisionError):
        ttc.fit(DELAYS, START, progress=lambda share: 1 / 0)


def test_saved_results_are_strict_and_reopen_as_a_model(tmp_path):
    result = ttc.fit(DELAYS, TRUTH, "p, k_a", noise=0.01)
    result.save(tmp_path / "fit.json")
    stored = json.loads((tmp_path / "fit.json").read_text(), parse_constant=pytest.fail)
    assert (stored["format"], stored["noise"], stored["molecules"]) == ("ttc.fit", 0.01, 600)
    assert stored["parameters"]["binding_rate"]["estimate"] is None
    assert stored["parameters"]["binding_rate"]["interval"][1] == "inf"
    assert ttc.Model.load(tmp_path / "fit.json") == result.model
    result.save(tmp_path / "fit.csv")
    assert "noise=0.01" in (tmp_path / "fit.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"free": ["protection_range"]}, "no effect"),
        ({"free": ["termination_rate"]}, "no effect"),
        ({"free": ["length"]}, "whole number"),
        ({"free": ["push_needs_binding"]}, "a switch"),
        ({"free": ["ribosome_rat"]}, "did you mean ribosome_rate"),
        ({"free": []}, "free is empty"),
        ({"delays": []}, "at least one"),
        ({"delays": [[1, 2]]}, "flat list"),
        ({"delays": [1, math.nan]}, r"delays\[1\]"),
        ({"delays": [1, math.inf]}, r"delays\[1\]"),
        ({"delays": [1, -0.1]}, "only timing noise"),
        ({"delays": [1, -99], "noise": 0.1}, "cannot explain"),
        ({"delays": np.ma.masked_less([1, -1], 0)}, "masked"),
        ({"delays": [1, 2], "censored": [1, 1]}, "all 2 delays are censored"),
        ({"delays": [1, 2], "censored": [0, 2]}, "true and false"),
        ({"censored": 15}, "use cutoff="),
        ({"noise": -1}, "noise"),
        ({"noise": math.nan}, "noise"),
        ({"cutoff": 0}, "cutoff"),
        ({"confidence": 95}, "confidence"),
        ({"bounds": {"ribosome_rate": (20, 5)}}, "must rise"),
        ({"bounds": {"rnap_rate": (5, 20)}}, "not fitted"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ttc.InputError, match=message):
        ttc.fit(**({"delays": DELAYS, "model": START} | arguments))


@pytest.mark.parametrize(
    ("delays", "noise", "message"),
    [
        (DELAYS, 300, "always in seconds"),
        (DELAYS.round(), 0, "rounded to 1 s"),
        (np.minimum(DELAYS, 4), 0, "equal the longest, 4 s"),
    ],
)
def test_suspicious_data_earn_a_warning(delays, noise, message):
    with pytest.warns(UserWarning, match=message):
        ttc.fit(delays, START, noise=noise, bounds={"p": (5, 20)})
