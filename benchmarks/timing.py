"""What the benchmark scripts share: the yardstick, timing, tables and the hardware line."""

import functools
import json
import os
import platform
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

YARDSTICK_SOURCE = Path(__file__).with_name("plain_ssa.c")
YARDSTICK_FLAGS = ("-O3", "-march=native")


class NoYardstickError(RuntimeError):
    """plain_ssa.c cannot be compiled here."""


def best_time(call: Callable[[], object], *, repeats: int = 5, seconds: float = 0.1) -> float:
    """Seconds for one call: the best of `repeats` rounds, each about `seconds` long.

    Other load only ever adds time, so the best round is the most repeatable.
    """
    best = float("inf")
    for _ in range(repeats):
        calls, start = 0, time.perf_counter()
        while True:
            call()
            calls += 1
            if (elapsed := time.perf_counter() - start) >= seconds:
                break
        best = min(best, elapsed / calls)
    return best


def run_yardstick(length: int, ribosome_rate: float, trajectories: int) -> dict[str, float]:
    """One run of plain_ssa.c: its `seconds`, and its means under ttc's names."""
    command = [str(_yardstick()[1]), str(length), str(ribosome_rate), str(trajectories)]
    result: dict[str, float] = json.loads(subprocess.check_output(command))
    return result


def plain_trajectory(
    length: int = 335, ribosome_rate: float = 15, *, repeats: int = 5, seconds: float = 0.1
) -> float:
    """Seconds for one trajectory of plain_ssa.c, the unit of the speed targets."""
    count = max(round(seconds / (45e-9 * length)), 1)
    runs = (run_yardstick(length, ribosome_rate, count) for _ in range(repeats))
    return min(run["seconds"] for run in runs) / count


@functools.cache
def _yardstick() -> tuple[tempfile.TemporaryDirectory[str], Path]:
    """The program, and its folder, which lasts as long as something refers to it."""
    compiler = shutil.which("gcc") or shutil.which("cc")
    if compiler is None:
        raise NoYardstickError("no C compiler (gcc or cc) was found")
    folder = tempfile.TemporaryDirectory()
    program = Path(folder.name, "plain_ssa")
    command = [compiler, *YARDSTICK_FLAGS, str(YARDSTICK_SOURCE), "-o", str(program), "-lm"]
    compiled = subprocess.run(command, capture_output=True, text=True, check=False)
    if compiled.returncode:
        raise NoYardstickError(f"{compiler} failed: {compiled.stderr.strip()}")
    return folder, program


def pin_to_one_core() -> None:
    """Keep this process, its threads and its children on one core, where the system allows it."""
    if hasattr(os, "sched_setaffinity"):
        core = max(os.sched_getaffinity(0))
        for thread in Path("/proc/self/task").iterdir():
            os.sched_setaffinity(int(thread.name), {core})


def format_number(value: float) -> str:
    """Three digits, without an exponent for large numbers."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:.3g}"


def format_seconds(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= 0.9995 * size:
            return f"{format_number(seconds / size)} {unit}"
    return f"{format_number(seconds / 1e-9)} ns"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table whose columns also line up as plain text."""
    cells = [[str(cell).replace("|", "\\|") for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)


def hardware() -> str:
    """The processor, the system and Python, in one line."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    pairs = (line.partition(":") for line in lines)
    facts = {key.strip(): value.strip() for key, _, value in pairs}
    processor = facts.get("model name") or platform.processor() or "unknown processor"
    flags = facts.get("flags", "").split()
    details = [platform.machine(), *(flag.upper() for flag in ("avx2", "avx512f") if flag in flags)]
    if "hypervisor" in flags:
        details.append("virtual machine")
    return (
        f"{processor} ({', '.join(details)}), {os.cpu_count()} logical cores, "
        f"{platform.system()}, Python {platform.python_version()}"
    )
