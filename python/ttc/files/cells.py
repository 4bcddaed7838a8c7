"""What one cell of a table holds: a name, a number in some locale's spelling, or nothing."""

import re
import unicodedata

_MISSING = frozenset(["", "na", "n/a", "n.a.", "nan", "nd", "n.d.", "null", "none", "-", "–", "—"])
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])(?![^\s,;])")

_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}|(?i:inf|infinity))")
_DECIMAL_COMMA = re.compile(rf"[+-]?[0-9]*,[0-9]+{_EXPONENT}")
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9][0-9]{0,2}(?P<group>[,. '’])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?!(?P=group))(?P<mark>[.,])(?P<fraction>[0-9]+))?"
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_BRACKETED = r"\([^()]*\)|\[[^\[\]]*\]"
_UNIT = re.compile(
    rf"{_BRACKETED}|(1?/|per |codons?/)?(m?s|secs?|seconds?|min)(\^?-1)?|units?|a\.?u\.?|[-%x×]|",
    re.IGNORECASE,
)


def column_key(name: str) -> str:
    """A column name as it is compared: "Ribosome rate (1/s)" gives "ribosome_rate"."""
    bare = re.sub(_BRACKETED, " ", unicodedata.normalize("NFKC", name))
    return re.sub(r"[\s_.-]+", "_", bare.casefold()).strip("_")


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value: empty, NA, #DIV/0! and the like."""
    return cell.casefold() in _MISSING or SPREADSHEET_ERROR.fullmatch(cell) is not None


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units under the header."""
    return _UNIT.fullmatch(cell) is not None


def parse_number(cell: str) -> float | None:
    """The number in a cell, or None. A lone comma or point is a decimal mark: where it could
    also group thousands, `ambiguous_mark` says so."""
    cell = _ascii(cell)
    if _PLAIN.fullmatch(cell):
        return float(cell)
    if _DECIMAL_COMMA.fullmatch(cell):
        return float(cell.replace(",", "."))
    if grouped := _GROUPED.fullmatch(cell):
        return float(f"{grouped['whole'].replace(grouped['group'], '')}.{grouped['fraction'] or 0}")
    return None


def ambiguous_mark(cell: str) -> str | None:
    """The mark in a number like 1,234 or 1.234, which is a thousand times more in some locales."""
    match = _AMBIGUOUS.fullmatch(_ascii(cell))
    return match[1] if match else None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves its writer to use, if it proves one."""
    cell = _ascii(cell)
    if grouped := _GROUPED.fullmatch(cell):
        return grouped["mark"]
    if _DECIMAL_COMMA.fullmatch(cell):
        return ","
    return "." if "." in cell and _PLAIN.fullmatch(cell) else None


def _ascii(cell: str) -> str:
    if cell.isascii():
        return cell
    # Not NFKC on the whole cell, which would turn 10² into 102.
    return "".join(
        str(unicodedata.decimal(char, " " if char.isspace() else _LOOKALIKES.get(char, char)))
        for char in cell
    )


_LOOKALIKES = {"−": "-", "－": "-", "．": ".", "，": ","}
