"""What every long call promises: progress, cancelling, the GIL, forks, and a light import."""

import ast
import doctest
import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import ttc
from ttc import _core

LONG = ttc.Model(length=1_000_000)
STIFF_CODON = np.where(np.arange(2000) == 1990, 1e9, 1)

# Each takes from seconds to hours.
LONG_CALLS = {
    "solve": lambda **given: ttc.solve(LONG, **given),
    "simulate": lambda **given: ttc.simulate(ttc.Model(), 10**9, keep_samples=False, **given),
    "long trajectories": lambda **given: ttc.simulate(ttc.Model(binding_rate=1e8), 16, 1, **given),
    "sweep": lambda **given: ttc.sweep(LONG, {"ribosome_rate": np.arange(20, 40)}, **given),
    "evolve": lambda **given: ttc.evolve(ttc.Model(length=8000), [400], **given),
    "delay": lambda **given: ttc.solve(
        ttc.Model(length=2000, ribosome_profile=STIFF_CODON), ["delay"]
    ).delay_pdf(np.arange(50), **given),
}


class Stop(Exception):
    pass


@pytest.mark.parametrize("name", LONG_CALLS)
def test_raising_from_progress_stops_the_work(name):
    shares = []

    def progress(share):
        shares.append(share)
        if len(shares) == 3:
            raise Stop

    with pytest.raises(Stop):
        LONG_CALLS[name](progress=progress)
    assert shares == sorted(shares) and shares[0] >= 0 and shares[-1] < 1


@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_interrupts(name):
    sender = threading.Thread(target=signal.raise_signal, args=[signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            LONG_CALLS[name](progress=lambda share: sender.ident or sender.start())
    finally:
        signal.signal(signal.SIGINT, previous)


def test_other_threads_run_during_a_call():
    started, released = threading.Event(), threading.Event()

    def progress(share):
        started.set()
        if released.is_set():
            raise Stop

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(LONG_CALLS["simulate"], progress=progress)
        assert started.wait(60)
        released.set()
        assert isinstance(running.exception(60), Stop)


def test_progress_ends_at_one():
    shares = []
    ttc.simulate(ttc.Model(), 200_000, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1


def test_a_short_call_does_not_queue_behind_a_long_one():
    answers = []

    def meanwhile(share):
        answers.append(ttc.simulate(ttc.Model(), 20_000, seed=1).coupling)
        raise Stop

    with pytest.raises(Stop):
        LONG_CALLS["simulate"](progress=meanwhile)
    assert answers == [ttc.simulate(ttc.Model(), 20_000, seed=1).coupling]


def threaded_work():
    grid = ttc.sweep(ttc.Model(), {"ribosome_rate": np.arange(5, 25)}, threads=2)
    return ttc.simulate(ttc.Model(), 20_000, seed=1, threads=2).delay, grid["delay"].tolist()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_works_after_the_parent_used_threads():
    expected = threaded_work()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(threaded_work).get(timeout=120) == expected


def modules_after(code):
    script = f"import sys; {code}; print(*sys.modules)"
    listing = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    return {name.partition(".")[0] for name in listing.stdout.decode().splitlines()[-1].split()}


def test_imports_stay_light():
    heavy = {"scipy", "matplotlib", "Bio", "pandas", "xarray", "textual", "distributed"}
    assert not modules_after("import ttc") & (heavy | {"rich"})
    assert not modules_after("from ttc.cli import main; main(['solve'])") & heavy


def test_the_stub_lists_what_the_engine_has():
    tree = ast.parse((Path(ttc.__file__).parent / "_core.pyi").read_text(encoding="utf-8"))
    defined = {node.name: node for node in tree.body if hasattr(node, "name")}
    assert defined.keys() == {name for name, value in vars(_core).items() if callable(value)}
    for name, node in defined.items():
        if isinstance(node, ast.FunctionDef):
            actual = ast.parse(f"def f{getattr(_core, name).__text_signature__}: ...").body[0]
            for kind in ("args", "kwonlyargs"):
                names = [[arg.arg for arg in getattr(f.args, kind)] for f in (node, actual)]
                assert names[0] == names[1], name


@pytest.mark.parametrize("module", [ttc, _core])
def test_module_examples(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize(
    "call",
    [
        lambda model: _core.solve(model, ["speed"]),
        lambda model: _core.solve(model, threads=0),
        lambda model: _core.simulate(model, 0, 1),
        lambda model: _core.delay_curve(model, np.zeros((335, 2)), "pdf", [1]),
        lambda model: _core.delay_curve(model, [[1, 0]], "pdf", [1]),
        lambda model: _core.delay_curve(model, [1, 0], "pdf", [1]),
        lambda model: _core.delay_curve(model, _core.solve(model)[1], "mode", [1]),
        lambda model: _core.evolve(model, [-1]),
        lambda model: _core.laplace(model, [-1]),
    ],
)
def test_the_engine_checks_its_own_input(call):
    with pytest.raises(ttc.InputError):
        call(_core.Model())
