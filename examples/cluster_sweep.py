"""Sweep the two speeds on a Dask cluster, with a checkpoint. Needs ttc's extra `dask`.

    python examples/cluster_sweep.py                     # two worker processes on this machine
    python examples/cluster_sweep.py --scheduler ADDRESS # a cluster that is running already

Interrupt it and run it again: it goes on from speeds.checkpoint. It writes speeds.npz.
"""

import argparse
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from dask.distributed import Client, LocalCluster

import ttc


def local_cluster() -> LocalCluster:
    """Other machines cannot reach it, and it takes whichever ports are free."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Sweep the two speeds on a Dask cluster.")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="default: start a local cluster")
    parser.add_argument("--points", type=int, default=40, help="on each axis; default 40")
    args = parser.parse_args()

    axes = {
        "ribosome_rate": np.linspace(3, 30, args.points),
        "rnap_rate": np.linspace(10, 60, args.points),
    }
    checkpoint = Path("speeds.checkpoint")
    with ExitStack() as stack:
        cluster = args.scheduler or stack.enter_context(local_cluster())
        client = stack.enter_context(Client(cluster))
        grid = ttc.sweep(ttc.Model(), axes, executor=client, checkpoint=checkpoint)
    grid.save("speeds.npz")
    checkpoint.unlink()

    coupling = grid["coupling"]
    print(f"Coupling is above 1/2 at {(coupling > 0.5).sum()} of {coupling.size} points.")


# Worker processes import this file, and must not start a cluster of their own.
if __name__ == "__main__":
    main()
