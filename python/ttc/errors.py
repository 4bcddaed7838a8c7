"""The errors that ttc raises for bad input, and the pieces that messages share."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType

from ttc._core import InputError, LimitError

__all__ = ["InputError", "LimitError", "optional_module", "suggestion", "unknown_name"]


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence with the closest known name, or nothing if none is close."""
    by_key = {option.lower(): option for option in known}
    close = difflib.get_close_matches(name.lower(), by_key, n=1)
    return f"did you mean {by_key[close[0]]}?" if close else ""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """An error to raise, as in "unknown metric 'cupling'; did you mean coupling?"."""
    known = list(known)
    advice = suggestion(str(name), known) or f"choose from {', '.join(known)}"
    return InputError(f"unknown {kind} {name!r}; {advice}")


def optional_module(name: str, purpose: str, package: str | None = None) -> ModuleType:
    """Import a package that only some users need, or say how to get it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = package or name
        raise ImportError(
            f'{purpose} needs {package}, which is not installed; run: pip install "{package}"'
        ) from error
