"""ttc through its public functions, on one thread: the simulator, or with --exact the solver."""

import sys

from protocol import Reply, Request, serve, time_simulator, time_solver

import ttc


def answer(request: Request) -> Reply:
    model = ttc.Model(**request["model"])
    if "--exact" in sys.argv:
        metrics = ["coupling", "transcription_time"]
        return time_solver(lambda: ttc.solve(model, metrics, threads=1).to_dict(), request)
    return time_simulator(lambda n: ttc.simulate(model, n, seed=1, threads=1).to_dict(), request)


serve(answer)
