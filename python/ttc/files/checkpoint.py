"""A log of finished chunks, from which an interrupted sweep or scan resumes.

docs/cluster.md gives the format: a line of JSON that identifies the job, and a record for each
chunk. A record that a crash cut short fails its check, and is done again.
"""

import json
import os
import struct
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ttc.errors import InputError
from ttc.files.documents import check_format, format_header
from ttc.files.locking import held
from ttc.files.text import FilePath
from ttc.files.writing import check_writable, failing_clearly
from ttc.model import Floats

_OPENING = b'{"format": "ttc.checkpoint"'
_LONGEST_HEADER = 4096
_HEAD = struct.Struct("<QQI")
"""A record's first point, its number of points, and its CRC-32."""

_SYNC_SECONDS = 1.0
"""A killed process loses nothing that it wrote. A power cut can lose what is not yet synced."""


@contextmanager
def open_checkpoint(
    path: FilePath, job: str, shape: tuple[int, int], seed: int | None, *, any_seed: bool
) -> Iterator["Checkpoint"]:
    """The checkpoint of a job with rows of this shape. Any other file is refused, untouched.

    With `any_seed`, the seed of the interrupted run takes the place of `seed`.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"checkpoint must be a file name; got {path!r}")
    if not os.fspath(path):
        raise InputError("checkpoint is empty; give a file name")
    check_writable(path)
    target = Path(path).expanduser()
    if target.exists() and not target.is_file():
        raise InputError(f"{target} is a pipe or a device, and a checkpoint must be a file")
    header = format_header("checkpoint") | {"job": job, "shape": list(shape), "seed": seed}
    with held(target) as file:
        with failing_clearly(target):
            line = _header_line(file, header, any_seed)
        checkpoint = Checkpoint(file, line)
        yield checkpoint
        checkpoint.sync()


class Checkpoint:
    def __init__(self, file: BinaryIO, header_line: bytes) -> None:
        header = json.loads(header_line)
        self.seed: int | None = header["seed"]
        self._points, self._width = header["shape"]
        self._file, self._header_line = file, header_line
        self._synced = time.monotonic()

    def resume(self) -> Iterator[tuple[int, Floats]]:
        """The finished chunks, each as its first point and its rows. Drops a damaged end."""
        with failing_clearly(self._file.name):
            end = self._file.seek(len(self._header_line))
            while (chunk := self._read_record()) is not None:
                end = self._file.tell()
                yield chunk
            if end < self._file.seek(0, os.SEEK_END):
                self._file.truncate(end)

    def add(self, start: int, rows: Floats) -> None:
        data = rows.astype("<f8").tobytes()
        with failing_clearly(self._file.name):
            self._file.write(self._head(start, len(rows), data) + data)
            self._file.flush()
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            self.sync()

    def sync(self) -> None:
        with failing_clearly(self._file.name):
            os.fsync(self._file.fileno())
        self._synced = time.monotonic()

    def _read_record(self) -> tuple[int, Floats] | None:
        head = self._file.read(_HEAD.size)
        if len(head) < _HEAD.size:
            return None
        start, count, _ = _HEAD.unpack(head)
        if start + count > self._points:
            return None
        size = 8 * self._width * count
        data = self._file.read(size)
        if len(data) < size or head != self._head(start, count, data):
            return None
        return start, np.frombuffer(data, "<f8").reshape(count, self._width)

    def _head(self, start: int, count: int, data: bytes) -> bytes:
        # The check covers the header, so that no record passes under another job or seed.
        check = zlib.crc32(self._header_line + struct.pack("<QQ", start, count))
        return _HEAD.pack(start, count, zlib.crc32(data, check))


def _header_line(file: BinaryIO, header: dict[str, Any], any_seed: bool) -> bytes:
    """The file's first line, checked against `header`, or written from it if there is none."""
    file.seek(0)
    line = file.readline(_LONGEST_HEADER)
    is_cut_short = line.startswith(_OPENING) and not line.endswith(b"\n") and not file.read(1)
    if line and not is_cut_short:
        _check_header(line, header, any_seed, file.name)
        return line
    line = json.dumps(header).encode() + b"\n"
    file.truncate(0)
    file.write(line)
    file.flush()
    return line


def _check_header(line: bytes, wanted: dict[str, Any], any_seed: bool, name: str) -> None:
    if not line.startswith(_OPENING):
        raise InputError(f"{name} exists and is not a checkpoint; choose another name")
    damaged = InputError(f"the first line of the checkpoint {name} is damaged; delete the file")
    try:
        found = json.loads(line)
    except (ValueError, RecursionError):
        raise damaged from None
    check_format(found, name)
    if wanted.keys() - found.keys() or not line.endswith(b"\n"):
        raise damaged
    if found["version"] != wanted["version"]:
        raise InputError(
            f"{name} is a checkpoint of ttc {found['version']}, whose numbers may differ from "
            f"those of {wanted['version']}; finish it with that version, or choose another name"
        )
    if (found["job"], found["shape"]) != (wanted["job"], wanted["shape"]):
        raise InputError(
            f"{name} is the checkpoint of a different job (another model, points, metrics or "
            "method); repeat that job, or choose another name"
        )
    seed = found["seed"]
    if type(seed) is not type(wanted["seed"]) or not 0 <= (seed or 0) < 2**64:
        raise damaged
    if seed != wanted["seed"] and not any_seed:
        raise InputError(
            f"{name} is the checkpoint of a different job, with seed {seed} and not "
            f"{wanted['seed']}; leave the seed out to resume it, or choose another name"
        )
