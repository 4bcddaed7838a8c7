"""`ttc figures`"""

import argparse
from pathlib import Path

from ttc import _core
from ttc.cli import options
from ttc.cli.output import PLOT_SUFFIXES, progress_bar
from ttc.errors import InputError
from ttc.files.export import printable
from ttc.files.writing import check_writable, failing_clearly
from ttc.simulation import checked_seed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="4, 5, 6, 7, S1, S3 or S4, or the figure's label in the paper's source. Default: all.",
    )
    parser.add_argument(
        "--output",
        "-o",
        default="figures",
        metavar="DIR",
        help="The folder for the pictures, and a CSV for each panel. Default: figures.",
    )
    parser.add_argument(
        "--format",
        action="append",
        choices=[suffix.lstrip(".") for suffix in PLOT_SUFFIXES],
        help="Of the pictures; repeat it for several. Default: pdf and png.",
    )
    parser.add_argument(
        "--dpi", type=options.whole_number, default=300, metavar="N", help="Default: 300."
    )
    parser.add_argument(
        "--seed",
        type=options.whole_number,
        default=1,
        metavar="N",
        help="For the trajectories of S1; all else is exact. Default: 1.",
    )
    options.add_run_options(parser)


def run(args: argparse.Namespace) -> None:
    # matplotlib is slow to load, and --help does not need it.
    from ttc.figures import find_figures, write_figure
    from ttc.figures.panels import Run

    chosen, settings = find_figures(args.names), Run(checked_seed(args.seed), args.threads)
    formats = list(dict.fromkeys(args.format or ["pdf", "png"]))
    dpi, folder = _core._whole(args.dpi, "--dpi", 30, 1200), Path(args.output).expanduser()
    with failing_clearly(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"--output {folder} is a file; name a folder")
        folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder / f"fig{chosen[0].number}.{formats[0]}")
    written: list[Path] = []
    with progress_bar("Drawing") as progress:
        for done, figure in enumerate(chosen, 1):
            written += write_figure(figure, folder, settings, formats, dpi)
            if progress:
                progress(done / len(chosen))
    for path in written:
        print(printable(str(path)))
