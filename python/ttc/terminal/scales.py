"""Axes of text charts: where a value falls, and which values get a label."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ttc.model import Floats
from ttc.terminal.tables import number

Ticks = list[tuple[float, str]]
"""Values and their labels, the most wanted first: a label that has no room is left out."""

_FLAT = 1e-9
"""A relative spread below this is the solver's rounding, and is not magnified."""


@dataclass(frozen=True)
class Scale:
    """`low` lies in the middle of the first cell, and `high` in the middle of the last."""

    low: float
    high: float
    cells: int
    ticks: Ticks
    log: bool = False
    knee: tuple[float, int] | None = None
    """A value and its cell, above which a broken axis is squeezed."""

    def position(self, values: ArrayLike) -> Floats:
        """In cells, from the middle of the first."""
        if self.knee:
            (knee, cell), values = self.knee, np.asarray(values, float)
            below = (values - self.low) / (knee - self.low) * cell
            above = cell + (values - knee) / (self.high - knee) * (self.cells - 1 - cell)
            return np.asarray(np.where(values <= knee, below, above), float)
        warp = np.log if self.log else np.asarray
        low, high = warp(self.low), warp(self.high)
        return np.asarray((warp(values) - low) / (high - low) * (self.cells - 1), float)

    def cell(self, value: float) -> int:
        return math.floor(self.position(value) + 0.5)


def is_flat(low: float, high: float) -> bool:
    return high - low <= max(_FLAT * max(abs(low), abs(high)), 1e-290)


def is_logarithmic(values: NDArray[Any]) -> bool:
    """Whether distinct, sorted values are spread more evenly on a log axis than on a linear one."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 8 * values[0]:
        return False
    linear, log = np.diff(values), np.diff(np.log(values))
    return bool(log.max() / log.sum() < 0.8 * linear.max() / linear.sum())


def vertical_scale(low: float, high: float, rows: int) -> Scale:
    """The tightest scale that covers the range with round ticks, each exactly on a row."""
    low, high = _widened(low, high)
    choices = []
    for step in _round_steps((high - low) / rows):
        for spacing in range(2 if rows < 20 else 3, max(3, min(rows // 2 + 1, 11))):
            per_row = step / spacing
            first = math.floor(low / per_row + 1e-9)
            if (first + rows - 1 + 0.3) * per_row >= high:
                sparseness = 1.3 if spacing > 0.4 * rows else 1
                choices.append((per_row * sparseness, spacing, per_row, first, step))
    _, spacing, per_row, first, step = min(choices)
    values = [row * per_row for row in range(first, first + rows) if row % spacing == 0]
    return Scale(first * per_row, (first + rows - 1) * per_row, rows, _labelled(values, step))


def broken_scale(lower_high: float, high: float, rows: int) -> Scale:
    """From 0, with most rows for the values up to `lower_high`, and the rest squeezed above."""
    lower = vertical_scale(0, lower_high, rows - max(3, rows // 3))
    step = next(_round_steps(high / 12))
    top = math.ceil(high / step) * step
    ticks = [*lower.ticks, *_labelled([top], step)]
    return Scale(0, top, rows, ticks, knee=(lower.high, lower.cells - 1))


def horizontal_scale(low: float, high: float, columns: int, *, log: bool = False) -> Scale:
    low, high = _widened(low, high)
    if log:
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        leads = (1, 2, 5) if columns >= 22 * math.log10(high / low) else (1,)
        values = [float(f"{lead}e{power}") for lead in leads for power in powers]
        inside = [value for value in values if low * 0.999 <= value <= high * 1.001]
        return Scale(low, high, columns, [(value, f"{value:g}") for value in inside], log=True)
    step = next(_round_steps((high - low) / max(2, min(columns // 7, 14))))
    steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return Scale(low, high, columns, _labelled([i * step for i in steps], step))


def listed_ticks(values: NDArray[Any], most: int) -> Ticks:
    """For an axis with a place for each value: evenly spaced indices with short labels."""
    stride = max(1, math.ceil(len(values) / max(most, 1)))
    labels = [number(value, 3) for value in values.tolist()]
    if len(set(labels)) < len(labels):
        labels = [number(value, 8) for value in values.tolist()]

    def untidiness(indices: range) -> float:
        return sum(len(labels[i].strip("0.")) for i in indices) / len(indices)

    strides = range(stride, stride + 3) if stride > 1 else [1]
    choices = [range(first, len(values), step) for step in strides for first in range(step)]
    best = min((each for each in choices if len(each) > 1), key=untidiness, default=range(1))
    return [(i, labels[i]) for i in best]


def _widened(low: float, high: float) -> tuple[float, float]:
    if not is_flat(low, high):
        return low, high
    return (low - abs(low) / 10, high + abs(high) / 10) if abs(high) > 1e-280 else (0.0, 1.0)


def _round_steps(least: float) -> Iterator[float]:
    """1, 2 and 5 times the powers of ten, from `least` up through a few decades."""
    first = math.floor(math.log10(least))
    steps = (float(f"{lead}e{power}") for power in range(first, first + 5) for lead in (1, 2, 5))
    return (step for step in steps if step >= least)


def _labelled(values: list[float], step: float) -> Ticks:
    largest = max([step, *map(abs, values)])
    digits = max(5, math.ceil(math.log10(largest / step)) + 1)
    return [(value, f"{value:.{digits}g}") for value in values]
