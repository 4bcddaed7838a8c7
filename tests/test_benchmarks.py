"""The comparison with peers judges fairly, and says why a cell is empty. Nothing is installed."""

import math
import os
import sys
from pathlib import Path

import numpy as np
import pytest

import ttc

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
import agreement
import compare
import comparison_report
import contenders
from contenders import Contender, Environment

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the comparison needs POSIX")

MODEL = ttc.Model(length=40)
OURS = (contenders.CONTENDERS[0], contenders.CONTENDERS[-2])
EFFORT = compare.Effort(seconds=0.01, rounds=1, time_cap=120, megabytes=2000)


@pytest.fixture(scope="module")
def exact():
    return compare.exact_values(MODEL)


def test_a_true_simulator_agrees_and_a_slightly_wrong_one_does_not(exact):
    def verdict(model):
        return agreement.of_simulator(ttc.simulate(model, 50_000, seed=1).to_dict(), 50_000, exact)

    assert verdict(MODEL).agrees
    for mistake in ({"length": 41}, {"binding_energy": 2}, {"protection_range": 26}):
        assert not verdict(MODEL.replace(**mistake)).agrees


def test_the_z_score_is_in_standard_errors(exact):
    shifted = exact["translation_time"] + 5 * exact["translation_time_sd"] / 20
    found = agreement.of_simulator(exact | {"translation_time": shifted}, 400, exact)
    assert found == ("translation_time", pytest.approx(5), False)


def test_a_solver_must_give_six_digits(exact):
    for error, agrees in ((9e-7, True), (2e-6, False), (-2e-6, False)):
        values = exact | {"coupling": exact["coupling"] * (1 + error)}
        assert agreement.of_solver(values, exact).agrees is agrees


def test_a_missing_or_undefined_value_disagrees(exact):
    for values in ({"coupling": exact["coupling"]}, exact | {"transcription_time": math.nan}):
        assert not agreement.of_solver(values, exact).agrees
        assert not agreement.of_simulator(values, 1000, exact).agrees


def test_times_read_off_the_grid_are_unbiased(exact, monkeypatch):
    monkeypatch.syspath_prepend(contenders.SCRIPTS)
    import network

    runs = ttc.simulate(MODEL, 20_000, seed=2)
    request = vars(EFFORT) | compare.time_grid(exact)

    def run(_count, points, _species):
        times = np.linspace(0, request["horizon"], points)
        ends = {"ahead": "transcription_time", "gap": "translation_time"}
        counts = {name: times < runs.samples[end][:, None] for name, end in ends.items()}
        return counts | {"bound": runs.samples["coupling"][:, None]}

    values = network.time_on_grid(run, request | {"seconds": 0})["values"]
    for name in ("coupling", "transcription_time", "translation_time"):
        assert values[name] == pytest.approx(getattr(runs, name), abs=runs.stderr[name] / 2)


def stand_in(folder, name, body, **traits):
    """A peer whose answer is this expression."""
    script = folder / f"{name}.py"
    script.write_text(
        f"import sys, time\nsys.path.append({str(contenders.SCRIPTS)!r})\n"
        f"from protocol import serve\nserve(lambda request: {body})\n"
    )
    return Contender(name, str(script), **traits)


def run(peers, environment, effort=EFFORT):
    lengths = {"short": MODEL, "long": MODEL.replace(length=400)}
    return compare.compare(peers, environment, {}, lengths, effort)[0]


def test_the_report_shows_who_is_missing_wrong_or_broken(tmp_path):
    values = {"coupling": 0.5, "transcription_time": 1.0}
    peers = [
        Contender("absent", "run_rebop.py", requirement="rebop"),
        stand_in(tmp_path, "wrong", {"seconds": 500, "values": values}, is_exact=True),
        stand_in(tmp_path, "broken", "1 / 0"),
    ]
    results = run([*OURS, *peers], Environment(tmp_path / "peers", may_install=False))
    text = "\n".join(comparison_report.tables(results, {"Lengths": ["short", "long"]}))
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()]

    assert ["absent", "missing", "missing"] in rows
    assert "- absent, missing: rebop is not installed" in text
    assert ["broken", "failed", "failed"] in rows
    assert "- broken, failed: ZeroDivisionError" in text
    cells, verdict = (row for row in rows if row[:1] == ["wrong"])
    assert cells[1].endswith("**disagrees**")
    assert cells[2] == "skipped: would take about 5,000 s"
    assert verdict[-1] == "**disagrees**"
    assert [row[-1] for row in rows if row[:1] == ["ttc.simulate"]][-1] == "agrees"
    assert not (tmp_path / "peers").exists()

    comparison_report.plot(tmp_path / "speed.png", results, {"short": 40, "long": 400}, MODEL)
    assert (tmp_path / "speed.png").read_bytes().startswith(b"\x89PNG")


def test_a_peer_that_cannot_be_installed_is_missing(tmp_path):
    python = tmp_path / "bin" / "python"
    python.parent.mkdir()
    python.write_text("#!/bin/sh\necho 'ERROR: No matching distribution' >&2\nexit 1\n")
    python.chmod(0o755)
    peer = Contender("absent", "run_storm.py", requirement="stormpy==2.0.0")
    cell = run([peer], Environment(tmp_path, may_install=True))[peer]["long"]
    assert cell.args == ("missing", "it could not be installed: ERROR: No matching distribution")


def test_a_peer_is_stopped_at_the_time_cap(tmp_path):
    peer = stand_in(tmp_path, "slow", "time.sleep(600)")
    row = run([peer], Environment(tmp_path, False), compare.Effort(0.01, 1, 0.05, 2000))[peer]
    assert [cell.brief for cell in row.values()] == ["stopped at 0.05 s", "skipped: longer still"]


@pytest.mark.skipif(sys.platform != "linux", reason="memory is capped only on Linux")
def test_a_peer_is_stopped_at_the_memory_cap(tmp_path):
    peer = stand_in(tmp_path, "greedy", "bytearray(200_000_000)")
    row = run([peer], Environment(tmp_path, False), compare.Effort(0.01, 1, 120, 100))[peer]
    assert row["short"].brief == "over the memory cap"
