"""Small jobs for the tests of executors and checkpoints, and ways to watch them run."""

import numpy as np
import pytest

import ttc
from ttc import batch, executors

MODEL = ttc.Model(length=120, termination_rate=0.1)
AXES = {"ribosome_rate": np.linspace(6, 24, 7), "interaction_range": [0, 4, 9]}
POINTS = 21


def genes():
    sequence = ttc.example_gene("lacZ").sequence
    return [
        ttc.Gene(name=f"part{size}", sequence=sequence[: 3 * size] + "TAA")
        for size in range(30, 240, 10)
    ]


def exact_sweep(**options):
    return ttc.sweep(MODEL, AXES, **{"delay_times": [0.5, 4.0]} | options)


def simulated_sweep(**options):
    return ttc.sweep(
        MODEL, AXES, **{"method": "simulate", "trajectories": 500, "seed": 5} | options
    )


def scan(**options):
    return ttc.scan(genes(), **{"codon_rates": "e_coli", "pause_motif": True} | options)


BATCHES = [exact_sweep, simulated_sweep, scan]


def bits(result):
    """Every number of a result, in a form that is equal only if each bit is."""
    if isinstance(result, ttc.Simulation):
        columns = result.to_dict() | {"errors": list(result.stderr.values())}
        columns |= {f"{name} samples": each for name, each in (result.samples or {}).items()}
    else:
        columns = result._columns()
    arrays = {name: np.asarray(values) for name, values in columns.items()}
    return {name: a.tolist() if a.dtype.hasobject else a.tobytes() for name, a in arrays.items()}


@pytest.fixture
def tiny_chunks(monkeypatch):
    """Even a small job goes out in many chunks."""
    monkeypatch.setattr(executors, "SHORTEST_CHUNK_SECONDS", 1e-9)
    monkeypatch.setattr(batch, "_CHECKPOINT_SECONDS", 1e-9)


@pytest.fixture
def solved(monkeypatch):
    """The number of points in each chunk that this process has finished."""
    sizes, run = [], batch.Job.run

    def counted(job, points, *rest):
        rows = run(job, points, *rest)
        sizes.append(len(rows))
        return rows

    monkeypatch.setattr(batch.Job, "run", counted)
    return sizes


class Stop(Exception):
    pass


def stop_at(share):
    def progress(done):
        if done >= share:
            raise Stop

    return progress
