"""Write the simulated data of the fitting tutorial. Run: python examples/make_fit_data.py"""

from pathlib import Path

import numpy as np

import ttc

FOLDER = Path(__file__).parent
LABEL = "# SIMULATED data, not measurements. Made by: python examples/make_fit_data.py\n"


def delays(seed: int = 1) -> str:
    times = ttc.simulate(ttc.Model(ribosome_rate=12), 500, seed).samples["delay"]
    times = times + np.random.default_rng(seed).normal(0, 0.3, len(times))
    rows = (f"{n},{min(t, 15):.2f},{int(t > 15)}\n" for n, t in enumerate(times, 1))
    return (
        f"{LABEL}# Gillespie engine: ribosome_rate 12, other defaults; noise 0.3 s; cutoff 15 s.\n"
        f"molecule,delay (s),censored\n{''.join(rows)}"
    )


def conditions(seed: int = 1) -> str:
    rates = {"untreated": 24, "low dose": 20, "medium dose": 16, "high dose": 10}
    lines = []
    for offset, (condition, rate) in enumerate(rates.items()):
        runs = ttc.simulate(ttc.Model(ribosome_rate=rate), 400, seed + offset)
        # Separate cultures for the two assays, so that their errors are independent.
        others = ttc.simulate(runs.model, 400, seed + offset + 100)
        lines.append(
            f"{condition},{runs.rnap_velocity:.2f},{runs.stderr['rnap_velocity']:.2f},"
            f"{others.ribosome_velocity:.2f},{others.stderr['ribosome_velocity']:.2f}\n"
        )
    return (
        f"{LABEL}# Gillespie engine: ribosome_rate 24, 20, 16 and 10, other defaults.\n"
        "condition,rnap_velocity,rnap_velocity_error,ribosome_velocity,ribosome_velocity_error\n"
        f"{''.join(lines)}"
    )


if __name__ == "__main__":
    (FOLDER / "simulated_delays.csv").write_text(delays())
    (FOLDER / "simulated_conditions.csv").write_text(conditions())
