"""Time to fit two parameters to 2,000 simulated delays, intervals included, on one core."""

from functools import partial

import numpy as np
from timing import best_time, format_seconds, hardware, markdown_table, pin_to_one_core

import ttc

FREE = ["ribosome_rate", "binding_energy"]
TARGET_SECONDS = 5


def main() -> None:
    pin_to_one_core()
    lac_z = ttc.example_gene("lacZ").to_model(codon_rates="e_coli")
    rows = []
    for name, model, noise, cutoff in [
        ("default gene", ttc.Model(), 0, None),
        ("default gene, noise 0.3 s, cutoff 15 s", ttc.Model(), 0.3, 15),
        ("default gene, noise 0.005 s", ttc.Model(), 0.005, None),
        ("lacZ with codon rates, noise 0.3 s", lac_z, 0.3, None),
    ]:
        delays = ttc.simulate(model.replace(ribosome_rate=12), 2000, seed=1).samples["delay"]
        delays = delays + np.random.default_rng(1).normal(0, noise, len(delays))
        fit = partial(ttc.fit, delays, model, FREE, noise=noise, cutoff=cutoff)
        seconds = best_time(fit, repeats=3)
        solve = best_time(partial(ttc.solve, model, ["delay"], threads=1))
        rows.append([name, format_seconds(seconds), f"{seconds / solve:,.0f}"])
    print(f"{hardware()}\nTarget, for the default gene: {TARGET_SECONDS} s\n")
    print(markdown_table(["data", "time", "in solves of the model"], rows))


if __name__ == "__main__":
    main()
