"""The master equation's results, and the endless gene."""

import numpy as np

from ttc.dynamics import Evolution, FirstContact
from ttc.files.documents import new_document
from ttc.files.text import FilePath
from ttc.plots.canvas import BLUE, GREEN, GREY, RED, SKY, add_title, drawing, save_figure
from ttc.plots.grids import GridAxis, draw_heat_map, scaled_to_peak
from ttc.steady import SteadyState, gap_curve

_TIME = "time $t$ (s)"


def plot_completion(path: FilePath, evolution: Evolution) -> None:
    time = GridAxis.of(_TIME, evolution.times)
    with drawing(8.0, 3.5) as figure:
        left, right = figure.subplots(1, 2)
        for axes, values, colour, label in [
            (left, evolution.transcribed, GREY, r"transcribed, $T_\mathrm{RNAP} \leq t$"),
            (left, evolution.translated, GREEN, r"translated, $T_\mathrm{rib} \leq t$"),
            (right, evolution.bound, BLUE, "bound"),
            (right, evolution.paused, RED, "paused"),
        ]:
            time.draw(axes, values, color=colour, label=label)
        for axes in (left, right):
            axes.set(ylabel="probability", ylim=(0, None))
            axes.legend()
        add_title(figure, "Progress in time", evolution.model)
    save_figure(path, figure, new_document("plot", evolution.model))


def plot_positions(path: FilePath, evolution: Evolution) -> None:
    """Where each machine is while it is on the gene."""
    time, sites = GridAxis.of(_TIME, evolution.times), np.arange(1, evolution.model.length)
    with drawing(8.0, 3.7) as figure:
        panels = figure.subplots(1, 2)
        laws = {"RNAP site $n$": evolution.rnap, "ribosome site $m$": evolution.ribosome}
        for axes, (label, law) in zip(panels, laws.items(), strict=True):
            # Scaling a law that has almost left the gene would magnify the inversion's noise.
            shown = scaled_to_peak(law[:, 1:-1]) * law[:, 1:-1].sum(axis=1, keepdims=True)
            mesh = draw_heat_map(
                axes, time, GridAxis.of(label, sites), shown, cmap="magma", vmin=0, vmax=1
            )
        figure.colorbar(mesh, ax=panels, label="P(site) over its peak, times P(on the gene)")
        add_title(figure, "Positions in time", evolution.model)
    save_figure(path, figure, new_document("plot", evolution.model))


def plot_first_contact(path: FilePath, contact: FirstContact) -> None:
    with drawing(8.0, 3.5) as figure:
        left, right = figure.subplots(1, 2)
        GridAxis.of(_TIME, contact.times).draw(left, contact.cdf, color=BLUE)
        ever = f"at any time, {contact.probability:.4g}"
        left.axhline(contact.probability, color=GREY, linestyle="--", linewidth=1, label=ever)
        left.set(ylabel="probability of contact by $t$", ylim=(0, None))
        left.legend(loc="lower right")
        sites = np.arange(1, contact.model.length)
        GridAxis.of("site (codons)", sites).draw(right, contact.by_site[1:-1], color=BLUE)
        right.set(ylabel="probability of first contact there", ylim=(0, None))
        add_title(figure, "First contact", contact.model)
    save_figure(path, figure, new_document("plot", contact.model))


def plot_steady_state(path: FilePath, steady: SteadyState) -> None:
    """The stationary law of the gap, split by what the pair is doing."""
    gaps, law = gap_curve(steady)
    parts = {"bound": law[:, 1].sum(axis=1), "free, running": law[:, 0, 0]}
    parts["free, paused"] = law[:, 0, 1]
    with drawing(8.0, 3.5) as figure:
        left, right = figure.subplots(1, 2)
        edges, below = np.r_[gaps, gaps[-1] + 1] - 0.5, np.zeros(len(gaps))
        for (label, part), colour in zip(parts.items(), (SKY, BLUE, RED), strict=True):
            left.stairs(below + part, edges, baseline=below, fill=True, fc=colour, label=label)
            below = below + part
        near = min(edges[-1], 2 * steady.model.interaction_range + 12.5)
        left.set(xlabel="gap $d$ (codons)", ylabel="probability", xlim=(-0.5, near))
        left.locator_params(axis="x", integer=True)
        left.legend()
        right.plot(gaps, np.where(below > 1e-12, below, np.nan), color=GREY)
        right.set(xlabel="gap $d$ (codons)", ylabel="probability", yscale="log")
        add_title(figure, "The gap on an endless gene", steady.model)
    save_figure(path, figure, new_document("plot", steady.model))
