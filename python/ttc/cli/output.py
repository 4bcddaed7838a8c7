"""Where a command's results go: tables, JSON, CSV, plots, and the progress bar."""

import argparse
import io
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console, RenderableType
from rich.measure import Measurement
from rich.table import Table

from ttc.errors import InputError
from ttc.files.documents import Document, to_json, write_npz
from ttc.files.export import Columns, csv_pieces, write_csv
from ttc.files.writing import check_writable, write_text
from ttc.model import Progress
from ttc.quantities import METRICS

PLOT_SUFFIXES = (".png", ".svg", ".pdf")

_INPUT_OPTIONS = [
    "params",
    "profiles",
    "sequence",
    "file",
    "data",
    "fasta",
    "codon_rates",
    "codon_typical",
    "initiation",
]

_QUIET_SECONDS = 0.3
"""Work that ends sooner shows no progress bar."""


def add_output_options(
    parser: argparse.ArgumentParser, *, plot: bool = True, npz: bool = False
) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format",
        choices=["table", "json", "csv"],
        help="Default: as the name of --output ends, or else a table.",
    )
    group.add_argument(
        "--output",
        "-o",
        metavar="FILE",
        help="Write to this file." + (" A name that ends in .npz reopens with ttc.load." * npz),
    )
    if plot:
        group.add_argument("--plot", metavar="FILE", help="Also draw a PNG, SVG or PDF.")
    group.add_argument("--ascii", action="store_true", help="Use only 7-bit characters.")
    parser.set_defaults(plot=None, allows_npz=npz)


@dataclass(frozen=True)
class Output:
    """Make this before the work starts: it checks that the files can be written."""

    format: str
    path: str | None
    plot: str | None
    ascii_only: bool

    @classmethod
    def of(cls, args: argparse.Namespace, *other_files: str | None) -> "Output":
        written = (args.output, args.plot, getattr(args, "checkpoint", None), *other_files)
        paths = [path for path in written if path is not None]
        for path in paths:
            check_writable(path)
        inputs = (getattr(args, name, None) for name in _INPUT_OPTIONS)
        _check_distinct(paths, [path for path in inputs if isinstance(path, str)])
        if args.plot and Path(args.plot).suffix.lower() not in PLOT_SUFFIXES:
            raise InputError(f"--plot {args.plot} must end in {', '.join(PLOT_SUFFIXES)}")
        suffix = Path(args.output or "").suffix.lower().lstrip(".")
        if suffix == "npz" and (args.format or not args.allows_npz):
            raise InputError(".npz is for sweeps and scans, without --format; use .json or .csv")
        chosen = args.format or (suffix if suffix in ("json", "csv", "npz") else "table")
        is_unicode = args.output or stdout_is_unicode()
        return cls(chosen, args.output, args.plot, args.ascii or not is_unicode)

    @property
    def chart_width(self) -> int:
        return 80 if self.path else min(Console().width, 100)

    def emit(
        self, document: Document, columns: Columns, views: Callable[[], Iterable[RenderableType]]
    ) -> None:
        """Write the result in the chosen format. `views` gives the tables and charts."""
        if self.format == "table":
            self._show(views())
        elif self.path is None:
            is_json = self.format == "json"
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8", errors="replace")
            sys.stdout.writelines([to_json(document)] if is_json else csv_pieces(columns, document))
        elif self.format == "json":
            write_text(self.path, to_json(document))
        elif self.format == "csv":
            write_csv(self.path, columns, document)
        else:
            write_npz(self.path, document)

    def _show(self, views: Iterable[RenderableType]) -> None:
        text = io.StringIO()
        console = Console(file=text if self.path else None, markup=False, highlight=False)
        width = 100 if self.path else console.width
        for view in views:
            console.width = width
            if isinstance(view, Table):
                # A number folded over two lines is worse than a wide table.
                roomy = console.options.update_width(100_000)
                console.width = max(width, Measurement.get(console, roomy, view).maximum)
            console.print(view)
        if self.path:
            write_text(self.path, text.getvalue())


def stdout_is_unicode() -> bool:
    return (sys.stdout.encoding or "utf").lower().startswith("utf")


def _check_distinct(outputs: list[str], inputs: list[str]) -> None:
    # An input may be a pasted sequence, too long for pathlib to look up.
    taken = {os.path.realpath(os.path.expanduser(path)) for path in inputs}  # noqa: PTH111
    for path in outputs:
        file = str(Path(path).expanduser().resolve())
        if file in taken:
            raise InputError(f"{path} is named twice, and would be overwritten; use another name")
        taken.add(file)


def metric_columns(columns: Mapping[str, Mapping[str, float]]) -> Columns:
    """For CSV: a row for each metric, and a column for each {metric: value}."""
    names = list(next(iter(columns.values())))
    return {
        "name": names,
        "symbol": [METRICS[name].ascii for name in names],
        **{heading: [values[name] for name in names] for heading, values in columns.items()},
        "unit": [METRICS[name].unit for name in names],
    }


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """A `progress=` argument that draws a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import Progress as Bar

    bar = Bar(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, started = bar.add_task(label, total=1.0), time.monotonic()

    def advance(share: float) -> None:
        bar.update(task, completed=share)
        if time.monotonic() - started > _QUIET_SECONDS:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
