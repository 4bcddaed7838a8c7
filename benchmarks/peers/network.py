"""The chain as a reaction network, for simulators that report counts on a time grid.

The species are `waiting` (1 until the ribosome starts), `gap`, `ahead` (the sites that the RNAP
has yet to go), `bound` and `paused`. Binding and pausing stop with the RNAP, so a trajectory
costs no events after its end, and the last value of `bound` is the coupling.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from protocol import Reply, Request, Values, time_simulator, unbinding_rate

PARAMETERS = ["alpha", "p", "q", "on", "off", "halt", "pushed", "push"]
SPECIES = ["waiting", "gap", "ahead", "bound", "paused"]

Counts = dict[str, NDArray[Any]]
"""For each species asked for, a row for each trajectory and a column for each time."""


class Reaction(NamedTuple):
    rate: str
    used: list[str]
    made: list[str]


def reactions(reach: int) -> list[Reaction]:
    """For this interaction range. The most frequent reactions come first."""
    has_gap, is_running = _is_not_zero("gap"), _is_not_zero("ahead")
    is_taut = _is_zero(f"({reach}.0 - gap) * ({reach}.0 - gap)")
    in_range = _is_zero(" * ".join(f"(gap - {gap}.0)" for gap in range(reach + 1)))
    return [
        Reaction(f"q * (1 - paused) * {is_running} * (1 - bound * {is_taut})", ["ahead"], ["gap"]),
        Reaction(f"p * (1 - waiting) * {has_gap}", ["gap"], []),
        Reaction(f"on * (1 - bound) * (1 - waiting) * {is_running} * {in_range}", [], ["bound"]),
        Reaction(f"off * bound * {is_running}", ["bound"], []),
        Reaction(f"halt * (1 - paused) * {is_running}", [], ["paused"]),
        Reaction(f"paused * (pushed - push * {has_gap}) * {is_running}", ["paused"], []),
        Reaction("alpha * waiting", ["waiting", "gap"], []),
    ]


def _is_not_zero(value: str) -> str:
    # The simulators' expressions have no comparisons.
    return f"({value} / ({value} + 1e-300))"


def _is_zero(value: str) -> str:
    """For a whole number that is not negative. The other answer is below 1e-99, and no denormal."""
    return f"(1e-100 / ({value} + 1e-100))"


def parameters(model: dict[str, Any]) -> Values:
    pushed = model["resume_rate"] * math.exp(model["push_energy"])
    return {
        "alpha": model["initiation_rate"],
        "p": model["ribosome_rate"],
        "q": model["rnap_rate"],
        "on": model["binding_rate"],
        "off": unbinding_rate(model),
        "halt": model["pause_rate"],
        "pushed": pushed,
        "push": pushed - model["resume_rate"],
    }


def initial_counts(model: dict[str, Any]) -> dict[str, int]:
    return {"waiting": 1, "gap": 1, "ahead": model["length"] - 1, "bound": 0, "paused": 0}


def time_on_grid(run: Callable[[int, int, list[str]], Counts], request: Request) -> Reply:
    """Time `run(trajectories, points, species)` at its cheapest, then read times off a grid."""

    def coupling(count: int) -> Values:
        return {"coupling": float(run(count, 2, ["bound"])["bound"][:, -1].mean())}

    reply = time_simulator(coupling, request)
    points = request["grid_points"]
    counts = run(reply["trajectories"], points, ["gap", "ahead"])

    def mean_end(is_going: NDArray[np.bool_]) -> float:
        return float((is_going.sum(axis=1).mean() - 0.5) * request["horizon"] / (points - 1))

    reply["values"]["transcription_time"] = mean_end(counts["ahead"] > 0)
    reply["values"]["translation_time"] = mean_end(counts["ahead"] + counts["gap"] > 0)
    return reply
