"""The command line. Each command is a module here, with `add_arguments` and `run`."""

import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from ttc import __version__
from ttc.cli.parser import Parser
from ttc.errors import InputError, unknown_name
from ttc.executors import WorkLostError
from ttc.files.export import printable

COMMANDS = {
    "solve": "exact metrics and the delay distribution of one model or gene",
    "simulate": "the same by Gillespie simulation, with samples or one trajectory",
    "sweep": "metrics over a grid of parameter values",
    "tui": "explore the model in the terminal app",
    "steady": "the stationary state of an endless gene, beside the paper's closed forms",
    "evolve": "how transcription and translation progress in time",
    "figures": "draw the paper's figures, with their data",
    "scan": "exact metrics for every gene of a genome",
    "fit": "fit parameters to measurements, and test for binding",
}

WORK_LOST, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `ttc` with these arguments, and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            _run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except (InputError, ImportError) as error:
        _say("error", error)
        return BAD_INPUT
    except WorkLostError as error:
        _say("error", error)
        return WORK_LOST
    except KeyboardInterrupt:
        print("ttc: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more at exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return 0


def _run(arguments: list[str]) -> None:
    parser = Parser(
        prog="ttc",
        description="Transcription-translation coupling in bacteria, solved and simulated.",
        epilog="Try: ttc solve --ribosome-rate 12",
    )
    parser.add_argument("--version", action="version", version=f"ttc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    parsers = {
        name: commands.add_parser(name, help=text, description=text[0].upper() + text[1:] + ".")
        for name, text in COMMANDS.items()
    }
    if not arguments or arguments[0].startswith("-"):
        parser.parse_args(arguments)
        parser.print_help()
        return
    name, *rest = arguments
    if name not in COMMANDS:
        raise unknown_name("command", name, COMMANDS)
    # Only the chosen command is imported, so that each starts quickly.
    command = importlib.import_module(f"ttc.cli.{name}")
    command.add_arguments(parsers[name])
    command.run(parsers[name].parse_args(rest))


def _say(kind: str, message: object) -> None:
    lines = map(printable, str(message).split("\n"))
    print(f"ttc: {kind}: " + "\n".join(lines), file=sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say("warning", message)
