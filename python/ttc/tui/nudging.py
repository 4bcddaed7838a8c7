"""The step that a key takes a parameter."""

import math

from ttc.quantities import Parameter

_ENERGY_STEP = 0.25
_HIGHEST_FINITE_ENERGY = 20.0
_SMALLEST_RATE = 0.01
"""Below this, a rate that may be 0 goes to 0."""


def nudged(parameter: Parameter, value: float, steps: int) -> float:
    """The value so many round steps up or down, within the parameter's range."""
    if parameter.kind is bool:
        return steps > 0
    for _ in range(abs(steps)):
        value = _next(parameter, value, 1 if steps > 0 else -1)
        value = min(max(value, parameter.lowest), parameter.highest)
    return int(value) if parameter.kind is int else value


def _next(parameter: Parameter, value: float, sign: int) -> float:
    if math.isinf(value):
        return value if sign > 0 else _HIGHEST_FINITE_ENERGY
    if parameter.unit == "k_BT":
        step = _ENERGY_STEP
    elif parameter.kind is int:
        step = max(1, _round_step(max(value, 1), sign))
    elif parameter.lowest == 0 and value <= _SMALLEST_RATE and (sign < 0 or value < _SMALLEST_RATE):
        return _SMALLEST_RATE if sign > 0 else 0.0
    else:
        step = _round_step(value, sign)
    count = sign * (math.floor(sign * value / step + 1e-6) + 1)
    return float(f"{count * step:.12g}")


def _round_step(value: float, sign: int) -> float:
    """2% to 5% of the value. It is that of the side we move to, so a step back undoes a step."""
    value *= 1 + sign * 1e-9
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * (0.05 if value < 2 * decade else 0.1 if value < 5 * decade else 0.2)
