"""Find a table in text: its separator, its header, and the notes around it."""

import csv
import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from ttc.errors import InputError
from ttc.files.cells import SPREADSHEET_ERROR, column_key, is_missing, is_unit, parse_number

SPACES = " "
ONE_COLUMN = ""

_SAMPLE_LINES = 500
_MOST_TITLE_ROWS = 100
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
# A unit in brackets belongs to the name before it, as in "delay (s)".
_WORD = re.compile(r'"([^"]*)"|(\S+(?: \([^()]*\)| \[[^\[\]0-9]*\]| \[1/\w+\])?)')


class Row(NamedTuple):
    """The cells of one row, stripped of spaces, and its line in the file, counted from 1."""

    line: int
    cells: tuple[str, ...]


class Layout(NamedTuple):
    separator: str
    header: tuple[str, ...] | None
    rows: list[Row]
    notes: list[str]


def find_layout(text: str, source: str, names: Collection[str]) -> Layout:
    """Split text into header, data rows of one width, and notes. `names` are column keys."""
    lines = text.split("\n")
    separator, comments = _blank_out_comments(lines)
    if separator is None:
        separator = _detect_separator(lines, source)
    rows = _split(lines, separator, source)
    if not rows:
        raise InputError(f"{source} is empty: it holds no table")

    width = _usual_width(rows)
    position = _find_header(rows, width, names)
    if position is not None and separator == SPACES and len(rows[position].cells) > width:
        position = None  # Words that do not match the columns one to one are a title.
    notes = list(comments.values())
    if position is None:
        start = _first_data_row(rows, width)
        header = _commented_header(comments, rows[start].line, separator, width, names)
    else:
        header, start = _with_unnamed_columns(rows[position:], lines, separator), position + 1
        if start < len(rows) and _is_units_row(rows[start]):
            header, start = _with_units(header, rows[start].cells), start + 1
    notes += [
        lines[row.line - 1].strip() for row in rows[: start if position is None else position]
    ]
    rows = rows[start:]
    if not rows:
        raise InputError(f"{source} has a header but no rows of data")
    if header and separator in (SPACES, "\t") and _lacks_index_name(header, rows):
        header = ("", *header)
    return Layout(separator, header, _square(rows, header, separator, source), notes)


def _blank_out_comments(lines: list[str]) -> tuple[str | None, dict[int, str]]:
    """Empty the lines that are not part of the table, which keeps the numbering of the rest."""
    declared, comments = None, {}
    for index, line in enumerate(lines):
        bare = line.lstrip(' \t"')
        if bare.startswith("#") and not SPREADSHEET_ERROR.match(bare.replace('"', "")):
            # "#" alone before a separator names a column of row numbers.
            if not re.match(r'#"?[,;]"?\w', bare):
                comments[index + 1], lines[index] = bare.lstrip("# "), ""
        elif bare.startswith("```"):
            lines[index] = ""
        elif index < _MOST_TITLE_ROWS and (match := _SEPARATOR_LINE.fullmatch(line.strip(" "))):
            declared, lines[index] = match[1], ""
    return declared, comments


def _detect_separator(lines: list[str], source: str) -> str:
    filled = [line for line in lines[: 4 * _SAMPLE_LINES] if line.strip(' \t,;"')][:_SAMPLE_LINES]
    filled = [_QUOTED.sub(lambda m: re.sub(r"[\s,;]", "_", m[0][1:-1]), line) for line in filled]
    # Titles come first, so the later lines are the better witnesses.
    body = [line for line in filled if re.search(r"\d", line)] or filled
    body = body[len(body) // 2 :]

    def usual(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in body) > len(body)

    for separator in "\t;":
        if usual(rf"\S *{separator}|{separator} *\S") and not _only_pads(separator, body):
            return separator
    if usual(",") and not _commas_are_decimal(filled, body, source):
        return ","
    return SPACES if usual(r"\S +\S") else ONE_COLUMN


def _only_pads(separator: str, body: list[str]) -> bool:
    """Whether tabs only line up cells that commas or semicolons separate."""
    return separator == "\t" and all(re.search(r"[,;]\t", line) for line in body)


def _commas_are_decimal(filled: list[str], body: list[str], source: str) -> bool:
    def could_be(line: str) -> bool:
        return all(parse_number(word) is not None for word in line.split() if "," in word)

    if not all(could_be(line) and not re.search(r"(^|\s),", line) for line in body):
        return False
    first = next(i for i, line in enumerate(filled) if "," in line and could_be(line))
    above = [line for line in filled[:first] if re.search(r"[^\W\deE]", line)]
    if above:
        # "delay, s" is one name with its unit, and "site,ribosome" is two names.
        _, comma, rest = above[-1].partition(",")
        return not comma or (rest.startswith(" ") and is_unit(rest.strip()))
    if any("," not in line or len(line.split()) > 1 or re.search(r",0\d", line) for line in filled):
        return True
    if any("." in line or line.count(",") > 1 for line in filled):
        return False
    raise InputError(
        f"{source}: {filled[first].strip()!r} could be one number with a decimal comma or two"
        " columns; add a header row that names the column or columns"
    )


def _split(lines: list[str], separator: str, source: str) -> list[Row]:
    """The rows that hold anything, without their trailing empty cells."""
    records: list[tuple[int, list[str]]] = []
    if separator == SPACES:
        for number, line in enumerate(lines, 1):
            words = _WORD.findall(line.partition(" # ")[0])
            records.append((number, [quoted or word for quoted, word in words]))
    elif separator == ONE_COLUMN:
        records = [(n, [line.strip(' \t,;"')]) for n, line in enumerate(lines, 1)]
    else:
        reader = csv.reader(
            (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True
        )
        done = 0
        try:
            for cells in reader:
                spanned = lines[done : reader.line_num]
                if len(spanned) > 1 and sum(line.count('"') for line in spanned) % 2:
                    raise csv.Error("a quotation mark is never closed")
                records.append((done + 1, cells))
                done = reader.line_num
        except csv.Error as error:
            raise InputError(f"{source}, line {done + 1}: {error}") from None
    rows = []
    for number, cells in records:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, tuple(cells)))
    return rows


def _is_data(row: Row) -> bool:
    # A first cell "No" names a column of row numbers.
    return any(cell.casefold() in ("true", "false", "yes", "no") for cell in row.cells[1:]) or any(
        parse_number(cell) is not None or (len(cell) > 1 and is_missing(cell)) for cell in row.cells
    )


def _is_units_row(row: Row) -> bool:
    return all(is_unit(cell) for cell in row.cells) and row.cells != ("-",)


def _with_unnamed_columns(rows: list[Row], lines: list[str], separator: str) -> tuple[str, ...]:
    """The header `rows[0]`, with the empty names at its end that have values under them."""
    header, widest = rows[0], max(rows, key=lambda row: len(row.cells))
    counts = {lines[row.line - 1].count(separator) for row in (header, widest)}
    if separator == SPACES or len(counts) > 1:
        return header.cells
    return (*header.cells, *[""] * (len(widest.cells) - len(header.cells)))


def _with_units(header: tuple[str, ...], units: tuple[str, ...]) -> tuple[str, ...]:
    padded = (*units, *[""] * len(header))
    return tuple(
        f"{name} ({unit.strip('()[]')})" if unit else name
        for name, unit in zip(header, padded, strict=False)
    )


def _usual_width(rows: list[Row]) -> int:
    sample = rows[:_SAMPLE_LINES]
    widths = Counter(len(row.cells) for row in [*filter(_is_data, sample)] or sample)
    return max(widths, key=lambda width: (widths[width], width))


def _find_header(rows: list[Row], width: int, names: Collection[str]) -> int | None:
    """The row with most of the known names, or else the last full row of words above the data."""
    best: tuple[int, int] | None = None
    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if _is_data(row):
            if best and (best[0] or _starts_data(rows, index, width)):
                break
            if parse_number(row.cells[0]) is not None:
                break
            best = None
            continue
        known = sum(column_key(cell) in names for cell in row.cells)
        above = [other for other in rows[:index] if _is_data(other)]
        # Details such as "Rows,4" may stand above a header, but data may not.
        apart = not above or len(above[-1].cells) < width or _gap_after(rows, above[-1], index)
        fits = len(row.cells) >= width or (len(row.cells) == width - 1 > 1)
        is_unnamed_header = fits and apart and not (best and _is_units_row(row))
        # A title may hold a known name, but then the real header is wider.
        if known and len(row.cells) < width - 1:
            continue
        if (known or is_unnamed_header) and (best is None or known >= best[0]):
            best = (known, index)
    return best[1] if best else None


def _gap_after(rows: list[Row], row: Row, index: int) -> bool:
    return rows[index].line - row.line > index - rows.index(row)


def _starts_data(rows: list[Row], index: int, width: int) -> bool:
    """False for a detail between a title and the header, which a blank line then follows."""
    for row, following in zip(rows[index:_MOST_TITLE_ROWS], rows[index + 1 :], strict=False):
        if parse_number(row.cells[0]) is not None:
            return True
        if following.line > row.line + 1:
            return _is_data(following) or len(following.cells) < width
    return True


def _first_data_row(rows: list[Row], width: int) -> int:
    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if _is_data(row) or len(row.cells) == width:
            return index
    return 0


def _commented_header(
    comments: dict[int, str], first_line: int, separator: str, width: int, names: Collection[str]
) -> tuple[str, ...] | None:
    """The header that numpy.savetxt writes, as a comment just above the data."""
    comment = comments.get(first_line - 1, "").replace('"', "")
    for candidate in (separator, ",", SPACES):
        for row in _split([comment], candidate, ""):
            if len(row.cells) == width and any(column_key(cell) in names for cell in row.cells):
                return row.cells
    return None


def _lacks_index_name(header: tuple[str, ...], rows: list[Row]) -> bool:
    """R's write.table numbers the rows but gives that column no name."""
    return all(
        len(row.cells) == len(header) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(rows, 1)
    )


def _square(
    rows: list[Row], header: tuple[str, ...] | None, separator: str, source: str
) -> list[Row]:
    width = len(header) if header else max(len(row.cells) for row in rows)
    for row in rows:
        count = len(row.cells)
        # Between spaces an empty cell leaves no trace, so the rest would slip a column.
        if count > width or (count < width and separator == SPACES):
            hint = {
                ",": "; with decimal commas, separate the columns by semicolons",
                SPACES: "; separate the columns by commas or tabs",
            }.get(separator, "")
            raise InputError(
                f"{source}, line {row.line}: {count} cells in a table of {width} columns{hint}"
            )
    return [
        row if len(row.cells) == width else Row(row.line, (*row.cells, *[""] * width)[:width])
        for row in rows
    ]
