"""Columns of results as CSV that pandas, R and spreadsheets open with no options."""

import csv
import hashlib
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ttc.files.documents import Document
from ttc.files.text import FilePath
from ttc.files.writing import replacing

Columns: TypeAlias = Mapping[str, ArrayLike]

_ROWS_AT_ONCE = 20_000

_LONGEST_LIST = 7000
"""Characters. Four profiles of this size still fit the 32,767 of a spreadsheet's cell."""

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Users' text, with anything that a terminal would obey written out as an escape."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def csv_pieces(columns: Columns, document: Document) -> Iterator[str]:
    """The CSV text, piece by piece. The first cell of a last column says what made it."""
    arrays = [np.asarray(column) for column in columns.values()]
    yield _lines([[*map(_inert, columns), "provenance"]])
    for start in range(0, len(arrays[0]), _ROWS_AT_ONCE):
        cells = [_cells(array[start : start + _ROWS_AT_ONCE]) for array in arrays]
        notes = [""] * len(cells[0])
        if start == 0:
            notes[0] = _provenance(document)
        yield _lines(zip(*cells, notes, strict=True))


def write_csv(path: FilePath, columns: Columns, document: Document) -> None:
    with replacing(path) as file:
        for piece in csv_pieces(columns, document):
            file.write(piece.encode(errors="replace"))


def _lines(rows: Any) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _cells(array: np.ndarray[Any, Any]) -> list[Any]:
    cells: list[Any] = (array.astype(int) if array.dtype == bool else array).tolist()
    if array.dtype.kind in "UOT":
        return [_inert(cell) if isinstance(cell, str) else cell for cell in cells]
    if array.dtype.kind == "f" and np.isnan(array).any():
        return [cell if cell == cell else "" for cell in cells]
    return cells


def _inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _provenance(document: Document) -> str:
    """The document's plain values and its model, with no commas to upset simple readers."""
    plain = {key: value for key, value in document.items() if isinstance(value, str | int | float)}
    pairs = (f"{key}={_brief(value)}" for key, value in (plain | document["model"]).items())
    return printable(" | ".join(pairs)).replace(",", ";").replace('"', "'")


def _brief(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    text = " ".join(map(repr, value))
    if len(text) <= _LONGEST_LIST:
        return text
    return f"{len(value)} values with sha256 {hashlib.sha256(text.encode()).hexdigest()[:16]}"
