"""A dialog of labelled fields."""

from collections.abc import Iterable
from typing import TypeVar

from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Input, Label, Select

from ttc.tui.dialogs.base import Dialog

T = TypeVar("T")


def row(label: str, *parts: Widget | str) -> Horizontal:
    fields = (Label(part, classes="joint") if isinstance(part, str) else part for part in parts)
    return Horizontal(Label(label, classes="name"), *fields, classes="row")


def entry(name: str, value: str, placeholder: str = "") -> Input:
    return Input(value, placeholder, id=name, compact=True)


def menu(name: str, value: str, choices: Iterable[str], blank: str | None = None) -> Select[str]:
    """`blank` is the label of a first choice, whose value is ""."""
    options = [(blank, "")] if blank else []
    options += [(choice, choice) for choice in choices]
    return Select(options, value=value, allow_blank=False, id=name, compact=True)


class Form(Dialog[T]):
    def answer(self) -> T:
        """Raises InputError to have it shown."""
        raise NotImplementedError

    def value(self, name: str) -> str:
        field = self.query_one(f"#{name}")
        assert isinstance(field, Input | Select)
        return str(field.value).strip()

    def accept(self) -> None:
        self.finish(self.answer)

    def on_input_submitted(self) -> None:
        self.accept()
