"""Parameter files: TOML, JSON, a table of names and values, or the model of a saved result."""

import json
import os
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ttc.errors import InputError, unknown_name
from ttc.files.cells import ambiguous_mark, column_key, parse_number
from ttc.files.documents import check_format, format_header, is_npz, read_document, to_json
from ttc.files.tables import parse_table
from ttc.files.text import FilePath, read_text
from ttc.files.writing import write_text
from ttc.model import Model
from ttc.quantities import PARAMETERS, PROFILES, Parameter, find_parameter

_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_HEADER_KEYS = ("format", "format_version", "version")
_OTHER_FIELDS = (*PROFILES, "origin")

Pairs = Iterable[tuple[str, Any]]

# People write 12,5 and .5 and TRUE, which TOML forbids. Quoted, they are read as typed values.
_BARE_VALUE = re.compile(r"""^[ \t]*(\w[^#="'\n]*?)[ \t]*=[^\S\n]*([^\s"'\[{#][^"#\n]*)""", re.M)


def parse_value(parameter: Parameter, text: str) -> float:
    """A parameter's value as a user typed it. The model checks its range."""
    text = text.strip()
    if parameter.kind is bool and text.lower() in _SWITCHES:
        return _SWITCHES[text.lower()]
    value = parse_number(text)
    if value is None:
        raise InputError(f"{parameter.name} must be {parameter.allowed}; got {text!r}")
    if ambiguous_mark(text) == ",":
        whole = text.replace(",", "")
        raise InputError(f"{parameter.name} is {text}; write {value:g} or {whole}")
    return value


def read_model(path: FilePath) -> Model:
    fields = read_fields(path)
    try:
        return Model(**fields)
    except (InputError, TypeError) as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def read_fields(path: FilePath) -> dict[str, Any]:
    """The fields that the file sets, by their proper names."""
    source = os.fspath(path)
    pairs = (
        read_document(path)["model"].items() if is_npz(path) else _parse(read_text(path), source)
    )
    fields: dict[str, Any] = {}
    try:
        for key, value in pairs:
            name = _field_name(key)
            if name in fields:
                raise InputError(f"{name} is set twice")
            is_text = isinstance(value, str) and name in PARAMETERS
            fields[name] = parse_value(PARAMETERS[name], value) if is_text else value
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if not fields:
        raise InputError(f"{source} sets no parameter")
    return with_profile_length(fields)


def with_profile_length(fields: dict[str, Any]) -> dict[str, Any]:
    """Where no length is given, a profile's own is meant."""
    for name in PROFILES:
        if hasattr(fields.get(name), "__len__"):
            return {"length": len(fields[name])} | fields
    return fields


def _field_name(key: str) -> str:
    for name in (*PARAMETERS, *_OTHER_FIELDS):
        if column_key(key) == name:
            return name
    try:
        return find_parameter(key).name
    except InputError:
        raise unknown_name("parameter", key, [*PARAMETERS, *_OTHER_FIELDS]) from None


def _parse(text: str, source: str) -> Pairs:
    suffix = Path(source).suffix.lower()
    try:
        if text.lstrip().startswith("{") or suffix == ".json":
            return _model_pairs(json.loads(text, object_pairs_hook=_without_repeats), source)
        if suffix == ".toml" or re.search(r"^\s*(?!sep\s*=)[^#=,;\n]+=", text, re.M | re.I):
            return _model_pairs(tomllib.loads(_BARE_VALUE.sub(_quoted, text)), source)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{source} is not valid TOML: {error}; a line reads like ribosome_rate = 12.5"
        ) from None
    return _table_pairs(text, source)


def _quoted(line: re.Match[str]) -> str:
    key, value = line[1], line[2].strip()
    try:
        tomllib.loads(line[0])
    except tomllib.TOMLDecodeError:
        return f"{_toml(key)} = {_toml(value)} "
    return line[0]


class _Repeated(str):
    """A key that JSON gives a second time. It is kept apart, so that the repeat is reported."""

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        content[_Repeated(key) if key in content else key] = value
    return content


def _model_pairs(content: Any, source: str) -> Pairs:
    if not isinstance(content, dict):
        raise InputError(f'{source} must hold names and values, such as {{"ribosome_rate": 12}}')
    check_format(content, source)
    pairs: list[tuple[str, Any]] = []
    for key, value in content.items():
        if key.strip().lower() == "model" and isinstance(value, dict):
            if "format" in content or "version" in content:
                return value.items()
            pairs.extend(value.items())
        elif key not in _HEADER_KEYS:
            pairs.append((key, value))
    return pairs


def _table_pairs(text: str, source: str) -> Pairs:
    """Names down a column with values beside them, or names in the header over one row."""
    table = parse_table(text, source, names=["name", "parameter", "value"])
    names, values = table.find("name", "parameter"), table.find("value")
    if table.header and values is None and names is None:
        if len(table.rows) == 1 and not _is_parameter(table.rows[0].cells[0]):
            return zip(table.header, table.rows[0].cells, strict=True)
        if _is_parameter(table.header[0]):
            raise InputError(f"{source} must hold one value for {table.header[0]}, a number")
    if table.width < 2:
        raise InputError(f"{source} must have a name and a value on each line")
    names, values = names or 0, 1 if values is None else values
    return [
        (row.cells[names], table.number(row, values))
        if parse_number(row.cells[values]) is not None
        else (row.cells[names], row.cells[values])
        for row in table.rows
    ]


def _is_parameter(text: str) -> bool:
    try:
        return bool(_field_name(text))
    except InputError:
        return False


def write_parameters(path: FilePath, model: Model) -> None:
    header, fields = format_header("model"), model.to_dict()
    if Path(path).suffix.lower() == ".json":
        write_text(path, to_json(header | {"model": fields}))
        return
    lines = [f"{name} = {_toml(value)}" for name, value in header.items()] + [""]
    for name, value in fields.items():
        unit = PARAMETERS[name].unit if name in PARAMETERS else ""
        lines.append(f"{name} = {_toml(value)}" + (f"  # {unit}" if unit else ""))
    write_text(path, "\n".join(lines) + "\n")


def _toml(value: Any) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value).lower() if isinstance(value, bool) else repr(value)
