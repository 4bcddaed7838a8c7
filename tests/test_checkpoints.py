"""An interrupted job resumes with the same numbers, and no other file is ever harmed."""

import errno
import json
import multiprocessing
import os
import struct
import subprocess
import sys
import time
import zlib
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import batch_jobs
import numpy as np
import pytest
from batch_jobs import (
    AXES,
    BATCHES,
    MODEL,
    POINTS,
    Stop,
    bits,
    exact_sweep,
    genes,
    scan,
    simulated_sweep,
    stop_at,
)

import ttc
from ttc import _core
from ttc.cli import main

solved, tiny_chunks = batch_jobs.solved, batch_jobs.tiny_chunks
pytestmark = pytest.mark.usefixtures("tiny_chunks")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "job.checkpoint"


def interrupt(job, path, **options):
    with pytest.raises(Stop):
        job(checkpoint=path, threads=1, progress=stop_at(0.5), **options)


def stored(path):
    """The header and the whole rows by point, read as docs/cluster.md describes the format."""
    line, _, rest = path.read_bytes().partition(b"\n")
    header, rows = json.loads(line), {}
    width = header["shape"][1]
    while len(rest) >= 20:
        first, count, check = struct.unpack_from("<QQI", rest)
        span, data, rest = rest[:16], rest[20:][: 8 * width * count], rest[20 + 8 * width * count :]
        if check != zlib.crc32(line + b"\n" + span + data):
            break
        rows |= enumerate(np.frombuffer(data, "<f8").reshape(count, width), first)
    return header, rows


def assert_refused(path, message, job=exact_sweep, **options):
    before = path.read_bytes(), path.stat().st_mtime_ns
    with pytest.raises(ttc.InputError, match=message):
        job(checkpoint=path, **options)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before


@pytest.mark.parametrize("job", BATCHES)
def test_a_job_resumes_where_it_stopped(job, path, solved):
    expected = bits(job())
    solved.clear()
    interrupt(job, path)
    assert 0 < sum(solved) < POINTS
    shares = []
    assert bits(job(checkpoint=path, progress=shares.append)) == expected
    assert shares == sorted(shares)
    assert bits(job(checkpoint=str(path))) == expected
    assert sum(solved) == POINTS


@pytest.mark.parametrize("job", BATCHES)
def test_a_job_begun_here_ends_on_an_executor(job, path, solved):
    interrupt(job, path)
    with ThreadPoolExecutor(2) as pool:
        result = job(checkpoint=path, executor=pool)
    assert bits(job(checkpoint=path)) == bits(result)
    assert sum(solved) == POINTS
    assert bits(result) == bits(job())


def test_the_file_is_as_documented(path):
    grid = simulated_sweep(checkpoint=path, metrics=["delay", "coupling"])
    header, rows = stored(path)
    assert len(header.pop("job")) == 64
    assert header == {
        "format": "ttc.checkpoint",
        "format_version": 1,
        "version": ttc.__version__,
        "shape": [POINTS, 4],
        "seed": 5,
    }
    columns = [*grid.values.values(), *grid.stderr.values()]
    assert np.array_equal([rows[i] for i in range(POINTS)], np.reshape(columns, (4, -1)).T)


def test_an_unseeded_sweep_resumes_with_the_seed_that_it_drew(path):
    interrupt(simulated_sweep, path, seed=None)
    seed = stored(path)[0]["seed"]
    resumed = simulated_sweep(checkpoint=path, seed=None)
    assert resumed.seed == seed
    assert bits(resumed) == bits(simulated_sweep(seed=seed))
    assert bits(resumed) == bits(simulated_sweep(seed=seed, checkpoint=path))


@pytest.mark.parametrize("seed", [0, 2**64 - 1])
def test_the_extreme_seeds_are_kept(path, seed):
    interrupt(simulated_sweep, path, seed=seed)
    assert_refused(path, f"with seed {seed} and not 5", simulated_sweep)
    assert simulated_sweep(checkpoint=path, seed=None).seed == seed


@posix_only
def test_a_killed_command_loses_only_the_chunk_in_flight(path, tmp_path, solved):
    # Four chunks of half a second, however fast the engine is.
    (each,) = _core._forecast([_core.Model()], None, 10_000)
    points = round(2 / each)
    command = f"sweep --vary p=14:16:{points} --method simulate --threads 1".split()
    command += ["--checkpoint", str(path), "--output", str(tmp_path / "sweep.npz")]
    with subprocess.Popen([sys.executable, "-m", "ttc", *command]) as run:
        try:
            while not (path.exists() and path.stat().st_size and stored(path)[1]):
                assert run.poll() is None
                time.sleep(0.01)
        finally:
            run.kill()
    assert run.returncode == -9
    assert not (tmp_path / "sweep.npz").exists()
    header, rows = stored(path)
    assert 0 < len(rows) < points

    assert main(command) == 0
    assert sum(solved) == points - len(rows)
    resumed = ttc.load(tmp_path / "sweep.npz")
    fresh = ttc.sweep(ttc.Model(), resumed.axes, method="simulate", seed=header["seed"])
    assert bits(resumed) == bits(fresh)


def small_sweep(**options):
    axes = {"ribosome_rate": [5, 10, 20]}
    return ttc.sweep(ttc.Model(length=12), axes, ["coupling", "delay"], threads=1, **options)


def test_a_file_cut_anywhere_resumes(path, solved):
    expected, whole = bits(small_sweep(checkpoint=path)), path.read_bytes()
    header, record = whole.index(b"\n") + 1, 20 + 2 * 8
    for size in [0, 30, header - 1, *range(header, len(whole))]:
        path.write_bytes(whole[:size])
        solved.clear()
        assert bits(small_sweep(checkpoint=path)) == expected
        assert sum(solved) == 3 - max(size - header, 0) // record
        assert path.read_bytes() == whole


def test_no_damaged_byte_gives_a_wrong_number(path):
    expected, whole = bits(small_sweep(checkpoint=path)), path.read_bytes()
    random = np.random.default_rng(1)
    for place in range(len(whole)):
        damaged = bytearray(whole)
        damaged[place] ^= 1 << random.integers(8)
        path.write_bytes(damaged)
        try:
            assert bits(small_sweep(checkpoint=path)) == expected
        except ttc.InputError:
            assert place <= whole.index(b"\n")
            assert path.read_bytes() == damaged


@pytest.mark.parametrize("tail", [bytes(4096), b"\xff" * 100])
def test_rubbish_left_by_a_power_cut_is_dropped(path, tail, solved):
    expected, whole = bits(small_sweep(checkpoint=path)), path.read_bytes()
    path.write_bytes(whole + tail)
    assert bits(small_sweep(checkpoint=path)) == expected
    assert (sum(solved), path.read_bytes()) == (3, whole)


def test_records_of_another_seed_are_not_taken(path, tmp_path):
    simulated_sweep(checkpoint=tmp_path / "other", seed=6)
    interrupt(simulated_sweep, path)
    path.write_bytes(path.read_bytes() + (tmp_path / "other").read_bytes().partition(b"\n")[2])
    assert bits(simulated_sweep(checkpoint=path)) == bits(simulated_sweep())


@pytest.mark.parametrize(
    "content",
    [b"name,value\n1,2\n", b"{", b"\n", b"[]\n", b"\x89PNG\r\n", bytes(10_000)],
    ids=lambda content: repr(content[:12]),
)
def test_a_foreign_file_is_refused(path, content):
    path.write_bytes(content)
    assert_refused(path, "is not a checkpoint")


@pytest.mark.parametrize("name", ["saved.json", "saved.npz", "saved.csv"])
def test_a_saved_result_is_refused(tmp_path, name):
    exact_sweep().save(tmp_path / name)
    assert_refused(tmp_path / name, "is not a checkpoint")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99}, "upgrade ttc"),
        ({"version": "0.0.1"}, r"of ttc 0\.0\.1"),
        ({"seed": "five"}, "damaged"),
        ({"seed": None}, "damaged"),
        ({"seed": -1}, "damaged"),
    ],
)
def test_a_header_that_does_not_fit_is_refused(path, change, message):
    interrupt(simulated_sweep, path)
    path.write_text(json.dumps(stored(path)[0] | change) + "\n")
    assert_refused(path, message, simulated_sweep, seed=None)


def sweep_of(model=MODEL, axes=AXES):
    return lambda **options: ttc.sweep(model, axes, delay_times=[0.5, 4.0], **options)


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        (exact_sweep, sweep_of(MODEL.replace(pause_rate=np.nextafter(0.4, 1))), {}),
        (exact_sweep, sweep_of(MODEL.replace(bound_protects=True)), {}),
        (exact_sweep, sweep_of(MODEL.replace(rnap_profile=np.full(120, 2))), {}),
        (exact_sweep, sweep_of(axes=AXES | {"interaction_range": [0, 4, 8]}), {}),
        (exact_sweep, sweep_of(axes=dict(reversed(AXES.items()))), {}),
        (exact_sweep, exact_sweep, {"delay_times": [0.5, 5.0]}),
        (exact_sweep, exact_sweep, {"metrics": list(reversed(_core.METRICS))}),
        (exact_sweep, simulated_sweep, {}),
        (simulated_sweep, simulated_sweep, {"trajectories": 501}),
        (simulated_sweep, simulated_sweep, {"seed": 6}),
        (scan, scan, {"pause_factor": 3}),
        (scan, lambda **options: ttc.scan(genes()[::-1], **options), {}),
        (scan, exact_sweep, {}),
    ],
)
def test_a_different_job_is_refused(path, first, second, options):
    interrupt(first, path)
    assert_refused(path, "different job", second, **options)


@pytest.mark.parametrize("options", [{"threads": 0}, {"executor": 1}, {"progress": 1}])
def test_bad_arguments_leave_no_file(path, options):
    with pytest.raises((ttc.InputError, TypeError), match=next(iter(options))):
        exact_sweep(checkpoint=path, **options)
    assert not path.exists()


def test_what_cannot_be_a_checkpoint_is_named(tmp_path):
    cases = [(tmp_path, "is a folder"), (tmp_path / "no" / "file", "does not exist"), ("", "empty")]
    if os.name == "posix":
        os.mkfifo(tmp_path / "pipe")
        cases.append((tmp_path / "pipe", "must be a file"))
    for place, message in cases:
        with pytest.raises(ttc.InputError, match=message):
            exact_sweep(checkpoint=place)
    with pytest.raises(TypeError, match="checkpoint must be a file name"):
        exact_sweep(checkpoint=True)


def test_a_name_may_start_at_home(path, monkeypatch, solved):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(path.parent))
    interrupt(exact_sweep, f"~/{path.name}")
    exact_sweep(checkpoint=f"~/{path.name}")
    assert sum(solved) == len(stored(path)[1]) == POINTS


def test_a_second_run_is_refused_while_the_first_is_going(path):
    command = [sys.executable, "-m", "ttc", "sweep", "--vary", "p=5,6", "--checkpoint", str(path)]
    others = []

    def start_others(share):
        if share > 0.3 and not others:
            with pytest.raises(ttc.InputError, match="in use by another run"):
                simulated_sweep(checkpoint=path)
            others.append(subprocess.run(command, capture_output=True, text=True, check=False))

    result = simulated_sweep(checkpoint=path, threads=1, progress=start_others)
    assert others[0].returncode == 2
    assert "in use by another run" in others[0].stderr
    assert bits(result) == bits(simulated_sweep(checkpoint=path)) == bits(simulated_sweep())


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forked_workers_do_not_keep_the_lock(path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        expected = bits(exact_sweep(checkpoint=path, executor=pool))
        assert bits(exact_sweep(checkpoint=path)) == expected


@posix_only
def test_a_file_system_without_locks_gets_a_warning(path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.lockf", no_locks)
    with pytest.warns(UserWarning, match="cannot lock"):
        exact_sweep(checkpoint=path)
    assert len(stored(path)[1]) == POINTS
