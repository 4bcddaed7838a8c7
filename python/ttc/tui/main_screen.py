"""The screen: tabs above, parameters to the left, one view, and the keys."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen

from ttc.errors import InputError
from ttc.files.export import printable
from ttc.tui.dialogs.base import Choice
from ttc.tui.dialogs.files import FileDialog
from ttc.tui.dialogs.help import Help, described
from ttc.tui.file_actions import FileActions
from ttc.tui.gene_request import GeneRequest
from ttc.tui.lines import Line, line
from ttc.tui.opening import Opened, is_sequence_file, open_file
from ttc.tui.presets import PRESETS
from ttc.tui.session import Session
from ttc.tui.subject import Subject, has_profiles, without_profiles
from ttc.tui.tasks import Task
from ttc.tui.views.base import View
from ttc.tui.views.delay import DelayView
from ttc.tui.views.genes import GenesView
from ttc.tui.views.metrics import MetricsView
from ttc.tui.views.sweep import SweepView
from ttc.tui.views.trajectory import TrajectoryView
from ttc.tui.widgets.key_bar import Key, KeyBar
from ttc.tui.widgets.parameters import ParameterPanel
from ttc.tui.widgets.picture import CursorPicture, Picture

VIEWS = ("metrics", "delay", "sweep", "trajectory", "genes")

_UNIFORM = "Keep these parameters, and drop the gene and the profiles"
_SECONDS_TO_STOP = 0.2


class MainScreen(Screen[None]):
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(name[0], f"view('{name}')", "Metrics, Delay, Sweep, Trajectory, Genes", False)
            for name in VIEWS
        ),
        Binding("tab", "app.focus_next", "Focus", tooltip="Between the parameters and the cursor"),
        Binding("p", "presets", "Presets", tooltip="The paper's cases"),
        Binding("o", "open", "Open", tooltip="Open parameters, a sweep or a sequence file"),
        Binding("w", "save", "Save", tooltip="Save the parameters or, in its view, the sweep"),
        Binding("x", "export", "Export", tooltip="Export the view's numbers as CSV or ASCII"),
        Binding("c", "command", "Command", tooltip="Show the ttc command that gives this view"),
        Binding("escape", "stop", "Stop the work in hand", show=False),
        Binding("r", "resume", "Run it again", show=False),
        Binding("pageup", "page(-1)", "Scroll the view", show=False),
        Binding("pagedown", "page(1)", "Scroll the view", show=False),
        Binding("question_mark,f1", "help", "Help", key_display="?"),
        Binding("q", "app.quit", "Quit"),
    ]

    def __init__(self, session: Session, genes: GeneRequest, start: str | Opened) -> None:
        super().__init__()
        self.session, self._start = session, start
        self._panel = ParameterPanel(session)
        self._sweep, self._genes = SweepView(session), GenesView(session, genes)
        views: list[View] = [MetricsView(session), DelayView(session), self._sweep]
        views += [TrajectoryView(session), self._genes]
        self._views = dict(zip(VIEWS, views, strict=True))
        self.view: View = self._views["delay"]
        self._tabs = KeyBar(id="tabs")
        self._status = Picture(self._draw_status, id="status")
        self._files = FileActions(self, session)
        self._opening: Task[Opened] = Task(self.call_later, self._on_opened, self._status.redraw)

    @property
    def is_busy(self) -> bool:
        return self.view.is_busy or self._opening.is_busy

    def compose(self) -> ComposeResult:
        yield Horizontal(self._tabs, self._status, id="top")
        yield Horizontal(self._panel, *self._views.values())
        # Textual's Footer rebuilds itself at each change of focus, which is slow enough to feel.
        shown = (each for each in self.BINDINGS if isinstance(each, Binding) and each.show)
        keys = [
            Key(
                b.key_display or b.key,
                b.description,
                partial(self.call_later, self.run_action, b.action),
            )
            for b in shown
        ]
        yield KeyBar(keys, id="footer")

    def on_mount(self) -> None:
        if isinstance(self._start, Opened):
            self._adopt(self._start)
        else:
            self.action_view(self._start)

    def on_unmount(self) -> None:
        tasks = [self._opening, *(task for view in self._views.values() for task in view.tasks)]
        for task in tasks:
            task.stop()
        for task in tasks:
            task.join(_SECONDS_TO_STOP)

    def on_key(self, event: events.Key) -> None:
        pressed = "f" if event.character == "/" else event.character
        for key in self.view.actions():
            if key.key == pressed:
                event.stop()
                key.act()

    def on_view_status_changed(self) -> None:
        self._status.redraw()

    def on_click(self, event: events.Click) -> None:
        if self._status.region.contains(*event.screen_offset):
            (self.action_stop if self.is_busy else self.action_resume)()

    def action_view(self, name: str) -> None:
        self.view = self._views[name]
        for view in self._views.values():
            view.display = view.is_open = view is self.view
        self._tabs.show(
            [
                Key(each[0], view.TITLE, partial(self.action_view, each), is_on=view.is_open)
                for each, view in self._views.items()
            ]
        )
        self.set_focus(self.view.first_focus() or self._panel)
        self.view.request()
        self.view.redraw()

    def action_stop(self) -> None:
        self._opening.drop()
        self.view.stop()

    def action_resume(self) -> None:
        self.view.resume()

    def action_page(self, pages: int) -> None:
        picture = self.view.query_one(Picture)
        picture.scroll_relative(y=pages * picture.size.height, animate=False)

    def action_presets(self) -> None:
        model, presets = self.session.model, dict[str, Callable[[], Subject]]()
        if model.origin or has_profiles(model):
            presets[_UNIFORM] = lambda: Subject(without_profiles(model))
        presets = {name: partial(Subject, each) for name, each in PRESETS.items()} | presets

        def apply(name: str | None) -> None:
            try:
                if name:
                    self.session.adopt(presets[name]())
            except InputError as error:
                self.notify(str(error), severity="error", markup=False)

        self.app.push_screen(Choice("Presets", {name: name for name in presets}), apply)

    def action_open(self) -> None:
        def apply(path: str | None) -> None:
            if path and is_sequence_file(path):
                self.action_view("genes")
                self._genes.edit(path)
            elif path:
                self._opening.want(object(), lambda run: open_file(path))
                self._status.redraw()

        advice = "Parameters, a saved sweep, a ttc sweep command, or sequences."
        self.app.push_screen(FileDialog("Open", advice, check=_check_exists), apply)

    def action_save(self) -> None:
        self._files.save(self.view)

    def action_export(self) -> None:
        self._files.export(self.view)

    def action_command(self) -> None:
        self._files.show_commands(self.view)

    def action_help(self) -> None:
        keys = {
            "everywhere": described(self.BINDINGS),
            "parameters": described(ParameterPanel.BINDINGS),
            "sweeps and genes": described(CursorPicture.BINDINGS),
        }
        for view in self._views.values():
            keys[view.TITLE] = [(key.key, key.help) for key in view.actions() if key.help]
        self.app.push_screen(Help(keys, ascii_only=self.session.ascii_only))

    def _on_opened(self) -> None:
        if opened := self._opening.result:
            self._adopt(opened)
        elif error := self._opening.error:
            self.notify(printable(error), severity="error", markup=False, timeout=10)

    def _adopt(self, opened: Opened) -> None:
        if opened.request:
            self._sweep.prepare(opened.request, opened.sweep)
        self.session.adopt(opened.subject)
        self.action_view("sweep" if opened.request else str(self.view.id))

    def _draw_status(self, width: int, height: int) -> list[Line]:
        status = "opening" if self._opening.is_busy else self.view.status()
        return [line(status[:width].rjust(width), "bold yellow")]


def _check_exists(path: str) -> None:
    if not Path(path).exists():
        raise InputError(f"There is no file {path}.")
