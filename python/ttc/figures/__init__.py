"""The computed figures of Li and Chou's paper, drawn afresh, with the data of each panel."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from ttc.errors import unknown_name
from ttc.figures import binding, indices, slowdown, tether, variability
from ttc.figures.panels import Panels, Run
from ttc.files.documents import new_document
from ttc.files.export import write_csv
from ttc.plots.canvas import drawing, save_figure


@dataclass(frozen=True)
class PaperFigure:
    number: str
    label: str
    """In the paper's LaTeX source."""
    inches: tuple[float, float]
    draw: Callable[[Figure, Run], Panels]


FIGURES = (
    PaperFigure("4", "coupling-indices", (7.2, 8.2), indices.draw_indices),
    PaperFigure("5", "result_2_slow", (9.0, 2.9), slowdown.draw),
    PaperFigure("6", "result_3", (9.0, 6.0), binding.draw),
    PaperFigure("7", "result_4", (9.0, 5.8), variability.draw),
    PaperFigure("S1", "sample_low_l_run_away", (7.2, 4.8), tether.draw_trajectories),
    PaperFigure("S3", "mean_std_F_T", (3.8, 3.2), indices.draw_spread),
    PaperFigure("S4", "supp_3", (7.2, 3.0), tether.draw_range),
)


def find_figures(names: Iterable[str]) -> list[PaperFigure]:
    """By number, as in "4", "fig4" or "Fig. S1", or by label. No names means all."""
    by_key = {key.lower(): each for each in FIGURES for key in (each.number, each.label)}
    found = []
    for name in names:
        key = re.sub(r"^fig(ure)?[ .:_-]*", "", name.strip().lower())
        if key not in by_key:
            raise unknown_name("figure", name, [each.number for each in FIGURES])
        found.append(by_key[key])
    return list(dict.fromkeys(found or FIGURES))


def write_figure(
    which: PaperFigure, folder: Path, run: Run, formats: Sequence[str], dpi: int
) -> Iterator[Path]:
    """Write a picture in each format and a CSV for each panel, and yield their paths."""
    with drawing(*which.inches) as figure:
        panels = which.draw(figure, run)
    first = next(iter(panels.values()))
    for kind in formats:
        path = folder / f"fig{which.number}.{kind}"
        document = new_document("figure", first.model, seed=first.seed, figure=which.number)
        save_figure(path, figure, document, dpi=dpi)
        # Laying out is most of the cost of saving, and once is enough.
        figure.set_layout_engine("none")
        yield path
    for letter, panel in panels.items():
        name = which.number + letter
        path = folder / f"fig{name}.csv"
        write_csv(
            path, panel.columns, new_document("figure", panel.model, seed=panel.seed, figure=name)
        )
        yield path
