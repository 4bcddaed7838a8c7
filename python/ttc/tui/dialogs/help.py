"""The help screen, built from the real keys and the one description of each quantity."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from ttc.quantities import METRICS, PARAMETERS, Quantity
from ttc.tui.dialogs.base import Dialog

_STORY = """\
In bacteria a ribosome starts on an mRNA while RNA polymerase (RNAP) is still making it. The RNAP \
runs fast but often pauses. The ribosome follows, and cannot pass. If it comes close, the two can \
bind; if it touches a paused RNAP, it pushes it on. While the ribosome is near, the terminator Rho \
has no bare RNA to load on, so the transcript is protected.

The regime under the parameters compares the ribosome's speed, p, with the RNAP's mean speed, \
pauses included. Above 1 the ribosome keeps up, and below 1 it trails. Near 1 both happen, \
and the delay has two peaks: a sharp one from pairs that finish together, and a broad one from \
ribosomes that were left behind.

Exact values are computed, not sampled. A simulated value is the mean of random runs, and lies \
within two standard errors of the exact one about 19 times in 20."""


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,question_mark,f1", "cancel")]

    def __init__(self, keys: Mapping[str, Iterable[tuple[str, str]]], *, ascii_only: bool) -> None:
        super().__init__("Help (arrows scroll)", None, "Close")
        self._keys, self._ascii_only = keys, ascii_only

    def body(self) -> ComposeResult:
        parts: list[RenderableType] = [Text(_STORY)]
        parts += _section("Metrics", self._described(METRICS.values()))
        for title, keys in self._keys.items():
            parts += _section(f"Keys: {title}", keys)
        parts += _section("Parameters", self._described(PARAMETERS.values()))
        with VerticalScroll():
            yield Static(Group(*parts))

    def _described(self, quantities: Iterable[Quantity]) -> list[tuple[str, str]]:
        return [
            (each.label(ascii_only=self._ascii_only).replace(" ", "\n", 1), each.help)
            for each in quantities
        ]


def described(bindings: Iterable[BindingType]) -> list[tuple[str, str]]:
    """Keys that do the same kind of thing share a row."""
    keys: dict[str, list[str]] = {}
    for binding in bindings:
        assert isinstance(binding, Binding)
        meaning = binding.tooltip or binding.description
        if meaning:
            keys.setdefault(meaning, []).append(binding.key_display or binding.key)
    return [(" ".join(names), meaning) for meaning, names in keys.items()]


def _section(title: str, rows: Iterable[tuple[str, str]]) -> list[RenderableType]:
    table = Table.grid(padding=(0, 2))
    table.add_column(width=22, style="cyan")
    for name, meaning in rows:
        table.add_row(Text(name), Text(meaning))
    return [Text(f"\n{title}", "bold"), table]
