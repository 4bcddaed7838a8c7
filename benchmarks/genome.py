"""Time and peak memory of a whole-genome scan, and its time against the number of genes.

    python benchmarks/genome.py ecoli_MG1655.gbff.gz

docs/tutorial-genome.md says where to get the file. The scan has codon speeds from the genome's
tRNA genes, pause sites and every metric. Needs Linux or macOS.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import hardware, markdown_table

import ttc

TARGET_SECONDS, TARGET_MEGABYTES = 30, 500


def whole_command(genome: str, threads: int) -> tuple[float, float]:
    """Seconds and peak megabytes of `ttc scan`, from start-up to the written CSV."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "ttc", "scan", genome, "--threads", str(threads)]
        command += ["--codon-rates", "trna", "--pause-motif", "-o", str(Path(folder, "genes.csv"))]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def growth(genes: ttc.Genes, threads: int) -> None:
    """Repeats one random sample, so that only the count changes and not the mix of lengths."""
    count = max(len(genes) // 16, 1)
    sample = [genes[i] for i in np.random.default_rng(1).choice(len(genes), count, replace=False)]
    rows = []
    for copies in (1, 2, 4, 8, 16):
        start = time.perf_counter()
        ttc.scan(sample * copies, codon_rates="trna", pause_motif=True, threads=threads)
        seconds = time.perf_counter() - start
        total = count * copies
        rows.append([f"{total:,}", f"{seconds:.2f}", f"{1000 * seconds / total:.2f}"])
    print(markdown_table(["genes", "seconds", "ms a gene"], rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("genome", help="an annotated genome, such as a .gbff.gz file")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()

    seconds, megabytes = whole_command(args.genome, args.threads)
    genes = ttc.read_genes(args.genome)
    print(hardware())
    print(f"{len(genes):,} genes on {args.threads} threads, reading and writing included")
    print(f"  time         {seconds:6.1f} s   (target for E. coli: under {TARGET_SECONDS})")
    print(f"  peak memory  {megabytes:6.0f} MB  (target for E. coli: under {TARGET_MEGABYTES})\n")
    growth(genes, args.threads)


if __name__ == "__main__":
    main()
