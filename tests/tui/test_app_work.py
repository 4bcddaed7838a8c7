"""Slow work: progress, cancelling, stale results and quitting."""

import queue
import threading

import pytest
from app_driver import PATIENCE, in_event_loop, opened

import ttc
from ttc.tui import tasks

ENDLESS = "ttc sweep --vary p=3:27:300 --vary q=3:27:300 --method simulate -n 20000 --seed 1"
"""Minutes of work."""


class Bench:
    """A task whose screen thread is the test's own."""

    def __init__(self):
        self.posted = queue.Queue()
        self.task = tasks.Task(self.posted.put, lambda: None, lambda: None)

    def until(self, condition):
        while not condition():
            self.posted.get(timeout=PATIENCE)()


def test_a_held_key_still_shows_results_and_skips_the_middle_ones(monkeypatch):
    monkeypatch.setattr(tasks, "GRACE_SECONDS", PATIENCE)
    bench, released, started = Bench(), threading.Event(), []

    def work(run):
        started.append(run.key)
        released.wait(PATIENCE)
        run.progress(0.5)
        return run.key

    for key in (1, 2, 3):
        bench.task.want(key, work)
    released.set()
    bench.until(lambda: bench.task.latest == 1)
    assert bench.task.is_stale
    assert bench.task.result is None
    bench.until(lambda: bench.task.result == 3)
    assert started == [1, 3]


def test_a_newer_request_cancels_the_older_in_the_engine():
    bench = Bench()

    def endless(run):
        return ttc.simulate(ttc.Model(), 10**9, keep_samples=False, progress=run.progress)

    bench.task.want("old", endless)
    bench.until(lambda: bench.task.share > 0)
    bench.task.want("new", lambda run: "done")
    bench.until(lambda: bench.task.result == "done")


def test_an_error_belongs_to_its_own_request():
    bench = Bench()
    bench.task.want(1, lambda run: ttc.Model(length=0))
    bench.until(lambda: bench.task.error)
    assert "length must be" in bench.task.error
    bench.task.want(2, lambda run: "fine")
    assert bench.task.error is None


@pytest.fixture
def endless(tmp_path):
    (tmp_path / "endless.sh").write_text(ENDLESS + " --length 20")
    return tmp_path / "endless.sh"


def workers():
    return [thread for thread in threading.enumerate() if "_perform" in thread.name]


@in_event_loop
async def test_a_long_sweep_fills_in_stops_and_does_not_hold_up_quitting(endless, tmp_path):
    async with opened(endless, wait=False) as user:
        await user.see("X at")
        await user.see("esc stops")
        await user.press("escape")
        assert "stopped; r runs again" in user.text
        await user.until(lambda: not workers())
        await user.give_file("x", tmp_path / "part.csv")
        assert "not complete" in user.text
        await user.press("escape", "r", wait=False)
        await user.see("esc stops")
        await user.press("q", "q", "right", wait=False)
    await user.until(lambda: not workers())
    assert not (tmp_path / "part.csv").exists()


@in_event_loop
async def test_an_old_result_is_marked_and_then_withdrawn(monkeypatch):
    released = threading.Event()
    async with opened() as user:
        await user.press("m")
        old = user.row("coupling")[1]
        monkeypatch.setattr(user.app.main.view, "solve", lambda *_: released.wait(PATIENCE) / 0)
        await user.press("right", wait=False)
        await user.see("working")

        def is_dimmed():
            cell = next(part for strip in user.strips() for part in strip if old in part.text)
            heading = next(p for strip in user.strips() for p in strip if "+---" in p.text)
            return cell.style == heading.style

        await user.until(is_dimmed)
        await user.press("escape")
        assert old not in user.text
        released.set()
        await user.see("ZeroDivisionError")
