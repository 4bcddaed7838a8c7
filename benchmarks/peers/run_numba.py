"""Gillespie's direct method as a numba loop. It is compiled before any timing.

numpy's SFC64 with its ziggurat for the waits was the fastest source of random numbers tried.
"""

import math

import numba
import numpy as np
from numpy.typing import NDArray
from protocol import Reply, Request, Values, serve, site_rates, time_simulator, unbinding_rate

NAMES = ("coupling", "transcription_time", "translation_time", "protected_fraction")


@numba.njit(fastmath=True, error_model="numpy")
def simulate(
    random: np.random.Generator,
    count: int,
    rates: NDArray[np.float64],
    on: float,
    off: float,
    push: float,
    reach: int,
    shield: int,
) -> NDArray[np.float64]:
    length, sums = len(rates) - 1, np.zeros(4)
    for _ in range(count):
        m, n, bound, paused, time, safe = 0, 1, False, False, 0.0, 0.0
        while n < length:
            gap = n - m
            to_ribosome = rates[m, 0] if gap else 0.0
            to_rnap = to_ribosome + (0.0 if paused or (bound and gap == reach) else rates[n, 1])
            to_binding = to_rnap + (off if bound else on if m and gap <= reach else 0.0)
            total = to_binding + (rates[n, 3] * (1.0 if gap else push) if paused else rates[n, 2])
            wait = random.standard_exponential() / total
            time += wait
            if gap <= shield:
                safe += wait
            choice = random.random() * total
            if choice < to_ribosome:
                m += 1
            elif choice < to_rnap:
                n += 1
            elif choice < to_binding:
                bound = not bound
            else:
                paused = not paused
        sums[0] += bound
        sums[1] += time
        sums[3] += safe / time
        for site in range(m, length):
            time += random.standard_exponential() / rates[site, 0]
        sums[2] += time
    return sums / count


def answer(request: Request) -> Reply:
    model = request["model"]
    kinds = ("ribosome", "rnap", "pause", "resume")
    rates = np.column_stack([site_rates(model, kind) for kind in kinds])
    rates[0, 0] = model["initiation_rate"]
    constants = (model["binding_rate"], unbinding_rate(model), math.exp(model["push_energy"]))
    ranges = (model["interaction_range"], model["protection_range"])

    def run(count: int) -> Values:
        means = simulate(np.random.Generator(np.random.SFC64(1)), count, rates, *constants, *ranges)
        return dict(zip(NAMES, means.tolist(), strict=True))

    run(1)  # Compiles it.
    return time_simulator(run, request)


serve(answer)
