"""Whether a contender gives the numbers of ttc's exact solver."""

import math
from collections.abc import Mapping
from typing import NamedTuple

MOST_Z = 4.5
"""A full run makes about 200 comparisons, so chance alone fails one run in 700."""

MOST_RELATIVE_ERROR = 1e-6

_TIMES = ("transcription_time", "translation_time")
_FEWEST_FOR_NORMAL = 10
"""The variance of a count from which it is taken to be normal."""


class Agreement(NamedTuple):
    metric: str
    """The one that is furthest off."""
    distance: float
    agrees: bool


def of_simulator(means: Mapping[str, float], count: int, exact: Mapping[str, float]) -> Agreement:
    """The largest z-score. The spread is the exact one, so a noisy peer gains nothing."""
    spreads = {name: exact[f"{name}_sd"] for name in _TIMES}
    if "protected_fraction" in means and "protected_fraction" in exact:
        spreads["protected_fraction"] = exact["protected_fraction_sd"]
    variance = exact["coupling"] * (1 - exact["coupling"])
    if count * variance >= _FEWEST_FOR_NORMAL:
        spreads["coupling"] = math.sqrt(variance)
    scales = {name: spread / math.sqrt(count) for name, spread in spreads.items()}
    return _furthest(means, exact, scales, MOST_Z)


def of_solver(values: Mapping[str, float], exact: Mapping[str, float]) -> Agreement:
    """The largest relative error."""
    scales = {name: exact[name] for name in ("coupling", "transcription_time")}
    return _furthest(values, exact, scales, MOST_RELATIVE_ERROR)


def _furthest(
    found: Mapping[str, float], exact: Mapping[str, float], scales: dict[str, float], most: float
) -> Agreement:
    def distance(name: str) -> float:
        value = abs(found.get(name, math.nan) - exact[name]) / scales[name]
        return math.inf if math.isnan(value) else value

    worst = max(scales, key=distance)
    return Agreement(worst, distance(worst), distance(worst) <= most)
