"""A file that only one run may hold. The system lets go of it when that run dies."""

import errno
import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ttc.errors import InputError
from ttc.files.writing import failing_clearly

_HOLDERS: dict[tuple[int, Path], threading.Lock] = {}
"""By process and path: the system's lock does not tell the threads of one process apart."""


@contextmanager
def held(path: Path) -> Iterator[BinaryIO]:
    """The file, made if need be, open to read and to append."""
    in_use = InputError(f"{path} is in use by another run; let that end, or choose another name")
    holder = _HOLDERS.setdefault((os.getpid(), path.resolve()), threading.Lock())
    if not holder.acquire(blocking=False):
        raise in_use
    try:
        with failing_clearly(path):
            file = path.open("a+b")
        try:
            if not _lock(file):
                raise in_use
            yield file
        finally:
            with failing_clearly(path):
                file.close()
    finally:
        holder.release()


def _lock(file: BinaryIO) -> bool:
    """False if another process has the lock."""
    file.seek(0)
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            # Not flock, which the forked workers of a killed run would go on holding.
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            return False
        # Some clusters' file systems have no locks.
        warnings.warn(
            f"cannot lock {file.name} ({error.strerror}); do not give it to two runs at once",
            stacklevel=2,
        )
    return True
