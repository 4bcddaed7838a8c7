"""The frame of every dialog, and the simple ones."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Button, OptionList, Static

from ttc.errors import InputError
from ttc.files.export import printable

T = TypeVar("T")


def text(words: str) -> Content:
    """Never markup, and never a terminal escape."""
    return Content("\n".join(map(printable, words.split("\n"))))


class Dialog(ModalScreen[T | None]):
    """Cancelling gives None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "cancel", "Cancel")]

    def __init__(self, title: str, accept: str | None, cancel: str = "Cancel") -> None:
        super().__init__()
        self._heading, self._accept, self._cancel = title, accept, cancel
        self._problem = Static(classes="problem")
        self._problem.display = False

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def accept(self) -> None:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as frame:
            frame.border_title = text(self._heading)
            yield from self.body()
            yield self._problem
            with Horizontal(classes="buttons"):
                if self._accept:
                    accept = Button(self._accept, id="accept", variant="primary", compact=True)
                    # A button ignores clicks while it flashes, and a refused form is sent again.
                    accept.active_effect_duration = 0
                    yield accept
                yield Button(f"{self._cancel} (esc)", id="cancel", compact=True)

    def finish(self, answer: Callable[[], T]) -> None:
        """Close with the answer, or stay open and say what is wrong with it."""
        try:
            value = answer()
        except InputError as error:
            self._problem.update(text(str(error)))
            self._problem.display = True
        else:
            self._close(value)

    def action_cancel(self) -> None:
        self._close(None)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        (self.accept if event.button.id == "accept" else self.action_cancel)()

    def _close(self, value: T | None) -> None:
        # A second Enter may arrive before the screen has gone.
        if self.app.screen is self:
            self.dismiss(value)


class Choice(Dialog[str]):
    def __init__(self, title: str, labels: dict[str, str], current: str | None = None) -> None:
        super().__init__(title, None)
        self._names = list(labels)
        self._list = OptionList(*map(text, labels.values()), compact=True)
        self._list.highlighted = self._names.index(current) if current in labels else 0

    def body(self) -> ComposeResult:
        yield self._list

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.finish(lambda: self._names[event.option_index])


class Overwrite(Dialog[bool]):
    AUTO_FOCUS = "#cancel"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("y", "accept"), Binding("n", "cancel")]

    def __init__(self, path: str) -> None:
        super().__init__("Overwrite?", "Overwrite (y)", "Keep it")
        self._path = path

    def body(self) -> ComposeResult:
        yield Static(text(f"{self._path} already exists."))

    def accept(self) -> None:
        self.finish(lambda: True)

    action_accept = accept


class Listing(Dialog[None]):
    """Text to read or copy."""

    def __init__(self, title: str, words: str) -> None:
        super().__init__(title, "Copy", "Close")
        self.words = words

    def body(self) -> ComposeResult:
        with VerticalScroll():
            yield Static(text(self.words))

    def accept(self) -> None:
        self.app.copy_to_clipboard(self.words)
        self.notify("Copied. It is also printed when you quit.", timeout=3)
        self.action_cancel()
