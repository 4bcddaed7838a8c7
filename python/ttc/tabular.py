"""What sweeps and scans share: a table of results that can be exported, saved and reopened."""

import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from numpy.typing import NDArray

from ttc.errors import InputError, optional_module
from ttc.files.documents import Document, read_document, to_json, write_npz
from ttc.files.export import write_csv
from ttc.files.text import FilePath
from ttc.files.writing import write_text

if TYPE_CHECKING:
    import pandas

FORMATS = (".npz", ".json", ".csv")


class Tabular(ABC):
    _kinds: ClassVar[dict[str, type["Tabular"]]] = {}

    def __init_subclass__(cls, *, kind: str) -> None:
        cls._kinds[f"ttc.{kind}"] = cls

    @abstractmethod
    def _columns(self) -> dict[str, NDArray[Any]]:
        """Flat arrays, with one entry for each row."""

    @abstractmethod
    def _document(self) -> Document: ...

    @classmethod
    @abstractmethod
    def _from_document(cls, document: Document) -> Self: ...

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each point. The model is in `.attrs`."""
        frame: pandas.DataFrame = optional_module("pandas", "to_pandas").DataFrame(self._columns())
        frame.attrs.update(self._attributes())
        return frame

    def save(self, path: FilePath) -> None:
        """Write .npz or .json, which `ttc.load` reopens, or .csv, as the name ends."""
        match Path(path).suffix.lower():
            case ".npz":
                write_npz(path, self._document())
            case ".json":
                write_text(path, to_json(self._document()))
            case ".csv":
                write_csv(path, self._columns(), self._document())
            case _:
                raise InputError(f"the name {os.fspath(path)} must end in {', '.join(FORMATS)}")

    def _attributes(self) -> dict[Any, Any]:
        """What made the result, as text and numbers, which netCDF and Parquet can store."""
        document = self._document()
        plain = {key: value for key, value in document.items() if isinstance(value, str | int)}
        return plain | {"model": to_json(document["model"])}


def load(path: FilePath) -> Any:
    """Reopen a `Sweep` or a `ScanResult` that was saved as .npz or .json."""
    source, document = os.fspath(path), read_document(path)
    kind = Tabular._kinds.get(document["format"])
    if kind is None:
        raise InputError(
            f"{source} holds a {document['format']}, and load opens sweeps and scans; read it as "
            "plain JSON, or take its parameters with Model.load"
        )
    try:
        return kind._from_document(document)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{source} is damaged: {error!r}") from error
