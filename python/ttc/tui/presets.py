"""The paper's cases. Each starts from the defaults."""

from ttc.model import Model
from ttc.paper import ribosome_profile


def _profiled(number: int) -> Model:
    return Model(ribosome_profile=ribosome_profile(number), origin=f"rate profile {number}")


PRESETS = {
    "Collided expressome: the defaults, with a tether of 4 codons": Model(),
    "Two peaks in the delay: p = 12": Model(ribosome_rate=12),
    "NusG tether: 40 codons long": Model(interaction_range=40),
    "No binding: k_a = 0": Model(binding_rate=0),
    "Frequent pausing: pauses start and end 10 times as fast": Model(pause_rate=4, resume_rate=3),
    "Slow initiation: 0.1 per second": Model(initiation_rate=0.1),
    "Rate profile 1: a fast start, then a slow stretch": _profiled(1),
    "Rate profile 2: a fast start, and a slow end": _profiled(2),
}
