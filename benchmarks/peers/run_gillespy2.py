"""GillesPy2's C++ solver, as it builds itself, or with --best at -O3 -march=native.

It is compiled once, before any timing, with its parameters and initial counts left open.
"""

import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import gillespy2
import network
import numpy as np
from protocol import Reply, Request, serve

REACH = 4
"""The interaction range, which is compiled in."""


def optimise_compiler(folder: Path) -> None:
    """GillesPy2 takes no compiler flags, so it is given a g++ that adds them."""
    compiler = shutil.which("g++")
    if compiler is None:
        sys.exit("g++ was not found")
    wrapper = folder / "g++"
    wrapper.write_text(f'#!/bin/sh\nexec {shlex.quote(compiler)} -O3 -march=native "$@"\n')
    wrapper.chmod(0o755)
    os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"


def build() -> gillespy2.SSACSolver:
    system = gillespy2.Model(name="chain")
    system.add_parameter([gillespy2.Parameter(name, 1) for name in network.PARAMETERS])
    system.add_species([gillespy2.Species(name, 0, mode="discrete") for name in network.SPECIES])
    for index, (rate, used, made) in enumerate(network.reactions(REACH)):
        sides = {"reactants": dict.fromkeys(used, 1), "products": dict.fromkeys(made, 1)}
        system.add_reaction(gillespy2.Reaction(f"move{index}", propensity_function=rate, **sides))
    return gillespy2.SSACSolver(model=system, variable=True)


def answer(request: Request) -> Reply:
    model, horizon = request["model"], request["horizon"]
    variables = network.parameters(model) | network.initial_counts(model)

    def run(count: int, points: int, species: list[str]) -> network.Counts:
        solver.model.timespan(np.linspace(0, horizon, points))
        runs = solver.run(number_of_trajectories=count, seed=1, variables=variables)
        return {name: np.array([each[name] for each in runs]) for name in species}

    return network.time_on_grid(run, request)


# It looks for scons on the path.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
with tempfile.TemporaryDirectory() as scratch:
    if "--best" in sys.argv:
        optimise_compiler(Path(scratch))
    solver = build()
    serve(answer)
