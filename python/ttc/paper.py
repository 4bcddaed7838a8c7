"""Settings that Li and Chou's figures use, for `ttc figures` and the app's presets."""

import numpy as np

from ttc.errors import InputError
from ttc.model import Floats, Model

_STRETCH = 40
"""Codons."""


def ribosome_profile(number: int, length: int = Model.length) -> Floats:
    """Profile 1 or 2 of Fig. 7, whose mean is 1.

    Both run at 1.5 times the rate on the first 40 codons. Profile 1 pays that back at half the
    rate on the next 40, and profile 2 on the last 40.
    """
    if number not in (1, 2):
        raise InputError(f"the paper has the rate profiles 1 and 2; got {number!r}")
    if length < 2 * _STRETCH:
        raise InputError(f"the paper's profiles need at least {2 * _STRETCH} codons; got {length}")
    profile = np.ones(length)
    slow = _STRETCH if number == 1 else length - _STRETCH
    profile[:_STRETCH], profile[slow : slow + _STRETCH] = 1.5, 0.5
    return profile
