"""Numbers that the fitting functions take as options."""

import math

from ttc import _core
from ttc.errors import InputError


def real(value: object, name: str) -> float:
    array = _core._floats(value, name)
    if array.ndim:
        raise TypeError(f"{name} must be one number; got an array of shape {array.shape}")
    return float(array)


def share(value: float, name: str, lowest: float, highest: float) -> float:
    value = real(value, name)
    if not lowest <= value <= highest:
        raise InputError(f"{name} must be from {lowest:g} to {highest:g}; got {value:g}")
    return value


def checked_noise(noise: float) -> float:
    noise = real(noise, "noise")
    if not (noise == 0 or 1e-12 <= noise <= 1e6):
        raise InputError(
            f"noise is a standard deviation in seconds, 0 or from 1e-12 to 1e6; got {noise:g}"
        )
    return noise


def checked_cutoff(cutoff: float | None) -> float:
    """Infinite if there is none."""
    cutoff = math.inf if cutoff is None else real(cutoff, "cutoff")
    if not cutoff > 0:
        raise InputError(f"cutoff must be a positive time in seconds; got {cutoff:g}")
    return cutoff
