"""`ttc tui`"""

import argparse
import gc
import sys
from dataclasses import replace
from typing import TYPE_CHECKING

from ttc.cli import options
from ttc.cli.options import flag_values
from ttc.cli.output import stdout_is_unicode
from ttc.errors import InputError
from ttc.files.export import printable
from ttc.simulation import checked_seed
from ttc.tui.gene_request import GeneRequest, base_model_from, subject_from
from ttc.tui.opening import Opened, is_sequence_file, open_file
from ttc.tui.session import Session
from ttc.tui.subject import Subject

if TYPE_CHECKING:
    from ttc.tui.app import CouplingApp


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "opened",
        nargs="?",
        metavar="FILE",
        help="Open parameters, a saved sweep, a ttc sweep command, or a sequence file.",
    )
    parser.add_argument("--ascii", action="store_true", help="Use only 7-bit characters.")
    options.add_seed_option(parser)
    options.add_model_options(parser)


def run(args: argparse.Namespace) -> None:
    app = app_from(args)
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("the app needs a terminal; in a script, use ttc solve or ttc sweep")
    gc.freeze()  # Otherwise each full collection walks every import, and a held key stutters.
    app.run()
    if app.clipboard:  # Not every terminal lets a program reach the clipboard.
        print("\n".join(map(printable, app.clipboard.split("\n"))))
    if app.return_code:
        raise SystemExit(app.return_code)


def app_from(args: argparse.Namespace) -> "CouplingApp":
    from ttc.tui.app import CouplingApp

    start: str | Opened = "delay"
    if args.opened and is_sequence_file(args.opened) and not (args.sequence or args.example):
        args.sequence, args.opened = args.opened, None
    genes = GeneRequest.of(vars(args))
    if args.opened:
        start = _opened(args, genes)
        subject = start.subject
    elif args.sequence and not args.gene and len(genes.genes()) > 1:
        genes.rate_sources()
        subject, start = Subject(base_model_from(args)), "genes"
    else:
        subject = subject_from(args)
    session = Session(subject, ascii_only=args.ascii or not stdout_is_unicode())
    if args.seed is not None:
        session.seed = checked_seed(args.seed)
    return CouplingApp(session, genes, start)


def _opened(args: argparse.Namespace, genes: GeneRequest) -> Opened:
    """The file's content, changed by the flags of single parameters."""
    if genes.given or args.params or args.profiles:
        raise InputError(f"{args.opened} brings its own model; drop --params, --profiles and genes")
    opened = open_file(args.opened)
    return replace(opened, subject=opened.subject.edited(**flag_values(args)))
