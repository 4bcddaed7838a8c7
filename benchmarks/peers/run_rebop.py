"""rebop, through its Python API, or with --best through the Rust object under its xarray layer."""

import sys

import network
import numpy as np
import rebop
from protocol import Reply, Request, serve

IS_BEST = "--best" in sys.argv


def answer(request: Request) -> Reply:
    model, horizon = request["model"], request["horizon"]
    system, start = rebop.Gillespie(), network.initial_counts(model)
    for reaction in network.reactions(model["interaction_range"]):
        system.add_reaction(*reaction)
    system.gillespie.set_init(start)

    def run(count: int, points: int, species: list[str]) -> network.Counts:
        options = {"params": network.parameters(model), "var_names": species}
        random = np.random.default_rng(1)
        if IS_BEST:
            seeds = random.integers(2**63, size=count).tolist()
            runs = [system.gillespie.run(horizon, points - 1, seed=s, **options)[1] for s in seeds]
        else:
            runs = [
                system.run(start, horizon, points - 1, rng=random, **options).variables
                for _ in range(count)
            ]
        return {name: np.array([each[name] for each in runs]) for name in species}

    return network.time_on_grid(run, request)


serve(answer)
