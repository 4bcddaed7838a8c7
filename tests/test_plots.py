import json
import math
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

import ttc
from ttc import plots
from ttc.files.documents import new_document
from ttc.plots import grids
from ttc.plots.canvas import axis_label
from ttc.plots.paths import draw_gap
from ttc.quantities import METRICS, PARAMETERS

SMALL = ttc.Model(length=30)


@pytest.fixture
def drawn(monkeypatch):
    """The panels that `plot_sweep` would save."""

    def draw(*arguments):
        figures = []
        monkeypatch.setattr(grids, "save_figure", lambda _, figure, __: figures.append(figure))
        plots.plot_sweep("unused.png", *arguments)
        return [axes for axes in figures[0].axes if axes.get_label() != "<colorbar>"]

    return draw


def test_each_format_records_the_model_and_the_seed(tmp_path):
    model = SMALL.replace(binding_energy=math.inf)
    for suffix in ("png", "SVG", "pdf"):
        with plots.drawing(1, 1) as figure:
            plots.save_figure(tmp_path / f"a.{suffix}", figure, new_document("plot", model, seed=8))
    with Image.open(tmp_path / "a.png") as picture:
        record = json.loads(picture.info["Description"])
    assert (record["seed"], record["format_version"], record["model"]["length"]) == (8, 1, 30)
    assert (
        json.loads(ElementTree.parse(tmp_path / "a.SVG").find(".//{*}description").text) == record
    )
    assert json.dumps(record).encode() in (tmp_path / "a.pdf").read_bytes()


def test_a_failed_drawing_keeps_the_old_file(tmp_path):
    path = tmp_path / "a.png"
    path.write_text("old")
    with plots.drawing() as figure:
        figure.text(0, 0, r"$\nonsense$")
    with pytest.raises(ValueError, match="nonsense"):
        plots.save_figure(path, figure, new_document("plot", SMALL))
    with pytest.raises(ttc.InputError, match="must end in"):
        plots.save_figure(tmp_path / "a.jpg", figure, new_document("plot", SMALL))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_gene_s_name_is_plain_text_and_the_user_s_settings_are_left_alone(tmp_path):
    solution = ttc.solve(SMALL.replace(origin="$\\nonsense$ \\$x$ \x1b[0m <b>"))
    plots.plot_solution(tmp_path / "plain.svg", solution)
    with mpl.rc_context({"text.usetex": True, "font.size": 40}):
        plots.plot_solution(tmp_path / "other.svg", solution)
        assert mpl.rcParams["font.size"] == 40
    assert (tmp_path / "plain.svg").read_bytes() == (tmp_path / "other.svg").read_bytes()
    assert "nonsense" in ElementTree.parse(tmp_path / "plain.svg").find(".//{*}description").text


def test_every_label_can_be_typeset():
    with plots.drawing() as figure:
        for name in (*PARAMETERS, *METRICS):
            assert figure.text(0, 0, axis_label(name)).get_window_extent().width > 0


def test_a_curve_is_sorted_with_its_errors_on_a_log_axis(drawn):
    axes = {"length": [20], "initiation_rate": [10, 0.1, 1]}
    grid = ttc.sweep(SMALL, axes, "delay", "simulate", trajectories=50, seed=1)
    (panel,) = drawn(grid)
    assert panel.get_xscale() == "log"
    assert panel.lines[0].get_ydata().tolist() == grid["delay"][0, [1, 2, 0]].tolist()
    (_, low), (_, high) = panel.collections[0].get_segments()[0]
    assert high - low == pytest.approx(2 * grid.stderr["delay"][0, 1])


def test_a_heat_map_has_the_first_axis_across(drawn):
    axes = {"ribosome_rate": [30, 10, 20], "binding_energy": [0, 3, math.inf]}
    grid = ttc.sweep(SMALL, axes, delay_times=np.linspace(0, 3, 10))
    panel, densities = drawn(grid, ["coupling"])
    assert np.array_equal(panel.collections[0].get_array(), grid["coupling"][[1, 2, 0]].T)
    assert [label.get_text() for label in panel.get_yticklabels()] == ["0", "3", "inf"]
    assert densities.collections[0].get_array().shape == (9, 10)


def test_a_few_densities_are_curves(drawn):
    grid = ttc.sweep(SMALL, {"bound_protects": [False, True]}, "delay", delay_times=[2, 1])
    assert drawn(grid)[1].lines[1].get_ydata().tolist() == grid.delay_pdf[1, ::-1].tolist()


def test_sweeps_that_cannot_be_drawn_are_refused(drawn):
    with pytest.raises(ttc.InputError, match="varies 3"):
        drawn(ttc.sweep(SMALL, dict.fromkeys(["length", "rnap_rate", "pause_rate"], (5, 6))))
    with pytest.raises(ttc.InputError, match="not in this sweep"):
        drawn(ttc.sweep(SMALL, {"length": [5]}, "delay"), "coupling")


def test_the_gap_is_coloured_by_the_rnap_s_state():
    path = ttc.trajectory(SMALL.replace(pause_rate=5), 2)
    with plots.drawing() as figure:
        draw_gap(axes := figure.subplots(), path)
    time, gap = axes.lines[1].get_data()
    paused = path.paused[:-1]
    assert paused.any()
    area = np.diff(path.time)[paused] @ (path.rnap - path.ribosome)[:-1][paused]
    assert np.nansum(np.diff(time) * gap[:-1]) == pytest.approx(area)


def test_single_runs_are_drawn_without_pyplot(tmp_path):
    script = """if True:
        import sys, ttc
        from ttc import plots
        plots.plot_simulation("a.png", ttc.simulate(ttc.Model(length=2), 1, seed=1))
        plots.plot_trajectory("b.png", ttc.trajectory(ttc.Model(length=30_000), 1))
        assert "matplotlib.pyplot" not in sys.modules
    """
    subprocess.run([sys.executable, "-W", "error", "-c", script], cwd=tmp_path, check=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.png", "b.png"]
