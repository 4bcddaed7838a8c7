import csv
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import ttc
from ttc.cli import COMMANDS, main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        assert main(command.split()) == status
        output = capsys.readouterr()
        assert not (output.out if status else output.err)
        return output.err if status else output.out

    return run


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def test_the_table_has_name_symbol_value_unit_and_a_plot(run):
    lines = run("solve --ribosome-rate 12").splitlines()
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    assert ["delay", "ΔT", "7.26706", "s"] in cells
    assert any("delay (s)" in line for line in lines)
    assert run("solve --ascii").isascii()


def test_json_and_csv_hold_the_exact_numbers(run):
    model = ttc.Model(ribosome_rate=12, initiation_rate=2, length=50, binding_energy=-1e-3)
    flags = "--p 12 --alpha 2 --L 50 --E-a -1e-3"
    document = strict(run(f"solve {flags} --format json"))
    assert (document["model"], document["version"]) == (model.to_dict(), ttc.__version__)
    assert document["metrics"] == ttc.solve(model).to_dict()
    table = rows(run(f"solve {flags} --format csv --metrics delay,coupling"))
    assert [(row["name"], float(row["value"])) for row in table] == [
        (name, document["metrics"][name]) for name in ("delay", "coupling")
    ]


def test_flags_override_a_file_and_a_result_serves_as_one(run, tmp_path):
    (tmp_path / "a.toml").write_text("p = 9\nq = 20\nbound_protects = true\nE_a = inf")
    run("solve --params a.toml --q 25 --no-bound-protects --output a.json")
    expected = ttc.Model(ribosome_rate=9, rnap_rate=25, binding_energy=np.inf)
    assert ttc.Model.load("a.json") == expected
    assert run("solve --params a.json") == run("solve --p 9 --q 25 --E-a inf")


def test_profiles_set_the_length(run, tmp_path):
    (tmp_path / "a.csv").write_text("My gene\n\nRibosome;Pause\n1;0\n0,5;2\n2;1\n", "utf-16")
    model = strict(run("solve --profiles a.csv --format json"))["model"]
    assert (model["length"], model["ribosome_profile"]) == (3, [1, 0.5, 2])
    assert "3 entries, but length is 4" in run("solve --profiles a.csv --length 4", 2)


def test_simulate_writes_samples_and_a_trajectory(run, tmp_path):
    document = strict(run("simulate -n 1e3 --seed 5 --samples a.csv --format json"))
    runs = ttc.simulate(ttc.Model(), 1000, 5)
    assert (document["metrics"], document["stderr"]) == (runs.to_dict(), runs.stderr)
    samples = rows((tmp_path / "a.csv").read_text())
    assert [float(row["delay"]) for row in samples] == runs.samples["delay"].tolist()
    assert "seed=5" in samples[0]["provenance"]
    run("simulate --seed 5 --trajectory b.csv")
    events = rows((tmp_path / "b.csv").read_text())
    assert [int(row["rnap"]) for row in events] == ttc.trajectory(ttc.Model(), 5).rnap.tolist()


def test_sweep_prints_and_saves(run):
    assert "0.0949524" in run("sweep --vary p=3:27:25")
    assert run("sweep --vary p=3:27:5 --vary alpha=log:0.01:10:4 --ascii").isascii()
    run("sweep --vary p=12,15 --vary ell=4,8 --vary L=20,335 --delay-times 0:2:3 --output a.npz")
    grid, solution = ttc.load("a.npz"), ttc.solve(ttc.Model(ribosome_rate=12))
    assert grid["efficiency"][0, 0, 1] == solution.efficiency
    np.testing.assert_allclose(grid.delay_pdf[0, 0, 1], solution.delay_pdf([0, 1, 2]))


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [
        ("solve", "a.png", b"\x89PNG"),
        ("simulate -n 2000", "a.svg", b"<?xml"),
        ("simulate --trajectory a.csv", "a.png", b"\x89PNG"),
        ("sweep --vary p=3:27:4 --vary q=10,20 --metrics delay", "a.pdf", b"%PDF"),
        ("sweep --vary p=3:27:4 --method simulate -n 100 --format csv", "a.png", b"\x89PNG"),
    ],
)
def test_plots(run, tmp_path, command, name, start):
    run(f"{command} --plot {name}")
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("slove", "did you mean solve"),
        ("solve --ribosom-rate 12", "did you mean --ribosome-rate"),
        ("solve --p -3", "ribosome_rate must be a positive number"),
        ("solve --p nan", "ribosome_rate"),
        ("solve --E-a -inf", "binding_energy"),
        ("solve --L 10.5", "whole number"),
        ("solve --metrics cupling", "did you mean coupling"),
        ("solve --threads 0", "threads"),
        ("solve --params absent.toml", "absent.toml"),
        ("solve --output absent/a.csv", "folder absent does not exist"),
        ("solve --output a.npz", "sweeps and scans"),
        ("solve --plot a.gif", ".png"),
        ("simulate --k-a 1e12", "use solve"),
        ("simulate -n 1e12", "fewer trajectories"),
        ("simulate --samples a.csv --output a.csv", "named twice"),
        ("sweep", "--vary"),
        ("sweep --vary p=1,2 --vary ribosome_rate=3,4", "twice"),
        ("sweep --vary p=0:10:3", "at ribosome_rate=0"),
    ],
)
def test_bad_input_is_one_clear_line(run, tmp_path, command, message):
    (line,) = run(command, 2).splitlines()
    assert line.startswith("ttc: error: ") and message in line
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("flag", ["--params", "--profiles", "--sequence", "--samples", "--plot"])
def test_an_empty_file_name_is_not_the_default(flag, capsys):
    assert main(["simulate", flag, ""]) == 2
    assert f"{flag} is empty" in capsys.readouterr().err


def test_users_text_stays_text(run):
    ttc.Model(origin="[bold]x[/] \x1b[31m").save("a.json")
    assert "[bold]x[/] \\x1b[31m" in run("solve --params a.json")


@pytest.mark.parametrize("command", COMMANDS)
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"usage: ttc {command}" in capsys.readouterr().out


def test_a_legacy_code_page_gets_ascii():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    output = subprocess.check_output([sys.executable, "-m", "ttc", "solve"], env=environment)
    assert output.isascii() and b"0.214185" in output


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_exits_130(tmp_path):
    terminal, child_end = os.openpty()
    command = [sys.executable, "-m", "ttc", "simulate", "-n", "1e9", "-o", tmp_path / "a.json"]
    with subprocess.Popen(
        command,
        stderr=child_end,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(child_end)
        shown = b""
        while b"Simulating" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    os.close(terminal)
    assert not list(tmp_path.iterdir())
