"""Transcription-translation coupling in bacteria: Li and Chou's Markov chain, solved and simulated.

    >>> import ttc
    >>> round(ttc.solve(ttc.Model(ribosome_rate=12)).coupling, 4)
    0.095

The names below, `ttc.theory` and `ttc._core` are public. Every other module may change.
"""

from ttc import theory
from ttc._core import __version__
from ttc.dynamics import Evolution, FirstContact, LaplaceTransform, evolve, first_contact, laplace
from ttc.errors import InputError, LimitError
from ttc.exact import GeneMap, Solution, solve
from ttc.fitting.binding import BindingTest, binding_test
from ttc.fitting.bulk import BulkFit, fit_bulk
from ttc.fitting.molecules import Fit, fit
from ttc.fitting.power import BindingPower, binding_power
from ttc.fitting.reading import Delays, read_delays
from ttc.genes.codons import CodonRates, read_codon_rates
from ttc.genes.gene import Gene, Genes
from ttc.genes.initiation import InitiationTable, read_initiation
from ttc.genes.reading import example_gene, read_genes
from ttc.genes.scans import ScanResult, scan
from ttc.model import Model
from ttc.simulation import Simulation, Trajectory, simulate, trajectory
from ttc.steady import SteadyState, steady_state
from ttc.sweeps import Sweep, sweep
from ttc.tabular import load

__all__ = [
    "BindingPower",
    "BindingTest",
    "BulkFit",
    "CodonRates",
    "Delays",
    "Evolution",
    "FirstContact",
    "Fit",
    "Gene",
    "GeneMap",
    "Genes",
    "InitiationTable",
    "InputError",
    "LaplaceTransform",
    "LimitError",
    "Model",
    "ScanResult",
    "Simulation",
    "Solution",
    "SteadyState",
    "Sweep",
    "Trajectory",
    "__version__",
    "binding_power",
    "binding_test",
    "evolve",
    "example_gene",
    "first_contact",
    "fit",
    "fit_bulk",
    "laplace",
    "load",
    "read_codon_rates",
    "read_delays",
    "read_genes",
    "read_initiation",
    "scan",
    "simulate",
    "solve",
    "steady_state",
    "sweep",
    "theory",
    "trajectory",
]
