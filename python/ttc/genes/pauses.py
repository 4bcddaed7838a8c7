"""RNAP pause sites, from the consensus G₋₁₀Y₋₁G₊₁ of Vvedenskaya et al. (2014)."""

import numpy as np
from numpy.typing import NDArray

from ttc.genes.bases import letters

DEFAULT_PAUSE_FACTOR = 4.0

_UPSTREAM = 9
_CHANCE = 1 / 4 * 1 / 2 * 1 / 4


def pause_sites(sequence: str) -> NDArray[np.bool_]:
    """For each base, whether the RNAP is at the motif while that base is the RNA's 3′ end.

    A motif that would reach beyond the sequence, or onto an uncertain base, does not count.
    """
    bases = letters(sequence)
    is_g = bases == ord("G")
    is_pyrimidine = (bases == ord("C")) | (bases == ord("T")) | (bases == ord("Y"))
    sites = np.zeros(len(bases), dtype=np.bool_)
    ends = np.arange(_UPSTREAM, len(bases) - 1)
    sites[ends] = is_g[ends - _UPSTREAM] & is_pyrimidine[ends] & is_g[ends + 1]
    return sites


def pause_profile(sequence: str, factor: float) -> NDArray[np.float64]:
    """Each codon's pause multiplier: the mean over its three bases, where the RNAP spends equal
    times. Dividing by the mean over uniformly random sequence keeps `pause_rate` its meaning."""
    by_base = np.where(pause_sites(sequence), factor, 1.0) / (1 + (factor - 1) * _CHANCE)
    profile: NDArray[np.float64] = by_base.reshape(-1, 3).mean(axis=1)
    return profile
