"""Read a user's file as text, however it was saved."""

import codecs
import gzip
import io
import os
import zlib
from pathlib import Path
from typing import IO

from ttc.errors import InputError, LimitError

FilePath = str | os.PathLike[str]

MEGABYTE = 1_000_000
TEXT_LIMIT = 100 * MEGABYTE

_GZIP = b"\x1f\x8b"
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNPACK = "unpack it first (only gzip is read directly)"
_SAVE_AS_TEXT = "save it as CSV or plain text"
_BINARY_KINDS = (
    (b"\xd0\xcf\x11\xe0", "an old Excel or Word file", _SAVE_AS_TEXT),
    (b"%PDF-", "a PDF document", _SAVE_AS_TEXT),
    (b"{\\rtf", "a rich-text (RTF) document", "save it as plain text"),
    (b"\x93NUMPY", "a numpy array file", "write it as text with numpy.savetxt"),
    (b"PK\x03\x04", "a zip archive", _UNPACK),
    (b"BZh9", "a bzip2 archive", _UNPACK),
    (b"\xfd7zXZ", "an xz archive", _UNPACK),
    (b"\x28\xb5\x2f\xfd", "a zstd archive", _UNPACK),
)
_CONTROL_BYTES = bytes([*range(8), *range(14, 26), *range(28, 32)])


def read_text(path: FilePath, *, limit: int = TEXT_LIMIT) -> str:
    """The text of a file, with every line end as "\\n". See `read_bytes` and `decode`."""
    return decode(read_bytes(path, limit=limit), os.fspath(path))


def read_bytes(path: FilePath, *, limit: int = TEXT_LIMIT) -> bytes:
    """The content of a file or pipe, unpacked if it is gzipped, whatever its name.

    Raises `LimitError` past `limit` bytes, before or after unpacking, and `InputError` if the
    file cannot be read.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a file name must be a str or a Path, not {type(path).__name__}")
    name = os.fspath(path)
    try:
        with Path(os.path.expanduser(name)).open("rb") as file:  # noqa: PTH111 (never raises)
            data = _read_at_most(file, limit, name)
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        if os.path.isdir(name):  # noqa: PTH112 (never raises)
            raise InputError(f"{name} is a folder; give a file") from None
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name} cannot be read: {reason}") from None
    if not data.startswith(_GZIP):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as unpacked:
            return _read_at_most(unpacked, limit, f"{name}, once unpacked,")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{name} is a damaged or incomplete gzip file ({error}); fetch it again"
        ) from None


def decode(data: bytes, name: str) -> str:
    """Bytes as text with "\\n" line ends; `name` is the file's, for messages.

    Reads UTF-8, UTF-16 with or without a byte-order mark, and marked UTF-32. Anything else is
    read as Windows-1252, which can misspell an accented name but never changes a number.
    """
    _refuse_known_binary(data, name)
    encoding = _wide_encoding(data)
    if encoding:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(f"{name} is damaged {encoding.upper()} text; save it again") from None
    else:
        start = data[:4096]
        if b"\0" in data or len(start.translate(None, _CONTROL_BYTES)) < 0.95 * len(start):
            raise InputError(f"{name} is a binary file, not text; {_SAVE_AS_TEXT}")
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    # Files joined with `cat` have marks in the middle; DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_at_most(file: IO[bytes] | gzip.GzipFile, limit: int, name: str) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(MEGABYTE):
        content.write(chunk)
        if content.tell() > limit:
            raise LimitError(
                f"{name} is larger than the limit of {limit / MEGABYTE:g} MB; split it into parts"
            )
    return content.getvalue()


def _refuse_known_binary(data: bytes, name: str) -> None:
    if data.startswith(b"PK\x03\x04") and (b"xl/workbook" in data or b"opendocument.spr" in data):
        raise InputError(f"{name} is a spreadsheet workbook (xlsx or ods); save the sheet as CSV")
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        raise InputError(f"{name} is a tar archive; unpack it first")
    for signature, kind, remedy in _BINARY_KINDS:
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}; {remedy}")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of mostly Latin text.
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) <= 0.01 * len(low):
            return encoding
    return None
