"""Editing a model, and the Metrics, Delay and Trajectory views."""

import re

import numpy as np
import pytest
from app_driver import LARGE, SMALL, csv_columns, in_event_loop, opened, output_of

import ttc
from ttc.quantities import METRICS, PARAMETERS
from ttc.tui.nudging import nudged


def assert_table_shows(user, model, column=-2):
    for name, value in ttc.solve(model).to_dict().items():
        assert float(user.row(name)[column]) == pytest.approx(value, rel=1e-3)


@in_event_loop
async def test_the_delay_splits_into_two_peaks_as_the_rate_is_lowered():
    async with opened() as user:
        assert user.text.count("peak of") == 1
        await user.press(*["left"] * 6)
        assert "peak of 0.064 at 5.4" in user.text
        assert user.text.count("peak of") == 2
        assert f"mean {ttc.solve(ttc.Model(ribosome_rate=12)).delay:.4g} s" in user.text
        assert "= 0.933: trails" in user.text


@in_event_loop
async def test_typed_values_are_solved_and_bad_ones_explained():
    async with opened("--q", "25") as user:
        await user.press("m", "2", "0", "enter")
        model = ttc.Model(ribosome_rate=20, rnap_rate=25)
        assert_table_shows(user, model)
        await user.press("-", "3", "enter")
        assert "Still 20" in user.text
        assert "got -3" in user.text
        await user.press("escape")
        assert "Still" not in user.text
        assert_table_shows(user, model)
        await user.press("delete")
        assert_table_shows(user, ttc.Model(rnap_rate=25))


@in_event_loop
async def test_a_burst_of_keys_is_handled_in_order():
    async with opened() as user:
        await user.press(
            "p", "down", "down", "enter", *"12.5", "enter", "down", *"2e1", "enter", "m"
        )
        assert_table_shows(user, ttc.Model(interaction_range=40, ribosome_rate=12.5, rnap_rate=20))


@in_event_loop
async def test_the_mouse_alone_edits_and_changes_views():
    async with opened() as user:
        await user.click("Metrics")
        await user.click("rnap ")
        await user.click("More")
        await user.click("bound_protects", times=2)
        assert_table_shows(user, ttc.Model(rnap_rate=31, bound_protects=True))
        await user.click("Type")
        await user.click("rnap ", times=2)
        await user.press("9")
        await user.click("Set")
        assert user.model == ttc.Model(rnap_rate=9)
        await user.click("Presets")
        await user.click("NusG")
        assert_table_shows(user, ttc.Model(interaction_range=40))


@in_event_loop
async def test_pinned_simulated_and_approximate_values_stand_beside_the_exact(tmp_path):
    first, second = ttc.Model(length=60), ttc.Model(length=60, ribosome_rate=20)
    async with opened("--L", 60, size=LARGE) as user:
        await user.press("m", "k", "2", "0", "enter", "u")
        runs = ttc.simulate(second, seed=1)
        assert_table_shows(user, second, 2)
        assert_table_shows(user, first, 5)
        assert user.row("delay")[3:5] == [f"{runs.delay:.6g}", f"{runs.stderr['delay']:.2g}"]
        row = next(row for row in user.rows() if row[2].startswith("coupled velocity"))
        expected = [ttc.theory.coupled_velocity(second), ttc.solve(second).rnap_velocity]
        assert row[3:5] == [f"{value:.4g}" for value in expected]

        await user.write_file("x", tmp_path / "table.csv")
        table = csv_columns(tmp_path / "table.csv")
        for column, command in zip(
            ["exact", "simulated", "pinned"], await user.commands(), strict=True
        ):
            values = list(output_of(command)["metrics"].values())
            assert list(map(float, table[column])) == pytest.approx(values, rel=1e-12)

        await user.press("d")
        assert re.search("simulated .* pinned .* exact", user.text)
        await user.write_file("x", tmp_path / "delay.csv")
    table = {name: np.array(cells) for name, cells in csv_columns(tmp_path / "delay.csv").items()}
    for curve, model, error in [
        ("exact", second, 0),
        ("pinned", first, 0),
        ("simulated", second, 0.3),
    ]:
        times, density = (
            table[n][table["curve"] == curve].astype(float) for n in ("delay", "density")
        )
        assert density == pytest.approx(ttc.solve(model).delay_pdf(times), rel=1e-6, abs=error)


@in_event_loop
async def test_a_trajectory_is_the_librarys_and_its_command_repeats_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with opened("--p", 20) as user:
        await user.press("t", "n", "v")
        path = ttc.trajectory(ttc.Model(ribosome_rate=20), 2)
        finish = path.time[path.rnap == 335][0]
        assert f"mRNA at {finish:.4g} s, protein at {path.time[-1]:.4g} s" in user.text
        assert "gap d" in user.text
        assert re.search("paused .*█", user.text)
        assert re.search("bound .*█", user.text)
        await user.write_file("x", tmp_path / "shown.csv")
        (command,) = await user.commands()
    output_of(command[: command.index("--plot")])
    assert (tmp_path / "shown.csv").read_text() == (tmp_path / "trajectory.csv").read_text()


@in_event_loop
async def test_a_model_past_the_limits_is_explained_and_recovered_from():
    async with opened() as user:
        await user.press("t", *["down"] * 5, *"1e30", "enter")
        with pytest.raises(ttc.LimitError) as refusal:
            ttc.trajectory(user.model, 1)
        assert str(refusal.value)[:30] in user.text
        assert "mRNA at" not in user.text
        await user.press("p", "enter")
        assert "mRNA at" in user.text


@pytest.mark.parametrize(("size", "no_colour"), [(SMALL, True), (LARGE, False)])
@in_event_loop
async def test_every_view_is_seven_bit_and_keeps_the_parameters(size, no_colour, monkeypatch):
    if no_colour:
        monkeypatch.setenv("NO_COLOR", "1")
    async with opened("--ascii", "--L", 30, size=size) as user:
        for key, words in zip("mdstg", ["exact", "density", "@@@", "paused", "gap"], strict=True):
            await user.press(key)
            assert words in user.text
            assert user.text.isascii()
            assert re.search(r"k_minus +pause\w* +0.4 1/s", user.text)
            assert "q Quit" in user.text
        await user.press("?")
        assert user.text.isascii()
        assert all(name in user.text for name in METRICS) or size == SMALL
        await user.pilot.resize_terminal(30, 8)
        await user.press("escape", "s", "d")
        assert "Metrics" in user.text


@pytest.mark.parametrize("parameter", PARAMETERS.values(), ids=PARAMETERS)
def test_nudges_are_round_valid_and_can_be_undone(parameter):
    for direction in (1, -1):
        value = nudged(parameter, parameter.default, direction)
        for _ in range(200):
            following = nudged(parameter, value, direction)
            assert parameter.lowest <= following <= parameter.highest
            assert type(following) is parameter.kind
            assert float(f"{following:.5g}") == following
            if following != value:
                assert (following > value) == (direction > 0)
                assert nudged(parameter, following, -direction) == value
            value = following
