"""Choosing a file by typing or by browsing."""

import os
from collections.abc import Callable
from pathlib import Path

from textual.app import ComposeResult
from textual.widgets import Input, OptionList, Static

from ttc.errors import InputError
from ttc.tui.dialogs.base import Dialog, text

_MOST_ENTRIES = 500


class FileDialog(Dialog[str]):
    AUTO_FOCUS = "Input"

    def __init__(
        self, verb: str, advice: str, name: str = "", check: Callable[[str], object] = str
    ) -> None:
        """`check` raises InputError for a path that will not do."""
        super().__init__(verb, verb)
        self._advice, self._check = advice, check
        self._input = Input(name, placeholder="type a path, or pick below", compact=True)
        self._list = OptionList(compact=True)
        self._folder: str | None = None
        self._entries: list[str] = []

    def body(self) -> ComposeResult:
        yield Static(text(self._advice))
        yield self._input
        yield self._list

    def on_mount(self) -> None:
        self.on_input_changed()

    def on_input_changed(self) -> None:
        folder = self._input.value[: self._input.value.rfind(os.sep) + 1]
        if folder != self._folder:
            self._folder, self._entries = folder, _entries(folder)
            self._list.set_options(map(text, self._entries))

    def key_down(self) -> None:
        if self._input.has_focus:
            self._list.focus()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        entry = self._entries[event.option_index]
        self._input.value = os.path.normpath(f"{self._folder}{entry}")
        self.accept()

    def on_input_submitted(self) -> None:
        self.accept()

    def accept(self) -> None:
        # Terminals put quotes round a file that is dropped on them.
        path = os.path.expanduser(self._input.value.strip().strip("'\""))  # noqa: PTH111
        if path and os.path.isdir(path):  # noqa: PTH112
            self._input.value = path.rstrip(os.sep) + os.sep
            self._input.cursor_position = len(self._input.value)
        else:
            self.finish(lambda: self._checked(path))

    def _checked(self, path: str) -> str:
        if not path:
            raise InputError("Type the name of a file.")
        try:
            self._check(path)
        except (OSError, RuntimeError) as error:
            raise InputError(f"cannot use {path}: {error}") from None
        return path


def _entries(folder: str) -> list[str]:
    try:
        with os.scandir(Path(folder).expanduser()) as found:
            listed = [(not e.is_dir(), e.name) for e in found if not e.name.startswith(".")]
    except (OSError, ValueError, RuntimeError):
        listed = []
    names = [name if is_file else name + os.sep for is_file, name in sorted(listed)]
    return [os.pardir + os.sep, *names[:_MOST_ENTRIES]]
