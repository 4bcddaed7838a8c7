"""Sending chunks of work to a `concurrent.futures.Executor` or a Dask client."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from ttc import _core
from ttc.model import Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor

T = TypeVar("T")


class ExecutorLike(Protocol):
    @property
    def submit(self) -> Callable[..., Any]: ...


def chunk_seconds(total_seconds: float) -> float:
    """How long a chunk should take: far above a task's overhead, yet many chunks to a job."""
    return min(max(total_seconds / 256, 0.1), 10.0)


def worker_threads(threads: int | None) -> int:
    """Threads for each chunk. One by default, since the executor itself fills the cores."""
    return 1 if threads is None else _core._whole(threads, "threads", 1, 1024)


def run_remotely(
    executor: ExecutorLike,
    calls: Sequence[Callable[[], T]],
    on_result: Callable[[int, T], None],
    progress: Progress | None,
) -> None:
    """Run the calls, handing each result over with its index as it arrives."""
    import queue
    from concurrent.futures import Future

    pool = _as_executor(executor)
    finished: queue.SimpleQueue[Future[T]] = queue.SimpleQueue()
    pending: dict[Future[T], int] = {}
    try:
        for index, call in enumerate(calls):
            future = pool.submit(call)
            pending[future] = index
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=0.1)
            except queue.Empty:
                pass
            else:
                on_result(pending.pop(future), future.result())
            if progress:
                progress(1 - len(pending) / len(calls))
    finally:
        for future in pending:
            future.cancel()


def _as_executor(executor: Any) -> "Executor":
    if hasattr(executor, "get_executor"):
        # A pure task is keyed by a hash of its arguments, and would be shared between jobs.
        executor = executor.get_executor(pure=False)
    if not callable(getattr(executor, "submit", None)):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client; "
            f"got {type(executor).__name__}"
        )
    checked: Executor = executor
    return checked
