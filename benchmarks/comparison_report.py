"""The tables and the plot of compare.py."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from agreement import MOST_RELATIVE_ERROR, MOST_Z, Agreement
from contenders import Contender, NoResultError
from timing import format_number, format_seconds, hardware, markdown_table

import ttc


@dataclass(frozen=True)
class Timing:
    seconds: float
    agreement: Agreement
    trajectories: int | None
    megabytes: float | None
    is_stand_in: bool
    """It ran a uniform gene of the same length."""


Cell: TypeAlias = Timing | NoResultError
Results: TypeAlias = dict[Contender, dict[str, Cell]]
"""By contender and case. The first simulator and the first solver are ttc's."""


def tables(results: Results, sections: dict[str, Sequence[str]]) -> Iterator[str]:
    """Paragraphs of Markdown. `sections` gives the cases under each heading."""
    for heading, cases in sections.items():
        yield f"## {heading}"
        for is_exact, unit in ((False, "one trajectory"), (True, "C and E[T_RNAP], exactly")):
            group = _group(results, is_exact)
            ours = next(iter(group.values()))
            rows = [
                [who.name, *(_cell(row[case], ours[case], who.is_exact) for case in cases)]
                for who, row in group.items()
            ]
            yield markdown_table([unit, *cases], rows)
    yield "In brackets: the time over ttc's."
    if any(cell.is_stand_in for row in results.values() for cell in _timings(row).values()):
        yield "† It has no rates for single sites, so it ran a uniform gene of the same length."
    yield "## Agreement with ttc.solve"
    yield markdown_table(
        ["", "cases", "furthest off", "allowed", "trajectories a case", "verdict"],
        [_agreement_row(who, row) for who, row in results.items() if who.name != "ttc.solve"],
    )
    notes = {
        f"- {who.name}, {cell.brief}: {cell.details}": None
        for who, row in results.items()
        for cell in row.values()
        if isinstance(cell, NoResultError) and cell.details
    }
    if notes:
        yield "\n".join(notes)


def _group(results: Results, is_exact: bool) -> Results:
    return {who: row for who, row in results.items() if who.is_exact == is_exact}


def _timings(row: dict[str, Cell]) -> dict[str, Timing]:
    return {case: cell for case, cell in row.items() if isinstance(cell, Timing)}


def _cell(cell: Cell, ours: Cell, shows_memory: bool) -> str:
    if isinstance(cell, NoResultError):
        return cell.brief
    text = format_seconds(cell.seconds) + "†" * cell.is_stand_in
    if shows_memory and cell.megabytes:
        text += f", {format_number(cell.megabytes)} MB"
    if not cell.agreement.agrees:
        return f"{text} **disagrees**"
    if cell is not ours and isinstance(ours, Timing):
        text += f" ({format_number(cell.seconds / ours.seconds)}×)"
    return text


def _agreement_row(who: Contender, row: dict[str, Cell]) -> list[object]:
    timings = _timings(row)
    if not timings:
        return [who.name, 0, "", "", "", "not run"]
    case = max(timings, key=lambda name: timings[name].agreement.distance)
    metric, distance, agrees = timings[case].agreement
    if who.is_exact:
        worst, allowed, counts = f"{distance:.1e} relative", f"{MOST_RELATIVE_ERROR:.0e}", ""
    else:
        sizes = [timing.trajectories or 0 for timing in timings.values()]
        worst, allowed = f"z = {distance:.1f}", f"{MOST_Z}"
        counts = f"{min(sizes):,} to {max(sizes):,}"
    verdict = "agrees" if agrees else "**disagrees**"
    return [who.name, len(timings), f"{worst} ({metric}; {case})", allowed, counts, verdict]


def plot(path: Path, results: Results, lengths: dict[str, int], model: ttc.Model) -> None:
    """Time against length, for the cells that agree. `lengths` is by case."""
    from ttc.files.documents import new_document
    from ttc.plots import drawing, save_figure
    from ttc.plots.canvas import COLOURS, axis_label

    with drawing(7.6, 4.6) as figure:
        panels = figure.subplots(1, 2, sharey=True)
        titles = ("Simulating one trajectory", "Solving for the coupling and the mean time")
        scripts = list(dict.fromkeys(who.script for who in results))
        for axes, title, is_exact in zip(panels, titles, (False, True), strict=True):
            for who, row in _group(results, is_exact).items():
                points = [
                    (lengths[case], timing.seconds)
                    for case, timing in _timings(row).items()
                    if case in lengths and timing.agreement.agrees
                ]
                if points:
                    style = "o--" if who.name.endswith("stock") else "o-"
                    colour = COLOURS[scripts.index(who.script) % len(COLOURS)]
                    axes.loglog(*zip(*points, strict=True), style, color=colour, label=who.name)
            axes.set(title=title, xlabel=axis_label("length"))
            axes.grid(alpha=0.25, linewidth=0.5)
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, reverse=True)
        panels[0].set_ylabel("processor time (s)")
        figure.suptitle(f"p = {model.ribosome_rate:g} codons/s; {hardware()}", fontsize=8)
    save_figure(path, figure, new_document("speed", model, hardware=hardware()), dpi=150)
