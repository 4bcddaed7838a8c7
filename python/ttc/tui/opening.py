"""What a file holds, for the app's one Open command."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from ttc.cli import options
from ttc.cli import sweep as sweep_command
from ttc.errors import InputError
from ttc.files.documents import is_npz
from ttc.files.text import read_text
from ttc.genes.scans import ScanResult
from ttc.model import Model
from ttc.simulation import checked_seed
from ttc.sweeps import TRAJECTORIES_PER_POINT, Sweep
from ttc.tabular import load
from ttc.tui.gene_request import subject_from
from ttc.tui.subject import Subject, flag_with, parse_flags
from ttc.tui.sweep_request import SweepRequest

_SEQUENCE_NAME = re.compile(
    r"\.(gb|gbk|gbff|genbank|embl|dna|gff3?|fa|fas|fasta|fna|ffn|seq)(\.gz)?$", re.IGNORECASE
)
_STORED_TABLE = re.compile(r'"format"\s*:\s*"ttc\.(sweep|scan)"')
_COMMAND = re.compile(r"^\s*ttc\s", re.MULTILINE)


@dataclass(frozen=True)
class Opened:
    subject: Subject
    request: SweepRequest | None = None
    sweep: Sweep | None = None


def is_sequence_file(path: str) -> bool:
    return bool(_SEQUENCE_NAME.search(path))


def open_file(path: str) -> Opened:
    """Parameters, a saved sweep, or a text that holds one `ttc sweep` command."""
    in_file = tuple(flag_with("params", path))
    text = None if is_npz(path) else read_text(path)
    if text is None or _STORED_TABLE.search(text):
        stored = load(path)
        if isinstance(stored, ScanResult):
            raise InputError(
                f"{path} is a saved scan, which has no sequences; open the file that was scanned"
            )
        return Opened(Subject(stored.model, file_flags=in_file), SweepRequest.of(stored), stored)
    if Path(path).suffix.lower() == ".sh" or _COMMAND.search(text):
        try:
            return _from_command(text)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
    return Opened(Subject(Model.load(path), file_flags=in_file))


def _from_command(text: str) -> Opened:
    """The command is parsed and never run. Flags about output and clusters are ignored."""
    words = shlex.split(re.sub(r"\\[ \t]*\n", " ", text), comments=True)
    if words[:2] != ["ttc", "sweep"]:
        raise InputError("it must hold one ttc sweep command, and comments that start with #")
    args = parse_flags(sweep_command.add_arguments, words[2:])
    metric, count, seed = options.metrics_from(args)[0], args.trajectories, None
    if args.method != "exact":
        count, seed = TRAJECTORIES_PER_POINT if count is None else count, checked_seed(args.seed)
    request = SweepRequest(tuple(args.vary), metric, args.method, count, seed)
    return Opened(subject_from(args), request)
