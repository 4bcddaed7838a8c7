"""Text charts, read back through their own printed axes."""

import io
import re
import subprocess
import sys

import numpy as np
import pytest
from rich.console import Console

import ttc
from ttc.delay_views import delay_density
from ttc.terminal.charts import Series, curve_chart, sweep_chart
from ttc.terminal.heatmaps import SHADES
from ttc.terminal.scales import is_logarithmic, vertical_scale

SHORT = ttc.Model(length=20)


def printed(chart, **options):
    console = Console(file=io.StringIO(), width=200, **options)
    console.print(chart)
    return console.file.getvalue()


def curves(*series, width=70, height=18, ascii_only=True, **options):
    size = {"width": width, "height": height, "ascii_only": ascii_only}
    return printed(curve_chart(series, x_label="x", y_label="y", **size, **options))


def made_up(axes, values):
    axes = {name: np.array(each) for name, each in axes.items()}
    values = {"coupling": np.array(values, float)}
    return ttc.Sweep(model=SHORT, axes=axes, values=values, method="exact")


def drawn(sweep, ascii_only=True, **options):
    chart = sweep_chart(sweep, "coupling", width=70, height=22, ascii_only=ascii_only)
    return printed(chart, **options)


def read_marks(text, mark, warp=float):
    """The (x, y) of each mark, and the size of a cell, from the tick labels alone."""
    lines = text.splitlines()
    axis = next(i for i, line in enumerate(lines) if re.match(r" *\+[-+]+$", line))
    columns = [match.start() for match in re.finditer(r"\+", lines[axis])][1:]
    across = np.polyfit(columns, [warp(float(word)) for word in lines[axis + 1].split()], 1)
    labels = ((row, re.match(r" *(\S+) \+", line)) for row, line in enumerate(lines[:axis]))
    up = np.polyfit(*zip(*((row, float(m[1])) for row, m in labels if m), strict=True), 1)
    cells = [(c, r) for r in range(1, axis) for c, char in enumerate(lines[r]) if char == mark]
    x, y = np.transpose(cells)
    return np.polyval(across, x), np.polyval(up, y), abs(across[0]), abs(up[0])


@pytest.mark.parametrize("seed", range(20))
def test_a_point_is_where_the_axes_say(seed):
    random = np.random.default_rng(seed)
    x, y = (np.sort(random.normal(size=3)) * 10.0 ** random.integers(-6, 7) for _ in "xy")
    text = curves(Series("", x, y), Series("", x[1:2], y[1:2], "points", marker="@"))
    (at,), (value,), cell_width, cell_height = read_marks(text, "@")
    assert abs(at - x[1]) <= 1.01 * cell_width
    assert abs(value - y[1]) <= 0.501 * cell_height


def test_vertical_ticks_are_round_on_rows_and_cover_the_range():
    random = np.random.default_rng(1)
    for _ in range(500):
        low, high = np.sort(random.normal(size=2)) * 10.0 ** random.integers(-20, 20)
        scale = vertical_scale(low, high, rows := int(random.integers(3, 60)))
        assert scale.cell(low) >= 0
        assert scale.cell(high) < rows
        for value, label in scale.ticks:
            assert scale.position(float(label)) == pytest.approx(scale.cell(value), abs=1e-6)
        for step in np.diff([value for value, _ in scale.ticks]):
            assert f"{step:.3e}"[:5] in ("1.000", "2.000", "5.000")


@pytest.mark.parametrize("ascii_only", [False, True])
def test_both_peaks_of_the_delay_are_shown(ascii_only):
    density = Series("", *delay_density(ttc.solve(ttc.Model(ribosome_rate=12))))
    text = curves(density, width=80, height=19, ascii_only=ascii_only, peaks=True)
    found = re.findall(r"peak of (\S+) at (\S+)", text)
    assert np.allclose(np.array(found, float), [[0.26, 0.2], [0.064, 5.4]], rtol=0.06)
    assert "broken axis" in text
    assert text.isascii() == ascii_only


def test_a_histogram_is_as_high_as_its_bins():
    text = curves(Series("", np.array([0, 1, 2, 3.0]), np.array([2, 8, 0.0]), "histogram"))
    x, y, cell_width, cell_height = read_marks(text.replace(":", "#"), "#")
    assert y[x < 0.9].max() == pytest.approx(2, abs=cell_height / 2)
    assert y.max() == pytest.approx(8, abs=cell_height / 2)
    assert x.max() == pytest.approx(2, abs=1.5 * cell_width)


def test_a_band_marks_when_it_is_on():
    time = np.array([0, 4, 6, 10.0])
    text = curves(Series("", time, time), Series("on", time, np.array([0, 1, 0, 0]), "band"))
    x, _, cell_width, _ = read_marks(text, "#")
    assert [x.min(), x.max()] == pytest.approx([4, 6], abs=1.5 * cell_width)


def test_log_axes_are_detected_and_unsorted_values_are_placed():
    assert not is_logarithmic(np.linspace(1, 100, 20))
    assert not is_logarithmic(np.array([0, 1, 10, 100]))
    text = drawn(made_up({"initiation_rate": [10, 0.01, 1, 0.1]}, [4, 1, 3, 2]))
    x, y, cell_width, cell_height = read_marks(text, "o", np.log10)
    assert "log scale" in text
    assert np.sort(x) == pytest.approx([-2, -1, 0, 1], abs=cell_width)
    assert y[np.argsort(x)] == pytest.approx([1, 2, 3, 4], abs=cell_height)


def test_points_that_are_not_done_leave_a_gap():
    values = np.where(np.arange(30) < 15, np.arange(30), np.nan)
    x, _, cell_width, _ = read_marks(drawn(made_up({"rnap_rate": np.arange(30.0)}, values)), "*")
    assert x.max() == pytest.approx(14, abs=cell_width)


def test_a_heat_map_has_the_first_axis_across_and_both_sorted():
    axes = {"ribosome_rate": [20.0, 10.0], "rnap_rate": [5.0, 7.0]}
    text = drawn(made_up(axes, [[1, np.nan], [0, 0.5]]))
    lower, upper = (re.search(rf"^{q} \+(.{{56}})", text, re.M)[1] for q in (5, 7))
    assert (lower[0], lower[-1]) == (SHADES[0], SHADES[-1])
    assert (upper[0], upper[-1]) == (SHADES[len(SHADES) // 2], " ")
    assert f"{SHADES[-1] * 2} 1\n" in text
    assert f"{SHADES[0] * 2} 0\n" in text


def test_a_heat_map_uses_colour_only_where_there_is_some():
    sweep = ttc.sweep(SHORT, {"ribosome_rate": [5, 30], "rnap_rate": [5, 30]}, "coupling")
    terminal = {"force_terminal": True, "color_system": "truecolor", "ascii_only": False}
    assert "48;2;253;231;37" in drawn(sweep, **terminal, no_color=False)
    assert "@@@" in drawn(sweep, **terminal, no_color=True)
    assert "@@@" in drawn(sweep, ascii_only=False)


@pytest.mark.parametrize(
    ("axes", "labels"),
    [
        ({"ribosome_rate": [12]}, ["12"]),
        ({"bound_protects": [True, False]}, ["false", "true"]),
        ({"binding_energy": [np.inf, -2, 3]}, ["-2", "3", "inf"]),
        ({"rnap_rate": [30], "length": [10, 30]}, ["10", "30"]),
        ({"binding_energy": [np.inf, 0], "bound_protects": [True, False]}, ["0", "inf"]),
        ({"rnap_rate": [30, 30.0001], "length": [9, 9]}, ["30", "30.0001"]),
    ],
)
def test_awkward_axes_are_labelled(axes, labels):
    text = drawn(ttc.sweep(SHORT, axes, "coupling"))
    assert [word for word in text.splitlines()[-2].split() if word in labels] == labels
    assert text.isascii()


@pytest.mark.parametrize("values", [[np.nan] * 4, [0] * 4, [1, 1 - 1e-16] * 2, [1e-320, 0] * 2])
@pytest.mark.parametrize(("width", "height"), [(0, 0), (40, 8), (80, 24)])
def test_degenerate_values_and_sizes_still_give_a_chart(values, width, height):
    for axes, shape in (
        ({"length": [2, 3, 4, 5]}, 4),
        ({"length": [2, 3], "interaction_range": [0, 1]}, (2, 2)),
    ):
        sweep = made_up(axes, np.reshape(values, shape))
        text = printed(sweep_chart(sweep, "coupling", width=width, height=height))
        assert "length" in text
        assert "nan" not in text
        assert max(map(len, text.splitlines())) <= max(width, 36)


def test_labels_are_never_markup_or_escapes():
    text = curves(Series("[red]\x1b[2J", np.arange(2), np.arange(2)))
    assert "[red]\\x1b[2J" in text


def test_charts_do_not_import_textual():
    code = "import sys, ttc.terminal.charts; sys.exit('textual' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
