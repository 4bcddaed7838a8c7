"""A log of finished chunks, from which an interrupted sweep or scan resumes.

The file is one line of JSON that identifies the job, and then a record for each chunk: its first
point, its number of points and a CRC-32 (little-endian u64, u64, u32), and its rows as float64.
A record that a crash cut short fails its check, and is done again.
"""

import json
import os
import struct
import zlib
from pathlib import Path

import numpy as np

from ttc.errors import InputError
from ttc.files.documents import check_format, format_header
from ttc.files.writing import failing_clearly, write_text
from ttc.model import Floats

_SPAN = struct.Struct("<QQ")
_CHECK = struct.Struct("<I")


class Checkpoint:
    def __init__(
        self, path: str | os.PathLike[str], job: str, width: int, seed: int | None
    ) -> None:
        """Look at the file, if it exists, and refuse one that is not this job's."""
        self._path, self._job, self._width = Path(path), job, width
        self.seed = seed
        """The one asked for, or else the one that the interrupted run drew."""
        with failing_clearly(path):
            self._content = self._path.read_bytes() if self._path.exists() else b""
        if self._content:
            self._check_header()

    def resume(self, seed: int | None) -> list[tuple[int, Floats]]:
        """The finished chunks, each as its first point and its rows. Starts the file if need be."""
        content, self._content = self._content, b""
        if not content:
            header = format_header("checkpoint") | {"job": self._job, "seed": seed}
            write_text(self._path, json.dumps(header) + "\n")
            return []
        chunks, offset = [], content.index(b"\n") + 1
        while (body := offset + _SPAN.size + _CHECK.size) <= len(content):
            start, count = _SPAN.unpack_from(content, offset)
            data = content[body : body + 8 * self._width * count]
            if content[offset:body] != _record_head(start, count, data):
                break
            chunks.append((start, np.frombuffer(data, "<f8").reshape(count, self._width)))
            offset = body + len(data)
        with failing_clearly(self._path):
            os.truncate(self._path, offset)
        return chunks

    def add(self, start: int, rows: Floats) -> None:
        data = rows.astype("<f8").tobytes()
        with failing_clearly(self._path), self._path.open("ab") as file:
            file.write(_record_head(start, len(rows), data) + data)
            file.flush()
            os.fsync(file.fileno())

    def _check_header(self) -> None:
        line, newline, _ = self._content.partition(b"\n")
        try:
            header = json.loads(line)
        except ValueError:
            header = None
        if not (newline and isinstance(header, dict) and header.get("format") == "ttc.checkpoint"):
            raise InputError(f"{self._path} exists and is not a checkpoint; choose another name")
        check_format(header, str(self._path))
        if header.get("job") != self._job or self.seed not in (None, header.get("seed")):
            raise InputError(
                f"{self._path} is the checkpoint of a different job (another model, points, "
                "metrics, method or seed); repeat that job, or choose another name"
            )
        self.seed = header.get("seed")


def _record_head(start: int, count: int, data: bytes) -> bytes:
    span = _SPAN.pack(start, count)
    return span + _CHECK.pack(zlib.crc32(span + data))
