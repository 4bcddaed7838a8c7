import json
import math
from pathlib import Path

import numpy as np
import pytest
from reference import Reference, random_model

import ttc
from ttc.quantities import METRICS

CASES = json.loads((Path(__file__).parent / "data" / "exact_values.json").read_text())["solve"]


def assert_metrics_agree(found, expected):
    """The tolerances of docs/methods.md."""
    for name, value in expected.items():
        if name == "protected_fraction_sd":
            assert found[name] ** 2 == pytest.approx(value**2, abs=1e-6), name
        elif name == "protected_fraction":
            assert found[name] == pytest.approx(value, abs=1e-6), name
        elif name in ("coupling", "completion_probability"):
            assert found[name] == pytest.approx(value, abs=1e-9), name
        else:
            tolerance = 1e-7 if name.endswith("_sd") else 1e-9
            assert found[name] == pytest.approx(value, rel=tolerance, abs=0), name


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize("name", CASES)
def test_stored_values(name):
    case = CASES[name]
    solution = ttc.solve(ttc.Model(**case["model"]))
    assert_metrics_agree(solution.to_dict(), case["metrics"])
    density = case["delay_pdf"]
    np.testing.assert_allclose(solution.delay_pdf(density["t"]), density["value"], rtol=1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_slow_reference(seed):
    model = random_model(seed)
    solution, reference = ttc.solve(model), Reference(model)
    assert_metrics_agree(solution.to_dict(), reference.metrics())
    np.testing.assert_allclose(solution.final_state, reference.final_state(), atol=1e-11)
    for time in solution.delay * np.array([0, 0.1, 1, 3]):
        found = solution.delay_pdf(time), solution.delay_cdf(time)
        np.testing.assert_allclose(found, reference.delay_pdf_and_cdf(time), rtol=1e-7, atol=1e-11)


@pytest.mark.parametrize("seed", range(20))
def test_gene_map_against_reference(seed):
    model = random_model(seed)
    found, reference = ttc.solve(model).gene_map(), Reference(model)
    m, n, a, _ = reference.states.T
    for site in range(2, model.length + 1):
        before, there = n < site, n == site
        law = reference.occupancy(before) @ reference.block(before, there)
        expected = [law @ value[there] for value in (n - m, a, reference.protected)]
        row = [array[site - 1] for array in (found.mean_gap, found.bound, found.protected)]
        np.testing.assert_allclose(row, expected, atol=1e-10)
    inside = reference.transcribing
    attack = model.termination_rate * ~reference.protected[inside]
    lost = np.bincount(n[inside], reference.occupancy(inside, attack) * attack, model.length + 1)
    np.testing.assert_allclose(found.lost, lost[1:], atol=1e-11)
    assert (found.site[0], found.mean_gap[0], found.bound[0]) == (1, 1, 0)


def test_storm_values_at_length_1000():
    solution = ttc.solve(ttc.Model(length=1000))
    found = [solution.coupling, solution.transcription_time, solution.translation_time]
    np.testing.assert_allclose(found, [0.172173690, 66.464882744, 72.357697029], atol=1e-9, rtol=0)


@pytest.mark.parametrize("metric", METRICS)
def test_a_metric_alone_has_the_same_value(metric):
    model = ttc.Model(length=80, termination_rate=0.2)
    alone = ttc.solve(model, [metric]).to_dict()
    assert alone == pytest.approx({metric: getattr(ttc.solve(model), metric)}, rel=1e-13)


def test_a_metric_that_was_left_out_says_so():
    with pytest.raises(AttributeError, match="delay was not computed"):
        _ = ttc.solve(ttc.Model(), ["coupling"]).delay


@pytest.mark.parametrize("factor", [1e-24, 1e-6, 1e24])
def test_scaling_every_rate_only_scales_time(factor):
    model = ttc.Model(length=70, termination_rate=0.3, protection_range=9)
    rates = {name: v * factor for name, v in model.to_dict().items() if name.endswith("_rate")}
    scaled = ttc.solve(model.replace(**rates)).to_dict()
    powers = {"s": 1, "codons/s": -1, "": 0}
    unscaled = {name: v * factor ** powers[METRICS[name].unit] for name, v in scaled.items()}
    assert_metrics_agree(unscaled, ttc.solve(model).to_dict())


def test_stiff_binding_reaches_its_limit_without_losing_digits():
    fast, faster = (ttc.solve(ttc.Model(length=60, binding_rate=rate)) for rate in (1e16, 1e28))
    assert fast.to_dict() == pytest.approx(faster.to_dict(), rel=1e-11)


def test_two_codons_with_a_rare_endless_pause():
    """Only the RNAP's own first step matters for T, so its moments have closed forms."""
    q, pause, resume = 30, 1e-6, 1e-9
    model = ttc.Model(length=2, pause_rate=pause, resume_rate=resume, push_energy=0)
    solution = ttc.solve(model)
    mean = (1 + pause / resume) / q
    assert solution.transcription_time == pytest.approx(mean, rel=1e-12)
    sd = math.sqrt(mean**2 + 2 * pause / q / resume**2)
    assert solution.transcription_time_sd == pytest.approx(sd, rel=1e-10)


@pytest.mark.parametrize("resume_rate", [1e-2, 1e-5])
def test_protection_when_transcription_time_spans_decades(resume_rate):
    model = ttc.Model(length=9, pause_rate=2, resume_rate=resume_rate, protection_range=2)
    mean, square = Reference(model).protected_moments()
    solution = ttc.solve(model)
    assert solution.protected_fraction == pytest.approx(mean, abs=1e-7)
    assert solution.protected_fraction_sd**2 == pytest.approx(square - mean**2, abs=1e-7)


def test_full_protection_is_exactly_one_with_no_spread():
    solution = ttc.solve(ttc.Model(length=20, termination_rate=5))
    assert (solution.protected_fraction, solution.protected_fraction_sd) == (1, 0)
    assert solution.completion_probability == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("ribosome_rate", [5, 20, 200])
def test_long_gene_band_keeps_the_free_rnap_exact(ribosome_rate):
    """With no binding and no push the RNAP ignores the ribosome, whichever band is followed."""
    model = ttc.Model(length=6000, ribosome_rate=ribosome_rate, binding_rate=0, push_energy=0)
    solution = ttc.solve(model, ["transcription_time", "transcription_time_sd"])
    dwell = (1 + 0.4 / 0.3) / 30
    variance = dwell**2 + 2 * 0.4 / 30 / 0.3**2
    assert solution.transcription_time == pytest.approx(5999 * dwell, rel=1e-11)
    assert solution.transcription_time_sd == pytest.approx(math.sqrt(5999 * variance), rel=1e-8)
    assert solution.final_state.sum() == pytest.approx(1, abs=1e-11)


def test_long_gene_approaches_the_steady_state():
    model = ttc.Model(ribosome_rate=20)
    steady = ttc.steady_state(model)
    short, long = (ttc.solve(model.replace(length=length)) for length in (15_000, 25_000))
    added_time = long.transcription_time - short.transcription_time
    assert 10_000 / added_time == pytest.approx(steady.velocity, rel=1e-8)
    assert long.coupling == pytest.approx(steady.coupling, abs=1e-9)
    assert long.protected_fraction == pytest.approx(steady.protected_fraction, abs=1e-3)


def test_threads_do_not_change_the_answer():
    model = ttc.Model(length=900)
    assert ttc.solve(model, threads=1).to_dict() == ttc.solve(model, threads=3).to_dict()


def test_hopeless_work_is_refused():
    with pytest.raises(ttc.LimitError, match="use simulate"):
        ttc.solve(ttc.Model(length=1_000_000, initiation_rate=1e-5, ribosome_rate=5))
