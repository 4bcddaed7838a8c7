"""The last step of --ascii: borders, scroll bars and users' own text become 7-bit too."""

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_LIKENESSES = {
    "─━▔▁": "-",
    "│┃▏▕▊▎▌▐": "|",
    "╭╮╰╯┌┐└┘": "+",
    "▂▃▄▅▆▇█▉▋▍▀": " ",
    "▼↓": "v",
    "▲↑": "^",
    "←": "<",
    "→": ">",
    "…": "~",
}
_TO_ASCII = str.maketrans({old: new for olds, new in _LIKENESSES.items() for old in olds})


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            each if each.text.isascii() else Segment(_seven_bit(each.text), each.style)
            for each in segments
        ]


def _seven_bit(text: str) -> str:
    return "".join(c if c.isascii() else "?" * cell_len(c) for c in text.translate(_TO_ASCII))
