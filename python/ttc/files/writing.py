"""Writing files whole or not at all."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ttc.errors import InputError
from ttc.files.text import FilePath


@contextmanager
def failing_clearly(path: FilePath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error


def check_writable(path: FilePath) -> None:
    """Fail now, and not after the work, if `path` cannot be written."""
    target = Path(path).expanduser()
    with failing_clearly(path):
        if target.is_dir():
            problem = "it is a folder"
        elif not target.parent.is_dir():
            problem = f"the folder {target.parent} does not exist"
        elif not os.access(target if target.exists() else target.parent, os.W_OK):
            problem = "permission denied"
        else:
            return
    raise InputError(f"cannot write {os.fspath(path)}: {problem}")


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without error."""
    check_writable(path)
    target = Path(path).expanduser()
    with failing_clearly(path):
        if target.exists() and not target.is_file():
            # A pipe or a device is written to, never replaced.
            with target.open("wb") as stream:
                yield stream
            return
        target = target.resolve()
        draft = target.with_name(f".ttc-{secrets.token_hex(6)}.part")
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="replace"))
