"""How a contender's script talks to compare.py: a line of JSON in, a line of JSON out.

A request holds `model` (the fields of ttc.Model), `seconds` and `rounds` for the timing, and a
`horizon` and a number of `grid_points` for simulators that report on a time grid alone.
"""

import json
import math
import os
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

Request: TypeAlias = dict[str, Any]
Reply: TypeAlias = dict[str, Any]
Values: TypeAlias = dict[str, float]


def serve(answer: Callable[[Request], Reply]) -> None:
    """Say that the script is ready, and answer requests until there are no more."""
    # Libraries print to standard output, so the replies get a descriptor of their own.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    print("{}", file=replies, flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        _limit_memory(request["megabytes"])
        reply = answer(request) | {"megabytes": _peak_megabytes()}
        print(json.dumps(reply), file=replies, flush=True)


def time_simulator(run: Callable[[int], Values], request: Request) -> Reply:
    """Seconds for a trajectory, in a batch large enough to hide the cost of the call."""
    count, seconds = 1, request["seconds"]
    while True:
        elapsed, values = _timed(run, count)
        if elapsed >= 0.7 * seconds:
            break
        count = math.ceil(count * min(seconds / elapsed, 100))
    best = min([elapsed, *(_timed(run, count)[0] for _ in range(request["rounds"] - 1))])
    return {"seconds": best / count, "trajectories": count, "values": values}


def time_solver(solve: Callable[[], Values], request: Request) -> Reply:
    """Seconds for a solve. One that takes longer than all the rounds together is run once."""
    elapsed, values = _timed(solve)
    if elapsed < request["seconds"] * request["rounds"]:
        calls = max(round(request["seconds"] / elapsed), 1)
        for _ in range(request["rounds"]):
            elapsed = min(elapsed, _timed(lambda: [solve() for _ in range(calls)])[0] / calls)
    return {"seconds": elapsed, "values": values}


def site_rates(model: dict[str, Any], kind: str) -> list[float]:
    """The ribosome, rnap, pause or resume rate, indexed by site. Entry 0 is not used."""
    profile = model.get(f"{kind}_profile", [1.0] * model["length"])
    return [0.0, *(model[f"{kind}_rate"] * factor for factor in profile)]


def unbinding_rate(model: dict[str, Any]) -> float:
    return float(model["binding_rate"] * math.exp(-model["binding_energy"]))


def _timed(call: Callable[..., Any], *arguments: int) -> tuple[float, Any]:
    start = _processor_seconds()
    result = call(*arguments)
    return max(_processor_seconds() - start, 1e-6), result


def _processor_seconds() -> float:
    """Of every thread and finished child. Unlike the wall clock, it leaves out other load."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _limit_memory(megabytes: int) -> None:
    if sys.platform == "linux":
        limit = megabytes * 10**6
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def _peak_megabytes() -> float | None:
    # Not getrusage, which would count the process that started this one.
    status = Path("/proc/self/status")
    for line in status.read_text().splitlines() if status.exists() else []:
        if line.startswith("VmHWM:"):
            return int(line.split()[1]) * 1024 / 1e6
    return None
