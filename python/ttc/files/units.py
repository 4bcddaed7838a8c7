"""Units of time and speed, as an option or a column's name states them."""

import re
import unicodedata

from ttc.errors import InputError, unknown_name
from ttc.files.columns import words
from ttc.files.tables import Table

SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}

_TIME_WORDS = {
    "us": r"[uμ]s(ec)?|microseconds?",
    "ms": r"ms(ecs?)?|milliseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
}
_CODONS = {r"codons?|aa|amino acids?": 1.0, r"nt|bp|nucleotides?|bases?": 1 / 3, r"kb": 1000 / 3}
_TIME = "|".join(_TIME_WORDS.values())
_UNIT_AT_END = re.compile(
    rf"(.*?\w)(?:[ _.,/]+in)?[ _.,/]+((?:(?:{'|'.join(_CODONS)}|1)(?:/|[ _]per[ _]|_))?(?:{_TIME})"
    rf"|{'|'.join(_CODONS)})",
    re.IGNORECASE,
)


def seconds_in(unit: str) -> float:
    if not isinstance(unit, str):
        raise TypeError(f"unit must be text, such as 'ms'; got {unit!r}")
    if (seconds := _seconds(unit)) is None:
        raise unknown_name("unit of time", unit, SECONDS)
    return seconds


def seconds_in_heading(heading: str) -> float:
    """The unit of time anywhere in the name of a column of times or rates; else the second."""
    text = words(unicodedata.normalize("NFKC", heading))
    # On its own "min" may mean the least, so it must be marked as a unit.
    marked = rf"(?:[/(\[]|\bper |\bin ) ?({_TIME})\b|\b({_TIME})\^?[-−]1"
    stated = re.search(rf"{marked}|\b({_TIME_WORDS['ms']}|{_TIME_WORDS['us']})\b", text)
    return (stated and _seconds(stated[stated.lastindex or 0])) or 1.0


def split_unit(heading: str) -> tuple[str, str]:
    """The name and the unit in "delay (ms)", "delay_ms" or "delay, in ms". The unit may be ""."""
    heading = unicodedata.normalize("NFKC", heading).strip()
    if match := re.fullmatch(r"(.*?)[(\[]\s*(?:in )?([^()\[\]]*)[)\]](.*)", heading):
        return f"{match[1]} {match[3]}".strip(), match[2].strip()
    match = _UNIT_AT_END.fullmatch(heading)
    return (match[1], match[2]) if match else (heading, "")


def stated_unit(table: Table, column: int) -> str:
    return split_unit(table.header[column])[1].strip("-") if table.header else ""


def column_scale(table: Table, column: int, wanted: str, time_unit: str | None = None) -> float:
    """What turns a column into `wanted`, a unit of ttc's. `time_unit` is the user's option."""
    stated = stated_unit(table, column)
    given = seconds_in(time_unit) if time_unit is not None and wanted == "s" else None
    if not stated:
        return given or 1.0
    scale = _scale(stated, wanted)
    if scale is None and given is None:
        raise InputError(
            f"{table.source}: the column {table.label(column)} is in {stated!r}, which cannot be "
            f"turned into {wanted or 'a plain number'}; correct the column's name"
            + ", or name the unit with --unit (unit= in Python)"
            * (wanted == "s")
        )
    if scale and given and scale != given:
        raise InputError(
            f"{table.source}: the column {table.label(column)} is in {stated} by its name, not in "
            f"{time_unit}; drop --unit or rename the column"
        )
    return scale or given or 1.0


def _scale(stated: str, wanted: str) -> float | None:
    if wanted == "s":
        return _seconds(stated)
    if wanted == "codons":
        return _codons(stated)
    if wanted == "k_BT":
        return 1.0 if re.fullmatch(r"k_?b? ?t", stated, re.IGNORECASE) else None
    ratio = re.fullmatch(r"(.*?)(?:/|\bper |_per_|_)(.+)|(.*?) ?(\w+)\^?[-−]1", stated)
    if not wanted or not ratio:
        return None
    above, below = (ratio[1] or ratio[3] or "").strip(), ratio[2] or ratio[4]
    steps = 1.0 if above in ("", "1") else _codons(above) if wanted == "codons/s" else None
    seconds = _seconds(below)
    return steps / seconds if steps and seconds else None


def _seconds(text: str) -> float | None:
    text = unicodedata.normalize("NFKC", text).strip().lower()
    found = (SECONDS[unit] for unit, words in _TIME_WORDS.items() if re.fullmatch(words, text))
    return next(found, None)


def _codons(text: str) -> float | None:
    return next((n for words, n in _CODONS.items() if re.fullmatch(words, text.lower())), None)
