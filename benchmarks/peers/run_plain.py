"""The yardstick, plain_ssa.c. It takes a length and a ribosome rate; the rest are the defaults."""

import sys
from pathlib import Path

from protocol import Reply, Request, Values, serve, time_simulator

sys.path.append(str(Path(__file__).parents[1]))
from timing import run_yardstick

NAMES = ("coupling", "transcription_time", "translation_time", "protected_fraction")


def answer(request: Request) -> Reply:
    model = request["model"]

    def run(count: int) -> Values:
        result = run_yardstick(model["length"], model["ribosome_rate"], count)
        return {name: result[name] for name in NAMES}

    return time_simulator(run, request)


run_yardstick(2, 1, 1)  # Compiles it.
serve(answer)
