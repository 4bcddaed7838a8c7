"""A result as a document: nested dicts with arrays at the leaves, stored as JSON or .npz."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ttc import _core
from ttc.errors import InputError
from ttc.files.text import FilePath, read_text
from ttc.files.writing import replacing
from ttc.model import Model

Document: TypeAlias = dict[str, Any]

FORMAT_VERSION = 1
"""Raise this with any change that an older reader would misread, and keep reading the old."""

_HEADER = "header.json"


def format_header(kind: str) -> Document:
    return {"format": f"ttc.{kind}", "format_version": FORMAT_VERSION, "version": _core.__version__}


def new_document(kind: str, model: Model, *, seed: int | None = None, **content: Any) -> Document:
    """Every result file starts with what made it."""
    return format_header(kind) | {"model": model.to_dict(), "seed": seed} | content


def check_format(document: Mapping[str, Any], source: str) -> None:
    found = document.get("format_version", FORMAT_VERSION)
    if str(found) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{source} has format version {found!r}, and this ttc reads up to {FORMAT_VERSION}; "
            "upgrade ttc to open it"
        )


def to_json(document: Document) -> str:
    """Strict JSON: NaN is null, and infinity is the text "inf"."""
    return _indented(_strict(document), "") + "\n"


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        is_finite = value.dtype.kind != "f" or np.isfinite(value).all()
        return value.tolist() if is_finite else _strict(value.tolist())
    if isinstance(value, Mapping):
        return {key: _strict(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _indented(value: Any, margin: str) -> str:
    """A line for each key; an array stays on one line."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value, allow_nan=False)
    inner = margin + "  "
    lines = (f"{inner}{json.dumps(key)}: {_indented(entry, inner)}" for key, entry in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{margin}}}"


def write_npz(path: FilePath, document: Document) -> None:
    """Each array is stored under its path of keys, and the rest as JSON text."""
    arrays: dict[str, Any] = {}

    def without_arrays(value: Any, place: tuple[str, ...]) -> Any:
        if isinstance(value, np.ndarray):
            arrays["/".join(place)] = value.astype(str) if value.dtype.hasobject else value
            return {"array": "/".join(place)}
        if isinstance(value, Mapping):
            return {key: without_arrays(entry, (*place, key)) for key, entry in value.items()}
        return value

    header = np.array(to_json(without_arrays(document, ())))
    with replacing(path) as file:
        np.savez_compressed(file, **arrays, **{_HEADER: header})  # type: ignore[arg-type]


def read_document(path: FilePath) -> Document:
    """A stored result, told by its content. Arrays from JSON come back as lists."""
    source = os.fspath(path)
    try:
        document = _read_npz(path) if is_npz(path) else json.loads(read_text(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source} is not a result that ttc saved as .npz or .json (CSV is for export only)"
        ) from error
    if not isinstance(document, dict) or not str(document.get("format")).startswith("ttc."):
        raise InputError(f"{source} is not a result that ttc saved")
    check_format(document, source)
    return document


def is_npz(path: FilePath) -> bool:
    file = Path(path).expanduser()
    if not (file.is_file() and os.access(file, os.R_OK)):
        return False
    with file.open("rb") as stream:
        return stream.read(2) == b"PK" and file.suffix.lower() not in (".xlsx", ".ods")


def _read_npz(path: FilePath) -> Any:
    import zipfile
    import zlib

    try:
        with Path(path).expanduser().open("rb") as file, np.load(file) as archive:
            if _HEADER not in archive:
                return None

            def with_array(entry: Document) -> Any:
                return archive[entry["array"]] if entry.keys() == {"array"} else entry

            return json.loads(str(archive[_HEADER]), object_hook=with_array)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError) as error:
        raise InputError(f"{os.fspath(path)} is damaged or cut short: {error}") from error


def stored_model(document: Document) -> Model:
    fields = dict(document["model"])
    # JSON has no infinity.
    if fields.get("binding_energy") == "inf":
        fields["binding_energy"] = math.inf
    return Model(**fields)
