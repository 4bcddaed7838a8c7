"""The Sweep view, and the ready-made sweeps."""

import re
import shlex
import threading
from pathlib import Path

import numpy as np
import pytest
from app_driver import LARGE, csv_columns, in_event_loop, opened, output_of

import ttc
from ttc.tui import sweep_request
from ttc.tui.opening import open_file

READY_MADE = sorted((Path(__file__).parents[2] / "tui" / "sweeps").iterdir())


def readout(user):
    return float(re.search(r"X at .*?: \S+ =\s+(\S+)", " ".join(user.view_lines()))[1])


@pytest.fixture
def computed(monkeypatch):
    """The metrics of each batch that the app starts."""
    jobs, run_batch = [], sweep_request.run_batch

    def recording(points, job, **options):
        jobs.append(job.metrics)
        return run_batch(points, job, **options)

    monkeypatch.setattr(sweep_request, "run_batch", recording)
    return jobs


@in_event_loop
async def test_cursor_keys_typed_before_the_first_points_count(monkeypatch):
    typed, run_batch = threading.Event(), sweep_request.run_batch
    monkeypatch.setattr(
        sweep_request,
        "run_batch",
        lambda *job, **options: typed.wait(60) and run_batch(*job, **options),
    )
    async with opened("--L", 40) as user:
        await user.press("s", "left", "down", wait=False)
        typed.set()
        await user.see("X at p = 14, q = 26")


@in_event_loop
async def test_the_cursor_reads_the_map_and_nothing_known_is_computed_again(computed):
    async with opened("--L", 40) as user:
        await user.press("s", "left", "down", "down")
        model = ttc.Model(length=40, ribosome_rate=14, rnap_rate=25)
        exact = ttc.solve(model)
        assert readout(user) == pytest.approx(exact.coupling, rel=1e-5)
        await user.press("enter", "v")
        assert user.model == model
        await user.click("delay ")
        assert readout(user) == pytest.approx(exact.delay, rel=1e-5)
        assert len(computed) == 1
        await user.press("v")
        await user.click("protected_fraction ")
        assert readout(user) == pytest.approx(exact.protected_fraction, rel=1e-5)
        assert computed[1:] == [("protected_fraction", "protected_fraction_sd")]

        await user.press("n")
        column = user.row("").index("14")
        assert user.row("25")[column] == f"{exact.protected_fraction:.4g}"
        await user.set("push_energy", 0)
        changed = ttc.solve(model.replace(push_energy=0))
        assert readout(user) == pytest.approx(changed.protected_fraction, rel=1e-5)
        await user.press("delete")
        assert readout(user) == pytest.approx(exact.protected_fraction, rel=1e-5)
        assert len(computed) == 3


@in_event_loop
async def test_a_click_picks_the_point_under_it():
    async with opened("--L", 20, size=LARGE) as user:
        await user.press("s")
        lines = user.text.splitlines()
        axis = next(y for y, line in enumerate(lines) if "┬" in line)
        row = next(y for y, line in enumerate(lines) if "20 ┤" in line)
        await user.pilot.click(offset=(lines[axis + 1].index(" 12 ") + 1, row), times=2)
        await user.until(lambda: user.model == ttc.Model(length=20, ribosome_rate=12, rnap_rate=20))
        cell = ttc.solve(user.model.replace(ribosome_rate=7, rnap_rate=24)).coupling
        await user.click(f" {cell:.4g} ")
        assert "X at p = 7, q = 24" in user.text


@in_event_loop
async def test_a_simulated_sweep_is_set_up_saved_reopened_and_reproduced(tmp_path, computed):
    async with opened("--L", 30) as user:
        await user.press("s", "e")
        await user.fill(y="", x="initiation_rate", method="simulate", metric="delay")
        await user.fill(x_first=0, x_count=5, trajectories=500)
        await user.click(" Run ")
        assert "needs positive ends" in user.text
        await user.fill(x_first=0.01)
        await user.click(" Run ")
        axes = {"initiation_rate": [0.01, 0.1, 1, 10, 100]}
        expected = ttc.sweep(user.model, axes, method="simulate", trajectories=500, seed=1)
        assert f"{expected['delay'][2]:.6g} +/- {expected.stderr['delay'][2]:.2g}" in user.text
        assert "log scale" in user.text
        (command,) = await user.commands()
        assert output_of(command)["values"]["delay"] == expected["delay"].tolist()
        for key, name in [("w", "a.npz"), ("w", "a.sh"), ("x", "a.csv"), ("x", "a.txt")]:
            await user.write_file(key, tmp_path / name)
    assert np.array_equal(ttc.load(tmp_path / "a.npz")["delay"], expected["delay"])
    assert csv_columns(tmp_path / "a.csv")["delay"] == list(map(repr, expected["delay"].tolist()))
    assert f" {expected['delay'][4]:.6g} |" in (tmp_path / "a.txt").read_text("ascii")
    assert open_file(str(tmp_path / "a.sh")).request.flags() == command[1:-2]

    computed.clear()
    async with opened() as user:
        await user.give_file("o", tmp_path / "a.npz")
        assert user.model.length == 30
        assert readout(user) == pytest.approx(expected["coupling"][2])
        assert not computed


@in_event_loop
async def test_a_saved_sweep_with_odd_axes_opens_and_gains_metrics(tmp_path):
    axes = {"binding_energy": [np.inf, 0, 3], "bound_protects": [True, False]}
    ttc.sweep(ttc.Model(length=20), axes, "delay").save(tmp_path / "odd.json")
    async with opened(tmp_path / "odd.json") as user:
        await user.press("right", "up", "enter", "v", "home", "enter")
        assert user.model == ttc.Model(length=20, binding_energy=np.inf, bound_protects=True)
        assert readout(user) == pytest.approx(ttc.solve(user.model).coupling, rel=1e-5)
        (command,) = await user.commands()
        await user.press("e")
        await user.click(" Run ")
        assert await user.commands() == [command]
    assert np.allclose(
        output_of(command)["values"]["coupling"], ttc.sweep(user.model, axes)["coupling"]
    )


@pytest.mark.parametrize("path", READY_MADE, ids=lambda path: path.stem)
def test_a_ready_made_sweep_gives_the_same_in_the_app_as_in_a_shell(path):
    words = shlex.split(path.read_text().replace("\\\n", ""), comments=True)
    content = open_file(str(path))
    request, model = content.request, content.subject.model
    if len(request.axes) == 2:
        words, model = [*words, "--length", "30"], model.replace(length=30)
    plan = request.plan(model, (request.metric,))
    in_app = plan.result(sweep_request.run_batch(plan.points, plan.job))[request.metric]
    assert output_of(words[1:])["values"] == {request.metric: in_app.tolist()}
    assert np.ptp(in_app) > 0
