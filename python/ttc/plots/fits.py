"""Measurements against the models fitted to them."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ttc.files.documents import Document
from ttc.files.text import FilePath
from ttc.fitting.bulk import Prediction
from ttc.fitting.experiment import Experiment
from ttc.fitting.views import fitted_curve, histogram
from ttc.model import Model
from ttc.plots.canvas import BLUE, GREY, RED, axis_label, drawing, literal, save_figure

_LINES = ((BLUE, "-"), (RED, "--"))


def plot_delays(
    path: FilePath,
    experiment: Experiment,
    models: Mapping[str, Model],
    title: str,
    document: Document,
) -> None:
    """The density, which shows the peaks, and the share still waiting, which shows the tail."""
    edges, density = histogram(experiment, 80)
    times, left = experiment.survival()
    end = max(float(experiment.times.max()), edges[-1])
    with drawing(8.0, 3.6) as figure:
        peaks, tail = figure.subplots(1, 2, width_ratios=[3, 2])
        peaks.stairs(density, edges, fill=True, color=GREY, alpha=0.3, label="data")
        steps = np.concatenate([edges[:1], times, [end]]), np.concatenate([[1], left, left[-1:]])
        tail.step(*steps, where="post", color=GREY, alpha=0.45, linewidth=3)
        for (label, model), (colour, line) in zip(models.items(), _LINES, strict=False):
            peaks.plot(*fitted_curve(experiment, model, "pdf"), line, color=colour, label=label)
            tail.plot(*fitted_curve(experiment, model, "sf", end), line, color=colour)
        peaks.set(xlabel=axis_label("delay"), ylabel="density (1/s)", ylim=(0, None))
        peaks.legend(loc="upper right")
        tail.set(xlabel=axis_label("delay"), ylabel="share with a longer delay", yscale="log")
        tail.set_ylim(min(0.5 * left[left > 0].min(initial=1), 0.09), 1.1)
        _set_title(figure, title)
    save_figure(path, figure, document)


def plot_conditions(
    path: FilePath, predictions: Sequence[Prediction], title: str, document: Document
) -> None:
    """A panel for each metric, and a line in it for each condition."""
    metrics = list(dict.fromkeys(each.metric for each in predictions))
    conditions = list(dict.fromkeys(each.condition for each in predictions))
    with drawing(2.5 + 3.0 * len(metrics), min(2.0 + 0.3 * len(conditions), 40)) as figure:
        panels = figure.subplots(1, len(metrics), sharey=True, squeeze=False)[0]
        for axes, metric in zip(panels, metrics, strict=True):
            shown = [each for each in predictions if each.metric == metric]
            lines = np.array([conditions.index(each.condition) for each in shown], float)
            for line in np.unique(lines):
                # Replicates stand a little apart.
                same = np.flatnonzero(lines == line)
                lines[same] += np.linspace(-0.4, 0.4, len(same) + 2)[1:-1]
            measured, errors, fitted = np.array([each[2:] for each in shown]).T
            axes.errorbar(measured, lines, xerr=errors, fmt="o", color=GREY, label="measured")
            axes.plot(fitted, lines, "D", color=BLUE, fillstyle="none", markersize=7, label="fit")
            axes.set_xlabel(axis_label(metric))
        names = [literal(textwrap.shorten(name, 40, placeholder="…")) for name in conditions]
        panels[0].set_yticks(range(len(conditions)), names)
        panels[0].set_ylim(len(conditions) - 0.5, -0.5)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
        _set_title(figure, title)
    save_figure(path, figure, document)


def _set_title(figure: Figure, title: str) -> None:
    lines = textwrap.wrap(title, int(13 * figure.get_figwidth()), max_lines=3)
    figure.suptitle("\n".join(map(literal, lines)))
