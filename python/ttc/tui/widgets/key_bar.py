"""A row of keys that can also be clicked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from rich.text import Text
from textual import events
from textual.widget import Widget


@dataclass(frozen=True)
class Key:
    key: str
    label: str
    act: Callable[[], object] = field(compare=False)
    help: str = ""
    is_on: bool = False


class KeyBar(Widget):
    ALLOW_SELECT = False

    def __init__(self, keys: Sequence[Key] = (), *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._keys = keys

    def show(self, keys: Sequence[Key]) -> None:
        before, self._keys = self._keys, keys
        if list(keys) != list(before):
            self.refresh()

    def render(self) -> Text:
        return Text.assemble(*self._pieces(), no_wrap=True, overflow="crop")

    def on_click(self, event: events.Click) -> None:
        end = 0
        for key, piece in zip(self._keys, self._pieces(), strict=True):
            end += piece.cell_len
            if event.x < end:
                event.stop()
                key.act()
                return

    def _pieces(self) -> list[Text]:
        return [
            Text.assemble(
                " ", (key.key, "bold underline"), f" {key.label} ", style="reverse" * key.is_on
            )
            for key in self._keys
        ]
