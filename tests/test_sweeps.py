import csv
import json
import math
import sys

import numpy as np
import pytest

import ttc
from ttc.axes import parse_axis

MODEL = ttc.Model(length=40, ribosome_profile=np.linspace(0.5, 2, 40), origin="abcD")
AXES = {"rnap_rate": [10, 30.5], "interaction_range": [8, 1, 4], "binding_energy": [2, math.inf]}


def model_at(grid, index):
    pairs = zip(grid.axes.items(), index, strict=True)
    return grid.model.replace(**{name: values[i] for (name, values), i in pairs})


@pytest.fixture(scope="module", params=["exact", "simulate"])
def grid(request):
    if request.param == "exact":
        return ttc.sweep(MODEL, AXES, delay_times=[0.1, 1, 3])
    return ttc.sweep(MODEL, AXES, method="simulate", trajectories=500, seed=1)


def test_each_point_is_a_single_run(grid):
    assert grid["coupling"].shape == (2, 3, 2)
    for index in np.ndindex(grid.shape):
        if grid.method == "exact":
            single = ttc.solve(model_at(grid, index))
            np.testing.assert_allclose(grid.delay_pdf[index], single.delay_pdf([0.1, 1, 3]))
        else:
            single = ttc.simulate(model_at(grid, index), 500, grid.seeds[index])
            assert {name: grid.stderr[name][index] for name in grid.values} == single.stderr
        assert {name: grid[name][index] for name in grid.values} == single.to_dict()


def test_a_seed_depends_on_the_point_and_not_on_its_place():
    options = {"method": "simulate", "trajectories": 300, "seed": 7}
    whole = ttc.sweep(MODEL, {"rnap_rate": [10, 20, 30], "pause_rate": [0, 1]}, **options)
    part = ttc.sweep(MODEL, {"pause_rate": [1], "rnap_rate": [30, 10]}, threads=1, **options)
    np.testing.assert_array_equal(part["delay"][0], whole["delay"][[2, 0], 1])
    assert len(set(whole.seeds.ravel())) == 6


def test_a_grid_larger_than_one_chunk():
    rates = np.linspace(1, 50, 25_001)
    grid = ttc.sweep(ttc.Model(length=2, pause_rate=0, initiation_rate=1e-20), {"rnap_rate": rates})
    np.testing.assert_allclose(grid["transcription_time"], 1 / rates, rtol=1e-12)


def test_lengths_and_switches_are_axes():
    grid = ttc.sweep(ttc.Model(), {"length": range(20, 50, 10), "bound_protects": [False, True]})
    assert [values.dtype.kind for values in grid.axes.values()] == ["i", "b"]
    assert grid["delay"][2, 1] == ttc.solve(ttc.Model(length=40, bound_protects=True)).delay


@pytest.mark.parametrize(
    ("axes", "options", "message"),
    [
        ({"rnap_rate": [1, -2]}, {}, "at rnap_rate=-2: rnap_rate must be"),
        ({"length": [40, 41]}, {}, "at length=41: ribosome_profile has 40"),
        ({"interaction_range": [1.5]}, {}, "whole number"),
        (
            {"interaction_range": [1, 0], "binding_energy": [1, math.inf]},
            {},
            "at interaction_range=0, binding_energy=inf: .* never finished",
        ),
        ({"binding_rate": [1, 1e13]}, {"method": "simulate"}, r"at binding_rate=1e\+13: .*events"),
        ({"rnap_rat": [1]}, {}, "did you mean rnap_rate"),
        ({}, {}, "at least one axis"),
        ({"rnap_rate": []}, {}, "at least one value"),
        ({"rnap_rate": np.ones(2000), "pause_rate": np.ones(2000)}, {}, "4,000,000 points"),
        ({"rnap_rate": [1]}, {"method": "guess"}, "unknown method"),
        ({"rnap_rate": [1]}, {"method": "simulate", "delay_times": [1]}, "exact method"),
        ({"rnap_rate": [1]}, {"trajectories": 5}, "method is exact"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(axes, options, message):
    shares = []
    with pytest.raises(ttc.InputError, match=message):
        ttc.sweep(MODEL, axes, progress=shares.append, **options)
    assert not shares


@pytest.mark.parametrize("name", ["grid.npz", "grid.JSON"])
def test_a_saved_sweep_reopens_whole(grid, tmp_path, name):
    grid.save(tmp_path / name)
    reopened = ttc.load(tmp_path / name)
    np.testing.assert_equal(vars(reopened), vars(grid))
    assert (list(reopened.axes), reopened.model.origin) == (list(AXES), "abcD")
    assert ttc.Model.load(tmp_path / name) == MODEL


def test_files_open_with_plain_tools(grid, tmp_path):
    for name in ("a.npz", "a.json", "a.csv"):
        grid.save(tmp_path / name)
    with np.load(tmp_path / "a.npz", allow_pickle=False) as archive:
        np.testing.assert_array_equal(archive["values/delay"], grid["delay"])
    document = json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)
    assert document["axes"]["binding_energy"] == [2, "inf"]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["delay"]) for row in rows] == grid["delay"].ravel().tolist()
    assert "format_version=1" in rows[0]["provenance"] and "length=40" in rows[0]["provenance"]


def test_pandas_and_xarray(grid):
    point = {"rnap_rate": 30.5, "interaction_range": 1, "binding_energy": 2}
    frame = grid.to_pandas().set_index(list(point))
    assert frame.loc[tuple(point.values()), "delay"] == grid["delay"][1, 1, 0]
    dataset = grid.to_xarray()
    assert dataset["delay"].sel(point) == grid["delay"][1, 1, 0]
    assert dataset["delay"].attrs["units"] == "s"


@pytest.mark.parametrize("package", ["pandas", "xarray"])
def test_an_absent_extra_is_explained(grid, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=f'pip install "{package}"'):
        getattr(grid, f"to_{package}")()


def test_files_that_cannot_be_loaded(grid, tmp_path):
    for name in ("a.npz", "a.json", "a.csv"):
        grid.save(tmp_path / name)
    (tmp_path / "short.npz").write_bytes((tmp_path / "a.npz").read_bytes()[:900])
    np.savez(tmp_path / "other.npz", x=[1])
    document = json.loads((tmp_path / "a.json").read_text())
    (tmp_path / "newer.json").write_text(json.dumps(document | {"format_version": 99}))
    (tmp_path / "ragged.json").write_text(json.dumps(document | {"values": {"delay": [1]}}))
    for name, message in {
        "short.npz": "cut short",
        "other.npz": "not a result",
        "a.csv": "export only",
        "newer.json": "upgrade ttc",
        "ragged.json": "damaged",
        "absent.npz": "absent.npz",
    }.items():
        with pytest.raises(ttc.InputError, match=message):
            ttc.load(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        ("ribosome_rate=3:27:3", "ribosome_rate", [3, 15, 27]),
        ("alpha=log:0.01:10:4", "initiation_rate", [0.01, 0.1, 1, 10]),
        ("interaction-range=4,8,40", "interaction_range", [4, 8, 40]),
        ("L=log:100:1000:3", "length", [100, 316, 1000]),
        ("E_a=-2,inf", "binding_energy", [-2, math.inf]),
        ("pause_rate=0.1:0.4:4", "pause_rate", [0.1, 0.2, 0.3, 0.4]),
        ("bound_protects=false,true", "bound_protects", [0, 1]),
    ],
)
def test_axes_as_text(text, name, values):
    found = parse_axis(text)
    assert (found[0], found[1].tolist()) == (name, values)


@pytest.mark.parametrize(
    "text", ["p", "p=", "p=1:2", "p=1:2:0", "p=1:2:2.5", "p=log:0:1:3", "p=1:inf:3", "p=a,b", "z=1"]
)
def test_bad_axes_as_text(text):
    with pytest.raises(ttc.InputError):
        parse_axis(text)
