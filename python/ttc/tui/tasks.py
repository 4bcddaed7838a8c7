"""Work off the screen's thread, in which only the newest request counts."""

import threading
import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Generic, TypeVar

from ttc.errors import InputError

T = TypeVar("T")

GRACE_SECONDS = 0.15
"""An outdated run this young may finish. Otherwise a held key would cancel every result."""

_REPORT_SECONDS = 0.1


class CancelledError(Exception):
    """Raised from `progress=`, which stops the engine."""


class Run(Generic[T]):
    """One piece of work's link to its task. The work calls these methods, on its own thread."""

    def __init__(self, task: "Task[T]", key: Hashable) -> None:
        self.key = key
        self.cancelled = False
        self._task = task
        self._started = self._reported = self._shown = time.monotonic()

    def progress(self, share: float) -> None:
        now = time.monotonic()
        is_outdated = self.key != self._task.key and now - self._started > GRACE_SECONDS
        if self.cancelled or is_outdated:
            raise CancelledError
        if now - self._reported > _REPORT_SECONDS:
            self._reported = now
            self._task.post(partial(self._task.advance, self, share))

    def show(self, unfinished: Callable[[], T]) -> None:
        """Offer the result so far. It is built only as often as a screen can use it."""
        if time.monotonic() - self._shown > _REPORT_SECONDS:
            self._task.post(partial(self._task.receive, self, unfinished()))
            self._shown = time.monotonic()


class Task(Generic[T]):
    """Keeps a result in step with a key, which stands for all that the result depends on.

    `post` runs a function on the screen's thread, where all else here is called. The threads are
    daemons, not Textual's workers, so that quitting never waits for a file to be parsed.
    """

    def __init__(
        self,
        post: Callable[[Callable[[], None]], object],
        on_result: Callable[[], None],
        on_progress: Callable[[], None],
    ) -> None:
        self.post, self._on_result, self._on_progress = post, on_result, on_progress
        self.key: Hashable = None
        """None if nothing is wanted."""
        self.latest: T | None = None
        """The last result, which may be unfinished or for an older key."""
        self.error: str | None = None
        self.is_stopped = False
        self.share = 0.0
        self._latest_key: Hashable = None
        self._is_whole = False
        self._fresh_at = 0.0
        self._work: Callable[[Run[T]], T] | None = None
        self._run: Run[T] | None = None
        self._thread: threading.Thread | None = None

    @property
    def is_stale(self) -> bool:
        return self._latest_key != self.key

    @property
    def is_overdue(self) -> bool:
        """Whether `latest` has been out of date for long enough to notice."""
        return self.is_stale and time.monotonic() - self._fresh_at > GRACE_SECONDS

    @property
    def result(self) -> T | None:
        """The finished result for the present key, if there is one."""
        return self.latest if self._is_whole and not self.is_stale else None

    @property
    def is_busy(self) -> bool:
        is_wanted = self._work is not None and self.key is not None
        return is_wanted and self.result is None and not (self.error or self.is_stopped)

    def want(self, key: Hashable, work: Callable[[Run[T]], T], *, start: bool = True) -> None:
        """Without `start`, no new work begins, but work for another key is cancelled."""
        if key != self.key:
            if not self.is_stale:
                self._fresh_at = time.monotonic()
            self.key, self._work = key, None
            self.error, self.is_stopped, self.share = None, False, 0.0
        if start:
            self._work = work
        self._start_if_due()

    def drop(self) -> None:
        self.key = self._work = self.error = self.latest = self._latest_key = None
        self.is_stopped = False

    def provide(self, key: Hashable, result: T) -> None:
        """A result that needs no work."""
        self.drop()
        self.key = self._latest_key = key
        self.latest, self._is_whole = result, True

    def stop(self) -> None:
        self.is_stopped = self.is_stopped or self.is_busy
        if self._run:
            self._run.cancelled = True

    def resume(self) -> None:
        self.error, self.is_stopped = None, False
        self._start_if_due()

    def join(self, seconds: float) -> None:
        if self._thread:
            self._thread.join(seconds)

    def advance(self, run: Run[T], share: float) -> None:
        if run.key == self.key:
            self.share = share
            self._on_progress()

    def receive(self, run: Run[T], result: T, *, is_whole: bool = False) -> None:
        if self.key is not None and self.result is None:
            self.latest, self._latest_key, self._is_whole = result, run.key, is_whole
            self._fresh_at = time.monotonic()
            self._on_result()

    def _start_if_due(self) -> None:
        if self._run is None and self._work and self.is_busy:
            self._run, self.share = Run(self, self.key), 0.0
            arguments = (self._run, self._work)
            self._thread = threading.Thread(target=self._perform, args=arguments, daemon=True)
            self._thread.start()

    def _perform(self, run: Run[T], work: Callable[[Run[T]], T]) -> None:
        outcome: T | Exception
        try:
            outcome = work(run)
        except Exception as error:
            outcome = error
        self.post(partial(self._finish, run, outcome))

    def _finish(self, run: Run[T], outcome: T | Exception) -> None:
        self._run = None
        if not isinstance(outcome, Exception):
            self.receive(run, outcome, is_whole=True)
        elif run.key == self.key and not isinstance(outcome, CancelledError):
            # Even a fault of ours should not cost the user the session.
            self.error = str(outcome) if isinstance(outcome, InputError) else repr(outcome)
            self._on_result()
        self._start_if_due()
        self._on_progress()
