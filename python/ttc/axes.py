"""The axes of a sweep, as text: `3:27:25`, `log:0.01:10:13` or `4,8,40`."""

import numpy as np

from ttc import _core
from ttc.errors import InputError
from ttc.files.cells import parse_number
from ttc.files.parameters import parse_value
from ttc.model import Floats
from ttc.quantities import Parameter, find_parameter
from ttc.sweeps import MAX_POINTS

SYNTAX = "NAME=FIRST:LAST:COUNT, NAME=log:FIRST:LAST:COUNT or NAME=A,B,C"

_TIME = Parameter("time", "t", "t", "s", "", 0.0, 0.0, np.inf, "a number of seconds")


def parse_axis(text: str) -> tuple[str, Floats]:
    """The parameter and the values that a `--vary` argument names."""
    name, equals, values = text.partition("=")
    if not equals:
        raise InputError(f"cannot read the axis {text!r}; write {SYNTAX}")
    parameter = find_parameter(name)
    return parameter.name, _parse_values(parameter, values)


def parse_times(text: str) -> Floats:
    """Times in seconds, written as the values of an axis are."""
    return _parse_values(_TIME, text)


def _parse_values(parameter: Parameter, text: str) -> Floats:
    if ":" not in text:
        return np.array([parse_value(parameter, value) for value in text.split(",")], dtype=float)
    parts = text.split(":")
    is_log = parts[0].strip().lower() == "log"
    if len(parts) != 3 + is_log or (count := parse_number(parts[-1])) is None:
        raise InputError(
            f"cannot read {text!r} as values of {parameter.name}; "
            f"write {SYNTAX.replace('NAME=', '')}"
        )
    first, last = (parse_value(parameter, part) for part in parts[-3:-1])
    return spaced(parameter, first, last, count, log=is_log)


def spaced(parameter: Parameter, first: float, last: float, count: float, *, log: bool) -> Floats:
    """Evenly spaced values. Those of a whole-number parameter are rounded, without repeats."""
    count = _core._whole(count, f"the number of values of {parameter.name}", 1, MAX_POINTS)
    if not np.isfinite([first, last]).all():
        raise InputError(f"a range of {parameter.name} needs finite ends; got {first} and {last}")
    if log and min(first, last) <= 0:
        raise InputError(
            f"a log range of {parameter.name} needs positive ends; got {first:g} and {last:g}"
        )
    values = (np.geomspace if log else np.linspace)(first, last, count)
    if parameter.kind is not float:
        return np.array(list(dict.fromkeys(np.round(values).tolist())))
    # 0.30000000000000004 is 0.3, in the table and in the point's seed.
    return np.array([float(f"{value:.14g}") for value in values])
