import io
import json

import pandas as pd
import pytest
from pytest import approx

import ttc
from ttc.cli import main

SHORT = ttc.Model(length=20)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        assert main(command.split()) == status
        return capsys.readouterr()

    return run


def test_evolve_gives_the_library_s_numbers(run):
    expected, command = ttc.evolve(SHORT, [2, 1]), "evolve --L 20 --times 2,1"
    document = json.loads(run(f"{command} --format json").out)
    assert (document["times"], document["model"]["length"]) == ([2, 1], 20)
    assert document["translated"] == expected.translated.tolist()
    assert document["mean_rnap"] == approx(expected.rnap @ range(21))
    rows = pd.read_csv(io.StringIO(run(f"{command} --show positions --format csv").out))
    assert rows.query("time == 1").ribosome.tolist() == approx(expected.ribosome[1])


def test_evolve_shows_the_first_contact(run):
    expected = ttc.first_contact(SHORT)
    document = json.loads(run("evolve --L 20 --show contact --format json").out)
    assert document["metrics"]["probability"] == expected.probability
    assert document["cdf"] == expected.cdf.tolist()
    rows = pd.read_csv(io.StringIO(run("evolve --L 20 --show contact-sites --format csv").out))
    assert rows.probability.tolist() == approx(expected.by_site[rows.site])


@pytest.mark.parametrize(
    "command",
    [
        "evolve --L 20",
        "evolve --L 2 --times 1 --show positions",
        "evolve --L 20 --times log:0.1:10:5 --show contact",
        "evolve --L 2 --show contact-sites",
        "steady --p 20",
        "steady --p 1e6 --k-minus 0 --ell 0",
    ],
)
def test_tables_fit_a_terminal_and_plots_are_drawn(run, tmp_path, command):
    shown = run(f"{command} --ascii --plot a.png")
    assert shown.out.isascii()
    assert not shown.err
    assert max(map(len, shown.out.splitlines())) <= 80
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_steady_puts_approximations_beside_exact_values(run):
    document = json.loads(run("steady --p 20 --format json --law law.csv").out)
    assert document["metrics"]["velocity"] == approx(17.053899)
    short = document["approximations"][-1]
    assert (short["value"], short["exact"]) == approx((0.53, 0.74), abs=0.005)
    assert not short["valid"]
    law = pd.read_csv("law.csv", index_col="distance").drop(columns="provenance")
    assert law.to_numpy().sum() == approx(1, abs=1.1e-9)
    assert law.filter(like="bound").to_numpy().sum() == approx(0.53735324)


def test_steady_says_that_the_rnap_runs_away(run, tmp_path):
    shown = run("steady --p 5").out
    assert "no steady state" in shown
    assert "coupling" not in shown
    shown = run("steady --p 5 --format json")
    assert "runs away" in shown.err
    assert json.loads(shown.out)["metrics"].keys() == {"rnap_velocity", "ribosome_velocity"}
    assert "runs away" in run("steady --p 5 --law law.csv", 2).err
    assert "limit" in run("steady --p 12.857143 --law law.csv", 2).err
    assert not list(tmp_path.iterdir())


def test_bad_times_are_refused(run):
    assert "times must be from 0" in run("evolve --times=-1,2", 2).err
    assert "FIRST:LAST:COUNT" in run("evolve --times 0:60", 2).err
