"""Opening, saving and exporting, and the command that reproduces a view."""

import os
import shlex
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from textual.screen import Screen

from ttc.errors import InputError
from ttc.files.documents import stored_model
from ttc.files.export import printable, write_csv
from ttc.files.writing import check_writable, write_text
from ttc.terminal.tables import describe_model, number
from ttc.tui.dialogs.base import Listing, Overwrite
from ttc.tui.dialogs.files import FileDialog
from ttc.tui.lines import Grid
from ttc.tui.session import Session
from ttc.tui.subject import NeedsFileError, Subject, flag_with
from ttc.tui.views.base import Export, View
from ttc.tui.views.sweep import SweepView

Writer = Callable[[str], None]
Formats = dict[str, Callable[[], Writer]]
"""By suffix, what takes hold of the content, or raises InputError if it is not ready."""


class FileActions:
    def __init__(self, screen: Screen[None], session: Session) -> None:
        self._screen, self._session = screen, session

    def save(self, view: View) -> None:
        if not isinstance(view, SweepView):
            self._save_parameters(self._session.subject, "Parameters, as .toml or .json.")
            return
        formats: Formats = {
            ".npz": lambda: view.result().save,
            ".json": lambda: view.result().save,
            ".sh": lambda: partial(write_text, text=_script(view)),
            ".toml": lambda: self._session.model.save,
        }
        advice = "The results as .npz or .json, the command as .sh, or the parameters as .toml."
        self._ask("Save", advice, "sweep.npz", formats)

    def export(self, view: View) -> None:
        formats: Formats = {
            ".csv": lambda: partial(_write_csv, view.export()),
            ".txt": lambda: partial(_write_ascii, view.export()),
        }
        advice = "This view's numbers, as .csv or as an ASCII table in .txt."
        self._ask("Export", advice, f"{view.TITLE.lower()}.csv", formats)

    def show_commands(self, view: View) -> None:
        try:
            commands = _commands(view)
        except NeedsFileError as error:
            whose = "This" if error.subject is self._session.subject else "The pinned"
            advice = (
                f"{whose} model's profiles do not fit in flags. Save it for the command to read."
            )
            self._save_parameters(error.subject, advice, partial(self.show_commands, view))
        else:
            self._screen.app.push_screen(Listing("Command for this view", "\n\n".join(commands)))

    def _save_parameters(
        self, subject: Subject, advice: str, then: Callable[[], None] = lambda: None
    ) -> None:
        def remember(path: str) -> None:
            saved = replace(subject, file_flags=tuple(flag_with("params", path)))
            for role in ("subject", "pinned"):
                if getattr(self._session, role) is subject:
                    setattr(self._session, role, saved)
            then()

        formats: Formats = dict.fromkeys([".toml", ".json"], lambda: subject.model.save)
        name = "model.toml" if subject is self._session.subject else "pinned.toml"
        self._ask("Save", advice, name, formats, remember)

    def _ask(
        self,
        verb: str,
        advice: str,
        name: str,
        formats: Formats,
        then: Callable[[str], None] = lambda path: None,
    ) -> None:
        app, writers = self._screen.app, list[Writer]()

        def check(path: str) -> None:
            if (suffix := Path(path).suffix.lower()) not in formats:
                raise InputError(f"The name must end in {' or '.join(formats)}.")
            check_writable(path)
            writers.append(formats[suffix]())

        def confirm(path: str | None) -> None:
            def answered(overwrite: bool | None) -> None:
                if overwrite:
                    self._write(writers[-1], str(path), then)
                else:
                    self._ask(verb, advice, str(path), formats, then)

            if path and os.path.lexists(path):
                app.push_screen(Overwrite(path), answered)
            elif path:
                answered(True)

        app.push_screen(FileDialog(verb, advice, name, check), confirm)

    def _write(self, writer: Writer, path: str, then: Callable[[str], None]) -> None:
        screen = self._screen

        def work() -> None:
            try:
                writer(path)
            except InputError as error:
                screen.notify(printable(str(error)), severity="error", markup=False)
            else:
                screen.notify(printable(f"Wrote {path}"), markup=False, timeout=2)
                screen.app.call_later(then, path)

        # Unlike a Task, a worker is waited for on quitting, and a later one does not replace it.
        screen.run_worker(work, thread=True)


def _commands(view: View) -> list[str]:
    return [shlex.join(["ttc", *arguments]) for arguments in view.commands()]


def _script(view: View) -> str:
    try:
        return "\n".join(_commands(view)) + "\n"
    except NeedsFileError:
        raise InputError("Save the parameters first: the command needs the profiles.") from None


def _write_csv(export: Export, path: str) -> None:
    write_csv(path, export.columns, export.document)


def _write_ascii(export: Export, path: str) -> None:
    def seven_bit(value: Any) -> str:
        text = printable(value) if isinstance(value, str) else number(value)
        return text.encode("ascii", "backslashreplace").decode()

    columns = [np.asarray(column) for column in export.columns.values()]
    cells = [list(map(seven_bit, column.tolist())) for column in columns]
    text_columns = [i for i, column in enumerate(columns) if column.dtype.kind in "UO"]
    grid = Grid(list(export.columns), list(zip(*cells, strict=True)), text_columns)
    details = [f"{k}={v}" for k, v in export.document.items() if isinstance(v, str | int)]
    heading = map(seven_bit, [describe_model(stored_model(export.document)), "; ".join(details)])
    write_text(path, "\n".join([*heading, *grid.text(), ""]))
