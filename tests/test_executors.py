"""Work on thread pools, process pools and a Dask cluster gives the very numbers of a local run."""

import gc
import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import batch_jobs
import numpy as np
import pytest
from batch_jobs import (
    BATCHES,
    MODEL,
    Stop,
    bits,
    exact_sweep,
    simulated_sweep,
    stop_at,
)

import ttc
from ttc import _core, batch, executors
from ttc.cli import main
from ttc.executors import WorkLostError, run_remotely

solved, tiny_chunks = batch_jobs.solved, batch_jobs.tiny_chunks
pytestmark = pytest.mark.usefixtures("tiny_chunks")

PATIENCE = 120
"""Seconds after which a wait counts as a hang."""


def simulation(**options):
    return ttc.simulate(MODEL, 50_001, seed=3, **options)


def simulation_without_samples(**options):
    return simulation(keep_samples=False, **options)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def dask_client(workers):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    # Even with no dashboard, the scheduler would take port 8787 for its health page.
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=workers, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False, timeout=PATIENCE) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def dask():
    with dask_client(2) as client:
        yield client


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    return request.getfixturevalue(request.param)


class ByHand:
    """An executor whose futures the test settles."""

    def __init__(self):
        self.futures, self._calls = [], []

    def submit(self, *call):
        self.futures.append(Future())
        self._calls.append(partial(*call))
        return self.futures[-1]

    def finish(self, index):
        self.futures[index].set_result(self._calls[index]())


@pytest.mark.parametrize("job", [*BATCHES, simulation, simulation_without_samples])
def test_results_are_identical_to_a_local_run(job, executor):
    shares = []
    assert bits(job(executor=executor, progress=shares.append)) == bits(job())
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize("job", [*BATCHES, simulation])
def test_results_do_not_depend_on_the_order_of_arrival(job):
    pool = ByHand()

    def finish_the_last(_):
        waiting = [i for i, future in enumerate(pool.futures) if not future.done()]
        if waiting:
            pool.finish(waiting[-1])

    assert bits(job(executor=pool, progress=finish_the_last, threads=2)) == bits(job(threads=1))
    assert len(pool.futures) > 5


def test_an_unseeded_sweep_uses_one_seed_on_every_worker(processes):
    grid = simulated_sweep(seed=None, executor=processes)
    assert bits(grid) == bits(simulated_sweep(seed=grid.seed))


def test_chunks_cover_what_is_not_done_once():
    random = np.random.default_rng(1)
    for _ in range(300):
        count, fewest = random.integers(1, 60), random.integers(1, 5)
        seconds, done = 10 ** random.uniform(-6, 2, count), random.random(count) < random.random()
        target, covered = 10 ** random.uniform(-7, 3), np.zeros(count, int)
        for start, stop in batch._chunks(seconds, done, target, fewest):
            covered[start:stop] += 1
            if stop < count and not done[stop]:
                assert stop - start >= fewest
                assert seconds[start:stop].sum() >= target * (1 - 1e-5)
        assert (covered == ~done).all()


def test_cheap_points_travel_together(monkeypatch, threads, solved):
    monkeypatch.setattr(executors, "SHORTEST_CHUNK_SECONDS", 0.1)
    axes = {"ribosome_rate": np.linspace(5, 25, 500)}
    ttc.sweep(MODEL.replace(length=20), axes, "coupling", executor=threads)
    assert solved == [500]


def test_a_huge_job_is_handed_over_bit_by_bit(monkeypatch):
    monkeypatch.setattr(executors, "MOST_PENDING", 3)
    pool, results, waiting = ByHand(), {}, []

    def finish_one(_):
        unfinished = [i for i, future in enumerate(pool.futures) if not future.done()]
        waiting.append(len(unfinished))
        for index in unfinished[:1]:
            pool.finish(index)

    run_remotely(pool, [partial(abs, -i) for i in range(8)], results.__setitem__, finish_one)
    assert results == {i: i for i in range(8)}
    assert max(waiting) == 3


def test_a_bad_point_is_named_before_any_work_goes_out(monkeypatch):
    monkeypatch.setattr(batch, "_POINTS_AT_ONCE", 2)
    pool = ByHand()
    with pytest.raises(ttc.InputError, match="at ribosome_rate=-1: "):
        ttc.sweep(MODEL, {"ribosome_rate": [5, 6, 7, -1]}, executor=pool)
    assert not pool.futures


def test_an_error_on_a_worker_reaches_the_caller_as_itself(executor):
    points = batch.Variations(MODEL, ("rnap_rate",), np.array([[30.0], [-2.0]]))
    calls = [partial(batch.Job(("coupling",)).run, points, 1)]
    with pytest.raises(ttc.InputError, match="at rnap_rate=-2: "):
        run_remotely(executor, calls, print, None)
    with pytest.raises(ZeroDivisionError):
        run_remotely(executor, [partial(divmod, 1, 0)], print, None)


def test_results_that_arrive_with_an_error_are_kept_and_the_rest_is_withdrawn():
    pool, results = ByHand(), {}

    def settle(_):
        if len(pool.futures) == 4:
            pool.futures[0].set_exception(MemoryError())
            pool.finish(2)

    with pytest.raises(MemoryError):
        run_remotely(pool, [partial(abs, -7)] * 4, results.__setitem__, settle)
    assert results == {2: 7}
    assert [future.cancelled() for future in pool.futures] == [False, True, False, True]


def test_a_worker_with_another_version_is_refused(processes, monkeypatch):
    monkeypatch.setattr(_core, "__version__", "0.0.1")
    with pytest.raises(ttc.InputError, match=r"this is ttc 0\.0\.1; install the same version"):
        exact_sweep(executor=processes)


@pytest.mark.parametrize("job", [*BATCHES, simulation])
@pytest.mark.parametrize("wrong", ["tcp://127.0.0.1:8786", 4, ThreadPoolExecutor])
def test_what_is_not_an_executor_is_refused(job, wrong):
    with pytest.raises(TypeError, match="executor must be"):
        job(executor=wrong)


@pytest.mark.parametrize("job", [exact_sweep, simulation])
def test_cancelling_drops_what_has_not_started(job):
    pool = ByHand()
    with pytest.raises(Stop):
        job(executor=pool, progress=stop_at(0))
    assert pool.futures
    assert all(future.cancelled() for future in pool.futures)


def test_an_executor_is_still_good_after_a_cancelled_job(executor):
    with pytest.raises(Stop):
        exact_sweep(executor=executor, progress=stop_at(0))
    assert bits(exact_sweep(executor=executor)) == bits(exact_sweep())


def test_a_pool_that_was_shut_down_says_so(threads):
    threads.shutdown()
    with pytest.raises(WorkLostError, match="takes no more work"):
        exact_sweep(executor=threads)


def test_a_pool_that_loses_a_process_says_so():
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
        pytest.raises(WorkLostError, match="a worker died"),
    ):
        run_remotely(pool, [partial(os._exit, 1)], print, None)


def test_a_chunk_that_keeps_killing_dask_workers_says_so(dask):
    from distributed import KilledWorker

    pool, worker = ByHand(), dask.cluster.scheduler.workers.values()[0]

    def give_up(_):
        pool.futures[0].set_exception(KilledWorker("chunk", worker, 3))

    with pytest.raises(WorkLostError, match="a worker died"):
        run_remotely(pool, [print], print, give_up)


def test_two_jobs_share_a_dask_client(dask, threads):
    running = threads.submit(simulated_sweep, executor=dask)
    with pytest.raises(Stop):
        simulated_sweep(executor=dask, progress=stop_at(0))
    assert bits(running.result(PATIENCE)) == bits(simulated_sweep())


def test_dask_workers_are_other_processes_and_keep_nothing(dask):
    assert len({os.getpid(), *dask.run(os.getpid).values()}) == 3
    assert all(address.startswith("tcp://127.0.0.1:") for address in dask.nthreads())
    exact_sweep(executor=dask)
    with pytest.raises(Stop):
        run_remotely(dask, [partial(time.sleep, 0.2)] * 2000, print, stop_at(0))
    wait_until(lambda: not dask.cluster.scheduler.tasks)


def test_a_dask_worker_lost_midway_changes_nothing(dask, monkeypatch, tmp_path):
    marker, run = tmp_path / "killed", batch.Job.run

    def die_once_at_the_middle(job, points, threads):
        if points.values[0].tolist() == [15, 4] and not marker.exists():
            marker.write_text(str(os.getpid()))
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return run(job, points, threads)

    def submit_fatally(executor, calls, *rest):
        calls = [partial(die_once_at_the_middle, c.func.__self__, *c.args) for c in calls]
        run_remotely(executor, calls, *rest)

    before = set(dask.run(os.getpid).values())
    monkeypatch.setattr(batch, "run_remotely", submit_fatally)
    assert bits(simulated_sweep(executor=dask)) == bits(simulated_sweep())
    assert int(marker.read_text()) in before
    dask.wait_for_workers(2, timeout=PATIENCE)
    assert int(marker.read_text()) not in dask.run(os.getpid).values()


def test_a_cluster_without_workers_warns_and_a_lost_scheduler_ends_the_wait():
    with dask_client(0) as client:
        closing = threading.Thread(target=client.cluster.close)

        def close_once(_):
            if closing.ident is None:
                closing.start()

        with pytest.warns(UserWarning, match="no workers yet"), pytest.raises(WorkLostError):
            exact_sweep(executor=client, progress=close_once)
        closing.join()


@pytest.mark.parametrize(
    "command",
    [
        "sweep --L 80 --vary p=5:25:9",
        "sweep --L 80 --vary p=5:25:9 --method simulate -n 300 --seed 2",
        "simulate --L 80 -n 20000 --seed 2",
        "scan genes.fasta --codon-rates e_coli",
    ],
)
def test_the_scheduler_flag(command, dask, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records = (f">gene{size}\nATG{'GCTAAACGT' * size}TAA\n" for size in (10, 20, 30))
    (tmp_path / "genes.fasta").write_text("".join(records))
    arguments, scheduler = [*command.split(), "--format", "json"], dask.cluster.scheduler
    assert main(arguments) == 0
    local, tasks = json.loads(capsys.readouterr().out), scheduler.n_tasks
    assert main([*arguments, "--scheduler", scheduler.address]) == 0
    assert json.loads(capsys.readouterr().out) == local
    assert scheduler.n_tasks > tasks


def test_lost_work_is_one_plain_line_on_the_command_line(threads, capsys, monkeypatch):
    threads.shutdown()
    monkeypatch.setattr("ttc.cli.options.executor_from", lambda _: threads)
    assert main(["sweep", "--vary", "p=5,6"]) == 1
    assert capsys.readouterr().err.startswith("ttc: error: the executor takes no more work")


def test_a_scheduler_that_does_not_answer_is_bad_input(capsys, monkeypatch):
    distributed = pytest.importorskip("distributed")
    client = distributed.Client
    monkeypatch.setattr(distributed, "Client", lambda to, **o: client(to, **o | {"timeout": 0.3}))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{deaf.getsockname()[1]}"
        for address in (f"tcp://{place}", f"tpc://{place}", " "):
            # A failed Client closes itself when collected. If that happens on the next Client's
            # new thread, it waits for a lock that Dask holds until that thread has started.
            gc.collect()
            assert main(["sweep", "--vary", "p=5,6", "--scheduler", address]) == 2
            assert "scheduler" in capsys.readouterr().err
    gc.collect()


def test_the_example_script(dask, tmp_path):
    script = Path(__file__).parents[1] / "examples" / "cluster_sweep.py"
    options = ["--points", "4", "--scheduler", dask.cluster.scheduler_address]
    subprocess.run([sys.executable, script, *options], cwd=tmp_path, check=True)
    grid = ttc.load(tmp_path / "speeds.npz")
    assert bits(grid) == bits(ttc.sweep(ttc.Model(), grid.axes))
