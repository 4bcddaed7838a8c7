"""Try an installed ttc: its numbers, its packed files, worker processes and the command line."""

import json
import math
import os
import subprocess
import sysconfig
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files
from pathlib import Path

import ttc

SOURCE = Path(__file__).resolve().parents[1]


def check_numbers() -> None:
    stored = json.loads((SOURCE / "tests/data/exact_values.json").read_text(encoding="utf-8"))
    expected = stored["solve"]["defaults"]["metrics"]
    for instructions in ("portable", "native"):
        os.environ["TTC_SIMD"] = instructions
        exact, runs = ttc.solve(ttc.Model()), ttc.simulate(ttc.Model(), 20_000, seed=1)
        for name in ("coupling", "protected_fraction", "transcription_time", "delay"):
            assert math.isclose(getattr(exact, name), expected[name], rel_tol=2e-6), name
            assert abs(getattr(runs, name) - expected[name]) < 5 * runs.stderr[name], name


def check_packed_files() -> None:
    package = SOURCE / "python/ttc"
    for path in package.rglob("*"):
        if path.is_file() and path.suffix not in (".pyc", ".so", ".pyd"):
            name = path.relative_to(package).as_posix()
            assert (files("ttc") / name).is_file(), f"{name} was left out"
    assert ttc.example_gene("lacZ").length == 1025


def check_workers_and_checkpoint(folder: Path) -> None:
    model, axes = ttc.Model(), {"ribosome_rate": [10, 20]}
    local = ttc.sweep(model, axes)["delay"].tolist()
    with ProcessPoolExecutor(2) as pool:
        for executor in (pool, None):
            grid = ttc.sweep(model, axes, executor=executor, checkpoint=folder / "checkpoint")
            assert grid["delay"].tolist() == local


def check_command(folder: Path) -> None:
    command = Path(sysconfig.get_path("scripts"), "ttc")
    subprocess.run([command, "solve", "--plot", folder / "delay.png"], check=True)
    assert (folder / "delay.png").read_bytes().startswith(b"\x89PNG")


if __name__ == "__main__":
    check_numbers()
    check_packed_files()
    with tempfile.TemporaryDirectory() as scratch:
        check_workers_and_checkpoint(Path(scratch))
        check_command(Path(scratch))
    print(f"ttc {ttc.__version__} works, from {Path(ttc.__file__).parent}")
