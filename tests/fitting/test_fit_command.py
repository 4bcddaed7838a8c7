"""`ttc fit`, the example data, and a quick run of the validation command."""

import csv
import io
import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import ttc
from ttc.cli import main

ROOT = Path(__file__).parents[2]
MODEL = ttc.Model(length=60)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["simulate", "--L", "60", "--p", "12", "-n", "200", "--seed", "1", "--samples", "d.csv"])
    Path("b.csv").write_text("condition,translation_time,error\n=[red]$a$,7,0.1\nb,9,0.1\n")

    def run(line, status=0):
        capsys.readouterr()
        assert main(["fit", "--L", "60", *line.split()]) == status
        return capsys.readouterr()[bool(status)]

    return run


def test_the_command_gives_what_the_library_gives(run):
    printed = run("d.csv --free p,E_a --noise 50ms --cutoff 4 --confidence 90% --format json")
    result = ttc.fit("d.csv", MODEL, "p,E_a", noise=0.05, cutoff=4, confidence=0.9)
    found = json.loads(printed)["parameters"]
    assert {name: tuple(found[name]["interval"]) for name in found} == result.intervals


@pytest.mark.parametrize(
    ("line", "shown", "column"),
    [
        ("d.csv", "95% interval", "estimate"),
        ("d.csv --test-binding --free none --bootstraps 3 --seed 1", "without binding", "p_value"),
        ("b.csv --bulk --per-condition p", "ribosome_rate[=[red]$a$]", "estimate"),
    ],
)
def test_each_task_shows_saves_and_draws(run, line, shown, column):
    printed = run(f"{line} --ascii --plot fit.svg")
    assert shown in printed
    assert printed.isascii()
    assert "ttc." in Path("fit.svg").read_text(encoding="utf-8")
    row = next(csv.DictReader(io.StringIO(run(f"{line} --format csv"))))
    assert float(row[column]) > 0
    assert "length=60" in row["provenance"]


def test_power(run):
    line = "--power --E-a -9 --free none --max-molecules 20 --experiments 40 --seed 4 --format json"
    stored = json.loads(run(line))
    assert (stored["molecules"], stored["power"], stored["seed"]) == (None, 0.8, 4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "give a FILE"),
        ("missing.csv", "missing.csv"),
        ("d.csv --power", "takes no FILE"),
        ("d.csv --bootstraps 9", "goes with --test-binding"),
        ("b.csv --bulk --noise 1", "--noise has no use"),
        ("b.csv --bulk", "nothing to fit"),
        ("d.csv --unit ms --noise 300", "write 300s or 300ms"),
        ("d.csv --noise much", "must be a time"),
        ("d.csv --bounds p=5", "ribosome_rate=5:20"),
        ("d.csv -o d.csv", "overwritten"),
    ],
)
def test_bad_commands(run, line, message):
    assert message in run(line, status=2)


def test_the_example_data_are_what_their_script_makes():
    script = runpy.run_path(str(ROOT / "examples" / "make_fit_data.py"))
    for name in ("delays", "conditions"):
        assert (ROOT / "examples" / f"simulated_{name}.csv").read_text() == script[name]()


@pytest.mark.parametrize(
    ("study", "data_sets"), [("blurred delays", 24), ("bulk", 6), ("no binding", 12)]
)
def test_quick_validation(study, data_sets):
    """The command fails on counts that chance gives less than once in a thousand runs."""
    command = [sys.executable, ROOT / "validation" / "fits.py", "--length=60", "--processes=1"]
    command += ["--study", study, f"--data-sets={data_sets}"]
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    assert "converged | 100.0%" in finished.stdout
