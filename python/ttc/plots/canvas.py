"""The one style of all pictures, and how they are saved."""

import json
import os
import re
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.figure import Figure

from ttc.errors import InputError
from ttc.files.documents import Document, to_json
from ttc.files.export import printable
from ttc.files.text import FilePath
from ttc.files.writing import replacing
from ttc.model import Model
from ttc.quantities import METRICS, PARAMETERS
from ttc.terminal.tables import describe_model

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, RED, GREEN, PURPLE, ORANGE, SKY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
GREY = "#555555"

_STYLE: dict[str, Any] = {
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.7,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "figure.titlesize": 9,
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.title_fontsize": 8,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "ttc",
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}

# matplotlib reads its settings from one table, and the app draws from worker threads.
_SETTINGS_LOCK = threading.RLock()


@contextmanager
def _styled() -> Iterator[None]:
    with _SETTINGS_LOCK, matplotlib.style.context(["default", _STYLE]):
        yield


@contextmanager
def drawing(width: float = 6.0, height: float = 3.8) -> Iterator[Figure]:
    """A figure of this size in inches, to fill inside the block.

    The user's own matplotlib settings play no part, and are as they were afterwards.
    """
    with _styled():
        yield Figure((width, height), layout="constrained")


def save_figure(path: FilePath, figure: Figure, document: Document, *, dpi: int = 200) -> None:
    """Write PNG, SVG or PDF, as the name ends, whole or not at all.

    `document`, from `new_document`, goes into the file's description as JSON.
    """
    made_by, creator = json.dumps(json.loads(to_json(document))), f"ttc {document['version']}"
    # With no date, the same picture is the same bytes.
    metadata: dict[str, dict[str, Any]] = {
        "png": {"Description": made_by, "Software": creator},
        "svg": {"Description": made_by, "Creator": creator, "Date": None},
        "pdf": {"Subject": made_by, "Creator": creator, "CreationDate": None},
    }
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in metadata:
        raise InputError(f"the picture {os.fspath(path)} must end in .png, .svg or .pdf")
    with _styled(), replacing(path) as file:
        figure.savefig(file, format=kind, dpi=dpi, metadata=metadata[kind])


def literal(text: str) -> str:
    """Users' text, such as a gene's name, in a form that is never read as mathtext."""
    return printable(text).encode(errors="replace").decode().replace("$", r"\$")


def add_title(figure: Figure, what: str, model: Model) -> None:
    """Say what is drawn, as in "Exact delay", and for which model."""
    width = int(13 * figure.get_figwidth())
    lines = textwrap.wrap(printable(f"{what}: {describe_model(model)}"), width, max_lines=4)
    figure.suptitle("\n".join(map(literal, lines)))


def symbol(name: str) -> str:
    """The typeset symbol of a parameter or a metric, or its name if it has none."""
    text = (PARAMETERS.get(name) or METRICS[name]).symbol
    return _typeset(text) if text else name.replace("_", " ")


def axis_label(name: str, *, words: bool = True) -> str:
    """For a parameter or a metric, as in "ribosome rate p (codons/s)"."""
    quantity = PARAMETERS.get(name) or METRICS[name]
    spelt = name.replace("_", " ").replace("rnap", "RNAP") if words and quantity.symbol else ""
    unit = r"$k_\mathrm{B}T$" if quantity.unit == "k_BT" else quantity.unit
    return " ".join(filter(None, [spelt, symbol(name), unit and f"({unit})"]))


def _typeset(text: str) -> str:
    text = re.sub(r"_(?!T\b)([A-Za-z]+)", r"_\\mathrm{\1}", text)
    for plain, tex in [("₊", "_{+}"), ("₋", "_{-}"), ("ℓ", r"\ell "), ("E[", r"\mathbb{E}[")]:
        text = text.replace(plain, tex)
    return f"${text}$"
