"""argparse, with errors in the form that the rest of ttc gives them."""

import argparse
import re
import sys
from typing import Any, NoReturn

from ttc.errors import InputError, suggestion


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)
        # argparse takes -1e-3 and -inf for flags.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)", re.IGNORECASE)

    def parse_known_args(self, *args: Any, **options: Any) -> tuple[Any, list[str]]:
        parsed, rest = super().parse_known_args(*args, **options)
        for action in self._actions:
            # Often an unset shell variable, which must not pass for "use the default".
            value = getattr(parsed, action.dest, None)
            if isinstance(value, str) and not value.strip():
                raise InputError(f"{(action.option_strings or [action.dest])[0]} is empty")
        return parsed, rest

    def error(self, message: str) -> NoReturn:
        advice = ""
        if stray := re.match(r"unrecognized arguments: .*?(--[^\s=]+)", message):
            advice = suggestion(stray[1], self._option_string_actions)
        raise InputError(f"{message}; {advice or f'see {self.prog} --help'}")

    def print_help(self, file: Any = None) -> None:
        stream = file or sys.stdout
        encoding = stream.encoding or "utf-8"
        stream.write(self.format_help().encode(encoding, "replace").decode(encoding))
