"""The map along one gene, and a scan of many."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ttc.exact import GeneMap
from ttc.files.documents import new_document
from ttc.files.text import FilePath
from ttc.genes.scans import ScanResult
from ttc.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    RED,
    add_title,
    axis_label,
    drawing,
    literal,
    save_figure,
)

_NAMED_GENES = 10
_LONGEST_NAME = 28


def plot_gene_map(path: FilePath, along: GeneMap) -> None:
    """Protection and binding, the gap, and with `termination_rate` the loss to Rho."""
    model = along.model
    has_rho = model.termination_rate > 0
    with drawing(7.0, 5.8 if has_rho else 4.6) as figure:
        panels = figure.subplots(2 + has_rho, sharex=True)
        chances, gap = panels[:2]
        chances.plot(along.site, along.protected, color=BLUE, linewidth=1, label="protected")
        chances.plot(along.site, along.bound, color=GREEN, linewidth=1, label="bound")
        chances.set(ylabel="probability", ylim=(0, 1.02))
        chances.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
        gap.plot(along.site, along.mean_gap, color=GREY, linewidth=1)
        if model.protection_range < 2 * along.mean_gap.max():
            gap.axhline(model.protection_range, color=BLUE, ls="--", lw=1, label="protection range")
            gap.legend(loc="lower center", bbox_to_anchor=(0.5, 1), borderaxespad=0)
        gap.set(ylabel="mean gap (codons)", ylim=(0, None))
        if has_rho:
            label = f"{along.lost.sum():.1%} of transcripts in all"
            panels[2].plot(along.site, along.lost, color=RED, linewidth=0.8, label=label)
            panels[2].set(ylabel="lost to Rho, per site", ylim=(0, 1.2 * along.lost.max() or 1))
            panels[2].legend(loc="upper right")
        panels[-1].set(xlabel="RNAP site (codons)", xlim=(1, model.length))
        add_title(figure, "Map", model)
    save_figure(path, figure, new_document("plot", model))


def plot_scan(path: FilePath, result: ScanResult, metric: str, highest: bool = False) -> None:
    """A metric against length, coloured by ribosome speed, with the extreme genes named."""
    lengths, values, speeds = result["length"], result[metric], result["mean_ribosome_rate"]
    with drawing(7.0, 4.4) as figure:
        axes = figure.subplots()
        is_crowded = len(result) > 300
        style: dict[str, Any] = {
            "s": 6 if is_crowded else 24,
            "linewidths": 0,
            "rasterized": is_crowded,
        }
        if np.ptp(speeds) > 0:
            # The slow genes, which matter most, are drawn last.
            order = np.argsort(-speeds)
            dots = axes.scatter(lengths[order], values[order], c=speeds[order], **style)
            figure.colorbar(dots, location="left", label="mean ribosome rate (codons/s)", pad=0.02)
        else:
            axes.scatter(lengths, values, color=BLUE, **style)
        axes.set(xlabel=axis_label("length"), ylabel=axis_label(metric))
        if lengths.max() > 20 * lengths.min():
            axes.set_xscale("log")
        _name_extremes(axes, result, metric, highest)
        count = f"{len(result):,} gene{'s' * (len(result) > 1)}"
        add_title(figure, f"{count} with {result.rate_sources}", result.model)
    made_by = {"source": result.source, "rate_sources": result.rate_sources}
    save_figure(path, figure, new_document("plot", result.model, seed=None, **made_by))


def _name_extremes(axes: Axes, result: ScanResult, metric: str, highest: bool) -> None:
    """Names stand in a column beside the plot, in the order of their values, so none overlap."""
    ascending = np.argsort(result[metric], kind="stable")
    rows = ascending[-_NAMED_GENES:] if highest else ascending[:_NAMED_GENES]
    step = 0.034 if len(result) > _NAMED_GENES else 0.9 / max(len(rows) - 1, 1)
    lowest = 0.97 - step * (len(rows) - 1) if highest else 0.02
    for rank, row in enumerate(rows):
        name = result["name"][row]
        axes.annotate(
            literal(name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]),
            (result["length"][row], result[metric][row]),
            (1.02, lowest + step * rank),
            textcoords="axes fraction",
            fontsize=8,
            va="center",
            arrowprops={"arrowstyle": "-", "color": "0.7", "linewidth": 0.5, "relpos": (0, 0.5)},
        )
