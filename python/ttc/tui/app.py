"""The Textual app."""

import warnings
from collections.abc import Sequence
from typing import Any, ClassVar

from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter

from ttc.files.export import printable
from ttc.tui.ascii_filter import AsciiFilter
from ttc.tui.gene_request import GeneRequest
from ttc.tui.key_queue import KeyQueue
from ttc.tui.main_screen import MainScreen
from ttc.tui.opening import Opened
from ttc.tui.session import Session

INTERRUPTED = 130


class CouplingApp(App[None]):
    TITLE = "ttc"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "interrupt", show=False)]

    def __init__(self, session: Session, genes: GeneRequest, start: str | Opened) -> None:
        """`start` is the name of a view, or a file's content."""
        self._extra_filters = [AsciiFilter()] if session.ascii_only else []
        super().__init__()
        self.animation_level = "none"
        self.key_queue = KeyQueue(self)
        self._arguments = session, genes, start
        self._usual_warnings = warnings.showwarning

    def get_default_screen(self) -> MainScreen:
        self.main = MainScreen(*self._arguments)
        return self.main

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._extra_filters]

    async def on_event(self, event: events.Event) -> None:
        if not self.key_queue.holds_back(event):
            await super().on_event(event)

    def on_mount(self) -> None:
        self.run_worker(self.key_queue.run())
        warnings.showwarning = self._show_warning

    def on_unmount(self) -> None:
        warnings.showwarning = self._usual_warnings

    def action_interrupt(self) -> None:
        self.exit(return_code=INTERRUPTED)

    def _show_warning(self, message: Warning | str, *_: Any, **__: Any) -> None:
        self.notify(printable(str(message)), severity="warning", markup=False, timeout=10)
