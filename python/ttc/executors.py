"""Sending chunks of work to a `concurrent.futures.Executor` or a Dask client."""

import itertools
import queue
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from ttc import _core
from ttc.errors import InputError
from ttc.model import Progress

if TYPE_CHECKING:
    from concurrent.futures import Future

T = TypeVar("T")

MOST_PENDING = 4096
"""Chunks handed over at a time: enough for a large cluster, and few enough for its scheduler."""

SHORTEST_CHUNK_SECONDS, LONGEST_CHUNK_SECONDS = 0.1, 10.0

_POLL_SECONDS = 0.1


class ExecutorLike(Protocol):
    @property
    def submit(self) -> Callable[..., Any]: ...


class WorkLostError(RuntimeError):
    """The executor gave up on a chunk: it lost its workers or its scheduler, or was shut down."""


def chunk_seconds(total_seconds: float) -> float:
    """How long a chunk should take: far above a task's overhead, yet many chunks to a job."""
    return min(max(total_seconds / 256, SHORTEST_CHUNK_SECONDS), LONGEST_CHUNK_SECONDS)


def worker_threads(threads: int | None) -> int:
    """Threads for each chunk. One by default, since the executor itself fills the cores."""
    return 1 if threads is None else _core._whole(threads, "threads", 1, 1024)


def check_running(executor: object, progress: object) -> None:
    """Refuse an `executor=` or a `progress=` of the wrong type."""
    is_executor = callable(getattr(executor, "submit", None)) and not isinstance(executor, type)
    if executor is not None and not is_executor:
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client; got {executor!r}"
        )
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function of the share done; got {progress!r}")


def run_remotely(
    executor: ExecutorLike,
    calls: Sequence[Callable[[], T]],
    on_result: Callable[[int, T], None],
    progress: Progress | None,
) -> None:
    """Run the calls, handing each result over with its index as it arrives.

    After an error or an interruption, the calls that have not started are withdrawn.
    """
    check_running(executor, progress)
    run = _Run(executor, calls, on_result)
    try:
        while run.delivered < len(calls):
            is_sending = run.send_some()
            run.deliver(wait=0 if is_sending else _POLL_SECONDS)
            if progress:
                progress(run.delivered / len(calls))
    except BaseException:
        run.withdraw()
        raise


class _Run:
    """The calls of one job, on their way out and back."""

    def __init__(
        self, executor: Any, calls: Sequence[Callable[[], T]], on_result: Callable[[int, T], None]
    ) -> None:
        self._client = executor if hasattr(executor, "get_executor") else None
        self._pool = executor if self._client is None else _dask_executor(executor)
        self._unsent = enumerate(calls)
        self._on_result = on_result
        self._pending: dict[Future[T], int] = {}
        self._finished: queue.SimpleQueue[Future[T]] = queue.SimpleQueue()
        self.delivered = 0

    def send_some(self) -> bool:
        """True if there is more to send at once. Submitting is slow, so results get their turn."""
        deadline = time.monotonic() + _POLL_SECONDS
        for index, call in itertools.islice(self._unsent, MOST_PENDING - len(self._pending)):
            try:
                future = self._pool.submit(_run_on_worker, _core.__version__, call)
            except Exception as error:
                raise WorkLostError(f"the executor takes no more work: {error}") from error
            self._pending[future] = index
            future.add_done_callback(self._finished.put)
            if time.monotonic() > deadline:
                return True
        return False

    def deliver(self, wait: float) -> None:
        """Hand over all that has arrived. Results come before errors, so a checkpoint has them."""
        arrived = list(self._arrivals(wait))
        for future in sorted(arrived, key=lambda each: each.cancelled() or bool(each.exception())):
            self._on_result(self._pending.pop(future), _result(future))
            self.delivered += 1

    def withdraw(self) -> None:
        if self._client is None:
            for future in self._pending:
                future.cancel()
        elif self._client.status == "running":
            # One message, not one for each chunk. It ends our view of the client, not the client.
            self._pool.shutdown(wait=False)

    def _arrivals(self, wait: float) -> Iterator["Future[Any]"]:
        try:
            yield self._finished.get(timeout=wait)
            while True:
                yield self._finished.get_nowait()
        except queue.Empty:
            return


def _dask_executor(client: Any) -> Any:
    if client.status == "running" and not client.nthreads():
        warnings.warn("the Dask cluster has no workers yet; waiting for them", stacklevel=2)
    # A pure task is keyed by a hash of its arguments, and would be shared between jobs.
    return client.get_executor(pure=False)


def _run_on_worker(version: str, call: Callable[[], T]) -> T:
    # Another version may give other samples for the same seed.
    if version != _core.__version__:
        raise InputError(
            f"a worker has ttc {_core.__version__}, and this is ttc {version}; "
            "install the same version on every machine"
        )
    return call()


def _result(future: "Future[T]") -> T:
    from concurrent.futures import BrokenExecutor

    if future.cancelled():
        raise WorkLostError("the executor dropped the work: it was shut down, or cannot be reached")
    error = future.exception()
    # Dask's error goes by name, so that Dask need not be imported.
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
        raise WorkLostError(f"a worker died, perhaps for lack of memory: {error}") from error
    return future.result()
