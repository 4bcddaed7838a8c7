"""`ttc figures`, and the claims of docs/reproduction.md, read from the tables that it writes."""

import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from pytest import approx
from scipy.signal import find_peaks

import ttc
from ttc import theory
from ttc.cli import main
from ttc.paper import ribosome_profile

PANELS = {
    "4": "ABCDEF",
    "5": "ABC",
    "6": "ABCDEF",
    "7": "ABCDEF",
    "S1": "AB",
    "S3": [""],
    "S4": "AB",
}
P20 = ttc.Model(ribosome_rate=20)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper") / "new folder"
    assert main(["figures", "--output", str(folder), "--format", "png", "--dpi", "40"]) == 0
    return folder


@pytest.fixture(scope="module")
def table(folder):
    return lambda panel: pd.read_csv(
        folder / f"fig{panel}.csv", usecols=lambda name: name != "provenance"
    )


def curves(table, family, metric):
    """A column for each curve, and a row for each value along it."""
    along = next(name for name in table.columns[:2] if name != family)
    return table.pivot(index=along, columns=family, values=metric)


def peaks(times, density):
    """The times of the maxima, one at 0 included."""
    return np.asarray(times)[find_peaks(np.r_[0, density], height=1e-4)[0] - 1].tolist()


def two_peaked_rates(table):
    densities = curves(table, "ribosome_rate", "delay_pdf")
    return [p for p in densities if len(peaks(densities.index, densities[p])) > 1]


def rises(values):
    return (np.diff(values, axis=0) > 0).all()


def test_every_panel_has_a_table_and_every_figure_a_picture(folder, table):
    panels = [number + letter for number, letters in PANELS.items() for letter in letters]
    assert len(panels) == 26
    expected = {f"fig{panel}.csv" for panel in panels} | {f"fig{n}.png" for n in PANELS}
    assert {path.name for path in folder.iterdir()} == expected
    assert all(table(panel).notna().all(axis=None) for panel in panels)
    with Image.open(folder / "figS1.png") as picture:
        assert json.loads(picture.info["Description"])["seed"] == 1


@pytest.mark.parametrize("panel", ["4B", "4C", "4D", "4E", "4F", "5B", "6C", "7C", "S3", "S4B"])
def test_a_row_is_the_solution_of_its_parameters(table, panel):
    row = table(panel).iloc[-40].to_dict()
    model = (P20 if panel == "S4B" else ttc.Model()).replace(
        **{name: value for name, value in row.items() if hasattr(P20, name)}
    )
    exact = ttc.solve(model).to_dict()
    assert row.keys() & exact.keys()
    for name in row.keys() & exact.keys():
        assert row[name] == approx(exact[name], abs=1e-6)


def test_figures_are_chosen_by_number_or_label(tmp_path, capsys):
    options = ["-o", str(tmp_path), "--format", "svg"]
    assert main(["figures", "Fig. S1", "sample_low_l_run_away", *options, "--seed", "7"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 3
    path = ttc.trajectory(P20.replace(length=1000, interaction_range=40), 7)
    assert pd.read_csv(tmp_path / "figS1B.csv").time.tolist() == approx(path.time.tolist())
    for arguments, message in [
        (["8", *options], "choose from 4, 5"),
        (["S1", "-o", str(tmp_path / "figS1.svg")], "is a file"),
        (["S1", *options, "--dpi", "0"], "--dpi"),
    ]:
        assert main(["figures", *arguments]) == 2
        assert message in capsys.readouterr().err


def test_the_profiles_keep_the_mean_rate():
    first, second = ribosome_profile(1), ribosome_profile(2, 100)
    assert first.tolist() == [1.5] * 40 + [0.5] * 40 + [1] * 255
    assert second.tolist() == [1.5] * 40 + [1] * 20 + [0.5] * 40
    with pytest.raises(ttc.InputError, match="80 codons"):
        ribosome_profile(1, 79)


def test_binding_splits_the_delay_in_two(table):
    found = {
        key: peaks(rows.delay_time, rows.delay_pdf)
        for key, rows in table("4A").groupby(["pause_rate", "binding_rate"])
    }
    assert found[0.4, 100] == approx([0.2, 5.4], abs=0.05)
    assert found[0.4, 0] == approx([6.6], abs=0.05)
    assert (len(found[4, 100]), len(found[4, 0])) == (2, 1)


def test_the_mean_delay_is_long_only_for_slow_ribosomes(table):
    delay, ratio = table("4B").delay, table("4C").speed_ratio
    assert delay[ratio >= 2].max() < 0.8
    assert delay.max() == approx(84, abs=0.5)


def test_the_speed_ratio_largely_sets_the_coupling(table):
    rows = table("4C")
    assert rows.speed_ratio.corr(rows.coupling, "spearman") > 0.99
    assert rows.coupling[rows.speed_ratio < 0.999].max() < 0.28
    assert rows.coupling[rows.speed_ratio > 1.999].min() > 0.73


def test_protection_exceeds_coupling_and_saturates(table):
    rows = table("4F")
    assert (rows.protected_fraction - table("4D").coupling).min() > 0.04
    assert rows.protected_fraction[rows.ribosome_rate >= 22].min() == approx(0.86, abs=0.005)


def test_binding_matters_to_coupling_but_not_to_a_fast_ribosome_s_protection():
    grid = ttc.sweep(ttc.Model(ribosome_rate=40), {"binding_energy": [-2, 10]})
    assert np.ptp(grid["coupling"]) > 0.9
    assert np.ptp(grid["protected_fraction"]) < 0.003


def test_the_spread_of_protection_is_well_below_its_bound(table):
    rows = table("S3").query("0.1 < protected_fraction < 0.9")
    assert (rows.protected_fraction_sd / rows.upper_bound).between(0.38, 0.63).all()


def test_pushing_speeds_up_both_machines(table):
    assert rises(table("5A")[["rnap_velocity", "ribosome_velocity"]])


def test_without_pushing_a_faster_ribosome_slows_transcription(table):
    velocity = curves(table("5B"), "push_energy", "rnap_velocity")
    assert rises(-velocity[0].loc[:19.5])
    assert velocity[0].min() == approx(10.5, abs=0.05)
    assert velocity[0.5].min() < velocity[0.5].iloc[0]
    assert rises(velocity[[1, 1.5, 2]])
    unbound = ttc.sweep(ttc.Model(push_energy=0, binding_rate=0), {"ribosome_rate": [2, 20]})
    assert np.ptp(unbound["rnap_velocity"]) < 1e-9


def test_protection_costs_efficiency_and_pushing_lowers_the_price(table):
    families = [rows for _, rows in table("5C").groupby("push_energy")]
    assert all(rises(rows.protected_fraction) and rises(-rows.efficiency) for rows in families)
    assert rises([np.interp(0.6, rows.protected_fraction, rows.efficiency) for rows in families])


def test_stronger_binding_slows_and_protects(table):
    assert rises(-curves(table("6A"), "ribosome_rate", "rnap_velocity"))
    protection = curves(table("6B"), "ribosome_rate", "protected_fraction")
    assert rises(protection)
    assert rises(protection.T)
    assert rises(-curves(table("6C"), "ribosome_rate", "efficiency"))


def test_where_the_delay_has_two_peaks(table):
    at_9 = table("6D").query("ribosome_rate == 9")
    assert peaks(at_9.delay_time, at_9.delay_pdf) == approx([0.3, 16.5], abs=0.06)
    assert two_peaked_rates(table("6D")) == np.arange(8.5, 12.8, 0.25).tolist()
    assert two_peaked_rates(table("6E")) == []
    long_range = two_peaked_rates(table("6F"))
    assert {9, 10, 11, 14, 18, 22} <= set(long_range)
    assert not {12, 24} & set(long_range)


def test_transcription_is_fastest_above_the_paper_s_initiation_rate(table):
    velocity = curves(table("7A"), "ribosome_rate", "rnap_velocity")
    assert velocity.idxmax().between(1.9, 3.2).all()
    assert (velocity.iloc[-1] / velocity.max()).between(0.98, 0.999).all()
    at_1, at_3 = ttc.sweep(P20, {"initiation_rate": [1, 3]})["rnap_velocity"]
    assert (at_1, at_3) == approx((17.40, 17.61), abs=0.005)


def test_early_initiation_helps_protection_and_mostly_efficiency(table):
    assert rises(curves(table("7B"), "ribosome_rate", "protected_fraction"))
    efficiency = curves(table("7C"), "ribosome_rate", "efficiency")
    assert rises(efficiency.loc[:3.9])
    assert (efficiency.max() - efficiency.iloc[-1]).max() < 0.003


def test_rate_profiles(table):
    velocity, protection, efficiency = (
        curves(table(panel), "profile", metric)
        for panel, metric in [
            ("7D", "rnap_velocity"),
            ("7E", "protected_fraction"),
            ("7F", "efficiency"),
        ]
    )
    assert ((velocity["profile 2"] > velocity.uniform) == (velocity.index <= 16.5)).all()
    assert ((velocity["profile 1"] > velocity.uniform) == (velocity.index <= 5)).all()
    assert (protection.idxmax(axis=1) == "profile 2").all()
    assert (efficiency.idxmax(axis=1) == "uniform").all()


def test_the_interaction_range(table):
    velocity = table("S4A").rnap_velocity
    assert rises(velocity)
    assert velocity[5] - velocity[0] > 2 * (velocity[100] - velocity[5])
    protection = curves(table("S4B"), "bound_protects", "protected_fraction")
    assert protection[0].loc[:27].tolist() == approx(protection[1].loc[:27].tolist(), abs=1e-6)
    assert rises(protection[1])
    assert rises(-protection[0].loc[27:])
    short, long = ttc.sweep(P20, {"interaction_range": [4, 40]})["efficiency"]
    assert long > short


def test_the_closed_forms_at_strong_binding():
    strong = P20.replace(binding_energy=8)
    exact = ttc.steady_state(strong)
    assert theory.coupled_velocity(strong) == approx(exact.velocity, rel=0.002)
    assert theory.protected_fraction_short_range(strong) == approx(
        exact.protected_fraction, abs=0.015
    )
    assert exact.law(range(20)).sum(axis=(1, 2)).argmax() == strong.interaction_range
