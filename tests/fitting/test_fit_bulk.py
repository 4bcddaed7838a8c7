"""Fits to mean velocities and times."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import ttc
from ttc.fitting.conditions import read_samples

START = ttc.Model(length=80)
RATES = {"none": 24.0, "drug": 14.0}
METRICS = ["rnap_velocity", "translation_time"]


def predicted(push_energy, *rates):
    models = (START.replace(push_energy=push_energy, ribosome_rate=rate) for rate in rates)
    return np.array([list(ttc.solve(model, METRICS, 1).to_dict().values()) for model in models])


def table(values, error=0.01):
    columns = {"condition": list(RATES)}
    for name, column in zip(METRICS, values.T, strict=True):
        columns |= {name: column, f"{name}_error": np.full(len(column), error)}
    return columns


def test_against_scipy_curve_fit():
    values = predicted(1.5, *RATES.values()) + np.random.default_rng(1).normal(0, 0.003, (2, 2))
    result = ttc.fit_bulk(table(values, 0.003), START, ["push_energy"], per_condition=["p"])
    best, covariance = optimize.curve_fit(
        lambda _, *x: predicted(*x).ravel(),
        None,
        values.ravel(),
        [1.5, 24, 14],
        np.full(4, 0.003),
        absolute_sigma=True,
    )
    assert list(result.estimates) == ["push_energy", "ribosome_rate[none]", "ribosome_rate[drug]"]
    assert list(result.estimates.values()) == pytest.approx(best, 1e-4)
    widths = [high - low for low, high in result.intervals.values()]
    assert widths == pytest.approx(2 * 1.96 * np.sqrt(np.diag(covariance)), 0.01)
    fitted = predicted(*best)
    assert [each.fitted for each in result.predictions] == pytest.approx(fitted.ravel(), 1e-5)
    chi_square = (((values - fitted) / 0.003) ** 2).sum()
    assert result.goodness == pytest.approx((chi_square, 1, stats.chi2.sf(chi_square, 1)), 0.01)
    log_likelihood = stats.norm.logpdf(values, fitted, 0.003).sum()
    assert result.log_likelihood == pytest.approx(log_likelihood, abs=1e-3)


def test_a_filled_cell_fixes_and_replicates_share():
    columns = table(predicted(1.5, 24, 14, 14))
    columns |= {"condition": ["none", "drug", "drug"], "ribosome_rate": [24, None, math.nan]}
    result = ttc.fit_bulk(columns, START, "E_plus", per_condition="ribosome_rate")
    assert result.estimates == pytest.approx({"push_energy": 1.5, "ribosome_rate[drug]": 14}, 1e-4)
    assert [model.ribosome_rate for model in result.models] == pytest.approx([24, 14, 14], 1e-4)


def test_too_few_measurements_leave_the_answer_open():
    columns = {"translation_time": [8.0], "error": [0.05]}
    result = ttc.fit_bulk(columns, START, ["push_energy", "ribosome_rate"])
    assert result.intervals["push_energy"] == (0, math.inf)
    assert math.isnan(result.goodness.p_value)


def test_units_and_symbols_in_the_header(tmp_path):
    path = tmp_path / "bulk.csv"
    path.write_text(
        "strain;L (nt);RNAP velocity (nt/s);SE;translation_time_min;translation_time_error (s)\n"
        "wild\N{NO-BREAK SPACE}type;300;45;1,5;0,5;2\n"
    )
    (sample,), _ = read_samples(path, START, None)
    assert (sample.condition, sample.model.length) == ("wild type", 100)
    assert sample.measurements == [("rnap_velocity", 15, 0.5), ("translation_time", 30, 2)]


def test_a_misspelt_column_earns_a_warning():
    with pytest.warns(UserWarning, match="did you mean length"):
        read_samples({"lenght": [90], "delay": [1], "delay_error": [0.1]}, START, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("condition,speed\na,b", "no column of measurements"),
        ("delay,condition\n1,a", "needs a column delay_error"),
        ("delay,delay_error\n1,0.1\n2,0", "line 3, column 'delay_error': '0' must be positive"),
        ("delay,delay_error\n1,0.1\n2,", "line 3, column 'delay_error'"),
        ("delay,delay_error,length\n1,0.1,1.5", "line 2: length must be"),
        ("rnap_velocity (um/s),error\n1,0.1", "cannot be turned into codons/s"),
        ("delay,error,p\n1,0.1,12", "every row"),
        ("condition,delay,error\na,1,0.1\nb,2,0.1\nTotal,3,0.2", "line 4.*summary"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(ttc.InputError, match=message):
        ttc.fit_bulk(tmp_path / "bad.csv", START, ["ribosome_rate"])
